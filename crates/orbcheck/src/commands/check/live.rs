//! What the user sees while the engines work.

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

pub struct Live {
    started: Instant,
    total: usize,
    streaming: Streaming,
    wants_bar: bool,
    bar: Option<ProgressBar>,
    shown: HashMap<usize, PropertyReport>,
}

impl Live {
    pub fn new(total: usize, streaming: Streaming, settings: &Settings) -> Self {
        let wants_bar = std::io::stderr().is_terminal() && !settings.statistics.is_verbose();
        Self {
            started: Instant::now(),
            total,
            streaming,
            wants_bar,
            bar: None,
            shown: HashMap::new(),
        }
    }

    pub fn update(
        &mut self,
        settled: &[Decision],
        describe: impl Fn(&Decision) -> PropertyReport,
    ) -> Result<(), Error> {
        if self.started.elapsed() < QUIET_START {
            return Ok(());
        }
        if self.wants_bar {
            let bar = self.bar.get_or_insert_with(|| {
                let style =
                    ProgressStyle::with_template("[{bar:30}] {pos}/{len} properties, {elapsed}");
                let style = style.expect("the template is valid").progress_chars("=> ");
                let bar = ProgressBar::new(self.total as u64).with_elapsed(self.started.elapsed());
                bar.with_style(style).with_finish(ProgressFinish::AndClear)
            });
            bar.set_position(settled.len() as u64);
        }
        if self.streaming != Streaming::Off && settled.len() > self.shown.len() {
            let mut fresh: Vec<_> = settled[self.shown.len()..].iter().map(describe).collect();
            fresh.sort_by_key(|property| property.index);
            let print = || output::print(fresh.iter().map(text::property).collect::<String>());
            let printed = self
                .bar
                .as_ref()
                .map_or_else(print, |bar| bar.suspend(print));
            if printed.is_err() && self.streaming == Streaming::BesideFiles {
                // These verdicts are tried again at the end, which reports the failure.
                self.streaming = Streaming::Off;
                return Ok(());
            }
            printed?;
            self.shown
                .extend(fresh.into_iter().map(|property| (property.index, property)));
        }
        Ok(())
    }

    /// Clears the progress bar, and returns the properties that have been printed, by index.
    pub fn finish(self) -> HashMap<usize, PropertyReport> {
        self.shown
    }
}
