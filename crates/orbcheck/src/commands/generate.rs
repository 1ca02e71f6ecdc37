//! `orbcheck generate`.

use std::path::PathBuf;

use clap::ValueEnum;
use orbcheck_console::{Exit, output};
use orbcheck_driver::{Error, read_file};
use orbcheck_model::Sources;
use orbcheck_report::diagnostic;
use orbcheck_table::{Logic, Table, Template};

#[derive(Clone, Copy, Debug, ValueEnum)]
enum LogicName {
    Ltl,
    Ctl,
}

#[derive(clap::Args, Debug)]
pub struct TemplateArgs {
    /// The logic of the properties that a priority table gives
    #[arg(long, value_enum, default_value = "ltl")]
    logic: LogicName,
    /// The variable that holds a priority table's modes
    #[arg(long, value_name = "NAME", default_value = Template::DEFAULT_MODE_VAR, value_parser = mode_var)]
    mode_var: String,
}

fn mode_var(name: &str) -> Result<String, &'static str> {
    Template::is_variable(name)
        .then(|| name.to_owned())
        .ok_or("expected the name of a variable")
}

impl TemplateArgs {
    pub fn template(&self) -> Template {
        let logic = match self.logic {
            LogicName::Ltl => Logic::Ltl,
            LogicName::Ctl => Logic::Ctl,
        };
        Template {
            logic,
            mode_var: self.mode_var.clone(),
        }
    }
}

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
