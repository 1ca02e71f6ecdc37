//! Finding a state with no successor.

use orbcheck_circuit::{Goal, Task, encode};
use orbcheck_engine::ModelTask;
use orbcheck_model::Trace;
use orbcheck_portfolio::{Event, Job, PortfolioRun, Settings, Verdict};

use crate::error::Error;
use crate::phase::{Phase, supervise};
use crate::project::Project;
use crate::replay::Replayer;
use crate::role::Role;
use crate::sanity::SanityCheck;

/// A run that ends in a dead end, if there is one.
pub fn find_dead_end(project: &Project, settings: &Settings) -> Result<Option<Trace>, Error> {
    let model = project.model.clone();
    let encoding = supervise(Phase::Encode, settings, move |_| encode(&model))?;
    if encoding.circuit.is_total() {
        return Ok(None);
    }
    let job = Job {
        circuit_task: Task {
            circuit: encoding.circuit.clone(),
            goals: vec![Goal::NoDeadEnd],
        },
        model_task: ModelTask::default(),
        property_count: 0,
        replay: Replayer {
            project: project.clone(),
            encoding,
            roles: vec![Role::Sanity(SanityCheck::DeadEnd)],
        },
    };
    let mut run = PortfolioRun::new(job, settings);
    let result = loop {
        match run.next_event() {
            Event::Tick => {}
            Event::Halted(halt) => return Err(halt.into()),
            Event::Failed(error) => return Err(error),
            Event::Settled(_, result) => break result,
        }
    };
    if result.verdict == Verdict::Holds || result.trace.is_some() {
        return Ok(result.trace);
    }
    Err(Error::usage(format!(
        "cannot look for dead ends: {}",
        result.reasons.join("; ")
    )))
}
