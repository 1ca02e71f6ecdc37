//! How to run: which engines, and within which limits.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use orbcheck_bdd::{Backend, Strategy};

use crate::error::Halt;
use crate::memory;
use crate::statistics::Statistics;
use crate::tuning::OXIDD_MANAGERS_PER_ADDRESS_SPACE;

/// The value of `--engine`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Engine {
    /// The whole portfolio.
    #[default]
    Auto,
    /// Every engine that works on BDDs.
    Bdd,
    /// Bounded model checking, which only refutes.
    Bmc,
    /// Bounded model checking with a completeness check.
    BmcComplete,
    /// k-induction.
    Kind,
    /// IC3, also known as PDR.
    Ic3,
    /// Random simulation, which only refutes. Analyses use it, and `--engine` does not have it.
    Explore,
    /// The forward BDD engine beside random simulation, likewise.
    ForwardAndExplore,
}

/// The choices and the limits of one command.
#[derive(Clone, Debug)]
pub struct Settings {
    /// Which engines run.
    pub engine: Engine,
    /// The options of the SAT engines.
    pub sat: orbcheck_sat::Options,
    /// The package that holds the BDD engine's diagrams.
    pub bdd_backend: Backend,
    /// Whether the BDD engine builds a tableau even for LTL that needs none.
    pub force_tableau: bool,
    /// Variable names, in the order that the BDD engine starts from.
    pub order: Vec<String>,
    /// Where the BDD engine leaves the longest order that it ends with, if anywhere.
    pub final_order: Option<Arc<Mutex<Vec<String>>>>,
    /// How many engines may run at one time.
    pub jobs: usize,
    /// Whether a violated property needs a trace. Without one, nothing confirms the violation.
    pub traces: bool,
    /// Whether proofs are checked by an independent solver.
    pub certify: bool,
    /// Whether a property needs the same answer from both families of engines.
    pub cross_check: bool,
    /// Whether to look for the model's run-time errors, dead ends and a lack of initial states or
    /// fair paths.
    pub sanity_checks: bool,
    /// When all work ends.
    pub deadline: Option<Instant>,
    /// How long one engine may work on one property.
    pub property_timeout: Option<Duration>,
    /// The most resident memory of the whole process, in bytes.
    pub memory: u64,
    /// Ends the work when set.
    pub interrupt: Arc<AtomicBool>,
    /// Where the log and the counters go.
    pub statistics: Arc<Statistics>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            engine: Engine::Auto,
            sat: orbcheck_sat::Options::default(),
            bdd_backend: Backend::default(),
            force_tableau: false,
            order: Vec::new(),
            final_order: None,
            traces: true,
            jobs: std::thread::available_parallelism().map_or(1, usize::from),
            certify: false,
            cross_check: false,
            sanity_checks: true,
            deadline: None,
            property_timeout: None,
            memory: memory::available(),
            interrupt: Arc::default(),
            statistics: Arc::new(Statistics::new(false, false)),
        }
    }
}

impl Settings {
    /// The settings for further questions about a model that has been checked.
    pub fn for_follow_up(&self) -> Self {
        Self {
            certify: false,
            cross_check: false,
            sanity_checks: false,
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

    /// The options of one instance of the BDD engine. The forward one gets most of the memory.
    pub fn bdd_options(&self, strategy: Strategy) -> orbcheck_bdd::Options {
        let tenths = if strategy == Strategy::Forward { 6 } else { 2 };
        let mut bytes = self.memory / 10 * tenths;
        if self.bdd_backend == Backend::Oxidd
            && let Some(limit) = memory::address_space()
        {
            bytes = bytes.min(limit / OXIDD_MANAGERS_PER_ADDRESS_SPACE);
        }
        orbcheck_bdd::Options {
            backend: self.bdd_backend,
            memory: usize::try_from(bytes).unwrap_or(usize::MAX),
            order: self.order.clone(),
            final_order: self.final_order.clone(),
            force_tableau: self.force_tableau,
            strategy,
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
