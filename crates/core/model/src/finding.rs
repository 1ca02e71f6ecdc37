//! Findings: what is suspect about a model or a proof, though no property is violated.

use crate::source::Span;
use crate::trace::Trace;

/// What a finding is about. Its name is a contract: `--allow` takes it, and JSON has it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum FindingKind {
    /// The model cannot start, so every property holds.
    NoInitialState,
    /// It has no infinite fair path, so every temporal property holds.
    NoFairPath,
    /// A reachable state has no successor.
    DeadEnd,
    /// The model, or a file of properties, states no property.
    NoProperties,
    /// A part of a true property does not matter.
    VacuousProperty,
    /// A row of a table never fires.
    VacuousRow,
    /// The mode changes although no row asks for that.
    UnlistedModeChange,
    /// A row of a table fires, and never reaches its target.
    RowNeverCompletes,
    /// A `TRANS` in a process also binds the steps of the other processes.
    TransInProcess,
    /// A branch is never taken.
    DeadBranch,
    /// A variable never takes a value of its enumeration.
    UnreachableValue,
    /// A component never reaches one of its places.
    UnreachablePlace,
    /// An interaction never fires.
    DeadInteraction,
    /// A component can block for ever while others run on.
    LocalDeadlock,
}

impl FindingKind {
    /// Every kind.
    pub const ALL: [Self; 14] = [
        Self::NoInitialState,
        Self::NoFairPath,
        Self::DeadEnd,
        Self::NoProperties,
        Self::VacuousProperty,
        Self::VacuousRow,
        Self::UnlistedModeChange,
        Self::RowNeverCompletes,
        Self::TransInProcess,
        Self::DeadBranch,
        Self::UnreachableValue,
        Self::UnreachablePlace,
        Self::DeadInteraction,
        Self::LocalDeadlock,
    ];

    /// The word for it in every output.
    pub fn name(self) -> &'static str {
        match self {
            Self::NoInitialState => "no-initial-state",
            Self::NoFairPath => "no-fair-path",
            Self::DeadEnd => "dead-end",
            Self::NoProperties => "no-properties",
            Self::VacuousProperty => "vacuous-property",
            Self::VacuousRow => "vacuous-row",
            Self::UnlistedModeChange => "unlisted-mode-change",
            Self::RowNeverCompletes => "row-never-completes",
            Self::TransInProcess => "trans-in-process",
            Self::DeadBranch => "dead-branch",
            Self::UnreachableValue => "unreachable-value",
            Self::UnreachablePlace => "unreachable-place",
            Self::DeadInteraction => "dead-interaction",
            Self::LocalDeadlock => "local-deadlock",
        }
    }
}

/// A finding in terms of the model.
#[derive(Clone, Debug)]
pub struct Finding {
    /// What it is about.
    pub kind: FindingKind,
    /// What has been found.
    pub message: String,
    /// Where, if one place is known to be the cause.
    pub span: Option<Span>,
    /// A run that shows it, if a run can.
    pub trace: Option<Trace>,
}

impl Finding {
    /// A finding with no trace.
    pub fn new(
        kind: FindingKind,
        span: impl Into<Option<Span>>,
        message: impl Into<String>,
    ) -> Self {
        Self {
            kind,
            message: message.into(),
            span: span.into(),
            trace: None,
        }
    }
}
