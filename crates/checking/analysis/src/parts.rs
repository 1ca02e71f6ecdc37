//! A property as a tree of the parts that its author sees.
//!
//! A formula keeps only `!`, `&` and a few temporal operators, and its atoms hide boolean
//! structure. Here the atoms are opened, and `|`, `->` and `G` are operators again.

use orbcheck_model::{
    BinaryOp, Expr, ExprId, Formula, FormulaId, Invariant, Model, Spec, Temporal, UnaryOp,
};
use rustc_hash::FxHashSet;

type Graph = Formula<ExprId>;

/// Generated properties can be huge. Past this size, parts are left whole.
const MOST_PARTS: usize = 200;

/// What becomes of a formula when one of its parts is made truer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Polarity {
    /// It can only become truer.
    Positive,
    /// It can only become falser.
    Negative,
    /// Either, as under `<->`.
    Mixed,
}

impl Polarity {
    /// The polarity of what has the polarity `inner` inside a part that has this one.
    pub fn then(self, inner: Self) -> Self {
        match (self, inner) {
            (Self::Mixed, _) | (_, Self::Mixed) => Self::Mixed,
            _ if self == inner => Self::Positive,
            _ => Self::Negative,
        }
    }
}

/// A subformula with its polarity in what contains it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Occurrence {
    pub id: FormulaId,
    pub polarity: Polarity,
}

pub(crate) struct Part {
    pub id: FormulaId,
    /// In the whole property.
    pub polarity: Polarity,
    pub depth: usize,
    /// The places of its operands in the list. It is `None` if some were left out.
    pub operands: Option<Vec<usize>>,
}

pub(crate) struct Parts {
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
        let mut opener = AtomOpener {
            model,
            named: model.defines.iter().map(|define| define.value).collect(),
            exclusions: FxHashSet::default(),
            formula: Graph::default(),
            operands_left: MOST_PARTS,
        };
        opener.formula.root = match spec {
            &Spec::Invariant(Invariant { holds, .. }) => {
                opener.named.remove(&holds);
                opener.open(holds)
            }
            Spec::Ltl(formula) | Spec::Ctl(formula) => opener.open_all(formula),
            _ => return None,
        };
        let mut parts = Self {
            formula: opener.formula,
            list: Vec::new(),
            exclusions: opener.exclusions,
        };
        parts.add(parts.formula.root, Polarity::Positive, 0);
        Some(parts)
    }

    pub fn text(&self, model: &Model, part: &Part) -> String {
        let print = |id| orbcheck_smv::print_formula(model, &self.formula, id);
        if self.exclusions.contains(&part.id) {
            format!("!({})", print(self.without_negation(part.id).id))
        } else {
            print(part.id)
        }
    }

    /// The subformula under a negation, or else the subformula itself.
    pub fn without_negation(&self, id: FormulaId) -> Occurrence {
        match self.formula.get(id) {
            Temporal::Not(inner) => Occurrence {
                id: inner,
                polarity: Polarity::Negative,
            },
            _ => Occurrence {
                id,
                polarity: Polarity::Positive,
            },
        }
    }

    fn is_negation(&self, id: FormulaId) -> bool {
        matches!(self.formula.get(id), Temporal::Not(_))
    }

    /// Lists a part and those inside it. Returns its place, unless the list is full.
    fn add(&mut self, id: FormulaId, polarity: Polarity, depth: usize) -> Option<usize> {
        let place = self.list.len();
        if place >= MOST_PARTS {
            return None;
        }
        self.list.push(Part {
            id,
            polarity,
            depth,
            operands: None,
        });
        self.list[place].operands = self
            .operands(id)
            .into_iter()
            .filter(|operand| operand.id != Graph::TRUE)
            .map(|operand| self.add(operand.id, polarity.then(operand.polarity), depth + 1))
            .collect();
        Some(place)
    }

    /// The operands of a part as it is printed, each with its polarity in the part.
    fn operands(&mut self, id: FormulaId) -> Vec<Occurrence> {
        let with = |polarity, id| Occurrence { id, polarity };
        let inner = self.without_negation(id);
        let is_negated = self.is_negation(id);
        let operands = match self.formula.get(inner.id) {
            Temporal::True | Temporal::Atom(_) | Temporal::Not(_) => vec![],
            Temporal::Next(a) | Temporal::Yesterday(a) | Temporal::Ex(a) | Temporal::Eg(a) => {
                vec![a]
            }
            Temporal::Until(Graph::TRUE, a)
            | Temporal::Since(Graph::TRUE, a)
            | Temporal::Eu(Graph::TRUE, a) => vec![a],
            Temporal::Until(a, b) | Temporal::Since(a, b) => vec![a, b],
            Temporal::Iff(a, b) => return vec![with(Polarity::Mixed, a), with(Polarity::Mixed, b)],
            Temporal::Eu(a, b) => return vec![with(inner.polarity, a), with(inner.polarity, b)],
            Temporal::And(..) if self.exclusions.contains(&id) => return vec![inner],
            // `!(a & b)` is printed as `a -> !b`.
            Temporal::And(a, b) if is_negated && !self.is_negation(a) => {
                return vec![
                    with(Polarity::Negative, a),
                    with(Polarity::Positive, self.formula.not(b)),
                ];
            }
            Temporal::And(first, mut rest) => {
                let mut chain = vec![first];
                while let Temporal::And(next, more) = self.formula.get(rest)
                    && (!is_negated || self.is_negation(next))
                {
                    chain.push(next);
                    rest = more;
                }
                chain.push(rest);
                chain
            }
        };
        // A negated operator is printed as its dual, over the negated operands.
        operands
            .into_iter()
            .map(|operand| {
                if is_negated {
                    self.formula.not(operand)
                } else {
                    operand
                }
            })
            .map(|operand| with(Polarity::Positive, operand))
            .collect()
    }
}

/// Turns the boolean operators inside atoms into operators of a formula.
struct AtomOpener<'a> {
    model: &'a Model,
    /// The values of `DEFINE`s, which stay whole.
    named: FxHashSet<ExprId>,
    exclusions: FxHashSet<FormulaId>,
    formula: Graph,
    operands_left: usize,
}

impl AtomOpener<'_> {
    fn open_all(&mut self, source: &Graph) -> FormulaId {
        let mut copies: Vec<FormulaId> = Vec::new();
        for &node in source.nodes() {
            let copy = match node {
                Temporal::Atom(atom) => self.open(atom),
                Temporal::Not(operand) => self.formula.not(copies[operand.index()]),
                other => self
                    .formula
                    .add(other.map(|atom| atom, |operand| copies[operand.index()])),
            };
            copies.push(copy);
        }
        copies[source.root.index()]
    }

    fn open(&mut self, expr: ExprId) -> FormulaId {
        match self.model.exprs.get(expr) {
            _ if self.named.contains(&expr) => self.formula.atom(expr),
            &Expr::Unary(UnaryOp::Not, inner) if self.reads_well_negated(inner) => {
                let opened = self.open(inner);
                let negated = self.formula.not(opened);
                if matches!(self.formula.get(opened), Temporal::And(..)) {
                    self.exclusions.insert(negated);
                }
                negated
            }
            Expr::And(operands) if operands.len() <= self.operands_left => {
                self.open_chain(operands, Graph::and)
            }
            Expr::Or(operands) if operands.len() <= self.operands_left => {
                self.open_chain(operands, Graph::or)
            }
            _ => self.formula.atom(expr),
        }
    }

    fn open_chain(
        &mut self,
        operands: &[ExprId],
        join: fn(&mut Graph, FormulaId, FormulaId) -> FormulaId,
    ) -> FormulaId {
        self.operands_left -= operands.len();
        let opened: Vec<_> = operands.iter().map(|&operand| self.open(operand)).collect();
        opened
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
