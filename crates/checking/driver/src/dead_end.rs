//! Finding a state with no successor.

use orbcheck_circuit::{Goal, Task, encode};
use orbcheck_model::Trace;

use crate::schedule::{Event, Job, Race, portfolio};
use crate::{Error, Project, Settings, Verdict};

/// A run that ends in a dead end, if there is one.
pub fn find_dead_end(project: &Project, settings: &Settings) -> Result<Option<Trace>, Error> {
    let model = project.model.clone();
    let encoding = settings.supervise("encode", move |_| encode(&model))?;
    if encoding.circuit.is_total() {
        return Ok(None);
    }
    let job = Job {
        task: Task {
            circuit: encoding.circuit.clone(),
            goals: vec![Goal::NoDeadEnd],
        },
        properties: 0,
        name: Box::new(|_| "the absence of a dead end".into()),
        replay: Box::new(move |_, witness| Ok(encoding.plain_trace(witness))),
    };
    let mut race = Race::new(job, portfolio::entries(settings), settings);
    loop {
        match race.next_event() {
            Event::Tick => {}
            Event::Halted(halt) => return Err(halt.into()),
            Event::Failed(error) => return Err(error),
            Event::Settled(_, found)
                if found.verdict == Verdict::Holds || found.trace.is_some() =>
            {
                return Ok(found.trace);
            }
            Event::Settled(_, found) => {
                return Err(Error::usage(format!(
                    "cannot look for dead ends: {}",
                    found.reasons.join("; ")
                )));
            }
        }
    }
}
