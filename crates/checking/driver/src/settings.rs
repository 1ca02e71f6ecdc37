//! How to run: which engines, and within which limits.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::{Detail, Halt, Journal, memory};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Engine {
    #[default]
    Auto,
    Bdd,
    Bmc,
    BmcComplete,
    Kind,
    Ic3,
}

#[derive(Clone, Debug)]
pub struct Settings {
    pub engine: Engine,
    pub sat: orbcheck_sat::Options,
    /// Whether the BDD engine builds a tableau even for LTL that needs none.
    pub force_tableau: bool,
    /// Variable names, in the order that the BDD engine starts from.
    pub order: Vec<String>,
    pub jobs: usize,
    pub certify: bool,
    pub cross_check: bool,
    /// Whether to look for the model's run-time errors, dead ends and a lack of initial states or
    /// fair paths.
    pub side_questions: bool,
    pub detail: Detail,
    pub deadline: Option<Instant>,
    pub property_timeout: Option<Duration>,
    /// The most resident memory of the whole process, in bytes.
    pub memory: u64,
    /// Ends the work when set.
    pub interrupt: Arc<AtomicBool>,
    pub journal: Arc<Journal>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            engine: Engine::Auto,
            sat: orbcheck_sat::Options::default(),
            force_tableau: false,
            order: Vec::new(),
            jobs: std::thread::available_parallelism().map_or(1, usize::from),
            certify: false,
            cross_check: false,
            side_questions: true,
            detail: Detail::default(),
            deadline: None,
            property_timeout: None,
            memory: memory::available(),
            interrupt: Arc::default(),
            journal: Arc::new(Journal::new(false, false)),
        }
    }
}

impl Settings {
    /// The settings for further questions about a model that has been checked.
    pub fn for_follow_up(&self) -> Self {
        Self {
            certify: false,
            cross_check: false,
            side_questions: false,
            ..self.clone()
        }
    }

    /// The same settings, ending after `time` at the latest.
    pub fn within(&self, time: Duration) -> Self {
        let deadline = self
            .deadline
            .into_iter()
            .chain(Instant::now().checked_add(time))
            .min();
        Self {
            deadline,
            ..self.clone()
        }
    }

    /// Fails after an interrupt or the deadline.
    pub fn check_time(&self) -> Result<(), Halt> {
        if self.interrupt.load(Ordering::Relaxed) {
            Err(Halt::Interrupted)
        } else if self
            .deadline
            .is_some_and(|deadline| Instant::now() >= deadline)
        {
            Err(Halt::Timeout)
        } else {
            Ok(())
        }
    }
}
