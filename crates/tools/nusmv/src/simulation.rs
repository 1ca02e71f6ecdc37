//! `pick_state`, `simulate` and the current state.

use orbcheck_analysis::simulate::Simulator;
use orbcheck_console::output;
use orbcheck_driver::Error;
use orbcheck_model::Trace;

use crate::fsm::state_text;
use crate::session::{Session, Stored};
use crate::traces::{CHANGES, EVERYTHING};
use crate::words::Call;

impl Session {
    fn simulator(&mut self, call: &Call) -> Result<Simulator, Error> {
        self.work.walk.seed = call
            .number('S')?
            .unwrap_or(self.work.walk.seed.wrapping_add(1));
        Simulator::new(&self.project()?, self.work.walk.seed)
    }

    /// Stores a new trace, and makes its last state the current one.
    fn start_walk(&mut self, trace: Trace) -> usize {
        self.work.traces.push(Stored::simulation(trace));
        *self.work.walk.trace.insert(self.work.traces.len())
    }

    fn current_trace(&self, call: &Call) -> Result<usize, Error> {
        self.work
            .walk
            .trace
            .ok_or_else(|| call.error("there is no current state: use `pick_state` first"))
    }

    /// The states of a stored trace up to the one at `label`.
    fn run_to(&self, call: &Call, label: &str) -> Result<Trace, Error> {
        let (number, last) = self
            .state_at(label)
            .ok_or_else(|| call.error(format!("there is no state {label}")))?;
        Ok(Trace {
            states: self.work.traces[number - 1].trace.states[..=last].to_vec(),
            loop_start: None,
        })
    }
}

pub fn pick_state(session: &mut Session, call: &Call) -> Result<(), Error> {
    let trace = match (call.value('s'), call.value('c')) {
        (Some(_), Some(_)) => return Err(call.error("give only one of -c and -s")),
        (Some(label), None) => session.run_to(call, label)?,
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
    let number = session.start_walk(trace);
    if call.has('v') {
        output::print(session.trace_text(number, 0..usize::MAX, EVERYTHING)?)
    } else {
        Ok(())
    }
}

pub fn simulate(session: &mut Session, call: &Call) -> Result<(), Error> {
    let steps = match call.operands[..] {
        [] => call
            .number('k')?
            .unwrap_or_else(|| session.variables.number("default_simulation_steps")),
        [steps] if let Ok(steps) = steps.parse() => steps,
        _ => return Err(call.error("expected -k STEPS")),
    };
    let constraint = match (call.value('c'), call.value('t')) {
        (Some(_), Some(_)) => return Err(call.error("give only one of -c and -t")),
        (None, Some(text)) if !text.contains("next") => {
            return Err(call.error("without `next`, use -c and not -t"));
        }
        (of_state, of_step) => of_state.or(of_step),
    };
    let (number, mut simulator) = (session.current_trace(call)?, session.simulator(call)?);
    let condition = constraint
        .map(|text| simulator.condition(text))
        .transpose()?;
    let (settings, trace) = (
        session.settings(),
        &mut session.work.traces[number - 1].trace,
    );
    let current = trace.states.len() - 1;
    simulator.resume(trace.clone());
    output::print(format!(
        "********  Simulation Starting From State {number}.{}   ********\n",
        current + 1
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
    let layout = [('v', EVERYTHING), ('p', CHANGES)]
        .into_iter()
        .find(|&(option, _)| call.has(option));
    layout.map_or(Ok(()), |(_, layout)| {
        output::print(session.trace_text(number, current..usize::MAX, layout)?)
    })
}

pub fn goto_state(session: &mut Session, call: &Call) -> Result<(), Error> {
    let [label] = call.operands[..] else {
        return Err(call.error("expected a state such as 1.2"));
    };
    let trace = session.run_to(call, label)?;
    let (length, number) = (trace.states.len(), session.start_walk(trace));
    let state = session.trace_text(number, length - 1..length, EVERYTHING)?;
    output::print(format!("The current state for new trace is:\n{state}"))
}

pub fn print_current_state(session: &mut Session, call: &Call) -> Result<(), Error> {
    let (number, model) = (session.current_trace(call)?, session.project()?.model);
    let states = &session.work.traces[number - 1].trace.states;
    let values = states
        .last()
        .filter(|_| call.has('v'))
        .map(|state| state_text(&model, state));
    output::print(format!(
        "Current state is {number}.{}\n{}",
        states.len(),
        values.unwrap_or_default()
    ))
}
