//! A trace with names and text in place of ids and values. It keeps only the changes of each
//! signal.

use orbcheck_model::eval::Evaluator;
use orbcheck_model::{Define, Expr, ExprId, Model, Trace, Value, VarId, VarKind};
use serde::{Deserialize, Serialize};

use crate::wording::listed;

/// What a signal stands for. A trace lists its signals in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Role {
    /// A state variable, frozen or not.
    State,
    /// A `DEFINE` that reads only the current state.
    Define,
    /// An input variable.
    Input,
    /// A `DEFINE` that reads inputs or the next state.
    StepDefine,
}

impl Role {
    /// Whether a value belongs to the step that leaves a state, so that the last state has none.
    pub fn is_of_step(self) -> bool {
        matches!(self, Self::Input | Self::StepDefine)
    }

    /// How many values a signal has in a trace of this many states.
    pub(crate) fn value_count(self, states: usize) -> usize {
        states - usize::from(self.is_of_step())
    }
}

/// The values of one variable or `DEFINE` along a trace.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Signal {
    /// Its full name.
    pub name: String,
    /// What it stands for.
    pub role: Role,
    /// Each step at which it takes a new value, with that value, from step 0 on.
    pub changes: Vec<(usize, String)>,
}

impl Signal {
    /// The text of a value that could not be computed.
    pub const UNDEFINED: &str = "?";

    pub(crate) fn new(name: &str, role: Role) -> Self {
        Self {
            name: name.to_owned(),
            role,
            changes: Vec::new(),
        }
    }

    /// The value of the latest change up to `step`. [`TraceReport::value`] also knows where the
    /// signal ends.
    pub fn value_at(&self, step: usize) -> Option<&str> {
        let after = self.changes.partition_point(|&(since, _)| since <= step);
        let (_, value) = &self.changes[after.checked_sub(1)?];
        Some(value)
    }
}

/// A value that the violation depends on.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Cause {
    /// The step at which the signal has that value.
    pub step: usize,
    /// The name of the signal.
    pub name: String,
}

/// The truth of one part of a property along its counterexample.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Subformula {
    /// The part, as text.
    pub text: String,
    /// How deep it is nested in the property.
    pub depth: usize,
    /// One character a state: `T`, `F`, or `?` where the trace does not decide it.
    pub values: String,
}

/// A finite path or a lasso, ready to be shown.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct TraceReport {
    /// The number of states.
    pub length: usize,
    /// For a lasso, the earlier state that the last one repeats.
    pub loop_start: Option<usize>,
    /// The variables that have no signal, since they cannot influence the loop and would make it
    /// far longer.
    pub left_out: Vec<String>,
    /// The variables and `DEFINE`s, by role.
    pub signals: Vec<Signal>,
    /// Values that are enough to make the property false on this trace.
    pub causes: Vec<Cause>,
    /// The parts of the property, if they were asked for.
    pub subformulas: Vec<Subformula>,
}

impl TraceReport {
    /// The trace's variables, and the values of `defines` along it.
    pub fn new(model: &Model, trace: &Trace, defines: &[&Define]) -> Self {
        let mut signals = empty_signals(model, defines);
        let mut latest: Vec<Option<Value>> = vec![None; signals.len()];
        let mut evaluator = Evaluator::new(model);
        let length = trace.states.len();
        for (step, state) in trace.states.iter().enumerate() {
            evaluator.at_row(&trace.states, step);
            let of_variables = state.iter().cloned().map(Some);
            let of_defines = defines
                .iter()
                .map(|define| evaluator.value(define.value).ok());
            let values = of_variables.chain(of_defines);
            for ((signal, latest), value) in signals.iter_mut().zip(&mut latest).zip(values) {
                let is_change = step == 0 || *latest != value;
                if is_change && step < signal.role.value_count(length) {
                    let text = match &value {
                        Some(value) => value.to_text(&model.symbols),
                        None => Signal::UNDEFINED.into(),
                    };
                    signal.changes.push((step, text));
                    *latest = value;
                }
            }
        }
        if !trace.left_out.is_empty() {
            drop_left_out(&mut signals, model, trace, defines);
        }
        // A trace of one state has no inputs.
        signals.retain(|signal| !signal.changes.is_empty());
        signals.sort_by_key(|signal| signal.role as u8);
        let name = |&var: &VarId| model.var(var).name.clone();
        Self {
            length,
            loop_start: trace.loop_start,
            left_out: trace.left_out.iter().map(name).collect(),
            signals,
            ..Self::default()
        }
    }

    /// A sentence that says which variables are left out, if any are.
    pub fn left_out_note(&self) -> Option<String> {
        if self.left_out.is_empty() {
            return None;
        }
        let names = listed(&self.left_out);
        Some(format!("left out, with no influence on this loop: {names}"))
    }

    /// Marks a signal as having no value in the last state.
    pub fn leave_undefined(&mut self, name: &str) {
        let last = self.length - 1;
        for signal in self.signals.iter_mut().filter(|signal| signal.name == name) {
            signal.changes.retain(|&(step, _)| step < last);
            signal.changes.push((last, Signal::UNDEFINED.into()));
        }
    }

    /// The value of one of this trace's signals, if it has one at that step.
    pub fn value<'a>(&self, signal: &'a Signal, step: usize) -> Option<&'a str> {
        signal
            .value_at(step)
            .filter(|_| step < signal.role.value_count(self.length))
    }

    /// The signals that have this role.
    pub fn with_role(&self, role: Role) -> impl Iterator<Item = &Signal> + Clone {
        self.signals
            .iter()
            .filter(move |signal| signal.role == role)
    }

    /// For each step, the signals that change there, by index.
    pub(crate) fn changes_by_step(&self) -> Vec<Vec<usize>> {
        let mut steps = vec![Vec::new(); self.length];
        for (index, signal) in self.signals.iter().enumerate() {
            for &(step, _) in &signal.changes {
                steps[step].push(index);
            }
        }
        steps
    }
}

/// A signal with no values for each of the model's variables, and then for each of `defines`.
fn empty_signals(model: &Model, defines: &[&Define]) -> Vec<Signal> {
    let variables = model.vars.iter().map(|var| {
        let role = if var.kind == VarKind::Input {
            Role::Input
        } else {
            Role::State
        };
        Signal::new(&var.name, role)
    });
    let defines = defines.iter().map(|define| {
        let role = if model.exprs.facts(define.value).reads_step() {
            Role::StepDefine
        } else {
            Role::Define
        };
        Signal::new(&define.name, role)
    });
    variables.chain(defines).collect()
}

/// Removes, from [`empty_signals`], the variables that are left out and the `DEFINE`s that read one.
fn drop_left_out(signals: &mut Vec<Signal>, model: &Model, trace: &Trace, defines: &[&Define]) {
    // By expression. Operands come before their users, so one pass fills it.
    let mut reads_left_out = Vec::with_capacity(model.exprs.len());
    for id in (0..model.exprs.len() as u32).map(ExprId) {
        let expr = model.exprs.get(id);
        let mut reads = matches!(*expr, Expr::Var(var) | Expr::Next(var) if trace.leaves_out(var));
        expr.for_each_operand(|operand| reads |= reads_left_out[operand.index()]);
        reads_left_out.push(reads);
    }
    let of_variables = model.var_ids().map(|var| trace.leaves_out(var));
    let of_defines = defines
        .iter()
        .map(|define| reads_left_out[define.value.index()]);
    let mut is_dropped = of_variables.chain(of_defines);
    signals.retain(|_| is_dropped.next() == Some(false));
}
