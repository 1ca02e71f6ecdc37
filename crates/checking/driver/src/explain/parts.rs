//! A property as a tree of the parts that its author sees.

use orbcheck_model::{
    BinaryOp, Expr, ExprId, Formula, FormulaId, Invariant, Model, Spec, Temporal, UnaryOp,
};
use rustc_hash::FxHashSet;

type Graph = Formula<ExprId>;

/// Generated properties can be huge. Past this size, parts are left whole.
const MOST_PARTS: usize = 200;

pub(super) struct Part {
    pub id: FormulaId,
    /// Whether making it truer makes the property truer, or falser. Under `<->` it is neither.
    pub positive: Option<bool>,
    pub depth: usize,
    /// The places of its operands in the list. It is `None` if some were left out.
    pub operands: Option<Vec<usize>>,
}

pub(super) struct Parts {
    /// The property with its atoms taken apart at `&`, `|` and `!`, as far as the names of
    /// `DEFINE`s.
    pub formula: Graph,
    /// Each part comes before its operands, and the first is the whole.
    pub list: Vec<Part>,
    /// The parts that were written as `!(a & b)`, which is the same graph as `a -> !b`.
    exclusions: FxHashSet<FormulaId>,
}

impl Parts {
    /// An invariant counts as its expression. A `COMPUTE` has no parts.
    pub fn of(model: &Model, spec: &Spec) -> Option<Self> {
        let named = model.defines.iter().map(|define| define.value).collect();
        let mut opener = Opener {
            model,
            named,
            exclusions: FxHashSet::default(),
            formula: Graph::default(),
            budget: MOST_PARTS,
        };
        opener.formula.root = match spec {
            &Spec::Invariant(Invariant { holds, .. }) => {
                opener.named.remove(&holds);
                opener.open(holds)
            }
            Spec::Ltl(formula) | Spec::Ctl(formula) => opener.copy(formula),
            _ => return None,
        };
        let mut parts = Self {
            formula: opener.formula,
            list: Vec::new(),
            exclusions: opener.exclusions,
        };
        parts.add(parts.formula.root, Some(true), 0);
        Some(parts)
    }

    pub fn text(&self, model: &Model, part: &Part) -> String {
        let print = |id| orbcheck_smv::print_formula(model, &self.formula, id);
        if self.exclusions.contains(&part.id) {
            format!("!({})", print(self.unsigned(part.id).0))
        } else {
            print(part.id)
        }
    }

    /// The subformula under a negation, if there is one, and whether there is none.
    pub fn unsigned(&self, id: FormulaId) -> (FormulaId, bool) {
        if let Temporal::Not(inner) = self.formula.get(id) {
            (inner, false)
        } else {
            (id, true)
        }
    }

    fn add(&mut self, id: FormulaId, positive: Option<bool>, depth: usize) -> Option<usize> {
        let place = Some(self.list.len()).filter(|&place| place < MOST_PARTS)?;
        self.list.push(Part {
            id,
            positive,
            depth,
            operands: None,
        });
        let operands = self
            .operands(id)
            .into_iter()
            .filter(|&(operand, _)| operand != Graph::TRUE);
        let mut add = |(operand, agrees): (_, Option<bool>)| {
            self.add(
                operand,
                positive.zip(agrees).map(|(a, b)| a == b),
                depth + 1,
            )
        };
        let operands = operands.map(&mut add).collect();
        self.list[place].operands = operands;
        Some(place)
    }

    /// The operands of a part as it is printed, each with whether it pulls the same way as the
    /// part.
    fn operands(&mut self, id: FormulaId) -> Vec<(FormulaId, Option<bool>)> {
        let (inner, plain) = self.unsigned(id);
        let through_dual = match self.formula.get(inner) {
            Temporal::True | Temporal::Atom(_) | Temporal::Not(_) => vec![],
            Temporal::Next(a) | Temporal::Yesterday(a) | Temporal::Ex(a) | Temporal::Eg(a) => {
                vec![a]
            }
            Temporal::Until(Graph::TRUE, a)
            | Temporal::Since(Graph::TRUE, a)
            | Temporal::Eu(Graph::TRUE, a) => vec![a],
            Temporal::Until(a, b) | Temporal::Since(a, b) => vec![a, b],
            Temporal::Iff(a, b) => return vec![(a, None), (b, None)],
            Temporal::Eu(a, b) => return vec![(a, Some(plain)), (b, Some(plain))],
            Temporal::And(..) if self.exclusions.contains(&id) => {
                return vec![(inner, Some(false))];
            }
            Temporal::And(a, b) if !plain && self.unsigned(a).1 => {
                return vec![(a, Some(false)), (self.formula.not(b), Some(true))];
            }
            Temporal::And(a, mut rest) => {
                let mut chain = vec![a];
                while let Temporal::And(next, more) = self.formula.get(rest)
                    && (plain || !self.unsigned(next).1)
                {
                    chain.push(next);
                    rest = more;
                }
                chain.push(rest);
                chain
            }
        };
        through_dual
            .into_iter()
            .map(|a| (if plain { a } else { self.formula.not(a) }, Some(true)))
            .collect()
    }
}

struct Opener<'a> {
    model: &'a Model,
    named: FxHashSet<ExprId>,
    exclusions: FxHashSet<FormulaId>,
    formula: Graph,
    budget: usize,
}

impl Opener<'_> {
    fn copy(&mut self, source: &Graph) -> FormulaId {
        let mut copies: Vec<FormulaId> = Vec::new();
        for &node in source.nodes() {
            copies.push(match node {
                Temporal::Atom(atom) => self.open(atom),
                Temporal::Not(a) => self.formula.not(copies[a.index()]),
                other => self
                    .formula
                    .add(other.map(|atom| atom, |a| copies[a.index()])),
            });
        }
        copies[source.root.index()]
    }

    fn open(&mut self, expr: ExprId) -> FormulaId {
        let (operands, join): (_, fn(&mut Graph, _, _) -> _) = match self.model.exprs.get(expr) {
            _ if self.named.contains(&expr) => return self.formula.atom(expr),
            &Expr::Unary(UnaryOp::Not, inner) if self.reads_well_negated(inner) => {
                let opened = self.open(inner);
                let denied = self.formula.not(opened);
                self.exclusions.extend(
                    matches!(self.formula.get(opened), Temporal::And(..)).then_some(denied),
                );
                return denied;
            }
            Expr::And(all) if all.len() <= self.budget => (all, Graph::and),
            Expr::Or(all) if all.len() <= self.budget => (all, Graph::or),
            _ => return self.formula.atom(expr),
        };
        self.budget -= operands.len();
        let operands: Vec<_> = operands.iter().map(|&operand| self.open(operand)).collect();
        operands
            .into_iter()
            .rev()
            .reduce(|rest, first| join(&mut self.formula, first, rest))
            .unwrap_or(Graph::TRUE)
    }

    /// `a >= b` is kept as `!(a < b)`, and is best left in one piece.
    fn reads_well_negated(&self, expr: ExprId) -> bool {
        !matches!(self.model.exprs.get(expr), Expr::Binary(BinaryOp::Less, ..))
    }
}
