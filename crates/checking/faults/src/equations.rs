//! Constraints read as assignments: which of them give a variable its value, and by which
//! equations.

use std::collections::BTreeSet;
use std::rc::Rc;

use orbcheck_model::{
    Assignment, BinaryOp, Constraint, Expr, ExprId, Exprs, Model, Type, UnaryOp, VarId, VarKind,
    Variable, deep,
};
use rustc_hash::{FxHashMap, FxHashSet};

/// The two ways in which a state is chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Phase {
    Initial,
    /// The next state, together with the inputs.
    Step,
}

impl Phase {
    pub const BOTH: [Self; 2] = [Self::Initial, Self::Step];

    /// The variable that `expr` is, if it is the value being chosen.
    pub fn chosen(self, exprs: &Exprs, expr: ExprId) -> Option<VarId> {
        match (exprs.get(expr), self) {
            (&Expr::Var(var), Self::Initial) | (&Expr::Next(var), Self::Step) => Some(var),
            (&Expr::Var(var), Self::Step) if exprs.facts(expr).reads_input => Some(var),
            _ => None,
        }
    }

    /// The expression for the value of `var` that is being chosen.
    pub fn read(self, model: &mut Model, var: VarId) -> ExprId {
        let now = model.read(var);
        if self == Self::Step && model.var(var).kind != VarKind::Input {
            model.exprs.next(now)
        } else {
            now
        }
    }

    /// The `init` or the `next` assignment.
    pub fn assignment(self, var: &Variable) -> Option<Assignment> {
        if self == Self::Initial {
            var.init
        } else {
            var.next
        }
    }

    /// Whether `var` gets a value, and nothing but constraints says which.
    pub fn is_open(self, var: &Variable) -> bool {
        let not_chosen = if self == Self::Initial {
            VarKind::Input
        } else {
            VarKind::Frozen
        };
        var.kind != not_chosen && var.always.is_none() && self.assignment(var).is_none()
    }

    /// The `INIT` or the `TRANS` constraints.
    pub fn section(self, model: &mut Model) -> &mut Vec<Constraint> {
        if self == Self::Initial {
            &mut model.init
        } else {
            &mut model.trans
        }
    }

    /// The conjuncts that the choice has to satisfy, those of `INVAR` included.
    pub fn clauses(self, model: &mut Model) -> Vec<Constraint> {
        let mut whole = self.section(model).clone();
        for &Constraint { holds, span } in &model.invar {
            let holds = if self == Self::Step {
                model.exprs.next(holds)
            } else {
                holds
            };
            whole.push(Constraint { holds, span });
        }
        conjuncts(&mut model.exprs, &whole)
    }

    /// The equations by which `clause` gives open variables their values.
    pub fn equations(self, model: &Model, clause: ExprId) -> Vec<Equation> {
        let open = |expr| {
            self.chosen(&model.exprs, expr)
                .filter(|&var| self.is_open(model.var(var)))
        };
        equations(&model.exprs, self, clause, &open)
    }
}

/// The operands of `expr`, with their signs, if it is a conjunction or, for `Connective::Or`, a
/// disjunction.
pub fn operands(exprs: &mut Exprs, expr: ExprId, wanted: Connective) -> Option<Vec<ExprId>> {
    let (inner, is_negated) = match *exprs.get(expr) {
        Expr::Unary(UnaryOp::Not, inner) => (inner, true),
        _ => (expr, false),
    };
    let parts = match (exprs.get(inner), (wanted == Connective::And) != is_negated) {
        (Expr::And(parts), true) | (Expr::Or(parts), false) => parts.clone(),
        _ => return None,
    };
    Some(
        parts
            .into_iter()
            .map(|part| if is_negated { exprs.not(part) } else { part })
            .collect(),
    )
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Connective {
    And,
    Or,
}

/// The constraints split at each outermost `&`. Each part has the place of its whole.
pub fn conjuncts(exprs: &mut Exprs, constraints: &[Constraint]) -> Vec<Constraint> {
    let mut pending: Vec<_> = constraints.iter().rev().copied().collect();
    let mut seen = FxHashSet::default();
    let mut found = Vec::new();
    while let Some(Constraint { holds, span }) = pending.pop() {
        if seen.insert(holds) {
            match operands(exprs, holds, Connective::And) {
                Some(parts) => pending.extend(
                    parts
                        .into_iter()
                        .rev()
                        .map(|holds| Constraint { holds, span }),
                ),
                None => found.push(Constraint { holds, span }),
            }
        }
    }
    found
}

/// A part of a constraint that can give a variable its value: `v = e`, `e = v`, `v in s`, or a
/// boolean `v`.
#[derive(Clone, Copy, Debug)]
pub struct Equation {
    pub var: VarId,
    /// The expression that stands for the variable.
    pub side: ExprId,
    /// The value or the set. A boolean on its own has none.
    pub value: Option<ExprId>,
    /// The whole equation.
    pub node: ExprId,
    /// Whether this is `b` in `a = b`, where `a` is open too.
    pub is_mirrored: bool,
}

/// The equations in `clause` that help to make it true, for the variables that `open` recognises.
pub fn equations(
    exprs: &Exprs,
    phase: Phase,
    clause: ExprId,
    open: &dyn Fn(ExprId) -> Option<VarId>,
) -> Vec<Equation> {
    let mut search = EquationSearch {
        exprs,
        phase,
        open,
        found: Vec::new(),
        seen: FxHashSet::default(),
    };
    search.visit(clause, true);
    search.found
}

struct EquationSearch<'a> {
    exprs: &'a Exprs,
    phase: Phase,
    open: &'a dyn Fn(ExprId) -> Option<VarId>,
    found: Vec<Equation>,
    seen: FxHashSet<(ExprId, bool)>,
}

impl EquationSearch<'_> {
    /// Finds the equations that help to give `node` the value `wanted`.
    fn visit(&mut self, node: ExprId, wanted: bool) {
        if !self.seen.insert((node, wanted)) {
            return;
        }
        let own = self.at(node, wanted);
        if !own.is_empty() {
            return self.found.extend(own);
        }
        let exprs = self.exprs;
        deep(|| match *exprs.get(node) {
            Expr::Unary(UnaryOp::Not, inner) => self.visit(inner, !wanted),
            Expr::Or(ref parts) if wanted => self.visit_alternatives(parts, wanted),
            Expr::And(ref parts) if !wanted => self.visit_alternatives(parts, wanted),
            Expr::And(ref parts) | Expr::Or(ref parts) => {
                parts.iter().for_each(|&it| self.visit(it, wanted))
            }
            Expr::Case(ref listed, default) => {
                listed
                    .iter()
                    .map(|it| it.1)
                    .chain([default])
                    .for_each(|value| self.visit(value, wanted));
            }
            Expr::Binary(BinaryOp::Equal, a, b) if exprs.ty(a) == Type::Bool => {
                [(a, true), (a, false), (b, true), (b, false)]
                    .into_iter()
                    .for_each(|it| self.visit(it.0, it.1));
            }
            _ => {}
        });
    }

    /// The equations that `node` itself is, under any negation. That of a boolean holds either way
    /// round.
    fn at(&self, node: ExprId, wanted: bool) -> Vec<Equation> {
        let sides = match *self.exprs.get(node) {
            Expr::Unary(UnaryOp::Not, inner) => return self.at(inner, !wanted),
            Expr::Next(_) | Expr::Var(_) if !self.exprs.facts(node).reads_input => {
                vec![(node, None)]
            }
            Expr::Binary(BinaryOp::Equal, a, b) if wanted || self.exprs.ty(a) == Type::Bool => {
                vec![(a, Some(b)), (b, Some(a))]
            }
            Expr::In(member, set) if wanted => vec![(member, Some(set))],
            _ => Vec::new(),
        };
        let open = sides
            .into_iter()
            .filter_map(|(side, value)| Some(((self.open)(side)?, side, value)));
        let equation = |(place, (var, side, value))| Equation {
            var,
            side,
            value,
            node,
            is_mirrored: place > 0,
        };
        open.enumerate().map(equation).collect()
    }

    /// Where several alternatives speak of the state being chosen, some only test it. In `!(a & b)`
    /// neither is the cause of the other, and `x != 1 -> y = 2`, which is `x = 1 | y = 2`, writes
    /// only `y`.
    fn visit_alternatives(&mut self, parts: &[ExprId], wanted: bool) {
        let reads_choice =
            |&&part: &&ExprId| self.phase == Phase::Initial || self.exprs.facts(part).reads_next;
        let is_relation = parts.iter().filter(reads_choice).count() > 1;
        let last = self.at(parts[parts.len() - 1], wanted);
        for &part in parts {
            let is_test = |own: &Equation| {
                own.value.is_none()
                    || (!last.is_empty() && last.iter().all(|other| other.var != own.var))
            };
            let own = self.at(part, wanted);
            if !(is_relation && !own.is_empty() && own.iter().all(is_test)) {
                self.visit(part, wanted);
            }
        }
    }
}

/// Finds which of some variables an expression reads, and remembers that for each of its parts.
pub struct Occurrences {
    /// Expressions that are a variable, or the next value of one.
    watched: FxHashSet<ExprId>,
    known: FxHashMap<ExprId, Rc<BTreeSet<ExprId>>>,
}

impl Occurrences {
    pub fn of(watched: impl IntoIterator<Item = ExprId>) -> Self {
        Self {
            watched: watched.into_iter().collect(),
            known: FxHashMap::default(),
        }
    }

    /// The watched expressions inside `expr`.
    pub fn within(&mut self, exprs: &Exprs, expr: ExprId) -> Rc<BTreeSet<ExprId>> {
        if let Some(known) = self.known.get(&expr) {
            return known.clone();
        }
        let mut found: Rc<BTreeSet<_>> =
            Rc::new(self.watched.get(&expr).into_iter().copied().collect());
        exprs.get(expr).for_each_operand(|operand| {
            let inner = deep(|| self.within(exprs, operand));
            if found.is_empty() {
                found = inner;
            } else if !inner.is_subset(&found) {
                Rc::make_mut(&mut found).extend(inner.iter());
            }
        });
        self.known.insert(expr, found.clone());
        found
    }

    pub fn any_within(&mut self, exprs: &Exprs, expr: ExprId) -> bool {
        !self.within(exprs, expr).is_empty()
    }
}
