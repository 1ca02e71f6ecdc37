//! The variables by which a model switches one fault on and off.

use orbcheck_model::VarId;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Switch {
    /// A parameter that never changes: whether the fault may occur in this run.
    pub allowed: VarId,
    /// Whether the fault shows in this state.
    pub active: VarId,
    /// The free value that the faults of its target show, if one of them has a choice.
    pub choice: Option<VarId>,
}
