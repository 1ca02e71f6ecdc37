//! A context that records what an engine says.

use std::sync::Mutex;

use orbcheck_circuit::{Answer, Certificate, Circuit, Task};
use orbcheck_engine::{Control, EngineContext, GoalId, Stop};
use orbcheck_sat::{Options, Unconfirmed, certify};

pub type Engine = fn(&Task, &dyn EngineContext<Circuit>, &Options);

/// A number of polls that no test reaches.
pub const UNLIMITED: u64 = u64::MAX;

/// What an engine said of one goal.
#[derive(Clone, Debug, Default)]
pub struct Record {
    pub answer: Option<Answer>,
    pub given_up: bool,
    /// The depth up to which there is no counterexample.
    pub cleared: Option<usize>,
}

struct Recorder {
    records: Mutex<Vec<Record>>,
    /// The run is stopped when this reaches zero.
    polls_left: Mutex<u64>,
}

impl Recorder {
    fn new(goal_count: usize, polls: u64) -> Self {
        Self {
            records: Mutex::new(vec![Record::default(); goal_count]),
            polls_left: Mutex::new(polls),
        }
    }
}

/// Runs the engine until it ends or has polled `polls` times. Returns a record for each goal.
pub fn run(engine: Engine, task: &Task, options: Options, polls: u64) -> Vec<Record> {
    let context = Recorder::new(task.goals.len(), polls);
    engine(task, &context, &options);
    context.records.into_inner().unwrap()
}

/// Runs the proof checker with no limit.
pub fn check_certificate(certificate: &Certificate) -> Result<(), Unconfirmed> {
    certify(certificate, &Recorder::new(0, UNLIMITED))
}

impl Control for Recorder {
    fn poll(&self) -> Result<(), Stop> {
        let mut left = self.polls_left.lock().unwrap();
        *left = left.checked_sub(1).ok_or(Stop::Cancelled)?;
        Ok(())
    }
}

impl EngineContext<Circuit> for Recorder {
    fn is_open(&self, goal: GoalId) -> bool {
        let record = &self.records.lock().unwrap()[goal];
        record.answer.is_none() && !record.given_up
    }

    fn focus(&self, _goals: &[GoalId]) {}

    fn answer(&self, goal: GoalId, _engine: &'static str, answer: Answer) {
        let earlier = self.records.lock().unwrap()[goal].answer.replace(answer);
        assert!(earlier.is_none(), "answered twice");
    }

    fn give_up(&self, goal: GoalId, _reason: &str) {
        self.records.lock().unwrap()[goal].given_up = true;
    }

    fn cleared(&self, goal: GoalId, depth: usize) {
        self.records.lock().unwrap()[goal].cleared = Some(depth);
    }

    fn wants_certificates(&self) -> bool {
        true
    }
}
