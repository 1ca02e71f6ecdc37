//! Runs that need no prompt: a random walk, and the replay of a saved trace.

use std::path::Path;

use orbcheck_analysis::simulate::{Difference, Divergence, Replayed, Simulator};
use orbcheck_console::output;
use orbcheck_driver::{Error, read_file};
use orbcheck_report::escape::{shortened, terminal};
use orbcheck_report::trace_file;

/// The most characters of a list of variables in a message.
const MAX_NAMES_LENGTH: usize = 500;

/// Picks an initial state and takes random steps. Returns what stopped them early, if anything did.
pub fn random_walk(
    simulator: &mut Simulator,
    steps: usize,
    constraint: Option<&str>,
) -> Result<Option<String>, Error> {
    let condition = constraint
        .map(|text| simulator.condition(text))
        .transpose()?;
    for step in 0..=steps {
        if !simulator.step(condition.as_ref())? {
            let mut obstacle = no_state_at(step);
            if condition.is_some() {
                obstacle += " that meets the constraint";
            }
            return Ok(Some(obstacle));
        }
    }
    Ok(None)
}

/// Says that the run has no state to go to at `step`.
pub fn no_state_at(step: usize) -> String {
    match step.checked_sub(1) {
        None => "there is no initial state".into(),
        Some(last) => format!("step {last} has no successor"),
    }
}

/// Replays a saved trace. Returns where the model diverges from it, if it does.
pub fn replay(simulator: &mut Simulator, path: &Path) -> Result<Option<String>, Error> {
    let saved = trace_file::from_json(&read_file(path)?)
        .map_err(|why| Error::usage(format!("{}: {why}", path.display())))?;
    let replayed = simulator.replay(&saved);
    report_unknown_variables(&replayed, path)?;
    if let Some(divergence) = &replayed.divergence {
        return Ok(Some(describe(divergence)));
    }
    if simulator.trace()?.loop_start != saved.loop_start {
        let obstacle = "the model takes every step of the trace, but its loop does not close";
        return Ok(Some(obstacle.into()));
    }
    Ok(None)
}

/// Variables that the model lacks are a warning, and an error if the trace has no others.
fn report_unknown_variables(replayed: &Replayed, path: &Path) -> Result<(), Error> {
    let names = replayed.unknown.join(", ");
    if names.is_empty() {
        return Ok(());
    }
    let names = terminal(&shortened(&names, MAX_NAMES_LENGTH)).into_owned();
    if replayed.matched == 0 {
        return Err(Error::usage(format!(
            "the model has none of the variables in {}: {names}",
            path.display()
        )));
    }
    output::note(&format!(
        "warning: the model lacks these variables of the trace: {names}"
    ));
    Ok(())
}

fn describe(divergence: &Divergence) -> String {
    let step = divergence.step;
    let difference_text = |difference: &Difference| {
        let Difference {
            name,
            saved,
            actual,
        } = difference;
        format!("{name} = {actual} instead of {saved}")
    };
    let differences: Vec<_> = divergence.differences.iter().map(difference_text).collect();
    let why = if differences.is_empty() {
        no_state_at(step)
    } else {
        format!("it has {}", differences.join(", "))
    };
    format!("the model leaves the trace at step {step}: {why}")
}
