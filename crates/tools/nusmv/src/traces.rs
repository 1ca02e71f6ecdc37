//! Showing stored traces, by NuSMV's trace plugins.

use std::ops::{Range, RangeInclusive};
use std::path::Path;

use orbcheck_console::output;
use orbcheck_driver::Error;
use orbcheck_model::{Define, Model, Trace};
use orbcheck_report::{TraceReport, trace_file};

use crate::call::Call;
use crate::session::Session;
use crate::trace_explainer::Explainer;

/// Every state of a trace, however long it is.
pub const ALL_STATES: Range<usize> = 0..usize::MAX;

/// A format for traces. The discriminants are NuSMV's numbers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TracePlugin {
    /// The first state, and then the values that change.
    Changes = 0,
    /// Every value in every state.
    AllValues = 1,
    /// What `read_trace` reads.
    Xml = 4,
    /// Prints nothing.
    Empty = 7,
}

impl TracePlugin {
    pub fn from_number(number: usize) -> Result<Self, Error> {
        [Self::Changes, Self::AllValues, Self::Xml, Self::Empty]
            .into_iter()
            .find(|&plugin| plugin as usize == number)
            .ok_or_else(|| {
                Error::usage(format!(
                    "trace plugin {number} is not supported; 0, 1, 4 and 7 are"
                ))
            })
    }
}

/// A state of a stored trace.
#[derive(Clone, Copy)]
pub struct StateRef {
    /// The number of the trace, from 1.
    pub trace: usize,
    /// The position in the trace, from 0.
    pub position: usize,
}

impl Session {
    /// Some states, counted from 0, of the stored trace with this number.
    pub fn trace_text(
        &mut self,
        number: usize,
        states: Range<usize>,
        plugin: TracePlugin,
    ) -> Result<String, Error> {
        let model = &*self.project()?.model;
        let stored = &self.context.traces[number];
        let trace = self.visible_signals(model, &stored.trace);
        let states = states.start..states.end.min(trace.length);
        match plugin {
            TracePlugin::Changes | TracePlugin::AllValues => {
                let explainer = Explainer {
                    model,
                    trace: &trace,
                    number,
                    states,
                    changes_only: plugin == TracePlugin::Changes,
                };
                Ok(format!(
                    "Trace Description: {} \nTrace Type: {} \n{}",
                    stored.description,
                    stored.type_name,
                    explainer.text()
                ))
            }
            TracePlugin::Xml if states.len() == trace.length => {
                Ok(trace_file::xml(&trace, &stored.description))
            }
            TracePlugin::Xml => Err(Error::usage("only a whole trace can be written as XML")),
            TracePlugin::Empty => Ok(String::new()),
        }
    }

    /// The trace with the variables and `DEFINE`s that the `traces_*` settings let through.
    fn visible_signals(&self, model: &Model, trace: &Trace) -> TraceReport {
        let shows_defines = self.environment.is_on("traces_show_defines");
        let shows_next = self.environment.is_on("traces_show_defines_with_next");
        let is_shown = |define: &&Define| {
            let facts = model.exprs.facts(define.value);
            shows_defines && !facts.is_set && (shows_next || !facts.reads_next)
        };
        let defines: Vec<_> = model.defines.iter().filter(is_shown).collect();
        let mut report = TraceReport::new(model, trace, &defines);
        if let Some(prefix) = self.environment.get("traces_hiding_prefix") {
            report
                .signals
                .retain(|signal| !signal.name.starts_with(prefix));
        }
        report
    }

    /// The state that a label names: `2.1` is the first of trace 2, and `2.-1` is its last.
    pub fn find_state(&self, label: &str) -> Option<StateRef> {
        let (trace, state) = label.split_once('.')?;
        let trace: usize = trace.parse().ok()?;
        let state: isize = state.parse().ok()?;
        let length = self.context.traces.get(trace)?.trace.states.len();
        let position = if state < 0 {
            length.checked_add_signed(state)?
        } else {
            state.unsigned_abs().checked_sub(1)?
        };
        (position < length).then_some(StateRef { trace, position })
    }
}

/// `-t` only counts the traces, `-a` shows all, `-v` shows all values, and `-p` picks the plugin.
pub fn show_traces(session: &mut Session, call: &Call) -> Result<(), Error> {
    let count = session.context.traces.count();
    if call.has('t') || count == 0 {
        output::note(&match count {
            1 => "There is 1 trace currently available.".into(),
            _ => format!("There are {count} traces currently available."),
        });
        return Ok(());
    }
    let selection = select_traces(session, call)?;
    let plugin = match call.number('p')? {
        Some(number) => TracePlugin::from_number(number)?,
        None if call.has('v') => TracePlugin::AllValues,
        None => TracePlugin::from_number(session.environment.number("default_trace_plugin"))?,
    };
    let mut text = String::new();
    for number in selection.numbers {
        let trace = session.trace_text(number, selection.states.clone(), plugin)?;
        if plugin != TracePlugin::Xml {
            text += &format!(
                "    <!-- ################### Trace number: {number} ################### -->\n"
            );
            text += &trace;
        } else if let Some(path) = call.value('o')
            && call.has('a')
        {
            // An XML file holds one trace.
            session.write_file(&numbered_path(path, number), trace)?;
        } else {
            text += &trace;
        }
    }
    match call.value('o') {
        Some(path) if !text.is_empty() => session.write_file(path, text),
        _ => output::print(text),
    }
}

/// The traces to show, and the states of each.
struct Selection {
    numbers: RangeInclusive<usize>,
    states: Range<usize>,
}

/// Reads the operand `TRACE[.FIRST[:LAST]]`. Without one, it is the latest trace, or all for `-a`.
fn select_traces(session: &Session, call: &Call) -> Result<Selection, Error> {
    match call.operands[..] {
        [] => {
            let latest = session.context.traces.count();
            let first = if call.has('a') { 1 } else { latest };
            Ok(Selection {
                numbers: first..=latest,
                states: ALL_STATES,
            })
        }
        [operand] => {
            let (number, range) = operand.split_once('.').unwrap_or((operand, "1"));
            let (first, last) = range.split_once(':').unwrap_or((range, "-1"));
            let find = |state| {
                session
                    .find_state(&format!("{number}.{state}"))
                    .ok_or_else(|| call.error(format!("there is no trace {operand}")))
            };
            let first = find(first)?;
            let last = find(last)?;
            Ok(Selection {
                numbers: first.trace..=first.trace,
                states: first.position..last.position + 1,
            })
        }
        _ => Err(call.error("expected at most one trace, after the options")),
    }
}

/// As in `out/2_trace.xml` for `out/trace.xml`.
fn numbered_path(path: &str, number: usize) -> String {
    let path = Path::new(path);
    let name = path.file_name().unwrap_or_default().display();
    let numbered = path.with_file_name(format!("{number}_{name}"));
    numbered.to_string_lossy().into_owned()
}
