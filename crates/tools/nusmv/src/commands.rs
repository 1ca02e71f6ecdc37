//! The table of commands, and the interpreter that runs lines and scripts by it.

use std::path::Path;

use orbcheck_console::output;
use orbcheck_driver::{Error, read_file};

use crate::call::Call;
use crate::lexer::{self, Word};
use crate::session::Session;
use crate::{builtins, checks, fsm, model_files, properties, simulation, traces};

/// How deep scripts may source each other. It stops one that sources itself.
const MAX_SOURCE_DEPTH: usize = 32;

type Handler = fn(&mut Session, &Call) -> Result<(), Error>;

/// Commands that share their options and their code.
struct Command {
    /// Separated by spaces.
    names: &'static str,
    /// The options, in the notation of [`Call::parse`]. Those that the handler does not read have
    /// no effect.
    optstring: &'static str,
    handler: Handler,
}

const fn command(names: &'static str, optstring: &'static str, handler: Handler) -> Command {
    Command {
        names,
        optstring,
        handler,
    }
}

const COMMANDS: &[Command] = &[
    command("read_model", "i:", model_files::read_model),
    command(
        "go go_bmc flatten_hierarchy build_flat_model build_boolean_model bmc_setup",
        "fde",
        model_files::build,
    ),
    command("build_model", "fm:", model_files::build),
    command("encode_variables", "i:", model_files::encode_variables),
    command("compute_reachable", "", model_files::build),
    command("dynamic_var_ordering", "de:f:", model_files::build),
    command("write_flat_model", "o:", model_files::write_flat_model),
    command("write_order", "bo:f:", model_files::write_order),
    command("reset", "", builtins::reset),
    command(
        "check_ctlspec check_spec check_ltlspec check_pslspec check_compute",
        "mo:n:p:P:",
        checks::check_exact,
    ),
    command("check_invar", "mo:n:p:P:s:e:j:t:k:", checks::check_exact),
    command("check_property", "n:p:P:cqlsi", checks::check_exact),
    command("check_property_bmc", "n:p:P:k:cqlsi", checks::check_bounded),
    command(
        "check_ltlspec_bmc check_ltlspec_bmc_inc check_ltlspec_sbmc",
        "n:p:P:k:l:",
        checks::check_bounded,
    ),
    command(
        "check_pslspec_bmc check_pslspec_bmc_inc check_pslspec_sbmc",
        "n:p:P:k:l:",
        checks::check_bounded,
    ),
    command(
        "check_ltlspec_bmc_onepb",
        "n:p:P:k:l:",
        checks::check_bounded,
    ),
    command(
        "check_ltlspec_sbmc_inc check_pslspec_sbmc_inc",
        "n:p:P:k:Nc",
        checks::check_bounded,
    ),
    command(
        "check_invar_bmc check_invar_bmc_inc",
        "n:p:P:k:a:s:e",
        checks::check_bounded,
    ),
    command("add_property", "cqlsip:n:", properties::add_property),
    command(
        "show_property",
        "mo:n:P:cqlsituf",
        properties::show_property,
    ),
    command("check_fsm check_trans", "mo:", fsm::check_fsm),
    command("print_reachable_states", "bo:", fsm::print_reachable_states),
    command("show_vars", "mo:sfi", fsm::show_vars),
    command("show_traces", "mo:vtap:*", traces::show_traces),
    command(
        "pick_state bmc_pick_state",
        "vrc:s:S:",
        simulation::pick_state,
    ),
    command(
        "simulate bmc_simulate bmc_inc_simulate",
        "pvrc:t:k:S:*",
        simulation::simulate,
    ),
    command("goto_state", "*", simulation::goto_state),
    command("print_current_state", "v", simulation::print_current_state),
    command("set", "*", builtins::set),
    command("unset", "*", builtins::unset),
    command("echo", "2no:a*", builtins::echo),
    command("source", "*", source),
    command("time", "", builtins::time),
    command("print_usage", "", builtins::print_usage),
    command("help", "a*", help),
    command("quit", "sx", builtins::quit),
];

impl Session {
    /// Runs one command, given as its name and its arguments.
    pub fn execute(&mut self, words: &[String]) -> Result<(), Error> {
        let Some((name, arguments)) = words.split_first() else {
            return Ok(());
        };
        let command = find_command(name)?;
        self.base_settings.check_time()?;
        let call = Call::parse(name, arguments, command.optstring)?;
        (command.handler)(self, &call)
    }

    /// Runs the commands of a line, up to the first that fails or quits.
    pub fn execute_line(&mut self, line: &str) -> Result<(), Error> {
        for command in lexer::split_commands(line)? {
            if self.quitting {
                break;
            }
            let words: Vec<String> = command.into_iter().map(|word| self.expand(word)).collect();
            self.execute(&words)?;
        }
        Ok(())
    }

    /// Replaces `$name` by the value of that environment variable, if it has one.
    fn expand(&self, word: Word) -> String {
        if !word.is_quoted
            && let Some(name) = word.text.strip_prefix('$')
            && let Some(value) = self.environment.get(name)
        {
            return value.into();
        }
        word.text
    }

    /// Runs a script up to its first failing command.
    pub fn source(&mut self, path: &str) -> Result<(), Error> {
        if self.source_depth == MAX_SOURCE_DEPTH {
            return Err(Error::usage(format!(
                "scripts source each other more than {MAX_SOURCE_DEPTH} deep"
            )));
        }
        let script = orbcheck_smv::decode(&read_file(Path::new(path))?);
        self.source_depth += 1;
        let result = self.execute_script(path, &script);
        self.source_depth -= 1;
        result
    }

    fn execute_script(&mut self, path: &str, script: &str) -> Result<(), Error> {
        // A backslash continues a line. The extra empty line ends one that the script left open.
        let lines = script.lines().chain([""]);
        let mut logical_line = String::new();
        for (line, number) in lines.zip(1..) {
            if self.quitting {
                break;
            }
            if let Some(continued) = line.strip_suffix('\\') {
                logical_line.push_str(continued);
                continue;
            }
            logical_line.push_str(line);
            self.execute_line(&logical_line)
                .map_err(|error| with_script_line(error, path, number))?;
            logical_line.clear();
        }
        Ok(())
    }
}

/// Says where a script stopped, if its input was at fault.
fn with_script_line(error: Error, path: &str, line: usize) -> Error {
    match error {
        Error::Input(_) | Error::Runtime(_) => {
            Error::Input(format!("{error}\naborting 'source {path}' at line {line}"))
        }
        other => other,
    }
}

fn find_command(name: &str) -> Result<&'static Command, Error> {
    COMMANDS
        .iter()
        .find(|command| command.names.split(' ').any(|known| known == name))
        .ok_or_else(|| {
            Error::usage(format!(
                "the command `{name}` is not supported; `help` lists those that are"
            ))
        })
}

fn source(session: &mut Session, call: &Call) -> Result<(), Error> {
    let [path] = call.operands[..] else {
        return Err(call.error("expected one file"));
    };
    session.source(path)
}

/// Lists the options of the named commands, or of all.
fn help(_: &mut Session, call: &Call) -> Result<(), Error> {
    let mut names = call.operands.clone();
    if names.is_empty() {
        names.extend(COMMANDS.iter().flat_map(|command| command.names.split(' ')));
        names.sort_unstable();
    }
    for name in names {
        let usage = usage(find_command(name)?.optstring);
        output::print(format!("{name:<26}{usage}\n"))?;
    }
    Ok(())
}

/// As in " -v -k VALUE ..." for `vk:*`.
fn usage(optstring: &str) -> String {
    let spell = |character| match character {
        ':' => " VALUE".into(),
        '*' => " ...".into(),
        letter => format!(" -{letter}"),
    };
    optstring.chars().map(spell).collect()
}
