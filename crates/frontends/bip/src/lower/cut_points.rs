//! Cut points for fault injection: the readers of a variable get a placeholder instead of its
//! value, and a fault decides later what that is.
//!
//! Lowering simplifies by the ranges of values, so the faulty values must be known to the interval
//! analysis. Otherwise a test that only a faulty value passes would be folded away.

use orbcheck_model::{CutPoint, CutPointRequest, Diagnostic, Domain, ExprId, Type, UnaryOp, VarId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Lowering, Purpose};
use crate::Result;
use crate::system::{Action, Interval, SlotId, SlotKind, System};

/// What a variable can hold once a value outside its declared range may flow into it.
const WIDENED: Interval = Interval::signed(33);

/// The variable that a request names.
#[derive(Clone, Copy)]
pub struct CutTarget {
    var: VarId,
    /// `None` for the variable of a place.
    slot: Option<SlotId>,
    /// The slot's range before any widening.
    declared: Interval,
}

/// Finds the variables that `requests` name, and makes `system` allow for their faulty values.
pub fn prepare(system: &mut System, requests: &[CutPointRequest]) -> Result<Vec<CutTarget>> {
    // Requests use the model's names, so a throwaway lowering declares the variables. The real one
    // declares them in the same order, and so gives them the same ids.
    let declared = system.slots.iter().map(|slot| slot.declared).collect();
    let mut dry_run = Lowering::new(system, Purpose::Check, declared);
    dry_run.declare_selector()?;
    dry_run.declare_variables()?;
    let targets = requests
        .iter()
        .map(|request| dry_run.find_target(request))
        .collect::<Result<Vec<_>>>()?;
    let is_target = |var: &VarId| targets.iter().any(|target| target.var == *var);
    system.faulty_control = (0..dry_run.controls.len())
        .filter(|&atom| dry_run.controls[atom].vars.iter().any(is_target))
        .collect();
    for (target, request) in targets.iter().zip(requests) {
        let Some(slot) = target.slot else { continue };
        if system.slots[slot].is_boolean() {
            system.faulty_values.insert(slot, Interval::BOOL);
        } else if let Some((low, high)) = request.faulty_bounds {
            system.faulty_values.insert(slot, Interval { low, high });
        }
    }
    for slot in tainted_slots(system) {
        system.slots[slot].declared = system.slots[slot].declared.join(WIDENED);
    }
    Ok(targets)
}

/// Taint analysis: the integer slots that are assigned, directly or not, from a slot whose faulty
/// values leave its declared range.
fn tainted_slots(system: &System) -> FxHashSet<SlotId> {
    let mut flows_into: FxHashMap<SlotId, Vec<SlotId>> = FxHashMap::default();
    let mut actions: Vec<&Action> = system.action_blocks().flatten().collect();
    while let Some(action) = actions.pop() {
        match action {
            &Action::Assign(target, ref term, _) if !system.slots[target].is_boolean() => {
                term.for_each_operand_slot(&mut |source| {
                    flows_into.entry(source).or_default().push(target);
                });
            }
            Action::Assign(..) => {}
            Action::If(_, then, otherwise) => actions.extend(then.iter().chain(otherwise)),
        }
    }
    let mut pending = Vec::new();
    for (&slot, &faulty) in &system.faulty_values {
        if !system.slots[slot].declared.includes(faulty) {
            pending.push(slot);
        }
    }
    let mut tainted = FxHashSet::default();
    while let Some(source) = pending.pop() {
        for &target in flows_into.get(&source).into_iter().flatten() {
            if tainted.insert(target) {
                pending.push(target);
            }
        }
    }
    tainted
}

impl Lowering<'_> {
    /// Resolves a request, and refuses the variables that a fault cannot stand in for.
    fn find_target(&self, request: &CutPointRequest) -> Result<CutTarget> {
        let named = self
            .model
            .var_ids()
            .find(|&var| self.model.var(var).name == request.name);
        let var = named.ok_or_else(|| request.no_such_variable())?;
        let slots = &self.system.slots;
        let owns = |&slot: &SlotId| {
            self.vars[slot] == Some(var) && !matches!(slots[slot].kind, SlotKind::InitialValue(_))
        };
        let slot = (0..slots.len()).find(owns);
        if self.model.selector == Some(var) {
            return Err(
                Diagnostic::error(None, "a fault cannot choose the interaction")
                    .with_help("target the data or the place that enables it"),
            );
        }
        if slot.is_some_and(|slot| self.system.reduced_results.contains(&slot)) {
            let message = format!(
                "only a remainder of the result of `{}` is kept",
                request.name
            );
            return Err(Diagnostic::error(None, message)
                .with_help("store it in a variable, and target that"));
        }
        Ok(CutTarget {
            var,
            slot,
            declared: slot.map_or(Interval::BOOL, |slot| slots[slot].declared),
        })
    }

    /// Adds a cut point for each target. It must run after the variables are declared, and before
    /// any code reads them.
    pub fn declare_cut_points(&mut self, targets: &[CutTarget]) {
        for target in targets {
            let var = self.model.var(target.var).clone();
            let Interval { low, high } = target.declared;
            let is_integer = matches!(var.domain, Domain::Range { .. });
            let declared = if is_integer {
                Domain::Range { low, high }
            } else {
                var.domain.clone()
            };
            let original = self.model.read(target.var);
            let domain = match target.slot {
                Some(slot) => self.observed_domain(slot, original),
                None => var.domain,
            };
            let main = self.model.splice(&var.name, original, domain, var.span);
            if let Some(slot) = target.slot {
                self.cut_slots.insert(slot, self.model.cut_points.len());
            }
            self.model.cut_points.push(CutPoint {
                name: var.name,
                declared,
                main,
                intermediate: Vec::new(),
            });
        }
    }

    /// What readers of a slot can see while it holds `value`.
    fn observed_domain(&self, slot: SlotId, value: ExprId) -> Domain {
        let Type::Int { low, high } = self.model.exprs.ty(value) else {
            return Domain::Bool;
        };
        let Interval { low, high } = self.system.observed_range(slot, Interval { low, high });
        Domain::Range { low, high }
    }

    /// What readers of a variable see in a state: its cut point's placeholder, if it has one.
    pub fn observe_variable(&mut self, var: VarId) -> ExprId {
        let original = self.model.read(var);
        let cut_point = self
            .model
            .cut_points
            .iter()
            .find(|cut_point| cut_point.main.original == original);
        match cut_point {
            Some(cut_point) => self.model.read(cut_point.main.placeholder),
            None => original,
        }
    }

    /// `value` with a type that some slot could hold. Storing more is a run-time error anyway, and
    /// two faults that feed each other would otherwise widen each other for ever.
    fn storable(&mut self, value: ExprId) -> ExprId {
        let exprs = &mut self.model.exprs;
        let bounds = exprs.ty(value).bounds();
        if bounds.is_none_or(|(low, high)| WIDENED.includes(Interval { low, high })) {
            return value;
        }
        let width = WIDENED.signed_bits();
        let word = exprs.unary(
            UnaryOp::ToWord {
                width,
                signed: true,
            },
            value,
        );
        exprs.unary(UnaryOp::ToInt, word)
    }

    /// What readers of a slot see, or `None` if it has no cut point. `assigned` is the value that
    /// this step has given it, if any. Each such value gets a placeholder of its own.
    pub fn observe_cut_slot(&mut self, slot: SlotId, assigned: Option<ExprId>) -> Option<ExprId> {
        let index = *self.cut_slots.get(&slot)?;
        let assigned = assigned.map(|value| self.storable(value));
        let cut_point = &self.model.cut_points[index];
        let value = assigned.unwrap_or(cut_point.main.original);
        let known = cut_point.splices().find(|splice| splice.original == value);
        if let Some(splice) = known {
            return Some(self.model.read(splice.placeholder));
        }
        let name = cut_point.name.clone();
        let domain = self.observed_domain(slot, value);
        let span = self.system.slots[slot].span;
        let splice = self.model.splice(&name, value, domain, span);
        self.model.cut_points[index].intermediate.push(splice);
        Some(self.model.read(splice.placeholder))
    }
}
