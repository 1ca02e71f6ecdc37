//! Priority tables to LTL and CTL.
//!
//! A file becomes sheets of text cells, the sheets become a validated [`Table`], and a [`Template`]
//! turns its rows into SMV properties. [`bind`] adds those to a model, with the questions that
//! audit the table.
//!
//! Internal to orbcheck: only the `orbcheck` crate has a stable API.

mod binding;
mod cell;
mod guard;
mod header;
mod layout;
mod line;
mod otherwise;
mod place;
mod reader;
mod row;
mod sheet;
mod table;
mod template;

pub use binding::{Binding, BoundRow, Change, bind};
pub use place::Place;
pub use row::Row;
pub use sheet::is_table;
pub use table::Table;
pub use template::{Logic, Template};
