//! `ASSIGN`: the single-assignment rule, and the interleaving of processes.

use orbcheck_model::{Assignment, Diagnostic, Span, VarId, VarKind};
use rustc_hash::FxHashMap;

use super::cycles::NextAssignment;
use super::scope::{EntityId, InstanceItem, Key, Meaning, Resolved};
use super::term::{Scalar, Term, type_error};
use super::{Lowerer, MayRead, Result, error};
use crate::syntax::ast::{AssignKind, ItemKind, Name, NodeId, NodeKind};
use crate::text::quoted;

/// The `next` assignments so far. A variable may have one in each process.
#[derive(Default)]
struct NextAssignments {
    all: Vec<NextAssignment>,
    spans: FxHashMap<(EntityId, VarId), Span>,
}

/// What the cells of one assignment have in common.
#[derive(Clone, Copy)]
struct Statement {
    kind: AssignKind,
    process: EntityId,
    span: Span,
}

impl Lowerer<'_> {
    pub(super) fn assignments(&mut self, items: &[InstanceItem]) -> Result<()> {
        let mut nexts = NextAssignments::default();
        for &InstanceItem {
            item,
            instance,
            process,
        } in items
        {
            let ItemKind::Assign(kind, target, node) = item.kind else {
                continue;
            };
            let Resolved::Entity(entity) = self.resolve(target, instance)? else {
                let wrong =
                    Diagnostic::error(self.ast[target].span, "only a variable can be assigned");
                let help = matches!(self.ast[target].kind, NodeKind::Index(..))
                    .then(|| "an index on the left must be constant and within bounds".into());
                return Err(Diagnostic { help, ..wrong });
            };
            let var = match self.scope[entity].meaning {
                Meaning::Variable(var) => Some(var),
                _ => None,
            };
            let mut value = self.assigned_value(node, instance, kind, var)?;
            if let (AssignKind::Next, Some(var)) = (kind, var) {
                value = self.mutating(true, |this| this.freeze(target, node, var, value));
            }
            self.assign(
                entity,
                value,
                Statement {
                    kind,
                    process,
                    span: item.span,
                },
                &mut nexts,
            )?;
        }
        self.refuse_cycles(&nexts.all)?;
        self.interleave(nexts.all);
        self.break_remaining_cycles()
    }

    /// Lowers the right side of an assignment to `var`, or to a whole array.
    fn assigned_value(
        &mut self,
        node: NodeId,
        instance: EntityId,
        kind: AssignKind,
        var: Option<VarId>,
    ) -> Result<Term> {
        self.mutating(true, |this| {
            if let Some(mutator) = &mut this.mutator {
                mutator.assigned = var;
            }
            this.set_initial(kind == AssignKind::Init);
            let value = this.term(node, instance)?;
            this.set_initial(false);
            Ok(this.mutate_value(node, value))
        })
    }

    fn assign(
        &mut self,
        target: EntityId,
        value: Term,
        statement: Statement,
        nexts: &mut NextAssignments,
    ) -> Result<()> {
        let span = statement.span;
        let problem = match (self.scope[target].meaning, value) {
            (Meaning::Variable(var), Term::Scalar(value)) => {
                return self.assign_variable(var, value, statement, nexts);
            }
            (Meaning::Array(shape), Term::Array(array)) if shape == self.arrays[array].shape => {
                let cells: Vec<_> = self.arrays[array].indexed_cells().collect();
                for (index, value) in cells {
                    let cell = self.scope.child_or_insert(target, Key::Index(index));
                    self.nested(span, |this| this.assign(cell, value, statement, nexts))?;
                }
                return Ok(());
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
        nexts: &mut NextAssignments,
    ) -> Result<()> {
        let Statement {
            kind,
            process,
            span,
        } = statement;
        let target = Scalar::of(self.model.read(id), &self.model.exprs);
        let var = self.model.var(id);
        let name = || quoted(&var.name);
        if var.kind == VarKind::Input {
            return error(
                span,
                format!("{} is an input variable, and cannot be assigned", name()),
            );
        } else if var.kind == VarKind::Frozen && kind != AssignKind::Init {
            return error(
                span,
                format!("{} is frozen, so only its `init` can be assigned", name()),
            );
        } else if !target.sort.accepts(value.sort) {
            let message = format!("cannot assign {value} to {}, which holds {target}", name());
            return Err(type_error(span, message, [target.sort, value.sort]));
        }
        let span_of = |assignment: Option<Assignment>| assignment.map(|assignment| assignment.span);
        let earlier = span_of(var.always).or(match kind {
            AssignKind::Init => span_of(var.init),
            // This records the assignment too, and yields any earlier one of the same process.
            AssignKind::Next => nexts.spans.insert((process, id), span),
            AssignKind::Always => span_of(var.init.or(var.next)),
        });
        if let Some(earlier) = earlier {
            let twice = format!(
                "{} is already assigned, at {}",
                name(),
                self.place_of(earlier, span)
            );
            let help = "a variable has either `x :=`, or at most one each of `init(x) :=` and \
                        `next(x) :=`";
            return Err(Diagnostic::error(span, twice).with_help(help));
        }
        if kind != AssignKind::Next {
            self.check_reads(
                value.id,
                span,
                MayRead::State,
                "an assignment other than to `next`",
            )?;
        }
        let assignment = Assignment {
            value: value.id,
            span,
        };
        let var = &mut self.model.vars[id.index()];
        match kind {
            AssignKind::Init => var.init = Some(assignment),
            AssignKind::Always => var.always = Some(assignment),
            AssignKind::Next => {
                var.next = Some(assignment);
                nexts.all.push(NextAssignment {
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
    fn interleave(&mut self, mut nexts: Vec<NextAssignment>) {
        if self.model.selector.is_none() {
            return;
        }
        nexts.sort_by_key(|step| step.var);
        for steps in nexts.chunk_by(|a, b| a.var == b.var) {
            let branches = steps.iter().map(|step| {
                let running = self.scope.child(step.process, Key::Field(Name::RUNNING));
                match running.map(|running| self.scope[running].meaning) {
                    Some(Meaning::Lowered(running)) => (running, step.assignment.value),
                    _ => unreachable!("every process has a `running`"),
                }
            });
            let NextAssignment {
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
