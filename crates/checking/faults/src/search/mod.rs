//! The search for minimal cut sets, with the faults as parameters of one model.

mod completeness;
mod finding;
mod orders;
mod question;
mod sweep;

pub(crate) use finding::Finding;
pub(crate) use orders::CutSetSearch;
