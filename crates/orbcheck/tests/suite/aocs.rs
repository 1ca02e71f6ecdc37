//! The AOCS case study.

use crate::sandbox::{Run, Sandbox, read_repository, repository};

const MODELS: [&str; 3] = ["aocs.smv", "aocs-all-units.smv", "aocs-integer-timers.smv"];

#[test]
fn the_models_are_what_their_parts_give() {
    let sandbox = Sandbox::with(&[]);
    let script = repository("scripts/build-aocs-models.sh");
    let parts = repository("models/aocs/parts");
    let copy = format!(
        "mkdir -p scripts models/aocs && cp '{script}' scripts && cp -r '{parts}' models/aocs"
    );
    sandbox
        .shell(&format!("{copy} && sh scripts/build-aocs-models.sh"))
        .exits(0);
    for path in MODELS.map(|name| format!("models/aocs/{name}")) {
        assert!(
            sandbox.read(&path) == read_repository(&path),
            "{path} is stale"
        );
    }
}

fn check(model: &str, properties: &str, flags: &str) -> Run {
    let model = repository(&format!("models/aocs/{model}"));
    let properties = repository(&format!("properties/aocs/{properties}"));
    let mut arguments = vec!["check", &model, &properties];
    arguments.extend(flags.split_whitespace());
    Sandbox::with(&[]).run_with(&arguments)
}

#[test]
fn all_rows_hold_with_seven_concrete_units() {
    check("aocs-all-units.smv", "modes.csv", "--analysis-timeout 0")
        .exits(0)
        .prints("28 properties: 28 hold");
}

#[test]
fn the_atomic_reading_of_a_row_is_refuted_by_an_aborted_transition() {
    let report = check("aocs.smv", "aborted-transition.smv", "--format json")
        .exits(1)
        .json();
    let states = report["properties"][0]["trace"]["states"]
        .as_array()
        .unwrap();
    let mut steps = states
        .windows(2)
        .filter(|step| step[0]["trans.target"] == "safe");
    assert!(steps.any(|step| step[1]["trans.target"] == "none" && step[1]["mode"] != "safe"));
}

#[test]
fn the_main_loop_never_hangs() {
    for model in MODELS {
        check(model, "main-loop.smv", "").exits(0);
    }
}

/// Checks one property of a model whose program counter stops once `condition` holds.
fn check_with_hang(model: &str, condition: &str, property: &str) -> Run {
    let assignment = "next(label) := case";
    let text = read_repository(&format!("models/aocs/{model}"));
    assert_eq!(text.matches(assignment).count(), 1);
    let seeded = text.replace(assignment, &format!("{assignment} {condition} : label;"));
    Sandbox::with(&[
        ("seeded.smv", &seeded),
        ("modes.csv", &read_repository("properties/aocs/modes.csv")),
        (
            "loop.smv",
            &read_repository("properties/aocs/main-loop.smv"),
        ),
    ])
    .run(&format!(
        "check seeded.smv modes.csv loop.smv --analysis-timeout 0 --property {property}"
    ))
}

#[test]
fn fairness_does_not_hide_a_hang_while_the_boot_timer_runs() {
    for model in MODELS {
        check_with_hang(model, "label = execute_step", "off_1").exits(1);
    }
}

#[test]
fn fairness_does_not_hide_a_hang_while_the_watchdog_runs() {
    check_with_hang(
        "aocs.smv",
        "label = execute_step & mode != off",
        "standby_3",
    )
    .exits(1);
}

#[test]
fn a_hang_that_meets_no_guard_violates_the_main_loops_property() {
    check_with_hang("aocs.smv", "label = finish_transition", "loop_goes_on").exits(1);
}
