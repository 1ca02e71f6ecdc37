//! The binary's allocator. A library user keeps their own.

#![allow(unsafe_code, reason = "an allocator cannot be written without")]

use std::alloc::{GlobalAlloc, Layout};
use std::io::Write;

use mimalloc::MiMalloc;
use orbcheck_console::Exit;

/// mimalloc, with a message and an exit code in place of an abort when the system refuses memory.
struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

/// Ends the process if the allocation failed. It must not allocate.
#[inline]
fn exit_if_null(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        // While a model is read or encoded, its size is the cause, and that counts as bad input.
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
        exit_if_null(unsafe { MiMalloc.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        exit_if_null(unsafe { MiMalloc.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        exit_if_null(unsafe { MiMalloc.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { MiMalloc.dealloc(block, layout) }
    }
}
