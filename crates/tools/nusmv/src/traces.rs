//! Traces in NuSMV's layouts.

use std::collections::HashSet;
use std::fmt::Write;
use std::ops::Range;

use orbcheck_console::output;
use orbcheck_driver::Error;
use orbcheck_model::{Define, Expr, ExprId, Model, VarKind};
use orbcheck_report::{Role, Signal, TraceReport, trace_file};

use crate::session::{Session, Stored};
use crate::words::Call;

/// NuSMV's numbers for its layouts.
pub const CHANGES: usize = 0;
pub const EVERYTHING: usize = 1;
const XML: usize = 4;
const NOTHING: usize = 7;

/// The names of the `DEFINE`s that read inputs and nothing else, which are shown with the inputs.
fn input_defines(model: &Model) -> HashSet<&str> {
    let mut reads_state = Vec::with_capacity(model.exprs.len());
    for id in (0..model.exprs.len() as u32).map(ExprId) {
        let expr = model.exprs.get(id);
        let mut reads =
            matches!(expr, Expr::Var(_) | Expr::Next(_)) && !model.exprs.facts(id).reads_input;
        expr.for_each_operand(|operand| reads |= reads_state[operand.index()]);
        reads_state.push(reads);
    }
    let of_inputs = |define: &&Define| {
        model.exprs.facts(define.value).reads_input && !reads_state[define.value.index()]
    };
    model
        .defines
        .iter()
        .filter(of_inputs)
        .map(|define| define.name.as_str())
        .collect()
}

impl Session {
    pub fn latest_trace_text(&mut self) -> Result<String, Error> {
        self.trace_text(
            self.work.traces.len(),
            0..usize::MAX,
            self.variables.number("default_trace_plugin"),
        )
    }

    /// Some states, counted from 0, of the trace with this number, counted from 1.
    pub fn trace_text(
        &mut self,
        number: usize,
        states: Range<usize>,
        layout: usize,
    ) -> Result<String, Error> {
        let model = &*self.project()?.model;
        let (stored, hiding) = (
            &self.work.traces[number - 1],
            self.variables.get("traces_hiding_prefix"),
        );
        let shown = |name: &str| !hiding.is_some_and(|prefix| name.starts_with(prefix));
        let wanted = |define: &&Define| {
            let facts = model.exprs.facts(define.value);
            let switch = if facts.reads_next {
                "traces_show_defines_with_next"
            } else {
                "traces_show_defines"
            };
            !facts.is_set
                && self.variables.is_on(switch)
                && self.variables.is_on("traces_show_defines")
        };
        let mut report = TraceReport::new(
            model,
            &stored.trace,
            &model.defines.iter().filter(wanted).collect::<Vec<_>>(),
        );
        report.signals.retain(|signal| shown(&signal.name));
        let states = states.start..states.end.min(report.length);
        match layout {
            CHANGES | EVERYTHING => Ok(explain(
                model,
                stored,
                &report,
                number,
                states,
                layout == EVERYTHING,
            )),
            XML if states.len() == report.length => {
                Ok(trace_file::xml(&report, &stored.description))
            }
            XML => Err(Error::usage("only a whole trace can be written as XML")),
            NOTHING => Ok(String::new()),
            _ => Err(Error::usage(format!(
                "trace plugin {layout} is not supported; 0, 1, 4 and 7 are"
            ))),
        }
    }

    /// The trace and the state, from 0, that a label such as `2.1` names. `2.-1` is the last state.
    pub fn state_at(&self, label: &str) -> Option<(usize, usize)> {
        let (number, state) = label.split_once('.')?;
        let (number, state) = (number.parse::<usize>().ok()?, state.parse::<isize>().ok()?);
        let length = self
            .work
            .traces
            .get(number.checked_sub(1)?)?
            .trace
            .states
            .len();
        let position = if state < 0 {
            length.checked_add_signed(state)
        } else {
            state.unsigned_abs().checked_sub(1)
        };
        Some((number, position.filter(|&position| position < length)?))
    }
}

fn explain(
    model: &Model,
    stored: &Stored,
    report: &TraceReport,
    number: usize,
    states: Range<usize>,
    all: bool,
) -> String {
    let with_inputs = input_defines(model);
    let frozen: HashSet<_> = model
        .vars
        .iter()
        .filter(|var| var.kind == VarKind::Frozen)
        .map(|var| &var.name)
        .collect();
    let (inputs, mut others): (Vec<_>, Vec<_>) = report
        .signals
        .iter()
        .partition(|it| it.role == Role::Input || with_inputs.contains(it.name.as_str()));
    others.sort_by_key(|signal| !frozen.contains(&signal.name));
    let values = |signals: &[&Signal], step: usize| -> String {
        let line = |&signal: &&Signal| {
            let value = report.value(signal, step).filter(|&value| value != "?")?;
            let news = all || step == states.start || report.value(signal, step - 1) != Some(value);
            news.then(|| format!("    {} = {value}\n", signal.name))
        };
        signals.iter().filter_map(line).collect()
    };
    let mut text = format!(
        "Trace Description: {} \nTrace Type: {} \n",
        stored.description, stored.kind
    );
    for step in states.clone() {
        if step > states.start && !inputs.is_empty() {
            _ = write!(
                text,
                "  -> Input: {number}.{} <-\n{}",
                step + 1,
                values(&inputs, step - 1)
            );
        }
        if report.loop_start == Some(step) {
            text += "  -- Loop starts here\n";
        }
        _ = write!(
            text,
            "  -> State: {number}.{} <-\n{}",
            step + 1,
            values(&others, step)
        );
    }
    text
}

pub fn show_traces(session: &mut Session, call: &Call) -> Result<(), Error> {
    let count = session.work.traces.len();
    if call.has('t') || count == 0 {
        let counted = if count == 1 {
            "is 1 trace".into()
        } else {
            format!("are {count} traces")
        };
        output::note(&format!("There {counted} currently available."));
        return Ok(());
    }
    let (numbers, states) = match call.operands[..] {
        [] => (if call.has('a') { 1 } else { count }..=count, 0..usize::MAX),
        [label] => {
            let (number, range) = label.split_once('.').unwrap_or((label, "1"));
            let (first, last) = range.split_once(':').unwrap_or((range, "-1"));
            let [first, last] =
                [first, last].map(|state| session.state_at(&format!("{number}.{state}")));
            let ((number, first), (_, last)) = first
                .zip(last)
                .ok_or_else(|| call.error(format!("there is no trace {label}")))?;
            (number..=number, first..last + 1)
        }
        _ => return Err(call.error("expected at most one trace, after the options")),
    };
    let default = if call.has('v') {
        EVERYTHING
    } else {
        session.variables.number("default_trace_plugin")
    };
    let (layout, mut text) = (call.number('p')?.unwrap_or(default), String::new());
    for number in numbers {
        let mut one = session.trace_text(number, states.clone(), layout)?;
        if layout != XML {
            one.insert_str(
                0,
                &format!(
                    "    <!-- ################### Trace number: {number} ################### -->\n"
                ),
            );
        }
        match call
            .value('o')
            .filter(|_| call.has('a') && layout == XML)
            .map(std::path::Path::new)
        {
            // An XML file holds one trace.
            Some(path) => {
                let name = format!(
                    "{number}_{}",
                    path.file_name().unwrap_or_default().display()
                );
                session.write(&path.with_file_name(name).to_string_lossy(), one)?;
            }
            None => text += &one,
        }
    }
    match call.value('o') {
        Some(path) if !text.is_empty() => session.write(path, text),
        _ => output::print(text),
    }
}
