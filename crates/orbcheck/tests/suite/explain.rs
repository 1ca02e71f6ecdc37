//! Causes, subformulas, vacuity and the reach of a bound.

use serde_json::{Value, json};

use crate::sandbox::{Sandbox, elements, repository};

/// `x` counts 0, 1, 2, 3, 3, ... and `never` stays false.
const MODEL: &str = "MODULE main
VAR x : 0..3; never : boolean; free : boolean; phase : {early, late, lost};
DEFINE done := x = 3;
ASSIGN init(x) := 0; next(x) := done ? 3 : x + 1; init(never) := FALSE; next(never) := never;
  init(phase) := early; next(phase) := done ? late : phase;
";

fn check(property: &str, options: &str) -> Value {
    let sandbox = Sandbox::with(&[("m.smv", MODEL), ("p.smv", property)]);
    sandbox
        .run(&format!("check m.smv p.smv --format json {options}"))
        .json()
}

#[test]
fn only_the_deciding_values_are_causes() {
    let causes = |property| {
        let listed = check(property, "")["properties"][0]["trace"]["causes"].take();
        let causes: Vec<_> = elements(&listed)
            .map(|cause| format!("{}@{}", cause["name"].as_str().unwrap(), cause["step"]))
            .collect();
        causes.join(" ")
    };
    assert_eq!(causes("INVARSPEC (free | !free) & !done"), "done@3 x@3");
    assert_eq!(causes("LTLSPEC G (x = 1 -> X never)"), "x@1 never@2");
    assert_eq!(causes("SPEC AG (x = 1 -> AX never)"), "x@1 never@2");
    assert_eq!(
        causes("LTLSPEC x < 2 U never"),
        "never@0 never@1 never@2 x@2"
    );
    assert_eq!(
        causes("LTLSPEC G (x = 2 -> O never)"),
        "never@0 never@1 never@2 x@2"
    );
}

#[test]
fn a_report_has_the_value_of_each_subformula() {
    let result = check("LTLSPEC G (x = 1 -> X (never | done))", "--report r.html");
    let trace = &result["properties"][0]["trace"];
    let row = |subformula: &Value| {
        let text = subformula["text"].as_str().unwrap();
        let first_values = &subformula["values"].as_str().unwrap()[..2];
        format!("{} {text} {first_values}", subformula["depth"])
    };
    let expected = [
        "0 G (x = 1 -> (X (never | done))) FF",
        "1 x = 1 -> (X (never | done)) TF",
        "2 x = 1 FT",
        "2 X (never | done) FF",
        "3 never | done FF",
        "4 never FF",
        "4 done FF",
    ];
    let rows: Vec<_> = elements(&trace["subformulas"]).map(row).collect();
    assert_eq!(rows, expected);
}

#[test]
fn vacuity_names_the_largest_vacuous_parts() {
    let vacuous = |property| check(property, "--vacuity")["properties"][0]["vacuous_parts"].take();
    assert_eq!(vacuous("LTLSPEC G (x = 1 -> X x = 2)"), json!([]));
    assert_eq!(
        vacuous("LTLSPEC G (never -> F (done & free))"),
        json!(["F (done & free)"])
    );
    assert_eq!(vacuous("SPEC AG (x = 1 -> AF done)"), json!(["x = 1"]));
    assert_eq!(
        vacuous("INVARSPEC phase = late -> done | free"),
        json!(["free"])
    );
    assert_eq!(vacuous("INVARSPEC done <-> x > 2"), json!([]));
    assert_eq!(vacuous("INVARSPEC done"), Value::Null);
}

#[test]
fn a_bound_says_what_it_covered() {
    let coverage = check("INVARSPEC phase = early", "--engine bmc --bound 3")["coverage"].take();
    let expected = json!({
        "bound": 3, "reached": ["phase = early"], "beyond": ["phase = late"], "unreachable": ["phase = lost"],
        "not_reached": [], "undecided": [], "states": {"within_bound": "8", "reachable": "10"},
    });
    assert_eq!(coverage, expected);
    assert_eq!(
        check("INVARSPEC phase = early", "--engine bmc --bound 4")["coverage"],
        Value::Null
    );
}

#[test]
fn a_bound_says_which_rows_of_a_table_it_covered() {
    let model = repository("models/tutorial/pump.smv");
    let table = repository("properties/tutorial/pump.csv");
    let run = Sandbox::with(&[]).run_with(&[
        "check",
        &model,
        &table,
        "--engine=bmc",
        "--bound=0",
        "--format=json",
    ]);
    let coverage = run.exits(3).json()["coverage"].take();
    let rows = |list: &str| {
        elements(&coverage[list])
            .filter(|entry| entry.as_str().unwrap().starts_with("row "))
            .count()
    };
    assert!(rows("beyond") > 0);
    assert_eq!(rows("reached") + rows("beyond"), run.verdicts().len());
}
