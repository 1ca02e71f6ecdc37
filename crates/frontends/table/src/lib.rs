//! Priority tables to LTL and CTL.
//!
//! A priority table lists the transitions of a mode automaton, one to a row. Of the rows of the
//! current mode whose guards are true, the one with the highest priority fires.
//!
//! A file becomes sheets of text cells, the sheets become a validated [`Table`], and a [`Template`]
//! turns its rows into SMV properties. [`bind`] adds those to a model, with the questions that
//! audit the table.
//!
//! Internal to orbcheck: only the `orbcheck` crate has a stable API.

#![warn(missing_docs)]

mod binding;
mod cell;
mod formats;
mod guard;
mod header;
mod layout;
mod line;
mod otherwise;
mod place;
mod questions;
mod reader;
mod requirement;
mod row;
mod sheet;
mod table;
mod table_start;
mod template;
mod typecheck;
mod values;

pub use binding::{Binding, BoundRow, Change, bind};
pub use formats::is_table;
pub use place::Place;
pub use row::Row;
pub use table::Table;
pub use template::{Logic, Template};
