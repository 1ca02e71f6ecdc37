//! The commands of the shell itself, which need no model.

use std::time::Instant;

use orbcheck_console::output;
use orbcheck_driver::{Error, memory};

use crate::call::Call;
use crate::session::{ModelContext, Session};

/// Forgets the model, and keeps the environment variables.
pub fn reset(session: &mut Session, _: &Call) -> Result<(), Error> {
    session.context = ModelContext::default();
    Ok(())
}

pub fn set(session: &mut Session, call: &Call) -> Result<(), Error> {
    match call.operands[..] {
        [] => output::print(session.environment.listing()),
        [name] => session.environment.set(name, "1"),
        [name, value] => session.environment.set(name, value),
        _ => {
            Err(call.error("expected a name and one value; put quotes around a value with spaces"))
        }
    }
}

pub fn unset(session: &mut Session, call: &Call) -> Result<(), Error> {
    for name in &call.operands {
        session.environment.unset(name);
    }
    Ok(())
}

/// `-n` leaves out the line feed, `-2` writes to standard error, `-o` to a file, and `-a` appends.
pub fn echo(session: &mut Session, call: &Call) -> Result<(), Error> {
    let words: String = call
        .operands
        .iter()
        .map(|word| format!("{word} "))
        .collect();
    let line_end = if call.has('n') { "" } else { "\n" };
    let text = format!("{words}{line_end}");
    match call.value('o') {
        Some(path) if call.has('a') => session.append_file(path, &text)?,
        Some(path) => session.write_file(path, text)?,
        None if call.has('2') => output::note(&words),
        None => output::print(text)?,
    }
    Ok(())
}

/// Prints the time since its last call, and since the start.
pub fn time(session: &mut Session, _: &Call) -> Result<(), Error> {
    let total = session.started.elapsed().as_secs_f64();
    let lap = session.lap_started.elapsed().as_secs_f64();
    session.lap_started = Instant::now();
    output::print(format!(
        "elapse: {lap:.2} seconds, total: {total:.2} seconds\n"
    ))
}

/// Prints the time and the memory used.
pub fn print_usage(session: &mut Session, _: &Call) -> Result<(), Error> {
    let seconds = session.started.elapsed().as_secs_f64();
    let kibibytes = memory::peak() / 1024;
    output::print(format!(
        "Elapsed time {seconds:.3} seconds\nMaximum resident size = {kibibytes}K\n"
    ))
}

pub fn quit(session: &mut Session, _: &Call) -> Result<(), Error> {
    session.quitting = true;
    Ok(())
}
