//! One computation on a thread of its own, so that limits hold even if it never looks at them.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Instant;

use orbcheck_engine::{Control, Stop};

use crate::error::{Error, Halt};
use crate::memory;
use crate::settings::Settings;
use crate::statistics::Statistics;
use crate::threads::{catch_panic, spawn};
use crate::tuning::TICK;

/// Runs `work` until it ends or a limit is reached. Then it is left behind, and its [`Control`]
/// tells it to stop. `name` stands for it in the log and the statistics.
pub fn supervise<T: Send + 'static>(
    name: &'static str,
    settings: &Settings,
    work: impl FnOnce(&dyn Control) -> T + Send + 'static,
) -> Result<T, Error> {
    let started = Instant::now();
    let statistics = &settings.statistics;
    let supervised = Arc::new(Supervised {
        name,
        is_cancelled: AtomicBool::new(false),
        statistics: statistics.clone(),
    });
    let control = supervised.clone();
    let (sender, receiver) = channel();
    spawn(name, move || {
        let result = catch_panic(name, || work(&*control));
        // After a limit nobody is listening.
        _ = sender.send(result);
    })?;
    let result = wait_within_limits(name, &receiver, settings);
    supervised.is_cancelled.store(true, Ordering::Relaxed);
    let time = started.elapsed();
    statistics.count_time(name, time);
    statistics.log(name, format_args!("took {:.3} s", time.as_secs_f64()));
    result
}

fn wait_within_limits<T>(
    name: &str,
    receiver: &Receiver<Result<T, Error>>,
    settings: &Settings,
) -> Result<T, Error> {
    loop {
        match receiver.recv_timeout(TICK) {
            Ok(result) => return result,
            Err(RecvTimeoutError::Disconnected) => {
                return Err(Error::Internal(format!("{name} died")));
            }
            Err(RecvTimeoutError::Timeout) => {}
        }
        settings.check_time()?;
        if memory::resident() > settings.memory {
            return Err(Halt::OutOfMemory.into());
        }
    }
}

struct Supervised {
    name: &'static str,
    is_cancelled: AtomicBool,
    statistics: Arc<Statistics>,
}

impl Control for Supervised {
    fn poll(&self) -> Result<(), Stop> {
        if self.is_cancelled.load(Ordering::Relaxed) {
            Err(Stop::Cancelled)
        } else {
            Ok(())
        }
    }

    fn log(&self, message: std::fmt::Arguments<'_>) {
        self.statistics.log(self.name, message);
    }

    fn count(&self, counter: &'static str, amount: u64) {
        self.statistics.count(counter, amount);
    }
}
