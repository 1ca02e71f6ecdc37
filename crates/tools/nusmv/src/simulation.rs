//! `pick_state`, `simulate` and the current state.

use orbcheck_analysis::simulate::Simulator;
use orbcheck_console::output;
use orbcheck_driver::Error;
use orbcheck_model::Trace;

use crate::call::Call;
use crate::fsm::state_text;
use crate::session::{Session, StoredTrace};
use crate::traces::{ALL_STATES, TracePlugin};

impl Session {
    /// A simulator with the seed of `-S`, or else the next one.
    fn simulator(&mut self, call: &Call) -> Result<Simulator, Error> {
        let next_seed = self.context.simulation.seed.wrapping_add(1);
        let seed = call.number('S')?.unwrap_or(next_seed);
        self.context.simulation.seed = seed;
        Simulator::new(&self.project()?, seed)
    }

    /// Stores a new trace, makes its last state the current one, and returns its number.
    fn start_simulation(&mut self, trace: Trace) -> usize {
        let number = self.context.traces.add(StoredTrace::simulation(trace));
        self.context.simulation.current_trace = Some(number);
        number
    }

    /// The number of the trace that ends in the current state.
    fn current_trace(&self, call: &Call) -> Result<usize, Error> {
        self.context
            .simulation
            .current_trace
            .ok_or_else(|| call.error("there is no current state: use `pick_state` first"))
    }

    /// The prefix of a stored trace that ends in the state at `label`.
    fn trace_prefix(&self, call: &Call, label: &str) -> Result<Trace, Error> {
        let last = self
            .find_state(label)
            .ok_or_else(|| call.error(format!("there is no state {label}")))?;
        let states = &self.context.traces[last.trace].trace.states;
        Ok(Trace::finite(states[..=last.position].to_vec()))
    }
}

/// Starts from the stored state of `-s`, or from a random initial state that satisfies `-c`.
pub fn pick_state(session: &mut Session, call: &Call) -> Result<(), Error> {
    let trace = match (call.value('s'), call.value('c')) {
        (Some(_), Some(_)) => return Err(call.error("give only one of -c and -s")),
        (Some(label), None) => session.trace_prefix(call, label)?,
        (None, constraint) => {
            let mut simulator = session.simulator(call)?;
            let condition = constraint
                .map(|text| simulator.condition(text))
                .transpose()?;
            if !simulator.step(condition.as_ref())? {
                return Err(call.error("there is no such initial state"));
            }
            simulator.trace()?.clone()
        }
    };
    let number = session.start_simulation(trace);
    if call.has('v') {
        output::print(session.trace_text(number, ALL_STATES, TracePlugin::AllValues)?)?;
    }
    Ok(())
}

/// Extends the current trace by random steps. `-v` prints all their values, and `-p` the changes.
pub fn simulate(session: &mut Session, call: &Call) -> Result<(), Error> {
    let steps = step_count(session, call)?;
    let constraint = constraint(call)?;
    let number = session.current_trace(call)?;
    let mut simulator = session.simulator(call)?;
    let condition = constraint
        .map(|text| simulator.condition(text))
        .transpose()?;
    let settings = session.settings();
    let trace = &mut session.context.traces[number].trace;
    let start = trace.states.len() - 1;
    simulator.resume(trace.clone());
    output::print(format!(
        "********  Simulation Starting From State {number}.{}   ********\n",
        start + 1
    ))?;
    for step in 1..=steps {
        settings.check_time()?;
        if !simulator.step(condition.as_ref())? {
            output::note(&format!(
                "No future state exists. Simulation stopped at step {step}."
            ));
            break;
        }
    }
    *trace = simulator.trace()?.clone();
    let plugin = if call.has('v') {
        TracePlugin::AllValues
    } else if call.has('p') {
        TracePlugin::Changes
    } else {
        return Ok(());
    };
    output::print(session.trace_text(number, start..usize::MAX, plugin)?)
}

/// The operand, or else `-k`, or else the default.
fn step_count(session: &Session, call: &Call) -> Result<usize, Error> {
    match call.operands[..] {
        [] => Ok(call
            .number('k')?
            .unwrap_or_else(|| session.environment.number("default_simulation_steps"))),
        [steps] if let Ok(steps) = steps.parse() => Ok(steps),
        _ => Err(call.error("expected -k STEPS")),
    }
}

/// The constraint on states (`-c`) or on transitions (`-t`).
fn constraint<'a>(call: &Call<'a>) -> Result<Option<&'a str>, Error> {
    match (call.value('c'), call.value('t')) {
        (Some(_), Some(_)) => Err(call.error("give only one of -c and -t")),
        // The simulator applies a constraint on states after a step, and not before it.
        (None, Some(text)) if !text.contains("next") => {
            Err(call.error("without `next`, use -c and not -t"))
        }
        (on_states, on_transitions) => Ok(on_states.or(on_transitions)),
    }
}

/// Starts a new trace with the prefix of a stored one.
pub fn goto_state(session: &mut Session, call: &Call) -> Result<(), Error> {
    let [label] = call.operands[..] else {
        return Err(call.error("expected a state such as 1.2"));
    };
    let trace = session.trace_prefix(call, label)?;
    let length = trace.states.len();
    let number = session.start_simulation(trace);
    let state = session.trace_text(number, length - 1..length, TracePlugin::AllValues)?;
    output::print(format!("The current state for new trace is:\n{state}"))
}

/// Prints the label of the current state, and for `-v` its values.
pub fn print_current_state(session: &mut Session, call: &Call) -> Result<(), Error> {
    let number = session.current_trace(call)?;
    let model = session.project()?.model;
    let states = &session.context.traces[number].trace.states;
    let mut text = format!("Current state is {number}.{}\n", states.len());
    if call.has('v')
        && let Some(state) = states.last()
    {
        text += &state_text(&model, state);
    }
    output::print(text)
}
