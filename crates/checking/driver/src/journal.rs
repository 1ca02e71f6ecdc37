//! What `-v` and `--stats` tell.

use std::collections::BTreeMap;
use std::io::Write;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use crate::lock;

#[derive(Debug)]
pub struct Journal {
    started: Instant,
    verbose: bool,
    counters: Option<Mutex<BTreeMap<String, u64>>>,
}

impl Journal {
    pub fn new(verbose: bool, keep_counters: bool) -> Self {
        Self {
            started: Instant::now(),
            verbose,
            counters: keep_counters.then(Mutex::default),
        }
    }

    pub fn is_verbose(&self) -> bool {
        self.verbose
    }

    pub fn keeps_counters(&self) -> bool {
        self.counters.is_some()
    }

    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    pub fn log(&self, source: &str, message: std::fmt::Arguments<'_>) {
        if self.verbose {
            let line = format!(
                "[{:8.3}] {source}: {message}\n",
                self.elapsed().as_secs_f64()
            );
            _ = std::io::stderr().write_all(line.as_bytes());
        }
    }

    pub fn count(&self, counter: &str, amount: u64) {
        if let Some(counters) = &self.counters {
            *lock(counters).entry(counter.to_owned()).or_default() += amount;
        }
    }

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
        counters.insert("memory.peak_bytes".into(), crate::memory::peak());
        Some(counters)
    }
}
