//! The interpreter of scripts: the table of commands, and the small ones among them.

use std::path::Path;
use std::time::Instant;

use orbcheck_console::output;
use orbcheck_driver::{Error, memory, read_file};

use crate::session::{Session, Work};
use crate::words::{self, Call};
use crate::{checks, fsm, properties, reading, simulation, traces};

const DEEPEST_SOURCE: usize = 32;

type Run = fn(&mut Session, &Call) -> Result<(), Error>;

/// Names, the options that they allow (see [`Call::parse`]), and what runs them.
const COMMANDS: &[(&str, &str, Run)] = &[
    ("read_model", "i:", reading::read_model),
    (
        "go go_bmc flatten_hierarchy build_flat_model build_boolean_model bmc_setup",
        "fde",
        reading::build,
    ),
    ("build_model", "fm:", reading::build),
    ("encode_variables", "i:", reading::encode_variables),
    ("compute_reachable", "", reading::build),
    ("dynamic_var_ordering", "de:f:", reading::build),
    ("write_flat_model", "o:", reading::write_flat_model),
    ("write_order", "bo:f:", reading::write_order),
    ("reset", "", reset),
    (
        "check_ctlspec check_spec check_ltlspec check_pslspec check_compute",
        "mo:n:p:P:",
        checks::exact,
    ),
    ("check_invar", "mo:n:p:P:s:e:j:t:k:", checks::exact),
    ("check_property", "n:p:P:cqlsi", checks::exact),
    ("check_property_bmc", "n:p:P:k:cqlsi", checks::bounded),
    (
        "check_ltlspec_bmc check_ltlspec_bmc_inc check_ltlspec_sbmc",
        "n:p:P:k:l:",
        checks::bounded,
    ),
    (
        "check_pslspec_bmc check_pslspec_bmc_inc check_pslspec_sbmc",
        "n:p:P:k:l:",
        checks::bounded,
    ),
    ("check_ltlspec_bmc_onepb", "n:p:P:k:l:", checks::bounded),
    (
        "check_ltlspec_sbmc_inc check_pslspec_sbmc_inc",
        "n:p:P:k:Nc",
        checks::bounded,
    ),
    (
        "check_invar_bmc check_invar_bmc_inc",
        "n:p:P:k:a:s:e",
        checks::bounded,
    ),
    ("add_property", "cqlsip:n:", properties::add_property),
    (
        "show_property",
        "mo:n:P:cqlsituf",
        properties::show_property,
    ),
    ("check_fsm check_trans", "mo:", fsm::check_fsm),
    ("print_reachable_states", "bo:", fsm::print_reachable_states),
    ("show_vars", "mo:sfi", fsm::show_vars),
    ("show_traces", "mo:vtap:*", traces::show_traces),
    (
        "pick_state bmc_pick_state",
        "vrc:s:S:",
        simulation::pick_state,
    ),
    (
        "simulate bmc_simulate bmc_inc_simulate",
        "pvrc:t:k:S:*",
        simulation::simulate,
    ),
    ("goto_state", "*", simulation::goto_state),
    ("print_current_state", "v", simulation::print_current_state),
    ("set", "*", set),
    ("unset", "*", unset),
    ("echo", "2no:a*", echo),
    ("source", "*", source),
    ("time", "", time),
    ("print_usage", "", print_usage),
    ("help", "a*", help),
    ("quit", "sx", quit),
];

impl Session {
    pub fn execute(&mut self, words: &[String]) -> Result<(), Error> {
        let Some((name, rest)) = words.split_first() else {
            return Ok(());
        };
        let (allowed, run) = find(name)?;
        self.base.check_time()?;
        run(self, &Call::parse(name, rest, allowed)?)
    }

    pub fn execute_line(&mut self, line: &str) -> Result<(), Error> {
        for command in words::split(line)? {
            let expand = |word: words::Word| {
                let value = word
                    .text
                    .strip_prefix('$')
                    .and_then(|name| self.variables.get(name));
                value
                    .filter(|_| !word.quoted)
                    .map_or(word.text.clone(), String::from)
            };
            let command: Vec<_> = command.into_iter().map(expand).collect();
            if !self.quitting {
                self.execute(&command)?;
            }
        }
        Ok(())
    }

    /// Runs a script up to its first failing command.
    pub fn source(&mut self, path: &str) -> Result<(), Error> {
        if self.open_scripts == DEEPEST_SOURCE {
            return Err(Error::usage(format!(
                "scripts source each other more than {DEEPEST_SOURCE} deep"
            )));
        }
        let text = orbcheck_smv::decode(&read_file(Path::new(path))?);
        self.open_scripts += 1;
        let mut line = String::new();
        let result = text
            .lines()
            .chain([""])
            .zip(1..)
            .try_for_each(|(part, number)| {
                line.push_str(part.strip_suffix('\\').unwrap_or(part));
                if part.ends_with('\\') || self.quitting {
                    return Ok(());
                }
                self.execute_line(&std::mem::take(&mut line))
                    .map_err(|error| match error {
                        Error::Input(_) | Error::Runtime(_) => Error::Input(format!(
                            "{error}\naborting 'source {path}' at line {number}"
                        )),
                        other => other,
                    })
            });
        self.open_scripts -= 1;
        result
    }
}

fn find(name: &str) -> Result<(&'static str, Run), Error> {
    let found = COMMANDS
        .iter()
        .find(|(names, ..)| names.split(' ').any(|known| known == name));
    let unsupported = || {
        Error::usage(format!(
            "the command `{name}` is not supported; `help` lists those that are"
        ))
    };
    found
        .map(|&(_, allowed, run)| (allowed, run))
        .ok_or_else(unsupported)
}

fn help(_: &mut Session, call: &Call) -> Result<(), Error> {
    let mut names: Vec<_> = COMMANDS
        .iter()
        .flat_map(|(names, ..)| names.split(' '))
        .collect();
    names.sort_unstable();
    for &name in if call.operands.is_empty() {
        &names
    } else {
        &call.operands
    } {
        let usage = |letter| match letter {
            ':' => " VALUE".into(),
            '*' => " ...".into(),
            _ => format!(" -{letter}"),
        };
        output::print(format!(
            "{name:<26}{}\n",
            find(name)?.0.chars().map(usage).collect::<String>()
        ))?;
    }
    Ok(())
}

fn reset(session: &mut Session, _: &Call) -> Result<(), Error> {
    session.work = Work::default();
    Ok(())
}

fn set(session: &mut Session, call: &Call) -> Result<(), Error> {
    match call.operands[..] {
        [] => output::print(session.variables.listing()),
        [name] => session.variables.set(name, "1"),
        [name, value] => session.variables.set(name, value),
        _ => {
            Err(call.error("expected a name and one value; put quotes around a value with spaces"))
        }
    }
}

fn unset(session: &mut Session, call: &Call) -> Result<(), Error> {
    call.operands
        .iter()
        .for_each(|name| session.variables.unset(name));
    Ok(())
}

fn echo(session: &mut Session, call: &Call) -> Result<(), Error> {
    let words: String = call
        .operands
        .iter()
        .map(|word| format!("{word} "))
        .collect();
    let text = format!("{words}{}", if call.has('n') { "" } else { "\n" });
    match call.value('o') {
        Some(path) if call.has('a') => session.append(path, &text)?,
        Some(path) => session.write(path, text)?,
        None if call.has('2') => output::note(&words),
        None => output::print(text)?,
    }
    Ok(())
}

fn source(session: &mut Session, call: &Call) -> Result<(), Error> {
    let [path] = call.operands[..] else {
        return Err(call.error("expected one file"));
    };
    session.source(path)
}

fn time(session: &mut Session, _: &Call) -> Result<(), Error> {
    let [total, lap] = session.clock.map(|since| since.elapsed().as_secs_f64());
    session.clock[1] = Instant::now();
    output::print(format!(
        "elapse: {lap:.2} seconds, total: {total:.2} seconds\n"
    ))
}

fn print_usage(session: &mut Session, _: &Call) -> Result<(), Error> {
    let (seconds, kilobytes) = (
        session.clock[0].elapsed().as_secs_f64(),
        memory::peak() >> 10,
    );
    output::print(format!(
        "Elapsed time {seconds:.3} seconds\nMaximum resident size = {kilobytes}K\n"
    ))
}

fn quit(session: &mut Session, _: &Call) -> Result<(), Error> {
    session.quitting = true;
    Ok(())
}
