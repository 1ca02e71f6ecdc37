//! Where the results of `check`, `lint` and `merge` go.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use orbcheck_console::{Exit, output};
use orbcheck_driver::Error;
use orbcheck_report::{PropertyReport, Report, TraceReport, html, junit, text, trace_file};

/// The most characters of a property's name in the name of its trace file.
const MAX_NAME_LENGTH: usize = 80;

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

/// The name of a property's trace files, without the extension.
///
/// The index keeps file names apart, and nothing in a property's name can lead out of the folder.
fn file_stem(property: &PropertyReport) -> String {
    let name = property.name.as_deref().unwrap_or("trace");
    let safe = |letter: char| {
        if letter.is_ascii_alphanumeric() || letter == '-' {
            letter
        } else {
            '_'
        }
    };
    let name: String = name.chars().take(MAX_NAME_LENGTH).map(safe).collect();
    format!("{}-{name}", property.index)
}

impl ResultArgs {
    /// Finds out before the work starts whether its results have somewhere to go.
    pub fn prepare<'a>(&self, inputs: impl IntoIterator<Item = &'a Path>) -> Result<(), Error> {
        if let Some(folder) = &self.trace_dir {
            output::create_folder(folder)?;
        }
        if let Some(path) = &self.report {
            output::check_target(path, inputs)?;
        }
        Ok(())
    }

    /// Whether anything is written besides standard output.
    pub fn has_files(&self) -> bool {
        self.report.is_some() || self.trace_dir.is_some()
    }

    /// Saves and prints a report, and returns its exit code. Of the properties for whose index
    /// `is_printed` is true, text has only what was found after their verdicts.
    pub fn deliver(
        &self,
        report: &Report,
        is_printed: impl Fn(usize) -> bool,
    ) -> Result<Exit, Error> {
        // Every output is tried even if another fails. Files come first, since a reader of a pipe
        // can stall.
        let page = match &self.report {
            Some(path) => output::write_file(path, html::render(report)),
            None => Ok(()),
        };
        let traces = match &self.trace_dir {
            Some(folder) => self.save_traces(report, folder),
            None => Ok(()),
        };
        let printed = self.print(report, is_printed);
        page.and(traces).and(printed)?;
        Ok(Exit::from(report))
    }

    fn print(&self, report: &Report, is_printed: impl Fn(usize) -> bool) -> Result<(), Error> {
        match self.format {
            // The error is on standard error, and there is no verdict to list.
            Format::Text if report.error.is_some() => Ok(()),
            Format::Text => {
                let (printed, unprinted): (Vec<_>, Vec<_>) = report
                    .properties
                    .iter()
                    .partition(|property| is_printed(property.index));
                let mut rest: String = unprinted.into_iter().map(text::property).collect();
                rest += &text::late_explanations(printed.into_iter());
                output::print(rest + &text::footer(report))
            }
            Format::Json => output::print_json(report),
            Format::Junit => output::print(junit::render(report)),
        }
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
        for (number, finding) in report.findings.failing().enumerate() {
            if let Some(trace) = &finding.trace {
                save(&format!("finding-{number}"), trace, &finding.title())?;
            }
        }
        for property in &report.properties {
            let stem = file_stem(property);
            let explanation = &property.explanation;
            if let Some(trace) = &property.trace {
                save(&stem, trace, &property.formula)?;
            } else if let Some(error) = &property.error {
                save(&stem, &error.trace, &error.title())?;
            }
            if let Some(witness) = &explanation.witness {
                let description = format!("a witness for {}", property.formula);
                save(&format!("{stem}-witness"), witness, &description)?;
            }
            for (place, branch) in explanation.branches.iter().enumerate() {
                let stem = format!("{stem}-branch-{}", place + 1);
                save(&stem, &branch.trace, &explanation.branch_title(place))?;
            }
        }
        Ok(())
    }
}
