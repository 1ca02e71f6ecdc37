//! What each goal of a run is for.

use crate::sanity::SanityCheck;

/// Properties are named by their place in the model's list.
#[derive(Clone, Debug)]
pub(crate) enum Role {
    Property(usize),
    /// That these properties, which fail under one condition, reach no run-time error.
    NoErrorIn(Vec<usize>),
    Sanity(SanityCheck),
}

impl Role {
    pub fn name(&self) -> String {
        match self {
            Self::Property(index) => format!("property {index}"),
            Self::NoErrorIn(properties) => {
                format!("the absence of an error in property {}", properties[0])
            }
            Self::Sanity(check) => format!("the absence of {}", check.subject()),
        }
    }
}
