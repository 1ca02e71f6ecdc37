//! Runs a job with its checker.

mod nusmv;
mod orbcheck;

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, SystemTime};

use crate::plan::{Job, hash};
use crate::process::{self, Exceeded, Finished};
use crate::results::{Entry, Outcome, Run, machine, rounded};
use crate::suite::{Limits, Tool};

/// The programs to measure.
pub struct Tools {
    pub orbcheck: PathBuf,
    pub nusmv: Option<PathBuf>,
}

impl Tools {
    /// Whether running the job again would only repeat `run`: its checker is the same build, and
    /// did not fail.
    pub fn would_repeat(&self, run: &Run, job: &Job<'_>) -> bool {
        self.build(job).is_ok_and(|build| build == run.build)
            && run
                .entries
                .iter()
                .all(|entry| entry.outcome != Outcome::Error)
    }

    /// Gives `None` if `interrupt` was set, since the run is then cut short.
    pub fn run(
        &self,
        place: usize,
        job: &Job<'_>,
        interrupt: &AtomicBool,
    ) -> io::Result<Option<Run>> {
        let scratch = tempfile::tempdir()?;
        let session = Session {
            job,
            folder: scratch.path(),
            interrupt,
        };
        let command = Command::new(self.program(job)?);
        let (finished, entries) = match job.engine.tool {
            Tool::Orbcheck => orbcheck::run(&session, command)?,
            Tool::Nusmv => nusmv::run(&session, command)?,
        };
        let run = Run {
            place,
            key: job.key.clone(),
            build: self.build(job)?,
            machine: machine(),
            case: job.case.name.clone(),
            engine: job.engine.name.clone(),
            expect: job.case.expect,
            time_limit: job.case.limits.time.as_secs_f64(),
            memory_limit: job.case.limits.memory,
            seconds: rounded(finished.time.as_secs_f64()),
            peak_memory: finished.peak_memory,
            entries,
        };
        Ok((!interrupt.load(Ordering::Relaxed)).then_some(run))
    }

    fn program(&self, job: &Job<'_>) -> io::Result<&Path> {
        match job.engine.tool {
            Tool::Orbcheck => Ok(&self.orbcheck),
            Tool::Nusmv => self
                .nusmv
                .as_deref()
                .ok_or_else(|| io::Error::other("no path to NuSMV was given")),
        }
    }

    fn build(&self, job: &Job<'_>) -> io::Result<String> {
        let file = fs::metadata(self.program(job)?)?;
        let changed = file
            .modified()?
            .duration_since(SystemTime::UNIX_EPOCH)
            .unwrap_or_default();
        Ok(hash(&format!("{} {}", file.len(), changed.as_nanos())))
    }
}

/// One job on its way, with a folder for its files.
struct Session<'a> {
    job: &'a Job<'a>,
    folder: &'a Path,
    interrupt: &'a AtomicBool,
}

impl Session<'_> {
    fn stdout(&self) -> PathBuf {
        self.folder.join("stdout")
    }

    /// Output goes to files, which unlike pipes never hold a process up.
    fn run(
        &self,
        mut command: Command,
        limits: Limits,
        mut watch: impl FnMut(Duration),
    ) -> io::Result<Finished> {
        command
            .stdout(File::create(self.stdout())?)
            .stderr(File::create(self.folder.join("stderr"))?);
        process::run(&mut command, limits, |time| {
            watch(time);
            !self.interrupt.load(Ordering::Relaxed)
        })
    }

    /// The entry of a property about which the process said nothing.
    fn unanswered(&self, label: &str, finished: &Finished) -> Entry {
        let (outcome, note) = match finished.exceeded {
            Some(Exceeded::Time) => (Outcome::Timeout, None),
            Some(Exceeded::Memory) => (Outcome::Memout, None),
            None => {
                let stderr = fs::read(self.folder.join("stderr")).unwrap_or_default();
                let stderr = String::from_utf8_lossy(&stderr);
                let start: Vec<_> = stderr.split_whitespace().take(40).collect();
                (
                    Outcome::Error,
                    Some(format!("{}: {}", finished.status, start.join(" "))),
                )
            }
        };
        Entry {
            note,
            ..Entry::new(label, outcome, finished.time.as_secs_f64())
        }
    }
}
