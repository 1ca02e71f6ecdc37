//! Cut points: places where a signal is cut off from its readers, so that a fault can be put
//! between them.

use crate::domain::Domain;
use crate::expr::{ExprId, VarId};
use crate::source::Diagnostic;

/// In front of a name, this stands for the value that the name would have if no fault were active.
pub const HEALTHY_PREFIX: &str = "healthy#";

/// Asks a frontend to cut a signal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CutPointRequest {
    /// The full name of a variable or a `DEFINE`.
    pub name: String,
    /// The least and the greatest integer that faults put in its place. A frontend that simplifies
    /// by the ranges of values has to allow for these.
    pub faulty_bounds: Option<(i128, i128)>,
}

impl CutPointRequest {
    /// A request with no bounds on the faulty values.
    pub fn named(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            faulty_bounds: None,
        }
    }

    /// The error for a model in which only variables can be cut, and none has this name.
    pub fn no_such_variable(&self) -> Diagnostic {
        Diagnostic::error(None, format!("the model has no variable `{}`", self.name))
            .with_help("`orbcheck export --to smv` shows the names of its variables")
    }
}

/// One value whose readers read a variable instead.
#[derive(Clone, Copy, Debug)]
pub struct Splice {
    /// What the readers read. It has no assignment, and is an input if `original` reads one.
    pub placeholder: VarId,
    /// What they would have read. It may read other placeholders.
    pub original: ExprId,
}

/// A signal that has been cut off from its readers.
#[derive(Clone, Debug)]
pub struct CutPoint {
    /// The signal's full name.
    pub name: String,
    /// The signal's type as its author gave it.
    pub declared: Domain,
    /// Its value in a state.
    pub main: Splice,
    /// The values that code gives a variable, and reads again, within one step.
    pub intermediate: Vec<Splice>,
}

impl CutPoint {
    /// The main splice, and then the intermediate ones.
    pub fn splices(&self) -> impl Iterator<Item = Splice> {
        std::iter::once(self.main).chain(self.intermediate.iter().copied())
    }
}
