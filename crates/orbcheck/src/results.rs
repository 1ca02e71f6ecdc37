//! Where the results of `check` and `merge` go.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use orbcheck_console::{Exit, output};
use orbcheck_driver::Error;
use orbcheck_report::{PropertyReport, Report, TraceReport, html, junit, text, trace_file};

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Text,
    Json,
    Junit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum TraceFormat {
    /// For `orbcheck simulate --replay`
    Json,
    /// For waveform viewers
    Vcd,
    /// For spreadsheets
    Csv,
    /// For NuSMV's `read_trace`
    Xml,
}

impl TraceFormat {
    pub fn extension(self) -> &'static str {
        match self {
            Self::Json => "json",
            Self::Vcd => "vcd",
            Self::Csv => "csv",
            Self::Xml => "xml",
        }
    }

    pub fn render(self, trace: &TraceReport, description: &str) -> String {
        match self {
            Self::Json => trace_file::json(trace, description),
            Self::Vcd => trace_file::vcd(trace),
            Self::Csv => trace_file::csv(trace),
            Self::Xml => trace_file::xml(trace, description),
        }
    }
}

#[derive(Args, Debug)]
#[command(next_help_heading = "Output")]
pub struct ResultArgs {
    /// What goes to standard output
    #[arg(long, value_enum, default_value = "text")]
    pub format: Format,
    /// Also write the results as one HTML page
    #[arg(long, value_name = "FILE.html")]
    pub report: Option<PathBuf>,
    /// Also save each trace as a file in this folder
    #[arg(long, value_name = "DIR")]
    pub trace_dir: Option<PathBuf>,
    /// The formats of those files, separated by commas
    #[arg(
        long,
        value_enum,
        value_name = "FORMATS",
        value_delimiter = ',',
        default_value = "json",
        requires = "trace_dir"
    )]
    trace_format: Vec<TraceFormat>,
}

/// The index keeps file names apart, and nothing in a property's name can lead out of the folder.
fn file_stem(property: &PropertyReport) -> String {
    let name = property.name.as_deref().unwrap_or("trace").chars().take(80);
    let safe = |letter: char| {
        if letter.is_ascii_alphanumeric() || letter == '-' {
            letter
        } else {
            '_'
        }
    };
    format!("{}-{}", property.index, name.map(safe).collect::<String>())
}

impl ResultArgs {
    /// Finds out before the work starts whether its results have somewhere to go.
    pub fn prepare<'a>(&self, inputs: impl IntoIterator<Item = &'a Path>) -> Result<(), Error> {
        self.trace_dir
            .as_deref()
            .map_or(Ok(()), output::create_folder)?;
        self.report
            .as_deref()
            .map_or(Ok(()), |path| output::check_target(path, inputs))
    }

    /// Whether anything is written besides standard output.
    pub fn has_files(&self) -> bool {
        self.report.is_some() || self.trace_dir.is_some()
    }

    /// Saves and prints a report. Text leaves out the properties that have been `shown` already.
    pub fn deliver(&self, report: &Report, shown: impl Fn(usize) -> bool) -> Result<Exit, Error> {
        // No output that fails may cost another. Files come first, since a reader of a pipe can
        // stall.
        let page = self.report.as_deref().map_or(Ok(()), |path| {
            output::write_file(path, html::render(report))
        });
        let traces = self
            .trace_dir
            .as_deref()
            .map_or(Ok(()), |folder| self.save_traces(report, folder));
        let printed = match self.format {
            // The error is on standard error, and there is no verdict to list.
            Format::Text if report.error.is_some() => Ok(()),
            Format::Text => {
                let rest = report
                    .properties
                    .iter()
                    .filter(|property| !shown(property.index));
                output::print(rest.map(text::property).collect::<String>() + &text::closing(report))
            }
            Format::Json => output::print_json(report),
            Format::Junit => output::print(junit::render(report)),
        };
        page.and(traces).and(printed).map(|()| Exit::from(report))
    }

    fn save_traces(&self, report: &Report, folder: &Path) -> Result<(), Error> {
        let save = |stem: &str, trace: &TraceReport, description: &str| {
            self.trace_format.iter().try_for_each(|format| {
                let path = folder.join(stem).with_extension(format.extension());
                output::write_file(&path, format.render(trace, description))
            })
        };
        if let Some(error) = &report.error {
            save("error", &error.trace, &error.title())?;
        }
        for property in &report.properties {
            if let Some(trace) = &property.trace {
                save(&file_stem(property), trace, &property.formula)?;
            } else if let Some(error) = &property.error {
                save(&file_stem(property), &error.trace, &error.title())?;
            }
        }
        Ok(())
    }
}
