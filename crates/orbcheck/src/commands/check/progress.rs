//! What the user sees while the engines work: a progress bar, and verdicts as they come.

use std::collections::HashMap;
use std::io::IsTerminal;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use orbcheck_console::output;
use orbcheck_driver::{Decision, Error, Settings};
use orbcheck_report::{PropertyReport, text};

/// A run that is over sooner shows no progress, and lists its properties in order.
const QUIET_START: Duration = Duration::from_millis(300);

/// Whether verdicts are printed as they come, and what follows if they cannot be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Streaming {
    Off,
    /// Nothing else is written, so a closed pipe ends the run.
    OnlyOutput,
    /// The run goes on for the sake of its files.
    BesideFiles,
}

pub struct Progress {
    started: Instant,
    property_count: usize,
    streaming: Streaming,
    wants_bar: bool,
    bar: Option<ProgressBar>,
    /// By the index of the property.
    printed: HashMap<usize, PropertyReport>,
}

impl Progress {
    pub fn new(property_count: usize, streaming: Streaming, settings: &Settings) -> Self {
        let wants_bar = std::io::stderr().is_terminal() && !settings.statistics.is_verbose();
        Self {
            started: Instant::now(),
            property_count,
            streaming,
            wants_bar,
            bar: None,
            printed: HashMap::new(),
        }
    }

    /// `settled` has every decision so far, oldest first.
    pub fn update(
        &mut self,
        settled: &[Decision],
        describe: impl Fn(&Decision) -> PropertyReport,
    ) -> Result<(), Error> {
        if self.started.elapsed() < QUIET_START {
            return Ok(());
        }
        if self.wants_bar {
            self.update_bar(settled.len());
        }
        if self.streaming != Streaming::Off && settled.len() > self.printed.len() {
            let unprinted = &settled[self.printed.len()..];
            self.print(unprinted.iter().map(describe).collect())?;
        }
        Ok(())
    }

    fn update_bar(&mut self, settled_count: usize) {
        let bar = self.bar.get_or_insert_with(|| {
            let style =
                ProgressStyle::with_template("[{bar:30}] {pos}/{len} properties, {elapsed}")
                    .expect("the template is valid")
                    .progress_chars("=> ");
            ProgressBar::new(self.property_count as u64)
                .with_elapsed(self.started.elapsed())
                .with_style(style)
                .with_finish(ProgressFinish::AndClear)
        });
        bar.set_position(settled_count as u64);
    }

    fn print(&mut self, mut properties: Vec<PropertyReport>) -> Result<(), Error> {
        properties.sort_by_key(|property| property.index);
        let text: String = properties.iter().map(text::property).collect();
        let result = match &self.bar {
            Some(bar) => bar.suspend(|| output::print(text)),
            None => output::print(text),
        };
        if result.is_err() && self.streaming == Streaming::BesideFiles {
            // These verdicts are tried again at the end, which reports the failure.
            self.streaming = Streaming::Off;
            return Ok(());
        }
        result?;
        for property in properties {
            self.printed.insert(property.index, property);
        }
        Ok(())
    }

    /// Clears the progress bar, and returns the properties that have been printed, by index.
    pub fn finish(self) -> HashMap<usize, PropertyReport> {
        self.printed
    }
}
