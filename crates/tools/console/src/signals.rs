//! Ctrl-C, SIGTERM and SIGHUP. Each ends the work and not the process, so that the results so far
//! are delivered.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::iterator::Signals;

use crate::exit::Exit;

/// `timeout` signals both a process and its group, so one request can arrive twice within this
/// time.
const SAME_REQUEST: Duration = Duration::from_millis(200);

/// How long the results may take after SIGTERM or SIGHUP, should their reader have stalled.
const TIME_TO_DELIVER: Duration = Duration::from_secs(30);

static IS_TERMINATED: AtomicBool = AtomicBool::new(false);
static IS_AT_PROMPT: AtomicBool = AtomicBool::new(false);

/// The flag that these signals set from now on. A second Ctrl-C ends the process.
pub fn interrupt_flag() -> Arc<AtomicBool> {
    static FLAG: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| {
        let flag = Arc::<AtomicBool>::default();
        let seen = flag.clone();
        // Under `nohup`, a hang-up must stay ignored.
        let wanted = [SIGTERM, SIGHUP]
            .into_iter()
            .filter(|&signal| !is_ignored(signal))
            .chain([SIGINT]);
        // Without a handler a signal still ends the run, only with no results.
        if let Ok(signals) = Signals::new(wanted) {
            _ = std::thread::Builder::new().spawn(move || listen(signals, &seen));
        }
        flag
    });
    FLAG.clone()
}

/// Whether the process was started with this signal ignored.
#[allow(unsafe_code, reason = "signal-hook has no way to ask")]
fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: `sigaction` is plain data, for which zero is valid, and a null action only asks.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

fn listen(mut signals: Signals, flag: &AtomicBool) {
    let mut interrupted_at = Instant::now();
    for signal in signals.forever() {
        let is_first = !flag.swap(true, Ordering::SeqCst);
        if signal != SIGINT {
            IS_TERMINATED.store(true, Ordering::SeqCst);
            if !IS_AT_PROMPT.load(Ordering::SeqCst) {
                std::thread::sleep(TIME_TO_DELIVER);
            }
            Exit::Undecided.now();
        } else if is_first {
            interrupted_at = Instant::now();
        } else if interrupted_at.elapsed() > SAME_REQUEST {
            Exit::Undecided.now();
        }
    }
}

/// Waits for a user's next command. There is nothing to deliver, so SIGTERM and SIGHUP end the
/// process.
pub fn at_prompt<T>(read: impl FnOnce() -> T) -> T {
    IS_AT_PROMPT.store(true, Ordering::SeqCst);
    if IS_TERMINATED.load(Ordering::SeqCst) {
        Exit::Undecided.now();
    }
    let answer = read();
    IS_AT_PROMPT.store(false, Ordering::SeqCst);
    answer
}
