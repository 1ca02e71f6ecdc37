//! `orbcheck generate`.

use std::path::PathBuf;

use orbcheck_console::{Exit, output};
use orbcheck_driver::{Error, read_file};
use orbcheck_model::Sources;
use orbcheck_report::diagnostic;
use orbcheck_table::Table;

use crate::options::TemplateArgs;

#[derive(clap::Args, Debug)]
pub struct Args {
    /// The priority table: CSV, TSV, Markdown, xlsx, xlsb, xls or ods
    table: PathBuf,
    #[command(flatten)]
    template: TemplateArgs,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub fn run(args: Args) -> Result<Exit, Error> {
    if let Some(path) = &args.output {
        output::check_target(path, [args.table.as_path()])?;
    }
    let name = args.table.display().to_string();
    let bytes = read_file(&args.table)?;
    // A table's messages name their own rows, and quote no source text.
    let sources = Sources::default();
    let table = Table::read([(name.as_str(), &bytes[..])])
        .and_then(Table::without_model)
        .map_err(|why| Error::at(&sources, &why))?;
    for warning in table.warnings() {
        output::note(&diagnostic::render(&sources, warning));
    }
    let properties = args.template.template().properties(&table);
    output::write_or_print(args.output.as_deref(), properties)?;
    Ok(Exit::Success)
}
