//! Traces as files for other tools.

mod csv;
mod json;
mod names;
mod number;
mod vcd;
mod xml;

pub use self::csv::csv;
pub use self::json::{from_json, json};
pub use self::number::number;
pub use self::vcd::vcd;
pub use self::xml::xml;

#[cfg(test)]
mod tests;
