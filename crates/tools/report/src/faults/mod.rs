//! A fault analysis for people, spreadsheets and other tools.

mod analysis;
mod fmea;
mod html;
mod open_psa;
mod text;
mod tree;
mod wording;

pub use analysis::{FaultAnalysis, FaultSummary, PropertyAnalysis};
pub use fmea::fmea;
pub use html::html;
pub use open_psa::open_psa;
pub use text::text;
pub use tree::fault_trees;
