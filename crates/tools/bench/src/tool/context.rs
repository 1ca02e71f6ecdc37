//! What running a job takes with either checker.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crate::plan::Job;
use crate::process::{self, Exceeded, Finished};
use crate::run::{Entry, Outcome};
use crate::suite::Limits;

/// The note on a crash quotes at most this many words of standard error.
const MAX_QUOTED_WORDS: usize = 40;

/// A job that is being run, with a temporary folder for its files.
pub struct JobContext<'a> {
    pub job: &'a Job<'a>,
    pub folder: &'a Path,
    /// Set by Ctrl-C.
    pub interrupt: &'a AtomicBool,
}

/// How a job's process ended, and what it answered.
pub struct Measurement {
    pub finished: Finished,
    /// One for each property of the job.
    pub entries: Vec<Entry>,
}

impl JobContext<'_> {
    pub fn stdout_path(&self) -> PathBuf {
        self.folder.join("stdout")
    }

    fn stderr_path(&self) -> PathBuf {
        self.folder.join("stderr")
    }

    /// Runs the checker, and calls `on_poll` every few milliseconds with the time so far. Output
    /// goes to files, which unlike pipes never hold a process up.
    pub fn run(
        &self,
        mut command: Command,
        limits: Limits,
        mut on_poll: impl FnMut(Duration),
    ) -> io::Result<Finished> {
        command.stdout(File::create(self.stdout_path())?);
        command.stderr(File::create(self.stderr_path())?);
        process::run(&mut command, limits, |time| {
            on_poll(time);
            !self.interrupt.load(Ordering::Relaxed)
        })
    }

    /// The entry of a property about which the process said nothing.
    pub fn unanswered(&self, label: &str, finished: &Finished) -> Entry {
        let entry = |outcome| Entry::new(label, outcome, finished.time.as_secs_f64());
        match finished.exceeded {
            Some(Exceeded::Time) => entry(Outcome::Timeout),
            Some(Exceeded::Memory) => entry(Outcome::Memout),
            None => Entry {
                note: Some(format!("{}: {}", finished.status, self.stderr_excerpt())),
                ..entry(Outcome::Error)
            },
        }
    }

    /// The start of standard error, on one line.
    fn stderr_excerpt(&self) -> String {
        let bytes = fs::read(self.stderr_path()).unwrap_or_default();
        let text = String::from_utf8_lossy(&bytes);
        let words: Vec<_> = text.split_whitespace().take(MAX_QUOTED_WORDS).collect();
        words.join(" ")
    }
}
