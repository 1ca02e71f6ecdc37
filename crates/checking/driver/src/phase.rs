//! Work outside the portfolio, held to the same limits on time and memory.

use orbcheck_engine::Control;
use orbcheck_portfolio::{Halt, Settings};

use crate::error::Error;
use crate::size::SizeRefusal;

/// A piece of work, as the log and the statistics name it.
#[derive(Clone, Copy, Debug)]
pub enum Phase {
    /// Files to a model.
    Load,
    /// A model to a circuit.
    Encode,
    /// A model to a file.
    Export,
    /// A search of the states, by this name.
    Search(&'static str),
}

impl Phase {
    fn name(self) -> &'static str {
        match self {
            Self::Load => "load",
            Self::Encode => "encode",
            Self::Export => "export",
            Self::Search(name) => name,
        }
    }

    /// What it does to the model, if its memory depends on the model's size alone.
    fn activity(self) -> Option<&'static str> {
        match self {
            Self::Load => Some("reading it"),
            Self::Encode => Some("building its circuit"),
            Self::Export => Some("exporting it"),
            Self::Search(_) => None,
        }
    }
}

/// Runs `work` on a thread of its own, until it ends or a limit is reached.
///
/// If memory runs out in a phase that does no search, the model is refused as too large.
pub fn supervise<T: Send + 'static>(
    phase: Phase,
    settings: &Settings,
    work: impl FnOnce(&dyn Control) -> T + Send + 'static,
) -> Result<T, Error> {
    let refusal = phase
        .activity()
        .and_then(|activity| SizeRefusal::for_activity(activity, settings));
    let result = orbcheck_portfolio::supervise(phase.name(), settings, work).map_err(Error::from);
    match (result, refusal) {
        (Err(Error::Halted(Halt::OutOfMemory)), Some(refusal)) => Err(refusal.into_error()),
        (result, _) => result,
    }
}
