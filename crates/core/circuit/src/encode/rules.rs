//! Decides which function gives each variable its value.
//!
//! Besides the model's assignments there are the functions that generated models hide in
//! constraints, such as `TRANS next(v) = e` and `INVAR v <-> e`. Recovering them lets variables
//! vanish, cones shrink, and often shows that the relation is total.

use orbcheck_model::{
    Assignment, BinaryOp, Constraint, Expr, ExprId, Model, Span, UnaryOp, VarId, VarKind, deep,
};
use rustc_hash::FxHashSet;

/// When a rule or a constraint applies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Phase {
    /// In every state: `v := e` and `INVAR`.
    Always,
    /// In the initial states: `init(v) := e` and `INIT`.
    Init,
    /// On every step: `next(v) := e` and `TRANS`.
    Next,
}

/// A top-level conjunct of a constraint: an expression or its negation.
#[derive(Clone, Copy, Debug)]
pub struct Conjunct {
    pub expr: ExprId,
    pub negated: bool,
    pub span: Span,
}

/// The value that a rule gives its variable.
#[derive(Clone, Copy, Debug)]
pub enum RightSide {
    Expr(ExprId),
    /// Only for booleans.
    Negation(ExprId),
    Truth(bool),
}

/// An assignment, written as one or recovered from a constraint.
#[derive(Clone, Copy, Debug)]
pub struct Rule {
    pub right_side: RightSide,
    pub span: Span,
    /// The constraint that the rule stands for. A value outside the domain then removes the
    /// behaviour, where from an assignment it is an error.
    pub recovered_from: Option<Conjunct>,
}

impl Rule {
    pub fn expr(&self) -> Option<ExprId> {
        if let RightSide::Expr(expr) | RightSide::Negation(expr) = self.right_side {
            Some(expr)
        } else {
            None
        }
    }
}

/// A model's behaviour, split into functions and the constraints that are left.
pub struct Rules {
    /// By variable and [`Phase`].
    by_var: Vec<[Option<Rule>; 3]>,
    /// By [`Phase`].
    remaining: [Vec<Conjunct>; 3],
}

impl Rules {
    pub fn of(model: &Model) -> Self {
        let rule = |assignment: Option<Assignment>| {
            assignment.map(|assignment| Rule {
                right_side: RightSide::Expr(assignment.value),
                span: assignment.span,
                recovered_from: None,
            })
        };
        let by_var = model
            .vars
            .iter()
            .map(|var| [var.always, var.init, var.next].map(rule))
            .collect();
        let mut rules = Self {
            by_var,
            remaining: Default::default(),
        };
        let sections = [
            (Phase::Always, &model.invar),
            (Phase::Init, &model.init),
            (Phase::Next, &model.trans),
        ];
        for (phase, constraints) in sections {
            for conjunct in conjuncts(model, constraints) {
                if !rules.recover(model, phase, conjunct) {
                    rules.remaining[phase as usize].push(conjunct);
                }
            }
        }
        for phase in [Phase::Init, Phase::Next] {
            let marks = vec![Mark::New; model.vars.len()];
            let mut breaker = CycleBreaker {
                model,
                rules: &mut rules,
                phase,
                marks,
                done: FxHashSet::default(),
            };
            for var in model.var_ids() {
                breaker.variable(var);
            }
        }
        rules
    }

    pub fn get(&self, var: VarId, phase: Phase) -> Option<Rule> {
        self.by_var[var.index()][phase as usize]
    }

    /// The constraints that no rule stands for.
    pub fn remaining(&self, phase: Phase) -> &[Conjunct] {
        &self.remaining[phase as usize]
    }

    /// Makes a rule of `conjunct` if it defines a variable that has none yet, and says whether it
    /// did.
    fn recover(&mut self, model: &Model, phase: Phase, conjunct: Conjunct) -> bool {
        let target = |expr: ExprId| match (model.exprs.get(expr), phase) {
            (&Expr::Next(var), Phase::Next) | (&Expr::Var(var), Phase::Init | Phase::Always) => {
                Some(var)
            }
            _ => None,
        };
        let is_bool = |expr: ExprId| model.exprs.ty(expr) == orbcheck_model::Type::Bool;
        let readings = match *model.exprs.get(conjunct.expr) {
            Expr::Binary(BinaryOp::Equal, a, b) if !conjunct.negated || is_bool(a) => {
                let right_side = if conjunct.negated {
                    RightSide::Negation
                } else {
                    RightSide::Expr
                };
                [(target(a), right_side(b)), (target(b), right_side(a))]
            }
            _ => [(target(conjunct.expr), RightSide::Truth(!conjunct.negated)); 2],
        };
        let is_free = |var: VarId| {
            let taken = |phase: Phase| self.get(var, phase).is_some();
            let changes = model.var(var).kind == VarKind::State;
            match phase {
                Phase::Always => {
                    changes
                        && ![Phase::Always, Phase::Init, Phase::Next]
                            .into_iter()
                            .any(taken)
                }
                _ => (changes || phase == Phase::Init) && !taken(Phase::Always) && !taken(phase),
            }
        };
        for (var, right_side) in readings {
            if let Some(var) = var
                && is_free(var)
            {
                let rule = Rule {
                    right_side,
                    span: conjunct.span,
                    recovered_from: Some(conjunct),
                };
                self.by_var[var.index()][phase as usize] = Some(rule);
                return true;
            }
        }
        false
    }
}

/// The distinct conjuncts of `constraints`, in order, with negations pushed inwards.
fn conjuncts(model: &Model, constraints: &[Constraint]) -> Vec<Conjunct> {
    let whole = |constraint: &Constraint| Conjunct {
        expr: constraint.holds,
        negated: false,
        span: constraint.span,
    };
    let mut stack: Vec<_> = constraints.iter().rev().map(whole).collect();
    let mut seen = FxHashSet::default();
    let mut found = Vec::new();
    while let Some(conjunct) = stack.pop() {
        if !seen.insert((conjunct.expr, conjunct.negated)) {
            continue;
        }
        match (model.exprs.get(conjunct.expr), conjunct.negated) {
            (&Expr::Unary(UnaryOp::Not, expr), negated) => stack.push(Conjunct {
                expr,
                negated: !negated,
                ..conjunct
            }),
            (Expr::And(parts), false) | (Expr::Or(parts), true) => {
                stack.extend(
                    parts
                        .iter()
                        .rev()
                        .map(|&expr| Conjunct { expr, ..conjunct }),
                );
            }
            _ => found.push(conjunct),
        }
    }
    found
}

/// A variable's colour in the depth-first search. An `Open` one is on the stack.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    New,
    Open,
    Done,
}

/// Turns recovered rules back into constraints until no value of one phase depends on itself.
/// The methods return false while unwinding to the nearest recovered rule on a cycle.
struct CycleBreaker<'a> {
    model: &'a Model,
    rules: &'a mut Rules,
    phase: Phase,
    marks: Vec<Mark>,
    done: FxHashSet<(ExprId, bool)>,
}

impl CycleBreaker<'_> {
    fn variable(&mut self, var: VarId) -> bool {
        if self.marks[var.index()] != Mark::New {
            return self.marks[var.index()] == Mark::Done;
        }
        let phase = if self.rules.get(var, Phase::Always).is_some() {
            Phase::Always
        } else {
            self.phase
        };
        self.marks[var.index()] = Mark::Open;
        if let Some(rule) = self.rules.get(var, phase)
            && rule
                .expr()
                .is_some_and(|expr| !self.expr(expr, phase == Phase::Next))
        {
            let Some(conjunct) = rule.recovered_from else {
                self.marks[var.index()] = Mark::New;
                return false;
            };
            self.rules.by_var[var.index()][phase as usize] = None;
            self.rules.remaining[phase as usize].push(conjunct);
        }
        self.marks[var.index()] = Mark::Done;
        true
    }

    /// Visits the variables whose values are chosen together with that of `expr`. If `in_step`,
    /// those are only the ones that it reads in the next state.
    fn expr(&mut self, expr: ExprId, in_step: bool) -> bool {
        let exprs = &self.model.exprs;
        if (in_step && !exprs.facts(expr).reads_next) || self.done.contains(&(expr, in_step)) {
            return true;
        }
        let mut acyclic = true;
        match *exprs.get(expr) {
            Expr::Var(var) | Expr::Next(var) => acyclic = deep(|| self.variable(var)),
            ref node => node.for_each_operand(|operand| {
                acyclic = acyclic && deep(|| self.expr(operand, in_step))
            }),
        }
        if acyclic {
            self.done.insert((expr, in_step));
        }
        acyclic
    }
}
