//! Runs a job with its checker.

mod context;
mod nusmv;
mod orbcheck;

use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::SystemTime;

use orbcheck_report::wording::counted;

use self::context::{JobContext, Measurement};
use crate::engine::Tool;
use crate::hash::short_hash;
use crate::plan::Job;
use crate::run::{Outcome, Run, rounded};

/// The programs to measure.
pub struct Tools {
    /// The path of orbcheck.
    pub orbcheck: PathBuf,
    /// The path of NuSMV, without which its jobs cannot run.
    pub nusmv: Option<PathBuf>,
}

impl Tools {
    /// Whether running the job again would only repeat `run`: its checker is the same build, and
    /// did not fail.
    pub fn would_repeat(&self, run: &Run, job: &Job<'_>) -> bool {
        let is_same_build = self.build_id(job).is_ok_and(|build| build == run.build);
        let has_failed = run
            .entries
            .iter()
            .any(|entry| entry.outcome == Outcome::Error);
        is_same_build && !has_failed
    }

    /// Runs and measures a job. `None` if `interrupt` was set, since the run is then cut short.
    pub fn run(
        &self,
        job_index: usize,
        job: &Job<'_>,
        interrupt: &AtomicBool,
    ) -> io::Result<Option<Run>> {
        let scratch = tempfile::tempdir()?;
        let context = JobContext {
            job,
            folder: scratch.path(),
            interrupt,
        };
        let command = Command::new(self.program(job)?);
        let Measurement { finished, entries } = match job.engine.tool {
            Tool::Orbcheck => orbcheck::run(&context, command)?,
            Tool::Nusmv => nusmv::run(&context, command)?,
        };
        let run = Run {
            job_index,
            key: job.key.clone(),
            build: self.build_id(job)?,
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

    /// Tells one build of the job's checker from another, by the size and the date of its file.
    fn build_id(&self, job: &Job<'_>) -> io::Result<String> {
        let file = fs::metadata(self.program(job)?)?;
        let modified = file
            .modified()?
            .duration_since(SystemTime::UNIX_EPOCH)
            .unwrap_or_default();
        Ok(short_hash(&format!(
            "{} {}",
            file.len(),
            modified.as_nanos()
        )))
    }
}

/// The processor and its number of cores.
fn machine() -> String {
    let info = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model_name = info.lines().find_map(|line| {
        let (_, value) = line.strip_prefix("model name")?.split_once(':')?;
        Some(value.trim())
    });
    let processor = model_name.unwrap_or(std::env::consts::ARCH);
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    format!("{processor}, {}", counted(cores, "core"))
}
