//! Cover points: one for each branch of a `case`, and for each value of an enumeration.
//!
//! A branch is reported only if deleting it would change nothing. Where that is in doubt, its
//! condition is weakened, so that it counts as taken.

use orbcheck_model::{CoverPoint, Domain, ExprId, FindingKind, Span, VarKind};

use super::Lowerer;
use super::term::Term;
use crate::syntax::ast::{NodeId, NodeKind};
use crate::syntax::one_line;

/// The path condition: where the expression that is being lowered is evaluated.
#[derive(Clone, Copy)]
pub struct Path {
    holds: ExprId,
    /// The conjuncts of `holds` that read only the current state.
    holds_in_state: ExprId,
    /// Whether it is evaluated in initial states only.
    is_initial: bool,
}

/// A branch of one instance of a `case`.
pub struct Branch {
    condition: NodeId,
    value: NodeId,
    taken: Path,
    /// The whole `case`, or its first cell if it is an array.
    case: ExprId,
}

impl Lowerer<'_> {
    /// Makes the lowering record the branches that it meets from here on.
    pub(super) fn start_coverage(&mut self) {
        let always = self.model.exprs.bool(true);
        self.path = Some(Path {
            holds: always,
            holds_in_state: always,
            is_initial: false,
        });
    }

    /// Lowers something that is evaluated in every state, wherever it is met.
    pub(super) fn in_every_state<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.path;
        if outer.is_some() {
            self.start_coverage();
        }
        let result = lower(self);
        self.path = outer;
        result
    }

    /// Says whether what follows is evaluated in initial states only.
    pub(super) fn set_initial(&mut self, is_initial: bool) {
        if let Some(path) = &mut self.path {
            path.is_initial = is_initial;
        }
    }

    /// The paths on which `condition` is true, and on which it is false.
    pub(super) fn fork(&mut self, condition: ExprId) -> [Option<Path>; 2] {
        let Some(path) = self.path else {
            return [None, None];
        };
        let exprs = &mut self.model.exprs;
        let reads_step = exprs.facts(condition).reads_step();
        [condition, exprs.not(condition)].map(|test| {
            let mut narrowed = path;
            narrowed.holds = exprs.and([path.holds, test]);
            if !reads_step {
                narrowed.holds_in_state = exprs.and([path.holds_in_state, test]);
            }
            Some(narrowed)
        })
    }

    /// Records the branches of a `case`, but for a final `TRUE :`.
    pub(super) fn record_branches(&mut self, parts: &[NodeId], paths: &[Path], mut case: Term) {
        let case = loop {
            match case {
                Term::Scalar(scalar) => break scalar.id,
                Term::Array(array) => case = self.arrays[array].cells[0],
            }
        };
        for (position, &taken) in paths.iter().enumerate() {
            let condition = parts[2 * position];
            let is_default = position + 1 == paths.len()
                && matches!(self.ast[condition].kind, NodeKind::Bool(true));
            if !is_default {
                self.branches.push(Branch {
                    condition,
                    value: parts[2 * position + 1],
                    taken,
                    case,
                });
            }
        }
    }

    /// Gives the finished model its cover points.
    pub(super) fn finish_coverage(&mut self) {
        self.path = None;
        self.cover_values();
        self.cover_branches();
    }

    /// A branch inside a constraint may be there to forbid the very states or steps that take it.
    fn cover_branches(&mut self) {
        let model = &*self.model;
        let on_states = model.init.iter().chain(&model.invar);
        let limits_states = model.exprs.subexpressions(on_states.map(|it| it.holds));
        let limits_steps = model
            .exprs
            .subexpressions(model.trans.iter().map(|it| it.holds));
        for branch in std::mem::take(&mut self.branches) {
            let exprs = &mut self.model.exprs;
            let limits_next_state = !limits_steps.is_empty()
                && !exprs.facts(branch.case).reads_step()
                && limits_steps.contains(&exprs.next(branch.case));
            let reached = if exprs.as_bool(branch.taken.holds).is_some() {
                branch.taken.holds
            } else if limits_next_state || limits_states.contains(&branch.case) {
                exprs.bool(true)
            } else if limits_steps.contains(&branch.case) {
                branch.taken.holds_in_state
            } else {
                branch.taken.holds
            };
            let condition = self.ast[branch.condition].span;
            let span = Span {
                end: self.ast[branch.value].span.end,
                ..condition
            };
            let name = one_line(self.source(condition));
            self.model.coverage.points.push(CoverPoint {
                kind: FindingKind::DeadBranch,
                span,
                owner: String::new(),
                name,
                reached,
                is_initial: branch.taken.is_initial,
            });
        }
    }

    fn cover_values(&mut self) {
        for id in self.model.var_ids() {
            let var = self.model.var(id);
            let Domain::Enum(values) = &var.domain else {
                continue;
            };
            if var.kind == VarKind::Input {
                continue;
            }
            let span = var.span;
            for value in values.clone() {
                let name = value.to_text(&self.model.symbols);
                let current = self.model.read(id);
                let value = self.model.exprs.constant(value);
                let point = CoverPoint {
                    kind: FindingKind::UnreachableValue,
                    span,
                    owner: self.model.var(id).name.clone(),
                    name,
                    reached: self.model.exprs.equal(current, value),
                    is_initial: false,
                };
                self.model.coverage.points.push(point);
            }
        }
    }
}
