//! How much memory the process has and may take. Where there is no `/proc`, nothing is measured.

use std::fs::read_to_string;
use std::path::Path;
use std::sync::OnceLock;

const ASSUMED_FREE: u64 = 8 << 30;

/// The first number after `label`.
fn field(text: &str, label: &str) -> Option<u64> {
    text.split_once(label)?
        .1
        .split_whitespace()
        .next()?
        .parse()
        .ok()
}

fn status_bytes(label: &str) -> u64 {
    read_to_string("/proc/self/status")
        .ok()
        .and_then(|text| field(&text, label))
        .unwrap_or(0)
        << 10
}

/// The resident memory of the process, in bytes.
pub fn resident() -> u64 {
    status_bytes("VmRSS:")
}

/// The most resident memory that it has had, in bytes.
pub fn peak() -> u64 {
    status_bytes("VmHWM:")
}

/// The limit that `ulimit -v` sets.
pub(crate) fn address_space() -> Option<u64> {
    static LIMIT: OnceLock<Option<u64>> = OnceLock::new();
    *LIMIT.get_or_init(|| {
        field(
            &read_to_string("/proc/self/limits").ok()?,
            "Max address space",
        )
    })
}

/// Under `ulimit -v`, keeps glibc from reserving 64 MiB of address space for each new thread.
#[allow(unsafe_code, reason = "std has no way to tune the C allocator")]
pub(crate) fn spare_address_space() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if address_space().is_some() {
        // SAFETY: `mallopt` takes two plain integers, and locks what it changes.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, 1) };
    }
}

/// The tightest limit of the control groups around this process, as containers and Slurm set them.
fn control_group() -> Option<u64> {
    let groups = read_to_string("/proc/self/cgroup").ok()?;
    let limit = |line: &str| {
        let (root, file, group) = match line.split_once(":memory:/") {
            Some((_, group)) => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", group),
            None => ("/sys/fs/cgroup", "memory.max", line.strip_prefix("0::/")?),
        };
        let read = |group| {
            read_to_string(Path::new(root).join(group).join(file))
                .ok()?
                .trim()
                .parse()
                .ok()
        };
        Path::new(group).ancestors().filter_map(read).min()
    };
    groups.lines().filter_map(limit).min()
}

/// What the machine has free, less a margin in which to notice and report running out.
pub fn available() -> u64 {
    let free = read_to_string("/proc/meminfo")
        .ok()
        .and_then(|text| field(&text, "MemAvailable:"));
    let free = free.map_or(ASSUMED_FREE, |kilobytes| kilobytes << 10);
    // Stacks and the allocator's reserves take address space without being resident.
    let caps = [control_group(), address_space().map(|bytes| bytes / 2)];
    caps.into_iter().flatten().fold(free, u64::min) / 10 * 9
}
