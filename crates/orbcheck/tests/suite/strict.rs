//! Findings, and `check --strict`.

use serde_json::Value;

use crate::sandbox::{COUNTER, Run, Sandbox, elements};

/// The kind and the line of each finding in a JSON result.
pub fn findings(run: &Run) -> Vec<String> {
    let describe = |it: &Value| format!("{} {}", it["kind"].as_str().unwrap(), it["line"]);
    elements(&run.json()["findings"]).map(describe).collect()
}

/// Each passes a plain check, and has this finding.
const EMPTY_PROOFS: [(&str, &str); 6] = [
    (
        "MODULE main VAR x : 0..3;\nINIT x > 0\nINVAR x < 3\nINIT x = 3\nINIT x != 1\nINVARSPEC FALSE",
        "no-initial-state 4",
    ),
    (
        "MODULE main VAR x : 0..3;\nJUSTICE x = 1\nINVAR x < 3\nJUSTICE x = 3\nJUSTICE x = 0\nLTLSPEC FALSE",
        "no-fair-path 4",
    ),
    (
        "MODULE main VAR x : 0..3; y : boolean; INIT x = 0\nTRANS next(y) = y\nTRANS next(x) = x + 1\nINVAR x < 4\nINVARSPEC x < 4",
        "dead-end 3",
    ),
    ("MODULE main VAR x : boolean;", "no-properties null"),
    (
        "MODULE p VAR x : boolean;\nTRANS next(x) = !x\nMODULE main VAR a : process p; b : process p; INVARSPEC TRUE",
        "trans-in-process 2",
    ),
    ("aag 2 1 1 0 0 1 2\n2\n4 2\n4\n2\n4\n", "no-initial-state 6"),
];

#[test]
fn a_finding_fails_only_a_strict_run_that_does_not_allow_it() {
    for (model, expected) in EMPTY_PROOFS {
        let sandbox = Sandbox::with(&[("m", model)]);
        let (kind, _) = expected.split_once(' ').unwrap();
        sandbox.run("check m --format json").exits(0).prints(kind);
        let strict = sandbox.run("check m --strict --format json");
        assert_eq!(findings(strict.exits(1)), [expected], "{model}");
        sandbox.run("check m --strict").exits(1).prints("1 finding");
        sandbox
            .run("check m --strict --format junit")
            .exits(1)
            .prints("<failure");
        sandbox.run("check m --strict --allow vacuous-row").exits(1);
        let allowed = sandbox.run(&format!("check m --strict --allow {kind} --format junit"));
        allowed.exits(0).prints(r#"failures="0" errors="0""#);
    }
}

#[test]
fn a_sound_model_passes() {
    let process = "MODULE p VAR x : boolean; TRANS next(x) = (running xor x)
        MODULE main VAR a : process p; INVARSPEC TRUE";
    let sandbox = Sandbox::with(&[("m.smv", COUNTER), ("p.smv", process)]);
    sandbox
        .run("check m.smv -p bounded --strict")
        .exits(0)
        .prints("no findings");
    sandbox.run("check p.smv --strict").exits(0);
    sandbox
        .run("check m.smv --allow nothing")
        .exits(2)
        .complains("dead-end");
}

#[test]
fn a_dead_end_has_its_trace() {
    let sandbox = Sandbox::with(&[("m.smv", EMPTY_PROOFS[2].0)]);
    let run = sandbox.run("check m.smv --strict --format json --trace-dir traces");
    assert_eq!(run.json()["findings"][0]["trace"]["states"][3]["x"], "3");
    sandbox
        .run("simulate m.smv --replay traces/finding-0.json")
        .exits(0);
}

#[test]
fn an_empty_file_of_properties_and_a_vacuous_part_are_findings() {
    let sandbox = Sandbox::with(&[
        ("m.smv", COUNTER),
        ("empty.smv", ""),
        ("p.smv", "\nINVARSPEC NAME idle := x > 3 -> noise"),
    ]);
    let run = sandbox.run("check m.smv empty.smv -p bounded --strict --format json");
    assert_eq!(findings(run.exits(1)), ["no-properties 1"]);
    let run = sandbox.run("check m.smv p.smv -p idle --strict --vacuity --format json");
    assert_eq!(findings(run.exits(1)), ["vacuous-property 2"]);
}

#[test]
fn an_open_question_is_no_pass() {
    // BMC proves the property, and can neither find nor rule out the overflow and the dead end.
    let overflow =
        "MODULE main VAR x : 0..99; ASSIGN init(x) := 0; next(x) := x + 1; INVARSPEC TRUE";
    let dead_end = "MODULE main VAR x : 0..99; INIT x = 0 TRANS next(x) = x + 1 INVARSPEC TRUE";
    let sandbox = Sandbox::with(&[("overflow.smv", overflow), ("dead.smv", dead_end)]);
    let run = |rest: &str| sandbox.run(&format!("check --engine bmc --bound 5 {rest}"));
    run("overflow.smv").exits(0);
    run("overflow.smv --strict --allow dead-end")
        .exits(3)
        .prints("run-time error");
    run("dead.smv --strict --format junit")
        .exits(3)
        .prints("<error");
    run("dead.smv --strict --allow dead-end").exits(0);
}

/// It needs two steps to start, and `HOLD` says how long it waits before it gives up.
const STARTER: &str = "MODULE main
VAR mode : {stopped, running}; start : boolean; waited : 0..3;
DEFINE stalled := waited = HOLD;
ASSIGN init(mode) := stopped; init(waited) := 0;
  next(mode) := waited = 2 & !stalled ? running : mode;
  next(waited) := stalled | mode = running ? 0 : (start | waited > 0 ? min(waited + 1, 3) : 0);
";
const STARTER_TABLE: &str = "Mode,Priority,Guard,Target,Atomic
stopped,1,stalled,stopped,yes
stopped,2,start,running,no
";

#[test]
fn a_row_that_is_always_aborted_never_completes() {
    let run = |hold, flags: &str| {
        let model = STARTER.replace("HOLD", hold);
        Sandbox::with(&[("m.smv", &model), ("t.csv", STARTER_TABLE)])
            .run(&format!("check m.smv t.csv --strict --format json {flags}"))
    };
    let aborted = run("1", "");
    assert_eq!(aborted.verdicts(), ["holds", "holds"]);
    assert_eq!(findings(aborted.exits(1)), ["row-never-completes 3"]);
    assert_eq!(aborted.json()["findings"][0]["file"], "t.csv");
    let completed = run("3", "");
    assert_eq!(findings(completed.exits(1)), ["vacuous-row 2"]);
    assert_eq!(completed.properties()[1]["row"]["completes"], true);
    run("1", "--analysis-timeout 0").exits(3);
}

#[test]
fn shards_keep_their_findings() {
    let model = format!("{}\nINVARSPEC TRUE", EMPTY_PROOFS[2].0);
    let sandbox = Sandbox::with(&[("m.smv", &model)]);
    sandbox.shell(
        "for i in 1 2 3; do orbcheck check m.smv --strict --shard $i/3 --format json > $i.json; done
         orbcheck check m.smv --shard 3/3 --format json > lax.json",
    );
    let merged = sandbox.run("merge 1.json 2.json 3.json --format json");
    assert_eq!(findings(merged.exits(1)), ["dead-end 3"]);
    sandbox
        .run("merge 1.json 2.json lax.json")
        .exits(2)
        .complains("--strict");
}
