//! Cut points on variables, for fault injection. Nothing that reads one may be simplified by its healthy
//! values.

use orbcheck_model::{CutPoint, CutPointRequest, Diagnostic, Domain, ExprId, Type, UnaryOp, VarId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Lowering, Purpose};
use crate::Result;
use crate::system::{Action, Interval, SlotId, SlotKind, System};

/// What a variable can hold once a value outside its declared range may flow into it.
const WIDENED: Interval = Interval::signed(33);

/// What a request names.
#[derive(Clone, Copy)]
pub struct Target {
    var: VarId,
    /// `None` for the variable of a place.
    slot: Option<SlotId>,
    /// The slot's range before any widening.
    declared: Interval,
}

/// Finds the variables that `requests` name, and makes `system` allow for their faulty values.
pub fn prepare(system: &mut System, requests: &[CutPointRequest]) -> Result<Vec<Target>> {
    let mut names = Lowering::new(
        system,
        Purpose::Check,
        system.slots.iter().map(|it| it.declared).collect(),
    );
    names.declare_selector()?;
    names.declare_variables()?;
    let targets = requests
        .iter()
        .map(|request| names.find_target(request))
        .collect::<Result<Vec<_>>>()?;
    let is_target = |var: &VarId| targets.iter().any(|target| target.var == *var);
    let faulty_control =
        (0..names.controls.len()).filter(|&atom| names.controls[atom].vars.iter().any(is_target));
    system.faulty_control = faulty_control.collect();
    for (target, request) in targets.iter().zip(requests) {
        let Some(slot) = target.slot else { continue };
        let bounds = request
            .faulty_bounds
            .map(|(low, high)| Interval { low, high });
        let faulty = if system.slots[slot].is_boolean() {
            Some(Interval::BOOL)
        } else {
            bounds
        };
        system
            .faulty_values
            .extend(faulty.map(|values| (slot, values)));
    }
    for slot in reached_by_excess(system) {
        system.slots[slot].declared = system.slots[slot].declared.join(WIDENED);
    }
    Ok(targets)
}

/// The integer slots that are assigned, at any remove, from one whose faulty values leave its
/// range.
fn reached_by_excess(system: &System) -> FxHashSet<SlotId> {
    let mut assigned_from: FxHashMap<SlotId, Vec<SlotId>> = FxHashMap::default();
    let mut actions: Vec<&Action> = system.action_blocks().flatten().collect();
    while let Some(action) = actions.pop() {
        match action {
            &Action::Assign(target, ref term, _) if !system.slots[target].is_boolean() => {
                term.for_each_operand_slot(&mut |source| {
                    assigned_from.entry(source).or_default().push(target)
                });
            }
            Action::Assign(..) => {}
            Action::If(_, then, otherwise) => actions.extend(then.iter().chain(otherwise)),
        }
    }
    let excessive = system
        .faulty_values
        .iter()
        .filter(|&(&slot, &values)| !system.slots[slot].declared.includes(values));
    let mut pending: Vec<_> = excessive.map(|(&slot, _)| slot).collect();
    let mut reached = FxHashSet::default();
    while let Some(source) = pending.pop() {
        pending.extend(
            assigned_from
                .get(&source)
                .into_iter()
                .flatten()
                .filter(|&&it| reached.insert(it)),
        );
    }
    reached
}

impl Lowering<'_> {
    fn find_target(&self, request: &CutPointRequest) -> Result<Target> {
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
        Ok(Target {
            var,
            slot,
            declared: slot.map_or(Interval::BOOL, |slot| slots[slot].declared),
        })
    }

    /// Adds a cut point for each target. The variables have been declared, and nothing reads them yet.
    pub fn declare_cut_points(&mut self, targets: &[Target]) {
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
            let domain = target
                .slot
                .map_or(var.domain, |slot| self.seen_domain(slot, original));
            let main = self.model.splice(&var.name, original, domain, var.span);
            self.cut_slots
                .extend(target.slot.map(|slot| (slot, self.model.cut_points.len())));
            self.model.cut_points.push(CutPoint {
                name: var.name,
                declared,
                main,
                intermediate: Vec::new(),
            });
        }
    }

    /// What readers of a slot can see while it holds `value`.
    fn seen_domain(&self, slot: SlotId, value: ExprId) -> Domain {
        let Type::Int { low, high } = self.model.exprs.ty(value) else {
            return Domain::Bool;
        };
        let Interval { low, high } = self.system.observed_range(slot, Interval { low, high });
        Domain::Range { low, high }
    }

    /// What readers of a variable see in a state.
    pub fn seen_variable(&mut self, var: VarId) -> ExprId {
        let original = self.model.read(var);
        let cut_point = self
            .model
            .cut_points
            .iter()
            .find(|cut_point| cut_point.main.original == original);
        cut_point
            .map(|cut_point| cut_point.main.placeholder)
            .map_or(original, |placeholder| self.model.read(placeholder))
    }

    /// `value` with a type that some slot could hold. Storing more is a run-time error anyway, and
    /// two faults that feed each other would otherwise widen each other for ever.
    fn storable(&mut self, value: ExprId) -> ExprId {
        let exprs = &mut self.model.exprs;
        if exprs
            .ty(value)
            .bounds()
            .is_none_or(|(low, high)| WIDENED.includes(Interval { low, high }))
        {
            return value;
        }
        let word = exprs.unary(
            UnaryOp::ToWord {
                width: WIDENED.signed_bits(),
                signed: true,
            },
            value,
        );
        exprs.unary(UnaryOp::ToInt, word)
    }

    /// What readers of a slot see, if it is cut. `assigned` is the value that this step has
    /// given it.
    pub fn seen_slot(&mut self, slot: SlotId, assigned: Option<ExprId>) -> Option<ExprId> {
        let index = *self.cut_slots.get(&slot)?;
        let assigned = assigned.map(|value| self.storable(value));
        let cut_point = &self.model.cut_points[index];
        let value = assigned.unwrap_or(cut_point.main.original);
        let known = cut_point.splices().find(|splice| splice.original == value);
        let splice = known.unwrap_or_else(|| {
            let name = self.model.cut_points[index].name.clone();
            let splice = self.model.splice(
                &name,
                value,
                self.seen_domain(slot, value),
                self.system.slots[slot].span,
            );
            self.model.cut_points[index].intermediate.push(splice);
            splice
        });
        Some(self.model.read(splice.placeholder))
    }
}
