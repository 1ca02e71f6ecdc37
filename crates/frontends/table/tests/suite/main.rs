//! Tests of priority tables, from the bytes of a file to properties and questions.

mod binding;
mod formats;
mod guards;
mod otherwise;
mod refusals;
mod workbooks;

use orbcheck_table::{Table, Template};

const HEADER: &str = "Mode,Priority,Guard,Target mode,Atomic\n";

/// Reads a file of any format, under the name `t.csv` and without a model.
fn read(bytes: impl AsRef<[u8]>) -> Result<Table, String> {
    Table::read([("t.csv", bytes.as_ref())])
        .and_then(Table::without_model)
        .map_err(|error| error.message)
}

fn properties(bytes: impl AsRef<[u8]>) -> String {
    Template::default().properties(&read(bytes).unwrap())
}
