//! NuSMV's ways of checking a property, and the engine that stands in for each.

use orbcheck_driver::Engine;

/// A way of checking. They differ in their engine and in what they print.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Method {
    /// Unbounded model checking, for which NuSMV uses BDDs.
    Exact,
    /// Bounded model checking, which reports each bound up to this one.
    Bmc { bound: usize },
    /// The same, but it reports only the last bound: NuSMV's "one problem".
    BmcSingleBound { bound: usize },
    /// BMC with the completeness check.
    BmcComplete { bound: usize },
    /// Induction over one step, which NuSMV calls `classic`.
    SimpleInduction,
    /// k-induction, with k up to the bound.
    KInduction { bound: usize },
}

impl Method {
    pub fn engine(self) -> Engine {
        match self {
            Self::Exact => Engine::Auto,
            Self::Bmc { .. } | Self::BmcSingleBound { .. } => Engine::Bmc,
            Self::BmcComplete { .. } => Engine::BmcComplete,
            Self::SimpleInduction | Self::KInduction { .. } => Engine::Kind,
        }
    }

    /// The depth at which the engine stops.
    pub fn bound(self) -> Option<usize> {
        match self {
            Self::Exact => None,
            Self::SimpleInduction => Some(1),
            Self::Bmc { bound }
            | Self::BmcSingleBound { bound }
            | Self::BmcComplete { bound }
            | Self::KInduction { bound } => Some(bound),
        }
    }

    /// Whether NuSMV can only refute a property in this way, and never prove it.
    pub fn only_refutes(self) -> bool {
        matches!(self, Self::Bmc { .. } | Self::BmcSingleBound { .. })
    }
}
