mod binding;
mod formats;
mod guards;
mod otherwise;
mod refusals;
mod workbooks;

use orbcheck_table::{Table, Template};

const HEADER: &str = "Mode,Priority,Guard,Target mode,Atomic\n";

fn read(bytes: impl AsRef<[u8]>) -> Result<Table, String> {
    Table::read([("t.csv", bytes.as_ref())])
        .and_then(Table::without_model)
        .map_err(|error| error.message)
}

fn properties(bytes: impl AsRef<[u8]>) -> String {
    Template::default().properties(&read(bytes).unwrap())
}
