//! Runs one process under a time and a memory limit, and measures it.

#![allow(unsafe_code, reason = "std cannot give the peak memory of a child")]

use std::io;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use crate::suite::Limits;

/// The pause between two polls is the time so far divided by this, which keeps the error in a
/// measured time near 1%.
const POLL_DIVISOR: u32 = 100;
/// The shortest pause, so that polling does not take a processor from the child.
const MIN_POLL_INTERVAL: Duration = Duration::from_micros(500);
/// The longest pause, so that a child cannot run far past a limit.
const MAX_POLL_INTERVAL: Duration = Duration::from_millis(20);

/// A limit that a process went past.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exceeded {
    Time,
    Memory,
}

/// How a process ended, and what it used.
pub struct Finished {
    pub status: ExitStatus,
    /// The limit for which the process was killed.
    pub exceeded: Option<Exceeded>,
    /// Wall-clock time.
    pub time: Duration,
    /// Resident, in bytes.
    pub peak_memory: u64,
}

/// `keep_running` is called every few milliseconds with the time so far. The process is killed once
/// it returns false.
pub fn run(
    command: &mut Command,
    limits: Limits,
    mut keep_running: impl FnMut(Duration) -> bool,
) -> io::Result<Finished> {
    let started = Instant::now();
    let mut child = command.stdin(Stdio::null()).spawn()?;
    let mut exceeded = None;
    loop {
        let time = started.elapsed();
        if let Some(Reaped {
            status,
            peak_memory,
        }) = try_reap(&child)?
        {
            return Ok(Finished {
                status,
                exceeded,
                time,
                peak_memory,
            });
        }
        if exceeded.is_none() {
            exceeded = exceeded_limit(&child, time, limits);
        }
        if !keep_running(time) || exceeded.is_some() {
            child.kill()?;
        }
        std::thread::sleep((time / POLL_DIVISOR).clamp(MIN_POLL_INTERVAL, MAX_POLL_INTERVAL));
    }
}

fn exceeded_limit(child: &Child, time: Duration, limits: Limits) -> Option<Exceeded> {
    if time > limits.time {
        Some(Exceeded::Time)
    } else if resident_bytes(child) > limits.memory {
        Some(Exceeded::Memory)
    } else {
        None
    }
}

/// What the kernel says of a child that has ended.
struct Reaped {
    status: ExitStatus,
    /// Resident, in bytes.
    peak_memory: u64,
}

/// Like `Child::try_wait`, but with the peak memory. `None` while the child runs.
fn try_reap(child: &Child) -> io::Result<Option<Reaped>> {
    let pid = child.id() as libc::pid_t;
    let mut status = 0;
    // SAFETY: `rusage` is plain numbers, for which zero is valid.
    let mut usage: libc::rusage = unsafe { std::mem::zeroed() };
    // SAFETY: Both pointers are to locals that outlive the call.
    let reaped = unsafe { libc::wait4(pid, &mut status, libc::WNOHANG, &mut usage) };
    let bytes_per_unit = if cfg!(target_os = "macos") { 1 } else { 1024 };
    match reaped {
        -1 => Err(io::Error::last_os_error()),
        0 => Ok(None),
        _ => Ok(Some(Reaped {
            status: ExitStatus::from_raw(status),
            peak_memory: usage.ru_maxrss as u64 * bytes_per_unit,
        })),
    }
}

/// Zero where there is no `/proc`.
fn resident_bytes(child: &Child) -> u64 {
    let status =
        std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
    let kibibytes: u64 = status
        .lines()
        .find_map(|line| line.strip_prefix("VmRSS:")?.split_whitespace().next())
        .and_then(|number| number.parse().ok())
        .unwrap_or(0);
    kibibytes * 1024
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sleep_within(time: Duration, memory: u64) -> Finished {
        run(
            Command::new("sleep").arg("60"),
            Limits { time, memory },
            |_| true,
        )
        .unwrap()
    }

    #[test]
    fn a_process_is_killed_at_its_time_limit() {
        let finished = sleep_within(Duration::from_millis(20), u64::MAX);
        assert_eq!(
            (finished.exceeded, finished.status.code()),
            (Some(Exceeded::Time), None)
        );
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn a_process_is_killed_at_its_memory_limit() {
        let finished = sleep_within(Duration::from_secs(30), 1024);
        assert_eq!(finished.exceeded, Some(Exceeded::Memory));
        assert!(finished.peak_memory > 1024);
    }
}
