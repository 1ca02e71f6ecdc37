//! Traces in NuSMV's XML format.

use super::names::{self, Spelling};
use crate::escape;
use crate::macros::push_line;
use crate::trace::{Role, TraceReport};

/// The format of NuSMV's `read_trace`. It holds variables and inputs, and no `DEFINE`s.
pub fn xml(trace: &TraceReport, description: &str) -> String {
    let spellings = trace
        .signals
        .iter()
        .map(|signal| Spelling::of(&signal.name, attribute_name));
    let names = names::distinct(spellings);
    let description = match trace.left_out_note() {
        Some(note) => escape::xml(&format!("{description} ({note})")),
        None => escape::xml(description),
    };
    let mut out = String::new();
    push_line!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#);
    push_line!(
        out,
        r#"<counter-example type="0" id="1" desc="{description}">"#
    );
    for step in 0..trace.length {
        // States count from 1, and inputs carry the number of the state that they lead to.
        let id = step + 1;
        let state = value_elements(trace, &names, Role::State, step);
        let inputs = value_elements(trace, &names, Role::Input, step);
        push_line!(out, "\t<node>");
        push_line!(out, "\t\t<state id=\"{id}\">\n{state}\t\t</state>");
        if !inputs.is_empty() {
            push_line!(out, "\t\t<input id=\"{}\">\n{inputs}\t\t</input>", id + 1);
        }
        push_line!(out, "\t</node>");
    }
    let loops = match trace.loop_start {
        Some(start) => format!("{} ", start + 1),
        None => String::new(),
    };
    push_line!(out, "\t<loops> {loops}</loops>");
    out + "</counter-example>\n"
}

/// One line for each signal of this role that has a value at `step`. `names` go with the signals.
fn value_elements(trace: &TraceReport, names: &[String], role: Role, step: usize) -> String {
    let mut out = String::new();
    for (signal, name) in trace.signals.iter().zip(names) {
        if signal.role == role
            && let Some(value) = trace.value(signal, step)
        {
            let name = escape::xml(name);
            let value = escape::xml(value);
            push_line!(out, "\t\t\t<value variable=\"{name}\">{value}</value>");
        }
    }
    out
}

/// Replaces the characters that an attribute cannot hold.
fn attribute_name(name: &str) -> String {
    let is_forbidden =
        |character: char| character.is_control() || matches!(character, '\u{fffe}' | '\u{ffff}');
    name.replace(is_forbidden, "_")
}
