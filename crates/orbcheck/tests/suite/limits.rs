//! Time-outs, memory and Ctrl-C.

use std::io::{BufRead, BufReader, Read};
use std::process::Stdio;

use crate::sandbox::Sandbox;

/// The first property has a counterexample of about 2^127 steps, and the second is easy.
const ENDLESS: &str = "MODULE main
VAR x : unsigned word[128];
ASSIGN init(x) := 0ud128_0; next(x) := x + 0ud128_1;
INVARSPEC x[127:127] = 0ub1_0
INVARSPEC x != 0ud128_3
";

#[test]
fn a_time_limit_leaves_the_hard_property_unknown() {
    let sandbox = Sandbox::with(&[("m.smv", ENDLESS)]);
    for limit in [
        "--timeout 2",
        "--property-timeout 2 --jobs 1",
        "--property-timeout 2 --engine bdd --bdd oxidd",
    ] {
        let run = sandbox.run(&format!("check m.smv --format json {limit}"));
        assert_eq!(
            run.exits(1).prints("time limit").verdicts(),
            ["unknown", "violated"]
        );
    }
    let run = sandbox.run("reach m.smv --format json --timeout 0.1");
    run.exits(3).complains("time limit reached");
    assert!(run.json()["reachable"].is_null());
}

#[test]
fn a_time_limit_ends_a_read_that_never_returns() {
    let run =
        Sandbox::with(&[]).shell("mkfifo m.smv; orbcheck check m.smv --timeout 0.1 --format json");
    assert_eq!(
        run.exits(3).json()["stopped"],
        "time limit reached while reading the model"
    );
}

#[test]
#[cfg(target_os = "linux")]
fn running_out_of_memory_is_a_message() {
    Sandbox::with(&[("m.smv", ENDLESS)])
        .run("check m.smv -p 0 --memory 1M")
        .exits(3)
        .prints("out of memory");
}

#[test]
fn results_stream_out_and_ctrl_c_prints_the_rest() {
    let sandbox = Sandbox::with(&[("m.smv", ENDLESS)]);
    let mut child = sandbox
        .command(&["check", "m.smv", "--timeout", "120"])
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut output = BufReader::new(child.stdout.take().unwrap());
    let mut text = String::new();
    output.read_line(&mut text).unwrap();
    sandbox.shell(&format!("kill -INT {}", child.id())).exits(0);
    output.read_to_string(&mut text).unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(1));
    assert!(
        text.starts_with("violated [1]") && text.ends_with("1 violated, 1 unknown (interrupted)\n"),
        "{text}"
    );
}

/// Its circuit has some 75 million gates.
const WIDE_PRODUCT: &str = "MODULE main VAR a : word[4096]; b : word[4096]; INVARSPEC a * b != a";
/// It is small until an engine makes a latch for each step, and its counterexample is as long.
const LONG_WAIT: &str = "MODULE main VAR x : boolean; PSLSPEC next[30000](x);";

#[test]
#[cfg(target_os = "linux")]
fn a_model_too_large_for_the_memory_is_refused_by_that_limit() {
    let many_inputs = "aig 2000000 2000000 0 1 0\n2\n";
    let sandbox = Sandbox::with(&[
        ("a.aig", many_inputs),
        ("b.smv", WIDE_PRODUCT),
        ("c.smv", LONG_WAIT),
    ]);
    for (command, cause) in [
        (
            "check a.aig",
            "reading it passes the limit of 70 MB of memory",
        ),
        (
            "check b.smv",
            "building its circuit passes the limit of 70 MB of memory",
        ),
        (
            "reach b.smv",
            "building its circuit passes the limit of 70 MB of memory",
        ),
        (
            "check c.smv",
            "gates, passes the limit of 100000 for 70 MB of memory",
        ),
    ] {
        sandbox
            .run(&format!("{command} --memory 70M"))
            .exits(2)
            .complains("too large")
            .complains(cause);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_model_for_which_the_system_denies_an_allocation_is_refused() {
    let sandbox = Sandbox::with(&[(
        "m.smv",
        "MODULE main VAR a : array 0..9999 of word[65536]; INVARSPEC TRUE",
    )]);
    sandbox
        .shell("ulimit -v 300000; orbcheck check m.smv --memory 100G")
        .exits(2)
        .complains("too large");
}

#[test]
fn a_circuit_past_the_limit_is_tried_all_the_same() {
    let model = "MODULE main VAR a : word[20000]; x : boolean; INVARSPEC x";
    Sandbox::with(&[("m.smv", model)])
        .run("check m.smv --memory 200M")
        .exits(1);
}

#[test]
#[cfg(target_os = "linux")]
fn oxidd_fits_a_limited_address_space() {
    let model = "MODULE main VAR x : 0..7; ASSIGN next(x) := (x + 1) mod 8; SPEC AG EF x = 3";
    Sandbox::with(&[("m.smv", model)])
        .shell("ulimit -v 1000000; orbcheck check m.smv --engine bdd --bdd oxidd")
        .exits(0);
}
