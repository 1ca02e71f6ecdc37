//! Threads that are never joined, and what becomes of their panics.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::error::{Error, Halt};
use crate::memory;
use crate::tuning::{STACK_BYTES, STACKS_PER_ADDRESS_SPACE};

/// Starts a thread that nobody joins, so that a limit never waits for it.
pub(crate) fn spawn(name: &str, work: impl FnOnce() + Send + 'static) -> Result<(), Halt> {
    memory::spare_address_space();
    let stack_bytes = match memory::address_space() {
        Some(limit) => STACK_BYTES.min(limit / STACKS_PER_ADDRESS_SPACE),
        None => STACK_BYTES,
    };
    std::thread::Builder::new()
        .name(name.to_owned())
        .stack_size(stack_bytes as usize)
        .spawn(work)
        .map(drop)
        .map_err(|_| Halt::OutOfMemory)
}

/// Turns a panic into an internal error, unless a lack of memory caused it.
pub fn catch_panic<T>(name: &str, work: impl FnOnce() -> T) -> Result<T, Error> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|panic| {
        let message = panic_message(&*panic);
        // This is how `stacker` and OxiDD say that the system has denied them a stack.
        let denials = ["failed to allocate stack", "could not build thread pool"];
        if denials.iter().any(|denial| message.contains(denial)) {
            return Halt::OutOfMemory.into();
        }
        Error::Internal(format!("{name} panicked: {message}"))
    })
}

fn panic_message(panic: &dyn Any) -> &str {
    let formatted = panic.downcast_ref::<String>().map(String::as_str);
    let literal = panic.downcast_ref::<&str>().copied();
    formatted.or(literal).unwrap_or("no message")
}

/// Locks a mutex even if it is poisoned, since a panic is reported where it is caught.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
