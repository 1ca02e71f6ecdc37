//! Work on a thread of its own, so that limits hold even where the work never looks at them.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use orbcheck_engine::{Control, Stop};

use crate::size::SizeRefusal;
use crate::{Error, Halt, Journal, Settings, memory};

/// How often limits are looked at. Results never wait for it.
pub(crate) const TICK: Duration = Duration::from_millis(10);

/// BDD operations recurse once for each variable. Only the pages that are touched cost memory.
const STACK_BYTES: u64 = 512 << 20;

/// Starts a thread that nobody joins.
pub(crate) fn spawn(name: &str, work: impl FnOnce() + Send + 'static) -> Result<(), Halt> {
    memory::spare_address_space();
    let stack = memory::address_space().map_or(STACK_BYTES, |limit| STACK_BYTES.min(limit / 32));
    let builder = std::thread::Builder::new()
        .name(name.to_owned())
        .stack_size(stack as usize);
    builder.spawn(work).map(drop).map_err(|_| Halt::OutOfMemory)
}

/// Turns a panic into an internal error, unless a lack of memory caused it.
pub fn catch_panic<T>(name: &str, work: impl FnOnce() -> T) -> Result<T, Error> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text
            .or(panic.downcast_ref::<&str>().copied())
            .unwrap_or("no message");
        // This is how `stacker` says that the system has denied it more stack.
        if text.contains("failed to allocate stack") {
            return Halt::OutOfMemory.into();
        }
        Error::Internal(format!("{name} panicked: {text}"))
    })
}

/// The control of work that has no goals and no rivals.
struct Alone {
    phase: &'static str,
    cancelled: AtomicBool,
    journal: Arc<Journal>,
}

impl Control for Alone {
    fn poll(&self) -> Result<(), Stop> {
        if self.cancelled.load(Ordering::Relaxed) {
            Err(Stop::Cancelled)
        } else {
            Ok(())
        }
    }

    fn log(&self, message: std::fmt::Arguments<'_>) {
        self.journal.log(self.phase, message);
    }

    fn count(&self, counter: &'static str, amount: u64) {
        self.journal.count(counter, amount);
    }
}

impl Settings {
    /// Runs `work` until it ends or a limit is reached. Then it is left behind, and its control says
    /// so.
    ///
    /// If memory runs out in a phase that does no search, the model is refused as too large.
    pub fn supervise<T: Send + 'static>(
        &self,
        phase: &'static str,
        work: impl FnOnce(&dyn Control) -> T + Send + 'static,
    ) -> Result<T, Error> {
        let started = Instant::now();
        let control = Arc::new(Alone {
            phase,
            cancelled: false.into(),
            journal: self.journal.clone(),
        });
        let refusal = SizeRefusal::for_phase(phase, self);
        let (sender, receiver) = channel();
        let its_control = control.clone();
        spawn(phase, move || {
            _ = sender.send(catch_panic(phase, || work(&*its_control)))
        })?;
        let result = loop {
            match receiver.recv_timeout(TICK) {
                Ok(result) => break result,
                Err(RecvTimeoutError::Disconnected) => {
                    break Err(Error::Internal(format!("{phase} died")));
                }
                Err(RecvTimeoutError::Timeout) => {}
            }
            if let Err(halt) = self.check_time() {
                break Err(halt.into());
            }
            if memory::resident() > self.memory {
                break Err(Halt::OutOfMemory.into());
            }
        };
        control.cancelled.store(true, Ordering::Relaxed);
        self.journal.count_time(phase, started.elapsed());
        self.journal.log(
            phase,
            format_args!("took {:.3} s", started.elapsed().as_secs_f64()),
        );
        match (result, refusal) {
            (Err(Error::Halted(Halt::OutOfMemory)), Some(refusal)) => Err(refusal.into_error()),
            (result, _) => result,
        }
    }
}
