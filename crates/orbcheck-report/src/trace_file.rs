//! Traces as files for other tools.

use num_bigint::BigInt;
use orbcheck_model::Word;
use serde::{Deserialize, Serialize};

use crate::escape::{csv_cell, xml as escaped};
use crate::{Role, SCHEMA, Signal, TraceReport, push_line};

#[derive(Serialize, Deserialize)]
struct Saved<T> {
    schema: u32,
    /// What the trace shows.
    #[serde(default)]
    description: String,
    trace: T,
}

pub fn json(trace: &TraceReport, description: &str) -> String {
    let saved = Saved { schema: SCHEMA, description: description.to_owned(), trace };
    serde_json::to_string(&saved).expect("a trace has only strings as keys") + "\n"
}

/// Reads what [`json`] wrote.
pub fn from_json(json: &[u8]) -> Result<TraceReport, String> {
    let saved: Saved<_> = serde_json::from_slice(json).map_err(|why| format!("not a saved trace: {why}"))?;
    if saved.schema != SCHEMA {
        return Err(format!("it has schema {}, and this version reads schema {SCHEMA}", saved.schema));
    }
    Ok(saved.trace)
}

/// One row for each step. The two first columns have names that no variable can have.
pub fn csv(trace: &TraceReport) -> String {
    let mut writer = csv::Writer::from_writer(Vec::new());
    let mut write = |step: &str, mark: &str, cells: Vec<&str>| {
        let cells = [step, mark].into_iter().chain(cells).map(|cell| csv_cell(cell).into_owned());
        writer.write_record(cells).expect("the rows are equally long");
    };
    write("(step)", "(loop)", trace.signals.iter().map(|signal| signal.name.as_str()).collect());
    for step in 0..trace.length {
        let mark = match trace.loop_start {
            Some(start) if start == step => "start",
            Some(_) if step + 1 == trace.length => "end",
            _ => "",
        };
        write(
            &step.to_string(),
            mark,
            trace.signals.iter().map(|it| trace.value(it, step).unwrap_or("")).collect(),
        );
    }
    String::from_utf8_lossy(&writer.into_inner().expect("memory takes every write")).into_owned()
}

/// The format of NuSMV's `read_trace`.
pub fn xml(trace: &TraceReport, description: &str) -> String {
    let mut out = String::new();
    push_line!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#);
    push_line!(out, r#"<counter-example type="0" id="1" desc="{}">"#, escaped(description));
    for step in 0..trace.length {
        push_line!(out, "\t<node>");
        for (element, role, id) in [("state", Role::State, step + 1), ("input", Role::Input, step + 2)] {
            let values = trace.with_role(role).filter_map(|it| Some((&it.name, trace.value(it, step)?)));
            if role == Role::State || values.clone().next().is_some() {
                push_line!(out, "\t\t<{element} id=\"{id}\">");
                for (name, value) in values {
                    push_line!(out, "\t\t\t<value variable=\"{}\">{}</value>", escaped(name), escaped(value));
                }
                push_line!(out, "\t\t</{element}>");
            }
        }
        push_line!(out, "\t</node>");
    }
    let start = trace.loop_start.map(|start| format!("{} ", start + 1)).unwrap_or_default();
    out + &format!("\t<loops> {start}</loops>\n</counter-example>\n")
}

/// The number that a boolean, an integer or a word stands for, and the bits that it takes.
pub fn number(value: &str) -> Option<(BigInt, u32)> {
    if let Some(bit) = ["FALSE", "TRUE"].iter().position(|&text| text == value) {
        return Some((bit.into(), 1));
    }
    let magnitude = value.trim_start_matches('-');
    if let Some(word) = magnitude.strip_prefix("0ud").or(magnitude.strip_prefix("0sd")) {
        let (width, digits) = word.split_once('_')?;
        let number: BigInt = digits.parse().ok()?;
        return Some((if magnitude == value { number } else { -number }, width.parse().ok()?));
    }
    let number: i128 = value.parse().ok()?;
    Some((number.into(), if i32::try_from(number).is_ok() { 32 } else { 128 }))
}

/// The width of a signal's vector, unless it takes symbolic values.
fn width(signal: &Signal) -> Option<u32> {
    signal.changes.iter().try_fold(1, |width, (_, value)| Some(number(value)?.1.max(width)))
}

/// VCD separates its fields by white space, and starts its keywords with `$`.
fn vcd_word(text: &str) -> String {
    text.replace(|character: char| !character.is_ascii_graphic() || character == '$', "_")
}

/// A value change dump with one time unit for each step. Symbols use the `string` type that GTKWave and
/// Surfer read. The signal `(loop)` is high within the loop.
pub fn vcd(trace: &TraceReport) -> String {
    let mut out = String::from("$version orbcheck $end\n$timescale 1 s $end\n$scope module main $end\n");
    let widths: Vec<_> = trace.signals.iter().map(width).collect();
    let mut paths: Vec<(Vec<_>, usize)> =
        trace.signals.iter().map(|it| it.name.split('.').collect()).zip(0..).collect();
    paths.sort_by(|(a, _), (b, _)| a[..a.len() - 1].cmp(&b[..b.len() - 1]));
    let mut open: &[&str] = &[];
    for (path, index) in &paths {
        let (name, scope) = path.split_last().expect("a name has at least one part");
        let shared = open.iter().zip(scope).take_while(|(a, b)| a == b).count();
        out += &"$upscope $end\n".repeat(open.len() - shared);
        scope[shared..].iter().for_each(|module| push_line!(out, "$scope module {} $end", vcd_word(module)));
        open = scope;
        let is_integer = trace.signals[*index].changes.iter().all(|(_, value)| value.parse::<i128>().is_ok());
        let kind = widths[*index].map_or("string", |_| if is_integer { "integer" } else { "wire" });
        // Square brackets would be read as a choice of bits.
        let name = vcd_word(name).replace('[', "(").replace(']', ")");
        push_line!(out, "$var {kind} {} v{index} {name} $end", widths[*index].unwrap_or(1));
    }
    out += &"$upscope $end\n".repeat(open.len());
    out += "$var wire 1 loop (loop) $end\n$upscope $end\n$enddefinitions $end\n";
    for (step, changed) in trace.changes_by_step().into_iter().enumerate() {
        push_line!(out, "#{step}");
        if step == 0 || trace.loop_start == Some(step) {
            push_line!(out, "{}loop", u8::from(trace.loop_start == Some(step)));
        }
        for index in changed {
            let value = trace.signals[index].value_at(step).unwrap_or_default();
            match (widths[index], number(value)) {
                (Some(1), Some((bit, _))) => push_line!(out, "{}v{index}", bit.magnitude()),
                (Some(width), Some((number, _))) => {
                    push_line!(out, "b{:b} v{index}", Word::wrapping(&number, width, false).bits);
                }
                _ => push_line!(out, "s{} v{index}", vcd_word(value)),
            }
        }
    }
    out + &format!("#{}\n", trace.length)
}
