//! The variables by which a model fault_vars one fault on and off.

use orbcheck_model::VarId;

/// The variables that injection adds to a model for one fault.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FaultVars {
    /// A parameter that never changes: whether the fault may occur in this run.
    pub allowed: VarId,
    /// Whether the fault shows in this state.
    pub active: VarId,
    /// The unconstrained variable from which the faults of its target take an arbitrary value, if
    /// any of them does.
    pub choice: Option<VarId>,
}
