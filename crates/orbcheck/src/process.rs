//! The process as a whole: its allocator and exit codes.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout};
use std::io::Write;

use mimalloc::MiMalloc;
use orbcheck_driver::Error;
use orbcheck_report::{Report, Verdict};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Success = 0,
    Violated = 1,
    BadInput = 2,
    Undecided = 3,
    Internal = 4,
}

impl Exit {
    /// Ends the process. Engines that lost may still be running, so no exit handler is allowed to
    /// run.
    pub fn now(self) -> ! {
        // SAFETY: `_exit` has no precondition. All output has been flushed where it was written.
        unsafe { libc::_exit(self as i32) }
    }
}

impl From<&Error> for Exit {
    fn from(error: &Error) -> Self {
        match error {
            Error::Input(_) | Error::Runtime(_) => Self::BadInput,
            Error::Halted(_) => Self::Undecided,
            Error::Internal(_) => Self::Internal,
        }
    }
}

impl From<&Report> for Exit {
    fn from(report: &Report) -> Self {
        match (
            report.count(Verdict::Violated),
            report.count(Verdict::Unknown),
        ) {
            _ if !report.errors().is_empty() => Self::BadInput,
            (0, 0) => Self::Success,
            (0, _) => Self::Undecided,
            _ => Self::Violated,
        }
    }
}

/// Whether the process was started with this signal ignored.
pub fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: `sigaction` is plain data, for which zero is valid, and a null action only asks.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

/// mimalloc, with a message and an exit code in place of an abort when the system refuses memory.
struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

#[inline]
fn granted(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        if let Some(refusal) = orbcheck_driver::standing_refusal() {
            _ = writeln!(std::io::stderr(), "{refusal}");
            Exit::BadInput.now();
        }
        _ = std::io::stderr().write_all(b"error: out of memory\n");
        Exit::Undecided.now();
    }
    block
}

// SAFETY: each method hands its arguments, and so its caller's promises, to mimalloc unchanged.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { MiMalloc.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { MiMalloc.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        granted(unsafe { MiMalloc.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { MiMalloc.dealloc(block, layout) }
    }
}
