//! Runs one process under a time and a memory limit, and measures it.

#![allow(unsafe_code, reason = "std cannot give the peak memory of a child")]

use std::io;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use crate::suite::Limits;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exceeded {
    Time,
    Memory,
}

pub struct Finished {
    pub status: ExitStatus,
    /// The limit for which the process was killed.
    pub exceeded: Option<Exceeded>,
    pub time: Duration,
    /// Resident, in bytes.
    pub peak_memory: u64,
}

/// `watch` is called every few milliseconds with the time so far. The process is killed once it
/// says false.
pub fn run(
    command: &mut Command,
    limits: Limits,
    mut watch: impl FnMut(Duration) -> bool,
) -> io::Result<Finished> {
    let started = Instant::now();
    let mut child = command.stdin(Stdio::null()).spawn()?;
    let mut exceeded = None;
    loop {
        let time = started.elapsed();
        if let Some((status, peak_memory)) = try_reap(&child)? {
            return Ok(Finished {
                status,
                exceeded,
                time,
                peak_memory,
            });
        }
        exceeded = exceeded
            .or((time > limits.time).then_some(Exceeded::Time))
            .or((resident(&child) > limits.memory).then_some(Exceeded::Memory));
        if !watch(time) || exceeded.is_some() {
            child.kill()?;
        }
        // This keeps the error in a measured time near 1%.
        std::thread::sleep(
            (time / 100).clamp(Duration::from_micros(500), Duration::from_millis(20)),
        );
    }
}

fn try_reap(child: &Child) -> io::Result<Option<(ExitStatus, u64)>> {
    let mut status = 0;
    // SAFETY: `rusage` is plain numbers, for which zero is valid, and both pointers outlive the
    // call.
    let (reaped, usage) = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        (
            libc::wait4(
                child.id() as libc::pid_t,
                &mut status,
                libc::WNOHANG,
                &mut usage,
            ),
            usage,
        )
    };
    let unit = if cfg!(target_os = "macos") { 1 } else { 1024 };
    match reaped {
        -1 => Err(io::Error::last_os_error()),
        0 => Ok(None),
        _ => Ok(Some((
            ExitStatus::from_raw(status),
            usage.ru_maxrss as u64 * unit,
        ))),
    }
}

/// Zero where there is no `/proc`.
fn resident(child: &Child) -> u64 {
    let status =
        std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
    let kibibytes = status
        .lines()
        .find_map(|line| line.strip_prefix("VmRSS:")?.split_whitespace().next());
    kibibytes
        .and_then(|number| number.parse::<u64>().ok())
        .unwrap_or(0)
        * 1024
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
