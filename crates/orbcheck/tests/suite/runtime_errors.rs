//! Run-time errors: whose verdicts they cost, and how each output shows them.

use orbcheck::{Model, Options, Verdict};

use crate::sandbox::Sandbox;

/// The pointer runs one past the ring, which only `peek` and `soon` look into.
const RING: &str = "MODULE main
VAR ring : array 1..3 of 0..1; at : 1..4;
ASSIGN init(at) := 1; next(at) := at mod 4 + 1;
LTLSPEC NAME soon := F ring[at] = 2
LTLSPEC NAME returns := G F at = 1
INVARSPEC NAME peek := ring[at] <= 1
INVARSPEC NAME guarded := at < 4 -> ring[at] <= 1
INVARSPEC NAME early := at < 3
";

const OVERFLOW: &str = "MODULE main
VAR fuel : 0..2;
ASSIGN init(fuel) := 2;
  next(fuel) := fuel - 1;
INVARSPEC NAME full := fuel = 2
INVARSPEC NAME sane := fuel <= 2
";

#[test]
fn an_error_in_a_property_costs_only_that_property() {
    let sandbox = Sandbox::with(&[("m.smv", RING)]);
    for engine in ["auto", "bdd", "ic3"] {
        let run = sandbox.run(&format!("check m.smv --format json --engine {engine}"));
        run.exits(2)
            .complains("m.smv:6")
            .complains("This run reaches the error");
        assert_eq!(
            run.verdicts(),
            ["unknown", "holds", "unknown", "holds", "violated"],
            "{engine}"
        );
        let error = &run.json()["properties"][2]["error"];
        assert_eq!(error["line"], 6);
        assert_eq!(error["trace"]["states"][3]["at"], "4");
    }
    sandbox.run("check m.smv -p returns -p guarded").exits(0);
    sandbox
        .run("check m.smv --format junit")
        .exits(2)
        .prints(r#"tests="5" failures="1" errors="2""#);
    sandbox
        .run("nusmv -dcx m.smv")
        .exits(2)
        .prints("at < 3")
        .complains("array index outside 1..3");
}

#[test]
fn an_error_ends_the_search_for_its_propertys_verdict() {
    let model = "MODULE main VAR n : 0..1; INVARSPEC 1 / n >= 0";
    Sandbox::with(&[("m.smv", model)])
        .run("check m.smv --engine bmc")
        .exits(2)
        .prints("division by zero");
}

#[test]
fn the_library_keeps_the_other_verdicts_too() {
    let results = Model::from_smv(RING)
        .unwrap()
        .check(&Options::default())
        .unwrap();
    assert_eq!(results.properties[1].verdict, Verdict::Holds);
    assert_eq!(results.properties[2].verdict, Verdict::Unknown);
    let error = results.properties[2].error.as_ref().unwrap();
    assert!(error.to_string().contains("model.smv:6"));
    let overflowing = Model::from_smv(OVERFLOW).unwrap();
    assert!(overflowing.check(&Options::default()).is_err());
}

#[test]
fn an_error_in_a_bip_invariant_costs_only_that_invariant() {
    let model = "package p port type P() atom type A() data int n port P go() place s
        initial to s do { n = 2; } on go from s to s do { n = 2 - n; }
        invariant ratio provided (4 / n > 0) invariant small provided (n < 3) end
        compound type Top() component A a() end end";
    let run = Sandbox::with(&[("m.bip", model)]).run("check m.bip --format json");
    assert_eq!(
        run.exits(2).complains("division by zero").verdicts(),
        ["holds", "unknown", "holds"]
    );
}

#[test]
fn an_error_in_one_row_leaves_the_others_their_verdicts() {
    let model = "MODULE main VAR mode : {a, b}; n : 0..1; ASSIGN next(mode) := mode = a ? b : a;";
    let table = "Mode,Priority,Guard,Target,Atomic\na,1,TRUE,b,yes\nb,1,1 / n = 1,a,yes\n";
    let run =
        Sandbox::with(&[("m.smv", model), ("t.csv", table)]).run("check m.smv t.csv --format json");
    assert_eq!(run.exits(2).verdicts(), ["holds", "unknown"]);
}

#[test]
fn every_format_is_whole_after_an_error_in_the_model() {
    let sandbox = Sandbox::with(&[("m.smv", OVERFLOW)]);
    let run = sandbox.run("check m.smv --format json --report r.html --trace-dir traces");
    assert_eq!(run.exits(2).verdicts(), ["unknown", "unknown"]);
    assert_eq!(run.json()["error"]["line"], 4);
    assert!(sandbox.read("r.html").contains("run-time error at m.smv:4"));
    assert!(sandbox.read("traces/error.json").contains("fuel"));
    let run = sandbox.run("check m.smv --format junit");
    run.exits(2)
        .prints(r#"<error message="run-time error">"#)
        .prints("</testsuites>");
    assert_eq!(
        sandbox.run("reach m.smv --format json").exits(2).json()["error"]["line"],
        4
    );
}

#[test]
fn junit_shows_an_error_even_with_no_property() {
    let sandbox = Sandbox::with(&[("m.smv", OVERFLOW.split("INVARSPEC").next().unwrap())]);
    sandbox
        .run("check m.smv --format junit")
        .exits(2)
        .prints(r#"tests="1" failures="0" errors="1""#);
}

#[test]
fn merged_shards_keep_their_errors() {
    for (model, last) in [(RING, "violated"), (OVERFLOW, "unknown")] {
        let run = Sandbox::with(&[("m.smv", model)]).shell(
            "for i in 1 2; do orbcheck check m.smv --shard $i/2 --format json > $i.json 2> /dev/null; done
             orbcheck merge 1.json 2.json --format json",
        );
        run.exits(2).complains("run-time error at m.smv");
        assert_eq!(run.verdicts().last().unwrap(), last);
    }
}

#[test]
fn a_guard_matters_if_the_property_would_fail_without_it() {
    let model = "MODULE main VAR d : 0..2; t : array 1..2 of 0..1; spare : boolean;
        INVARSPEC d > 0 -> 6 / d >= 3
        INVARSPEC d = 0 | t[d] <= 1
        LTLSPEC G (d > 0 & spare -> 1 mod d <= 1)";
    let run = Sandbox::with(&[("m.smv", model)]).run("check m.smv --vacuity --format json");
    let json = run.exits(0).json();
    let parts = |index: usize| json["properties"][index]["vacuous_parts"].to_string();
    assert_eq!([parts(0), parts(1), parts(2)], [r#"["spare"]"#, "[]", "[]"]);
}

#[test]
fn a_failed_equation_leaves_its_variable_no_value_for_other_constraints() {
    for constraints in [
        "INVAR v = 3 / w INIT v > 3",
        "INIT w = 1 TRANS next(v) = 3 / w & next(u) = next(v) TRANS next(u) > 3 | w = 1",
    ] {
        let model = format!("MODULE main VAR v : 0..4; w : 0..1; u : 0..4; {constraints}");
        Sandbox::with(&[("m.smv", &model)])
            .run("check m.smv")
            .exits(2)
            .complains("division by zero");
    }
}
