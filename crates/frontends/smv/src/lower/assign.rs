//! `ASSIGN`: the single-assignment rule, and the interleaving of processes.

use orbcheck_model::{Assignment, Diagnostic, Span, VarId, VarKind};
use rustc_hash::FxHashMap;

use super::instantiate::Placed;
use super::scope::{EntityId, Key, Meaning, Resolved};
use super::term::{Scalar, Term, type_error};
use super::{Lowerer, Reach, Result, error};
use crate::syntax::ast::{AssignKind, ItemKind, Name, NodeKind};
use crate::text::quoted;

/// A `next` assignment, which takes effect when its process runs.
#[derive(Clone, Copy)]
pub struct Move {
    pub process: EntityId,
    pub var: VarId,
    pub assignment: Assignment,
}

#[derive(Default)]
struct Moves {
    all: Vec<Move>,
    spans: FxHashMap<(EntityId, VarId), Span>,
}

#[derive(Clone, Copy)]
struct Statement {
    moment: AssignKind,
    process: EntityId,
    span: Span,
}

impl Lowerer<'_> {
    pub(super) fn assignments(&mut self, items: &[Placed]) -> Result<()> {
        let mut moves = Moves::default();
        for &Placed { item, at, process } in items {
            let ItemKind::Assign(moment, target, value) = item.kind else {
                continue;
            };
            let Resolved::Entity(entity) = self.resolve(target, at)? else {
                let wrong =
                    Diagnostic::error(self.ast[target].span, "only a variable can be assigned");
                let help = matches!(self.ast[target].kind, NodeKind::Index(..))
                    .then(|| "an index on the left must be constant and within bounds".into());
                return Err(Diagnostic { help, ..wrong });
            };
            let value = self.term(value, at)?;
            self.assign(
                entity,
                value,
                Statement {
                    moment,
                    process,
                    span: item.span,
                },
                &mut moves,
            )?;
        }
        self.refuse_circles(&moves.all)?;
        self.interleave(moves.all);
        self.break_remaining_circles()
    }

    fn assign(
        &mut self,
        target: EntityId,
        value: Term,
        statement: Statement,
        moves: &mut Moves,
    ) -> Result<()> {
        let span = statement.span;
        let problem = match (self.scope[target].meaning, value) {
            (Meaning::Variable(var), Term::Scalar(value)) => {
                return self.assign_variable(var, value, statement, moves);
            }
            (Meaning::Array(shape), Term::Array(array)) if shape == self.arrays[array].shape => {
                let cells: Vec<_> = self.arrays[array].indexed_cells().collect();
                return cells.into_iter().try_for_each(|(index, value)| {
                    let cell = self.scope.child_or_stem(target, Key::Index(index));
                    self.nested(span, |this| this.assign(cell, value, statement, moves))
                });
            }
            (Meaning::Array(_), _) => "is an array, and needs an array with the same bounds",
            (Meaning::Variable(_), _) => "is not an array, and cannot be assigned one",
            _ => "is not a variable, and cannot be assigned",
        };
        error(
            span,
            format!("{} {problem}", quoted(&self.full_name(target, span)?)),
        )
    }

    fn assign_variable(
        &mut self,
        id: VarId,
        value: Scalar,
        statement: Statement,
        moves: &mut Moves,
    ) -> Result<()> {
        let Statement {
            moment,
            process,
            span,
        } = statement;
        let target = Scalar::plain(self.model.read(id), &self.model.exprs);
        let var = self.model.var(id);
        let name = || quoted(&var.name);
        if var.kind == VarKind::Input {
            return error(
                span,
                format!("{} is an input variable, and cannot be assigned", name()),
            );
        } else if var.kind == VarKind::Frozen && moment != AssignKind::Init {
            return error(
                span,
                format!("{} is frozen, so only its `init` can be assigned", name()),
            );
        } else if !target.sort.accepts(value.sort) {
            let message = format!("cannot assign {value} to {}, which holds {target}", name());
            return Err(type_error(span, message, [target.sort, value.sort]));
        }
        let span_of = |assignment: Option<Assignment>| assignment.map(|assignment| assignment.span);
        let rival = span_of(var.always).or(match moment {
            AssignKind::Init => span_of(var.init),
            AssignKind::Next => moves.spans.insert((process, id), span),
            AssignKind::Always => span_of(var.init.or(var.next)),
        });
        if let Some(rival) = rival {
            let twice = format!(
                "{} is already assigned, at {}",
                name(),
                self.place_of(rival, span)
            );
            let help = "a variable has either `x :=`, or at most one each of `init(x) :=` and `next(x) :=`";
            return Err(Diagnostic::error(span, twice).with_help(help));
        }
        if moment != AssignKind::Next {
            self.check_reach(
                value.id,
                span,
                Reach::State,
                "an assignment other than to `next`",
            )?;
        }
        let (assignment, var) = (
            Assignment {
                value: value.id,
                span,
            },
            &mut self.model.vars[id.index()],
        );
        match moment {
            AssignKind::Init => var.init = Some(assignment),
            AssignKind::Always => var.always = Some(assignment),
            AssignKind::Next => {
                var.next = Some(assignment);
                moves.all.push(Move {
                    process,
                    var: id,
                    assignment,
                });
            }
        }
        Ok(())
    }

    /// A variable that some process assigns keeps its value while another runs. The others stay
    /// free.
    fn interleave(&mut self, mut moves: Vec<Move>) {
        if self.model.selector.is_none() {
            return;
        }
        moves.sort_by_key(|step| step.var);
        for steps in moves.chunk_by(|a, b| a.var == b.var) {
            let branches = steps.iter().map(|step| {
                let running = self.scope.child(step.process, Key::Field(Name::RUNNING));
                match running.map(|running| self.scope[running].meaning) {
                    Some(Meaning::Lowered(running)) => (running, step.assignment.value),
                    _ => unreachable!("every process has a `running`"),
                }
            });
            let Move {
                var, assignment, ..
            } = steps[0];
            let unchanged = self.model.read(var);
            let value = self.model.exprs.case(branches, unchanged);
            self.model.vars[var.index()].next = Some(Assignment {
                value,
                ..assignment
            });
        }
    }
}
