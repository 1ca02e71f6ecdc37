//! Assignments that depend on each other in a circle.

use orbcheck_model::{Assignment, Constraint, Diagnostic, Domain, Expr, ExprId, Span, VarId};
use rustc_hash::FxHashMap;

use super::assign::Move;
use super::{Lowerer, Result};
use crate::text::quoted;

/// For variables read in one state, as `Var` or as `Next`, the assignments that give them their
/// values.
type Definitions = FxHashMap<ExprId, (VarId, Assignment)>;

impl Lowerer<'_> {
    /// Refuses a circle within the initial state, or among the `next` assignments of one process.
    pub(super) fn refuse_circles(&mut self, moves: &[Move]) -> Result<()> {
        let mut initial = Definitions::default();
        for id in self.model.var_ids() {
            if let Some(assignment) = self.model.var(id).always.or(self.model.var(id).init) {
                initial.insert(self.model.read(id), (id, assignment));
            }
        }
        let mut by_process: FxHashMap<_, Definitions> = FxHashMap::default();
        for &Move {
            process,
            var,
            assignment,
        } in moves
        {
            if self.model.exprs.facts(assignment.value).reads_next {
                by_process
                    .entry(process)
                    .or_default()
                    .insert(self.read_next(var), (var, assignment));
            }
        }
        for definitions in [initial].into_iter().chain(by_process.into_values()) {
            if let Some(circle) = self.find_circle(&definitions)? {
                let (first, assignment) = circle[0];
                let names: Vec<_> = circle
                    .iter()
                    .take(8)
                    .map(|&(var, _)| quoted(&self.model.var(var).name))
                    .collect();
                let rest = if circle.len() > names.len() {
                    " -> …"
                } else {
                    ""
                };
                let name = quoted(&self.model.var(first).name);
                return Err(Diagnostic::error(
                    assignment.span,
                    format!("{name} is assigned in terms of itself"),
                )
                .with_help(format!(
                    "each needs the value of the next: {}{rest} -> {name}",
                    names.join(" -> ")
                )));
            }
        }
        Ok(())
    }

    /// A circle that spans processes, or passes through `x := ..`, is legal and means its
    /// equations. The model allows none, so one assignment on each becomes a constraint.
    pub(super) fn break_remaining_circles(&mut self) -> Result<()> {
        let reads_next =
            |assignment: &Assignment| self.model.exprs.facts(assignment.value).reads_next;
        let steps = self
            .model
            .var_ids()
            .filter_map(|id| Some((id, self.model.var(id).next.filter(reads_next)?)));
        let mut steps: Vec<_> = steps.collect();
        if steps.is_empty() {
            return Ok(());
        }
        for id in self.model.var_ids() {
            if let Some(Assignment { value, span }) = self.model.var(id).always {
                steps.push((
                    id,
                    Assignment {
                        value: self.model.exprs.next(value),
                        span,
                    },
                ));
            }
        }
        let mut definitions: Definitions = steps
            .into_iter()
            .map(|step| (self.read_next(step.0), step))
            .collect();
        while let Some(circle) = self.find_circle(&definitions)? {
            let step = circle
                .into_iter()
                .find(|&(var, _)| self.model.vars[var.index()].next.take().is_some());
            let (var, Assignment { value, span }) =
                step.expect("a circle without a `next` was refused");
            let target = self.read_next(var);
            definitions.remove(&target);
            let (fits, equation) = (
                self.fits(value, var, span)?,
                self.model.exprs.member(target, value),
            );
            let cause = format!(
                "a value outside the type of {}",
                quoted(&self.model.var(var).name)
            );
            let holds = self.guarded(fits, equation, &cause, span);
            self.model.trans.push(Constraint { holds, span });
        }
        Ok(())
    }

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
    fn find_circle(
        &mut self,
        definitions: &Definitions,
    ) -> Result<Option<Vec<(VarId, Assignment)>>> {
        let mut roots: Vec<_> = definitions
            .iter()
            .map(|(&read, &(var, _))| (var, read))
            .collect();
        roots.sort_by(|a, b| b.cmp(a));
        let Some(&(_, any)) = roots.first() else {
            return Ok(None);
        };
        self.spend(roots.len(), definitions[&any].1.span)?;
        let exprs = &self.model.exprs;
        let in_next_state = matches!(exprs.get(any), Expr::Next(_));
        let mut pending: Vec<_> = roots.into_iter().map(|(_, read)| Some(read)).collect();
        let (mut path, mut finished) = (Vec::new(), FxHashMap::default());
        while let Some(step) = pending.pop() {
            let Some(id) = step else {
                finished.extend(path.pop().map(|id| (id, true)));
                continue;
            };
            match finished.get(&id) {
                Some(true) => continue,
                Some(false) => {
                    let circle = path.iter().skip_while(|&&earlier| earlier != id);
                    return Ok(Some(
                        circle
                            .filter_map(|id| definitions.get(id).copied())
                            .collect(),
                    ));
                }
                None if in_next_state && !exprs.facts(id).reads_next => continue,
                None => {}
            }
            finished.insert(id, false);
            path.push(id);
            pending.push(None);
            pending.extend(
                definitions
                    .get(&id)
                    .map(|(_, assignment)| Some(assignment.value)),
            );
            exprs
                .get(id)
                .for_each_operand(|operand| pending.push(Some(operand)));
        }
        Ok(None)
    }
}
