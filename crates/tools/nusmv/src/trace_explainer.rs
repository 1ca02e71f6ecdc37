//! NuSMV's "basic trace explainer": a trace as a list of states, with the inputs between them.

use std::collections::HashSet;
use std::fmt::Write;
use std::ops::Range;

use orbcheck_model::{Define, Expr, ExprId, Model, VarKind};
use orbcheck_report::{Role, Signal, TraceReport};

/// Prints some states of one trace.
pub struct Explainer<'a> {
    pub model: &'a Model,
    pub trace: &'a TraceReport,
    /// The number of the trace, with which the label of each state starts.
    pub number: usize,
    /// Counted from 0.
    pub states: Range<usize>,
    /// Whether a value that is the same as a step before is left out.
    pub changes_only: bool,
}

impl Explainer<'_> {
    pub fn text(&self) -> String {
        let input_defines = input_defines(self.model);
        let is_input = |signal: &&Signal| {
            signal.role == Role::Input || input_defines.contains(signal.name.as_str())
        };
        let (inputs, mut state_signals): (Vec<_>, Vec<_>) =
            self.trace.signals.iter().partition(is_input);
        // NuSMV lists frozen variables first.
        let frozen = frozen_variables(self.model);
        state_signals.sort_by_key(|signal| !frozen.contains(signal.name.as_str()));

        let mut text = String::new();
        for step in self.states.clone() {
            let label = format!("{}.{}", self.number, step + 1);
            // Inputs carry the label of the state that they lead to.
            if step > self.states.start && !inputs.is_empty() {
                _ = writeln!(text, "  -> Input: {label} <-");
                text += &self.assignments(&inputs, step - 1);
            }
            if self.trace.loop_start == Some(step) {
                text += "  -- Loop starts here\n";
            }
            _ = writeln!(text, "  -> State: {label} <-");
            text += &self.assignments(&state_signals, step);
        }
        text
    }

    /// One line for each of `signals` that has a value to show at this step.
    fn assignments(&self, signals: &[&Signal], step: usize) -> String {
        let line = |&signal: &&Signal| {
            let value = self.trace.value(signal, step)?;
            let is_repeated = self.changes_only
                && step > self.states.start
                && self.trace.value(signal, step - 1) == Some(value);
            (value != Signal::UNDEFINED && !is_repeated)
                .then(|| format!("    {} = {value}\n", signal.name))
        };
        signals.iter().filter_map(line).collect()
    }
}

fn frozen_variables(model: &Model) -> HashSet<&str> {
    model
        .vars
        .iter()
        .filter(|var| var.kind == VarKind::Frozen)
        .map(|var| var.name.as_str())
        .collect()
}

/// The names of the `DEFINE`s that read inputs and nothing else, which are shown with the inputs.
fn input_defines(model: &Model) -> HashSet<&str> {
    // By expression. Operands come before their users, so one pass fills it.
    let mut reads_state = Vec::with_capacity(model.exprs.len());
    for id in (0..model.exprs.len() as u32).map(ExprId) {
        let expr = model.exprs.get(id);
        let mut reads =
            matches!(expr, Expr::Var(_) | Expr::Next(_)) && !model.exprs.facts(id).reads_input;
        expr.for_each_operand(|operand| reads |= reads_state[operand.index()]);
        reads_state.push(reads);
    }
    let reads_only_inputs = |define: &&Define| {
        model.exprs.facts(define.value).reads_input && !reads_state[define.value.index()]
    };
    model
        .defines
        .iter()
        .filter(reads_only_inputs)
        .map(|define| define.name.as_str())
        .collect()
}
