//! `--witness`, trees of paths, and violations that depend on the initial state.

use serde_json::{Value, json};

use crate::sandbox::{Sandbox, elements};

/// After `start` and `fork`, it goes to `left` or `right`, and stays there.
const FORK: &str = "MODULE main
IVAR turn : boolean;
VAR at : {start, fork, left, right};
ASSIGN init(at) := start;
  next(at) := case at = start : fork; at = fork : turn ? left : right; TRUE : at; esac;
";

fn sandbox(properties: &str) -> Sandbox {
    Sandbox::with(&[("m.smv", FORK), ("p.smv", properties)])
}

fn property(properties: &str, options: &str) -> Value {
    let run = sandbox(properties).run(&format!("check m.smv p.smv --format json {options}"));
    run.properties().remove(0)
}

fn places(trace: &Value) -> String {
    let places: Vec<_> = elements(&trace["states"])
        .map(|state| state["at"].as_str().unwrap())
        .collect();
    places.join(" ")
}

#[test]
fn a_true_existential_property_has_a_witness_if_one_is_asked_for() {
    for formula in [
        "EF at = left",
        "EX EX at = left",
        "!AG at != left",
        "at = start -> EF at = left",
    ] {
        let specification = format!("SPEC {formula}");
        let witness = property(&specification, "--witness")["witness"].take();
        assert_eq!(places(&witness), "start fork left", "{formula}");
        assert_eq!(property(&specification, "").get("witness"), None);
    }
    assert_eq!(
        property("SPEC AG EF at != fork", "--witness").get("witness"),
        None
    );
}

#[test]
fn a_witness_is_fair() {
    for end in ["left", "right"] {
        let model = format!("{FORK} FAIRNESS at = {end} SPEC EG TRUE");
        let run = Sandbox::with(&[("m.smv", &model)]).run("check m.smv --witness --format json");
        let witness = run.properties().remove(0)["witness"].take();
        assert!(places(&witness).ends_with(end), "{witness}");
        assert!(witness["loop_start"].is_number());
    }
}

#[test]
fn a_witness_of_an_implication_has_a_true_premise() {
    let model = "MODULE main VAR armed : boolean; fired : boolean;
        ASSIGN next(armed) := armed; init(fired) := FALSE; next(fired) := armed;
        SPEC armed -> EF fired";
    let run = Sandbox::with(&[("m.smv", model)]).run("check m.smv --witness");
    run.exits(0)
        .prints("witness:")
        .prints("fired = TRUE  <- cause");
}

#[test]
fn with_no_fair_path_there_is_no_witness() {
    let sandbox = Sandbox::with(&[(
        "m.smv",
        &format!("{FORK} FAIRNESS at = fork SPEC EF at = left"),
    )]);
    let run = sandbox.run("check m.smv --witness");
    run.exits(0)
        .prints("no witness: no initial state starts a fair path");
}

#[test]
fn both_halves_of_a_violation_are_shown() {
    let cases = [
        ("AG at != left | AG at != right", 0),
        ("AG (at = fork -> AX at = left | AX at = right)", 1),
        ("AX (AF at = left | AF at = right)", 1),
        ("EF at = left <-> AG at != right", 0),
    ];
    for (formula, fork) in cases {
        let property = property(&format!("SPEC {formula}"), "--witness");
        let branches: Vec<_> = elements(&property["branches"]).collect();
        assert_eq!(branches.len(), 1, "{property}");
        assert_eq!(branches[0]["step"], fork, "{property}");
        let both = places(&property["trace"]) + &places(&branches[0]["trace"]);
        assert!(
            both.contains("left") && both.contains("right"),
            "{property}"
        );
    }
}

#[test]
fn a_tree_needs_no_flag_and_says_if_it_is_cut_short() {
    let specification = "SPEC AG at != left | AG at != right";
    let skipped = property(specification, "--analysis-timeout 0");
    assert_eq!(skipped.get("branches"), None);
    assert!(
        skipped["unexplained"]
            .as_str()
            .unwrap()
            .contains("ended early")
    );
    // On a busy machine its time may run out.
    let plain = property(specification, "");
    assert_ne!(
        plain["branches"].is_array(),
        plain["unexplained"].is_string()
    );
}

#[test]
fn only_the_first_violations_are_explained_unasked() {
    let many = "SPEC AG at != left | AG at != right\n".repeat(40);
    let sandbox = sandbox(&many);
    let last = |options| {
        sandbox
            .run(&format!("check m.smv p.smv --format json {options}"))
            .properties()
            .remove(39)
    };
    assert!(last("")["unexplained"].is_string());
    assert!(last("--witness")["branches"].is_array());
}

#[test]
fn every_output_has_the_witness_and_its_branches() {
    let sandbox = sandbox("SPEC NAME both := EF at = left & EF at = right");
    let title = "branch 1, from step 0 of the witness, shows EF";
    let run = sandbox.run("check m.smv p.smv --witness --report r.html --trace-dir t");
    run.exits(0).prints("witness:").prints(title);
    let page = sandbox.read("r.html");
    assert!(page.contains("Witness of 2 steps") && page.contains(title));
    sandbox
        .run("check m.smv p.smv --witness --format junit")
        .prints(title);
    for file in ["witness", "branch-1"] {
        let replay = format!("simulate m.smv --replay t/0-both-{file}.json");
        sandbox.run(&replay).exits(0).prints("step 2");
    }
    let shard = sandbox.run("check m.smv p.smv --witness --shard 1/1 --format json");
    sandbox.write("1.json", &shard.stdout);
    let merged = sandbox.run("merge 1.json --format json");
    assert_eq!(merged.properties(), shard.properties());
}

#[test]
fn a_violation_in_only_some_initial_states_says_so() {
    let model = "MODULE main VAR armed : boolean; noise : boolean; fired : boolean;
        ASSIGN next(armed) := armed; init(fired) := FALSE; next(fired) := armed;
        SPEC EF fired  SPEC AG !fired  SPEC EF (fired & !armed)  SPEC AX !armed";
    let sandbox = Sandbox::with(&[("m.smv", model)]);
    let remarks = |options| -> Vec<_> {
        let properties = sandbox
            .run(&format!("check m.smv --format json {options}"))
            .properties();
        properties
            .iter()
            .map(|property| property["initial_states"].clone())
            .collect()
    };
    let armed = json!({"armed": "TRUE"});
    let unarmed = json!({"armed": "FALSE"});
    let existential = json!({"false_in": unarmed, "true_in": armed});
    let universal = json!({"false_in": armed, "true_in": unarmed});
    assert_eq!(
        remarks(""),
        [existential.clone(), universal, Value::Null, Value::Null]
    );
    assert_eq!(remarks("-p 0 --witness"), [existential]);
    sandbox
        .run("check m.smv")
        .exits(1)
        .prints("it must hold in every initial state");
}
