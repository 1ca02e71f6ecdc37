//! Value change dumps, for waveform viewers.

use std::collections::BTreeMap;

use orbcheck_model::Word;

use super::names::{self, Spelling};
use super::number::number;
use crate::macros::push_line;
use crate::trace::{Signal, TraceReport};

/// The name of the extra signal that marks the loop of a lasso. Its identifier code is `loop`, and
/// that of signal `n` is `vn`.
const LOOP: &str = "(loop)";
/// Past this depth, dots stay in a variable's name. An AIGER file can give a name any number of
/// them.
const MAX_SCOPE_DEPTH: usize = 100;

/// A value change dump with one time unit for each step. Symbols use the `string` type that GTKWave
/// and Surfer read. The signal `(loop)` is high within the loop.
pub fn vcd(trace: &TraceReport) -> String {
    let mut out = String::from("$version orbcheck $end\n");
    if let Some(note) = trace.left_out_note() {
        // A `$` in a name could end the comment.
        let comment = note.replace(|letter: char| letter == '$' || letter.is_control(), "_");
        push_line!(out, "$comment {comment} $end");
    }
    out += "$timescale 1 s $end\n$scope module main $end\n";
    let widths: Vec<_> = trace.signals.iter().map(width).collect();
    Scope::of(trace).declare(&mut out, trace, &[LOOP]);
    push_line!(
        out,
        "$var wire 1 loop {LOOP} $end\n$upscope $end\n$enddefinitions $end"
    );
    for (step, changed) in trace.changes_by_step().into_iter().enumerate() {
        push_line!(out, "#{step}");
        let loop_starts = trace.loop_start == Some(step);
        if step == 0 || loop_starts {
            push_line!(out, "{}loop", u8::from(loop_starts));
        }
        for index in changed {
            let value = trace.signals[index].value_at(step).unwrap_or_default();
            push_line!(out, "{}", value_change(index, widths[index], value));
        }
    }
    out + &format!("#{}\n", trace.length)
}

/// The line that gives a signal a new value: a scalar, a binary vector or a string.
fn value_change(signal: usize, width: Option<u32>, value: &str) -> String {
    match (width, number(value)) {
        (Some(1), Some((bit, _))) => format!("{}v{signal}", bit.magnitude()),
        (Some(width), Some((number, _))) => {
            let twos_complement = Word::wrapping(&number, width, false).bits;
            format!("b{twos_complement:b} v{signal}")
        }
        _ => format!("s{} v{signal}", one_field(value)),
    }
}

/// A module instance: the signals whose names start alike, up to a dot.
#[derive(Default)]
struct Scope<'a> {
    variables: Vec<Variable<'a>>,
    scopes: BTreeMap<&'a str, Scope<'a>>,
}

struct Variable<'a> {
    /// The last part of its signal's name.
    name: &'a str,
    /// The index of its signal in the trace.
    signal: usize,
}

impl<'a> Scope<'a> {
    /// The scope of `main`, with all the others inside it.
    fn of(trace: &'a TraceReport) -> Self {
        let mut main = Self::default();
        for (index, signal) in trace.signals.iter().enumerate() {
            let mut path: Vec<&str> = signal.name.splitn(MAX_SCOPE_DEPTH + 1, '.').collect();
            let name = path.pop().unwrap_or_default();
            let scope = path.into_iter().fold(&mut main, |scope, part| {
                scope.scopes.entry(part).or_default()
            });
            scope.variables.push(Variable {
                name,
                signal: index,
            });
        }
        main
    }

    /// Declares the variables and the inner scopes. No two of them share a name, or take a
    /// `reserved` one.
    fn declare(&self, out: &mut String, trace: &TraceReport, reserved: &[&str]) {
        let variables = self.variables.iter().map(|variable| variable.name);
        let own = reserved.iter().copied().chain(variables);
        let own = own.map(|name| Spelling::of(name, variable_name));
        let inner = self
            .scopes
            .keys()
            .map(|name| Spelling::of(name, scope_name));
        let all = names::distinct(own.chain(inner));
        let (variable_names, scope_names) = all[reserved.len()..].split_at(self.variables.len());
        for (variable, name) in self.variables.iter().zip(variable_names) {
            let var_type = type_and_size(&trace.signals[variable.signal]);
            push_line!(*out, "$var {var_type} v{} {name} $end", variable.signal);
        }
        for (scope, name) in self.scopes.values().zip(scope_names) {
            push_line!(*out, "$scope module {name} $end");
            scope.declare(out, trace, &[]);
            push_line!(*out, "$upscope $end");
        }
    }
}

/// As in "wire 8", for a `$var` declaration.
fn type_and_size(signal: &Signal) -> String {
    let is_integer = signal
        .changes
        .iter()
        .all(|(_, value)| value.parse::<i128>().is_ok());
    match width(signal) {
        None => "string 1".into(),
        Some(width) if is_integer => format!("integer {width}"),
        Some(width) => format!("wire {width}"),
    }
}

/// The width of a signal's vector, unless it takes symbolic values.
fn width(signal: &Signal) -> Option<u32> {
    let mut widest = 1;
    for (_, value) in &signal.changes {
        let (_, width) = number(value)?;
        widest = widest.max(width);
    }
    Some(widest)
}

/// VCD separates its fields by white space.
fn one_field(text: &str) -> String {
    text.replace(|character: char| !character.is_ascii_graphic(), "_")
}

/// VCD starts its keywords with `$`.
fn scope_name(name: &str) -> String {
    if name.is_empty() {
        "_".into()
    } else {
        one_field(name).replace('$', "_")
    }
}

/// Square brackets would be read as a choice of bits.
fn variable_name(name: &str) -> String {
    scope_name(name).replace('[', "(").replace(']', ")")
}
