//! The process as a whole: its allocator, Ctrl-C and exit codes.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout};
use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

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
    /// Ends the process. Engines that lost may still be running, so no exit handler is allowed to run.
    pub fn now(self) -> ! {
        // SAFETY: `_exit` has no precondition. All output has been flushed where it was written.
        unsafe { libc::_exit(self as i32) }
    }
}

impl From<&Error> for Exit {
    fn from(error: &Error) -> Self {
        match error {
            Error::Input(_) => Self::BadInput,
            Error::Halted(_) => Self::Undecided,
            Error::Internal(_) => Self::Internal,
        }
    }
}

impl From<&Report> for Exit {
    fn from(report: &Report) -> Self {
        match (report.count(Verdict::Violated), report.count(Verdict::Unknown)) {
            (0, 0) => Self::Success,
            (0, _) => Self::Undecided,
            _ => Self::Violated,
        }
    }
}

/// The flag that Ctrl-C sets from now on. A second Ctrl-C ends the process.
pub fn interrupt_flag() -> Arc<AtomicBool> {
    static FLAG: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| {
        let flag = Arc::<AtomicBool>::default();
        let seen = flag.clone();
        // Without a handler Ctrl-C still ends the run, only with no results.
        _ = ctrlc::set_handler(move || {
            if seen.swap(true, Ordering::Relaxed) {
                Exit::Undecided.now();
            }
        });
        flag
    });
    FLAG.clone()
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
