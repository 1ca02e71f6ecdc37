//! What `-v` and `--stats` tell.

use std::collections::BTreeMap;
use std::io::Write;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use crate::memory;
use crate::threads::lock;

/// The log and the counters of one command. Every thread may add to them.
#[derive(Debug)]
pub struct Statistics {
    started: Instant,
    verbose: bool,
    counters: Option<Mutex<BTreeMap<String, u64>>>,
}

impl Statistics {
    /// Starts the clock. `verbose` is `-v`, and `keep_counters` is `--stats`.
    pub fn new(verbose: bool, keep_counters: bool) -> Self {
        Self {
            started: Instant::now(),
            verbose,
            counters: keep_counters.then(Mutex::default),
        }
    }

    /// Whether the log is shown.
    pub fn is_verbose(&self) -> bool {
        self.verbose
    }

    /// Whether counting has any effect.
    pub fn keeps_counters(&self) -> bool {
        self.counters.is_some()
    }

    /// The time since the command started.
    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    /// Writes a line of the log to standard error, if it is shown.
    pub fn log(&self, source: &str, message: std::fmt::Arguments<'_>) {
        if self.verbose {
            let line = format!(
                "[{:8.3}] {source}: {message}\n",
                self.elapsed().as_secs_f64()
            );
            _ = std::io::stderr().write_all(line.as_bytes());
        }
    }

    /// Adds to a counter.
    pub fn count(&self, counter: &str, amount: u64) {
        if let Some(counters) = &self.counters {
            *lock(counters).entry(counter.to_owned()).or_default() += amount;
        }
    }

    /// Adds to the counter `microseconds.PHASE`.
    pub fn count_time(&self, phase: &str, time: Duration) {
        if self.counters.is_some() {
            self.count(&format!("microseconds.{phase}"), time.as_micros() as u64);
        }
    }

    /// The counters so far, if they are kept.
    pub fn counters(&self) -> Option<BTreeMap<String, u64>> {
        let mut counters = lock(self.counters.as_ref()?).clone();
        counters.insert(
            "microseconds.total".into(),
            self.elapsed().as_micros() as u64,
        );
        counters.insert("memory.peak_bytes".into(), memory::peak());
        Some(counters)
    }
}
