//! Results survive whatever ends a run: a signal, or a reader that goes away.

use std::io::{BufRead, BufReader, Read};
use std::process::{Command, Stdio};

use crate::sandbox::{Run, Sandbox};

/// The first property takes about 2^99 steps to fail, and the second fails at once.
const ENDLESS: &str = "MODULE main
VAR odometer : unsigned word[100];
ASSIGN init(odometer) := 0ud100_0; next(odometer) := odometer + 0ud100_1;
INVARSPEC odometer[99:99] = 0ub1_0
INVARSPEC odometer != 0ud100_2
";

/// How a command went on after its signals.
struct Ending {
    /// What it printed from then on.
    stdout: String,
    code: Option<i32>,
}

/// Starts the command, waits until it has printed the byte `ready`, and sends it `signals`.
fn interrupt(sandbox: &Sandbox, command: &mut Command, ready: u8, signals: &[&str]) -> Ending {
    let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
    let mut output = BufReader::new(child.stdout.take().unwrap());
    output.read_until(ready, &mut Vec::new()).unwrap();
    for signal in signals {
        sandbox.shell(&format!("kill -{signal} {}", child.id()));
    }
    let mut stdout = String::new();
    output.read_to_string(&mut stdout).unwrap();
    let code = child.wait().unwrap().code();
    Ending { stdout, code }
}

#[test]
fn termination_and_hang_up_deliver_the_results_so_far() {
    for signals in [&["TERM"][..], &["HUP"], &["TERM", "TERM", "HUP"]] {
        let sandbox = Sandbox::with(&[("m.smv", ENDLESS)]);
        let mut command =
            sandbox.command(&["check", "m.smv", "--timeout", "120", "--report", "r.html"]);
        let Ending { stdout, code } = interrupt(&sandbox, &mut command, b'\n', signals);
        assert!(
            stdout.ends_with("1 violated, 1 unknown (interrupted)\n"),
            "{signals:?}: {stdout}"
        );
        assert_eq!(code, Some(1));
        assert!(sandbox.read("r.html").contains("1 violated"));
    }
}

#[test]
fn a_hang_up_that_was_ignored_stays_ignored() {
    let sandbox = Sandbox::with(&[("m.smv", ENDLESS)]);
    let mut command = Command::new("nohup");
    command
        .args([env!("CARGO_BIN_EXE_orbcheck"), "check", "--timeout", "3"])
        .arg(sandbox.path("m.smv"));
    let Ending { stdout, .. } = interrupt(&sandbox, &mut command, b'\n', &["HUP"]);
    assert!(stdout.ends_with("(time limit reached)\n"), "{stdout}");
}

#[test]
fn termination_ends_the_shell_at_its_prompt() {
    let sandbox = Sandbox::with(&[]);
    let mut command = sandbox.command(&["nusmv", "-int"]);
    command.stdin(Stdio::piped());
    let ending = interrupt(&sandbox, &mut command, b'>', &["TERM"]);
    assert_eq!(ending.code, Some(3));
}

#[test]
fn a_closed_pipe_costs_no_file() {
    let sandbox = Sandbox::with(&[("m.smv", ENDLESS)]);
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let arguments = [
        "check",
        "m.smv",
        "--timeout",
        "2",
        "--report",
        "r.html",
        "--trace-dir",
        "traces",
    ];
    let run = Run::from(sandbox.command(&arguments).stdout(writer).output().unwrap());
    run.exits(2).complains("cannot write to standard output");
    assert!(!run.stderr.contains("voids"));
    assert!(
        sandbox
            .read("r.html")
            .contains("1 violated, 1 unknown (time limit reached)")
    );
    assert!(sandbox.path("traces/1-trace.json").exists());
}
