//! Tells a model that is too large for the memory from a search that is too hard for it.
//!
//! A hard search leaves its property unknown. A model that is too large is refused, by the name of
//! a limit that follows from [`Settings::memory`]. Each is tried first, so no model is refused that
//! would have fitted.

use std::sync::{Arc, Mutex};

use orbcheck_circuit::{Goal, Lit, Node, Task};
use orbcheck_model::{Diagnostic, Formula, Sources, Temporal};
use orbcheck_portfolio::{Halt, Settings, Verdict, lock, memory};

use crate::decision::Decision;
use crate::error::Error;

/// What the engines together take for each gate before they search much: their cones, clauses and
/// tables.
const BYTES_PER_GATE: u64 = 2000;
/// A circuit this small is never the reason that memory runs out.
const LEAST_GATE_LIMIT: u64 = 100_000;
/// What a latch, an input, a fairness constraint, a property or a temporal operator costs, counted
/// in gates.
const GATES_PER_ELEMENT: u64 = 8;

const ORIGIN_OF_LIMIT: &str =
    "the limit follows `--memory`, or else the free memory and `ulimit -v`";

static STANDING_REFUSAL: Mutex<Option<Arc<str>>> = Mutex::new(None);

/// The message to end with if the system denies an allocation now, where the model's size is the
/// cause.
///
/// It allocates nothing, so an allocator can call it.
pub fn standing_refusal() -> Option<Arc<str>> {
    lock(&STANDING_REFUSAL).clone()
}

/// The error to give if memory runs out while this lives.
pub(crate) struct SizeRefusal {
    message: Arc<str>,
    is_given: bool,
}

impl SizeRefusal {
    fn new(cause: &str, help: &str) -> Self {
        let diagnostic =
            Diagnostic::error(None, format!("the model is too large: {cause}")).with_help(help);
        let message: Arc<str> = Error::at(&Sources::default(), &diagnostic)
            .to_string()
            .into();
        *lock(&STANDING_REFUSAL) = Some(message.clone());
        Self {
            message,
            is_given: false,
        }
    }

    /// For work whose memory depends on the model's size alone, if it starts within the limit.
    pub fn for_activity(activity: &str, settings: &Settings) -> Option<Self> {
        let cause = format!("{activity} passes the limit of {}", memory_text(settings));
        let starts_within_limit = memory::resident() < settings.memory;
        (is_first_check(settings) && starts_within_limit)
            .then(|| Self::new(&cause, ORIGIN_OF_LIMIT))
    }

    /// For a task that is larger than the engines can be expected to hold.
    pub fn for_task(task: &Task, settings: &Settings) -> Option<Self> {
        let size = size_in_gates(task);
        let limit = (settings.memory / BYTES_PER_GATE).max(LEAST_GATE_LIMIT);
        let memory = memory_text(settings);
        let cause = format!(
            "its circuit, at a size of {size} gates, passes the limit of {limit} for {memory}"
        );
        let help =
            format!("{ORIGIN_OF_LIMIT}; one engine, such as `--engine ic3`, needs less than all");
        (is_first_check(settings) && size > limit).then(|| Self::new(&cause, &help))
    }

    /// Work that was left behind may still allocate, so the refusal goes on standing.
    pub fn into_error(mut self) -> Error {
        self.is_given = true;
        Error::Input(self.message.to_string())
    }

    /// Fails if memory ran out before the first verdict.
    pub fn check(self, decisions: &[Decision], halt: Option<Halt>) -> Result<(), Error> {
        let mut reasons = decisions
            .iter()
            .flat_map(|decision| &decision.result.reasons);
        let lacked_memory = match halt {
            Some(halt) => halt == Halt::OutOfMemory,
            None => reasons.any(|reason| reason.contains(&Halt::OutOfMemory.to_string())),
        };
        let has_verdict = decisions
            .iter()
            .any(|decision| decision.result.verdict != Verdict::Unknown);
        if lacked_memory && !has_verdict {
            Err(self.into_error())
        } else {
            Ok(())
        }
    }
}

impl Drop for SizeRefusal {
    fn drop(&mut self) {
        if !self.is_given {
            *lock(&STANDING_REFUSAL) = None;
        }
    }
}

/// A refusal in a follow-up question would take away the verdicts that came before it.
fn is_first_check(settings: &Settings) -> bool {
    settings.sanity_checks
}

fn memory_text(settings: &Settings) -> String {
    format!("{} MB of memory", settings.memory / 1_000_000)
}

fn size_in_gates(task: &Task) -> u64 {
    let circuit = &task.circuit;
    let gates = circuit
        .aig
        .nodes()
        .iter()
        .filter(|node| matches!(node, Node::And(..)))
        .count();
    let fairness = circuit.justice.len() + circuit.compassion.len();
    let elements = circuit.latches.len() + circuit.inputs.len() + fairness + task.goals.len();
    let in_formulas: u64 = task
        .goals
        .iter()
        .flat_map(formulas)
        .flat_map(Formula::nodes)
        .map(cost)
        .sum();
    gates as u64 + GATES_PER_ELEMENT * elements as u64 + in_formulas
}

fn formulas(goal: &Goal) -> Vec<&Formula<Lit>> {
    match goal {
        Goal::Ltl(formula) | Goal::Ctl(formula) => vec![formula],
        Goal::Shortest(from, to) | Goal::Longest(from, to) => vec![from, to],
        Goal::Unreachable(_) | Goal::NoDeadEnd => Vec::new(),
    }
}

fn cost(subformula: &Temporal<Lit>) -> u64 {
    match subformula {
        Temporal::True | Temporal::Atom(_) | Temporal::Not(_) => 0,
        Temporal::And(..) | Temporal::Iff(..) => 1,
        _ => GATES_PER_ELEMENT,
    }
}
