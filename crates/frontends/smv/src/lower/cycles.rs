//! Circular dependencies between assignments.

use orbcheck_model::{Assignment, Constraint, Diagnostic, Domain, Expr, ExprId, Span, VarId};
use rustc_hash::FxHashMap;

use super::scope::EntityId;
use super::{Lowerer, Result};
use crate::text::quoted;

/// A `next` assignment, which takes effect when its process runs.
#[derive(Clone, Copy)]
pub struct NextAssignment {
    pub process: EntityId,
    pub var: VarId,
    pub assignment: Assignment,
}

/// A variable with the assignment that gives it its value.
#[derive(Clone, Copy)]
struct Definition {
    var: VarId,
    assignment: Assignment,
}

/// The definitions in one state, by the expression that reads the variable: all `Var`, or all
/// `Next`.
type Definitions = FxHashMap<ExprId, Definition>;

/// A task on the stack of the depth-first search.
enum Visit {
    Enter(ExprId),
    Leave(ExprId),
}

enum Mark {
    OnPath,
    Finished,
}

impl Lowerer<'_> {
    /// Refuses a cycle within the initial state, or among the `next` assignments of one process.
    pub(super) fn refuse_cycles(&mut self, nexts: &[NextAssignment]) -> Result<()> {
        let mut initial = Definitions::default();
        for id in self.model.var_ids() {
            if let Some(assignment) = self.model.var(id).always.or(self.model.var(id).init) {
                initial.insert(
                    self.model.read(id),
                    Definition {
                        var: id,
                        assignment,
                    },
                );
            }
        }
        let mut by_process: FxHashMap<_, Definitions> = FxHashMap::default();
        for &NextAssignment {
            process,
            var,
            assignment,
        } in nexts
        {
            if self.model.exprs.facts(assignment.value).reads_next {
                by_process
                    .entry(process)
                    .or_default()
                    .insert(self.read_next(var), Definition { var, assignment });
            }
        }
        for definitions in [initial].into_iter().chain(by_process.into_values()) {
            if let Some(cycle) = self.find_cycle(&definitions)? {
                return Err(self.cycle_error(&cycle));
            }
        }
        Ok(())
    }

    fn cycle_error(&self, cycle: &[Definition]) -> Diagnostic {
        let name_of = |definition: &Definition| quoted(&self.model.var(definition.var).name);
        let names: Vec<_> = cycle.iter().take(8).map(name_of).collect();
        let rest = if cycle.len() > names.len() {
            " -> …"
        } else {
            ""
        };
        let first = &names[0];
        let message = format!("{first} is assigned in terms of itself");
        let chain = names.join(" -> ");
        let help = format!("each needs the value of the next: {chain}{rest} -> {first}");
        Diagnostic::error(cycle[0].assignment.span, message).with_help(help)
    }

    /// A cycle that spans processes, or passes through `x := ..`, is legal and means its
    /// equations. The model allows none, so one assignment on each becomes a `TRANS` constraint.
    pub(super) fn break_remaining_cycles(&mut self) -> Result<()> {
        let mut in_next_state = Vec::new();
        for var in self.model.var_ids() {
            if let Some(assignment) = self.model.var(var).next
                && self.model.exprs.facts(assignment.value).reads_next
            {
                in_next_state.push(Definition { var, assignment });
            }
        }
        if in_next_state.is_empty() {
            return Ok(());
        }
        for var in self.model.var_ids() {
            if let Some(mut assignment) = self.model.var(var).always {
                assignment.value = self.model.exprs.next(assignment.value);
                in_next_state.push(Definition { var, assignment });
            }
        }
        let mut definitions: Definitions = in_next_state
            .into_iter()
            .map(|definition| (self.read_next(definition.var), definition))
            .collect();
        while let Some(cycle) = self.find_cycle(&definitions)? {
            let Definition { var, assignment } = cycle
                .into_iter()
                .find(|definition| self.model.var(definition.var).next.is_some())
                .expect("a cycle without a `next` was refused");
            let Assignment { value, span } = assignment;
            self.model.vars[var.index()].next = None;
            let target = self.read_next(var);
            definitions.remove(&target);
            let fits = self.fits(value, var, span)?;
            let equation = self.model.exprs.member(target, value);
            let cause = format!(
                "a value outside the type of {}",
                quoted(&self.model.var(var).name)
            );
            let holds = self.guarded(fits, equation, &cause, span);
            self.model.trans.push(Constraint { holds, span });
        }
        Ok(())
    }

    /// The condition that every choice of `value` is in the domain of `var`.
    fn fits(&mut self, value: ExprId, var: VarId, span: Span) -> Result<ExprId> {
        let exprs = &mut self.model.exprs;
        let domain = match &self.model.vars[var.index()].domain {
            Domain::Bool | Domain::Word { .. } => return Ok(exprs.bool(true)),
            &Domain::Range { low, high } => exprs.range(low, high),
            Domain::Enum(values) => {
                let members: Vec<_> = values
                    .iter()
                    .map(|value| exprs.constant(value.clone()))
                    .collect();
                exprs.union(members)
            }
        };
        self.subset(value, domain, span)
    }

    fn read_next(&mut self, var: VarId) -> ExprId {
        let now = self.model.read(var);
        self.model.exprs.next(now)
    }

    /// A depth-first search through expressions and, at a variable, into its assignment.
    fn find_cycle(&mut self, definitions: &Definitions) -> Result<Option<Vec<Definition>>> {
        let mut roots: Vec<_> = definitions
            .iter()
            .map(|(&read, definition)| (definition.var, read))
            .collect();
        roots.sort_by(|a, b| b.cmp(a));
        let Some(&(_, any)) = roots.first() else {
            return Ok(None);
        };
        self.spend(roots.len(), definitions[&any].assignment.span)?;
        let exprs = &self.model.exprs;
        let in_next_state = matches!(exprs.get(any), Expr::Next(_));
        let mut pending: Vec<_> = roots
            .into_iter()
            .map(|(_, read)| Visit::Enter(read))
            .collect();
        let mut path = Vec::new();
        let mut marks = FxHashMap::default();
        while let Some(visit) = pending.pop() {
            let id = match visit {
                Visit::Enter(id) => id,
                Visit::Leave(id) => {
                    path.pop();
                    marks.insert(id, Mark::Finished);
                    continue;
                }
            };
            match marks.get(&id) {
                Some(Mark::Finished) => continue,
                Some(Mark::OnPath) => {
                    let cycle = path.iter().skip_while(|&&earlier| earlier != id);
                    let cycle = cycle.filter_map(|id| definitions.get(id).copied());
                    return Ok(Some(cycle.collect()));
                }
                None if in_next_state && !exprs.facts(id).reads_next => continue,
                None => {}
            }
            marks.insert(id, Mark::OnPath);
            path.push(id);
            pending.push(Visit::Leave(id));
            if let Some(definition) = definitions.get(&id) {
                pending.push(Visit::Enter(definition.assignment.value));
            }
            exprs
                .get(id)
                .for_each_operand(|operand| pending.push(Visit::Enter(operand)));
        }
        Ok(None)
    }
}
