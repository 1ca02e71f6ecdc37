//! When each fault on one target is active.

use orbcheck_model::{Assignment, Domain, Model, VarKind};

use crate::fault_vars::FaultVars;
use crate::list::{Duration, Fault};

/// Adds the variables of the faults on one target. A fault that is allowed may become active at any
/// step, but at most one is active at a time, and a permanent one stays so.
///
/// Activity is assigned rather than constrained, so that a model without deadlocks gets none.
pub(super) fn add_fault_vars(model: &mut Model, faults: &[&Fault]) -> Vec<FaultVars> {
    let fault_vars: Vec<_> = faults.iter().map(|fault| declare(model, fault)).collect();
    let active: Vec<_> = fault_vars
        .iter()
        .map(|vars| model.read(vars.active))
        .collect();
    let is_permanent = |index: usize| faults[index].duration == Duration::Permanent;
    let permanent = (0..faults.len()).filter(|&index| is_permanent(index));
    let permanent_is_active = model.exprs.or(permanent.map(|index| active[index]));
    let no = model.exprs.bool(false);
    let yes = model.exprs.bool(true);
    let either = model.exprs.union([no, yes]);
    for (index, vars) in fault_vars.iter().enumerate() {
        let allowed = model.read(vars.allowed);
        let exprs = &mut model.exprs;
        // The faults choose in the order of the list, and each yields to those before it.
        let earlier_is_active = exprs.or(active[..index].iter().copied());
        let earlier_is_active_next = exprs.next(earlier_is_active);
        let stays_active = if is_permanent(index) {
            active[index]
        } else {
            no
        };
        let init = exprs.case([(earlier_is_active, no), (allowed, either)], no);
        let next = exprs.case(
            [
                (permanent_is_active, stays_active),
                (earlier_is_active_next, no),
                (allowed, either),
            ],
            no,
        );
        let var = &mut model.vars[vars.active.index()];
        let span = var.span;
        var.init = Some(Assignment { value: init, span });
        var.next = Some(Assignment { value: next, span });
    }
    fault_vars
}

fn declare(model: &mut Model, fault: &Fault) -> FaultVars {
    let mut add = |role, kind| {
        let name = format!("{role}#{}", fault.name);
        model.add_var(name, Domain::Bool, kind, fault.target_span)
    };
    FaultVars {
        allowed: add("allowed", VarKind::Frozen),
        active: add("fault", VarKind::State),
        choice: None,
    }
}
