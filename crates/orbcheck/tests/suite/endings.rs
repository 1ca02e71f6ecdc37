//! Results survive whatever ends a run: a signal, or a reader that goes away.

use std::io::{BufRead, BufReader, Read};
use std::process::{Child, Stdio};

use crate::sandbox::Sandbox;

/// The first property takes about 2^99 steps to fail, and the second fails at once.
const ENDLESS: &str = "MODULE main
VAR odometer : unsigned word[100];
ASSIGN init(odometer) := 0ud100_0; next(odometer) := odometer + 0ud100_1;
INVARSPEC odometer[99:99] = 0ub1_0
INVARSPEC odometer != 0ud100_2
";

/// Reads up to the first `end`, runs `kill` with each of `signals`, and returns the rest and the
/// exit code.
fn signalled(
    sandbox: &Sandbox,
    mut child: Child,
    end: u8,
    signals: &[&str],
) -> (String, Option<i32>) {
    let mut output = BufReader::new(child.stdout.take().unwrap());
    output.read_until(end, &mut Vec::new()).unwrap();
    for signal in signals {
        sandbox.shell(&format!("kill -{signal} {}", child.id()));
    }
    let mut rest = String::new();
    output.read_to_string(&mut rest).unwrap();
    (rest, child.wait().unwrap().code())
}

#[test]
fn termination_and_hang_up_deliver_the_results_so_far() {
    for signals in [&["TERM"][..], &["HUP"], &["TERM", "TERM", "HUP"]] {
        let sandbox = Sandbox::with(&[("m.smv", ENDLESS)]);
        let mut command =
            sandbox.command(&["check", "m.smv", "--timeout", "120", "--report", "r.html"]);
        let (rest, code) = signalled(
            &sandbox,
            command.stdout(Stdio::piped()).spawn().unwrap(),
            b'\n',
            signals,
        );
        assert!(
            rest.ends_with("1 violated, 1 unknown (interrupted)\n"),
            "{signals:?}: {rest}"
        );
        assert_eq!(code, Some(1));
        assert!(sandbox.read("r.html").contains("1 violated"));
    }
}

#[test]
fn a_hang_up_that_was_ignored_stays_ignored() {
    let sandbox = Sandbox::with(&[("m.smv", ENDLESS)]);
    let mut command = std::process::Command::new("nohup");
    command
        .args([env!("CARGO_BIN_EXE_orbcheck"), "check", "--timeout", "3"])
        .arg(sandbox.path("m.smv"));
    let (rest, _) = signalled(
        &sandbox,
        command.stdout(Stdio::piped()).spawn().unwrap(),
        b'\n',
        &["HUP"],
    );
    assert!(rest.ends_with("(time limit reached)\n"), "{rest}");
}

#[test]
fn termination_ends_the_shell_at_its_prompt() {
    let sandbox = Sandbox::with(&[]);
    let mut command = sandbox.command(&["nusmv", "-int"]);
    let child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    assert_eq!(signalled(&sandbox, child, b'>', &["TERM"]).1, Some(3));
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
    let run =
        crate::sandbox::Run::from(sandbox.command(&arguments).stdout(writer).output().unwrap());
    assert!(
        !run.exits(2)
            .complains("cannot write to standard output")
            .stderr
            .contains("voids")
    );
    assert!(
        sandbox
            .read("r.html")
            .contains("1 violated, 1 unknown (time limit reached)")
    );
    assert!(sandbox.path("traces/1-trace.json").exists());
}
