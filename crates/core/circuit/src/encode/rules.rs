//! Decides which function gives each variable its value.
//!
//! Besides the model's assignments there are the functions that generated models hide in
//! constraints, such as `TRANS next(v) = e` and `INVAR v <-> e`. Recovering them lets variables
//! vanish, cones shrink, and often shows that the relation is total.

use orbcheck_model::{
    Assignment, BinaryOp, Constraint, Expr, ExprId, Model, Span, UnaryOp, VarId, VarKind, deep,
};
use rustc_hash::FxHashSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Phase {
    Always,
    Init,
    Next,
}

/// An expression or its negation, from a constraint or an assignment.
#[derive(Clone, Copy, Debug)]
pub struct Clause {
    pub expr: ExprId,
    pub negated: bool,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum Source {
    Expr(ExprId),
    /// Only for booleans.
    Negation(ExprId),
    Truth(bool),
}

#[derive(Clone, Copy, Debug)]
pub struct Rule {
    pub source: Source,
    pub span: Span,
    /// The constraint that the rule stands for. A value outside the domain then removes the
    /// behaviour, where from an assignment it is an error.
    pub recovered_from: Option<Clause>,
}

impl Rule {
    pub fn expr(&self) -> Option<ExprId> {
        if let Source::Expr(expr) | Source::Negation(expr) = self.source {
            Some(expr)
        } else {
            None
        }
    }
}

pub struct Rules {
    by_var: Vec<[Option<Rule>; 3]>,
    remaining: [Vec<Clause>; 3],
}

impl Rules {
    pub fn of(model: &Model) -> Self {
        let rule = |assignment: Option<Assignment>| {
            assignment.map(|it| Rule {
                source: Source::Expr(it.value),
                span: it.span,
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
            for clause in conjuncts(model, constraints) {
                if !rules.recover(model, phase, clause) {
                    rules.remaining[phase as usize].push(clause);
                }
            }
        }
        for phase in [Phase::Init, Phase::Next] {
            let marks = vec![Mark::New; model.vars.len()];
            let mut search = CycleSearch {
                model,
                rules: &mut rules,
                phase,
                marks,
                done: FxHashSet::default(),
            };
            model.var_ids().for_each(|var| _ = search.variable(var));
        }
        rules
    }

    pub fn get(&self, var: VarId, phase: Phase) -> Option<Rule> {
        self.by_var[var.index()][phase as usize]
    }

    /// The constraints that no rule stands for.
    pub fn remaining(&self, phase: Phase) -> &[Clause] {
        &self.remaining[phase as usize]
    }

    fn recover(&mut self, model: &Model, phase: Phase, clause: Clause) -> bool {
        let target = |expr: ExprId| match (model.exprs.get(expr), phase) {
            (&Expr::Next(var), Phase::Next) | (&Expr::Var(var), Phase::Init | Phase::Always) => {
                Some(var)
            }
            _ => None,
        };
        let is_bool = |expr: ExprId| model.exprs.ty(expr) == orbcheck_model::Type::Bool;
        let readings = match *model.exprs.get(clause.expr) {
            Expr::Binary(BinaryOp::Equal, a, b) if !clause.negated || is_bool(a) => {
                let source = if clause.negated {
                    Source::Negation
                } else {
                    Source::Expr
                };
                [(target(a), source(b)), (target(b), source(a))]
            }
            _ => [(target(clause.expr), Source::Truth(!clause.negated)); 2],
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
        let found = readings
            .into_iter()
            .find_map(|(var, source)| Some((var.filter(|&var| is_free(var))?, source)));
        if let Some((var, source)) = found {
            let rule = Rule {
                source,
                span: clause.span,
                recovered_from: Some(clause),
            };
            self.by_var[var.index()][phase as usize] = Some(rule);
        }
        found.is_some()
    }
}

fn conjuncts(model: &Model, constraints: &[Constraint]) -> Vec<Clause> {
    let whole = |constraint: &Constraint| Clause {
        expr: constraint.holds,
        negated: false,
        span: constraint.span,
    };
    let mut stack: Vec<_> = constraints.iter().rev().map(whole).collect();
    let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
    while let Some(clause) = stack.pop() {
        match (model.exprs.get(clause.expr), clause.negated) {
            _ if !seen.insert((clause.expr, clause.negated)) => {}
            (&Expr::Unary(UnaryOp::Not, expr), negated) => stack.push(Clause {
                expr,
                negated: !negated,
                ..clause
            }),
            (Expr::And(parts), false) | (Expr::Or(parts), true) => {
                stack.extend(parts.iter().rev().map(|&expr| Clause { expr, ..clause }));
            }
            _ => found.push(clause),
        }
    }
    found
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    New,
    Open,
    Done,
}

/// Turns recovered rules back into constraints until no value of one phase depends on itself.
/// The methods return false while unwinding to the nearest recovered rule on a cycle.
struct CycleSearch<'a> {
    model: &'a Model,
    rules: &'a mut Rules,
    phase: Phase,
    marks: Vec<Mark>,
    done: FxHashSet<(ExprId, bool)>,
}

impl CycleSearch<'_> {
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
            let Some(clause) = rule.recovered_from else {
                self.marks[var.index()] = Mark::New;
                return false;
            };
            self.rules.by_var[var.index()][phase as usize] = None;
            self.rules.remaining[phase as usize].push(clause);
        }
        self.marks[var.index()] = Mark::Done;
        true
    }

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
