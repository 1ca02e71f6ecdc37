//! `orbcheck check` and `orbcheck reach`: results, warnings and errors.

use serde_json::json;

use crate::sandbox::{COUNTER, Run, Sandbox, elements, repository};

fn check(model: &str, options: &str) -> Run {
    Sandbox::with(&[("m.smv", model)]).run(&format!("check m.smv {options}"))
}

#[test]
fn the_exit_code_follows_the_verdicts() {
    check(COUNTER, "")
        .exits(1)
        .prints("2 properties: 1 holds, 1 violated");
    check(COUNTER, "--property bounded")
        .exits(0)
        .prints("holds    [1] invar bounded: x <= 3");
    check(COUNTER, "-p 0 --engine bmc --bound 1")
        .exits(3)
        .prints("no counterexample of up to 1 step");
    check(COUNTER, "-p 2")
        .exits(2)
        .complains("no property `2`")
        .complains("small, bounded");
    check("MODULE main", "").exits(0).prints("no properties");
}

#[test]
fn json_has_the_promised_fields() {
    let mut result = check(COUNTER, "--format json --engine bdd").exits(1).json();
    assert_eq!(result["schema"], 1);
    assert_eq!(result["warnings"], json!([]));
    let property = &mut result["properties"][0];
    let trace = property["trace"].take();
    assert!(property["seconds"].take().is_f64());
    let expected = json!({"index": 0, "name": "small", "kind": "invar", "formula": "x < 2", "verdict": "violated",
                          "value": null, "engine": "bdd", "seconds": null, "bound": null, "trace": null});
    assert_eq!(*property, expected);
    let values: Vec<_> = elements(&trace["states"])
        .map(|state| &state["x"])
        .collect();
    assert_eq!(values, ["0", "1", "2"]);
    assert_eq!(trace["inputs"], json!([{"go": "TRUE"}, {"go": "TRUE"}]));
    assert_eq!(trace["loop_start"], json!(null));
}

#[test]
fn a_text_trace_shows_changes_and_the_loop() {
    let model = "MODULE main VAR x : 0..2; y : boolean;
                 ASSIGN init(x) := 0; next(x) := x = 1 ? 2 : 1; y := x > 0; LTLSPEC F G x = 1";
    let trace = "  step 0\n    x = 0  <- cause\n    y = FALSE\n  step 1  (the loop starts here)\n    x = 1\n    y = TRUE\n  \
                 step 2\n    x = 2  <- cause\n  step 3  (back to step 1)\n    x = 1\n";
    check(model, "--engine bmc").exits(1).prints(trace);
}

#[test]
fn the_examples_do_what_their_comments_say() {
    let run = |name| {
        let model = repository(&format!("models/examples/{name}.smv"));
        Sandbox::with(&[]).run_with(&["check", &model, "--format", "json"])
    };
    assert_eq!(run("crossing").verdicts(), ["holds", "holds", "violated"]);
    assert_eq!(run("peterson").verdicts(), ["holds"; 3]);
    assert_eq!(
        run("watchdog").verdicts(),
        ["computed", "holds", "violated"]
    );
    assert_eq!(run("watchdog").json()["properties"][0]["value"], "100");
}

#[test]
fn each_way_of_running_agrees() {
    let model = COUNTER
        .replace("x <= 3", "x = 3 -> seen")
        .replace("ASSIGN", "VAR seen : boolean; ASSIGN")
        + "ASSIGN init(seen) := FALSE; next(seen) := seen | x = 1; LTLSPEC G (x = 2 -> seen)";
    let ways = [
        "--jobs 1",
        "--engine bdd --ltl tableau",
        "--engine kind",
        "--engine ic3 --sat varisat",
        "--engine bmc-complete",
    ];
    for options in ways {
        assert_eq!(
            check(&model, &format!("--format json --timeout 30 {options}")).verdicts(),
            ["holds", "violated", "holds"],
            "{options}"
        );
    }
    let checked = check(&model, "--format json --certify --cross-check --stats").json();
    assert_eq!(checked["properties"][2]["certified"], true);
    assert!((0..3).all(|index| checked["properties"][index]["cross_checked"] == true));
    assert!(checked["stats"]["microseconds.load"].is_u64());
}

#[test]
fn junit_has_a_case_for_each_property() {
    let run = check(COUNTER, "--format junit");
    run.exits(1)
        .prints(r#"tests="2" failures="1" errors="0""#)
        .prints(r#"<testcase name="small""#)
        .prints("x &lt; 2");
}

#[test]
fn a_diagnostic_quotes_its_line_and_trims_a_long_one() {
    let run = check("MODULE main\nVAR speed : boolean;\nINVARSPEC sped\n", "");
    run.exits(2)
        .complains("m.smv:3:11")
        .complains("3 | INVARSPEC sped\n  |           ^^^^")
        .complains("speed");
    let padding = "x & ".repeat(5000);
    let long = check(
        &format!("MODULE main VAR x : boolean;\nINVARSPEC {padding}oops & {padding}x"),
        "",
    );
    long.exits(2).complains("m.smv:2:20011").complains("oops");
    assert!(long.stderr.len() < 600);
    Sandbox::with(&[])
        .run("check absent.smv")
        .exits(2)
        .complains("cannot read absent.smv");
}

#[test]
fn bad_option_values_are_refused() {
    for options in [
        "--timeout 0",
        "--timeout nan",
        "--memory 8",
        "--jobs 0",
        "--shard 0/4",
        "--shard 5/4",
        "--trace-format csv",
    ] {
        assert_eq!(check(COUNTER, options).exits(2).stdout, "", "{options}");
    }
    check(
        COUNTER,
        "--timeout 1e18 --property-timeout 1e18 --memory 2GiB",
    )
    .exits(1);
}

#[test]
fn empty_behaviour_and_dead_ends_get_warnings() {
    let warnings = |rest: &str| {
        let run = check(
            &format!("MODULE main VAR x : 0..2; {rest}"),
            "--format json",
        );
        run.exits(0).json()["warnings"].to_string()
    };
    assert!(warnings("INIT x > 1 INIT x < 1 INVARSPEC FALSE").contains("NO INITIAL STATE"));
    assert!(
        warnings("ASSIGN x := 0; JUSTICE x = 1 LTLSPEC FALSE").contains("NO INFINITE FAIR PATH")
    );
    assert!(
        warnings("INIT x = 0 TRANS next(x) = x + 1 INVARSPEC x >= 0")
            .contains("dead end is reachable in 2 steps")
    );
    assert!(
        warnings("COMPASSION (x = 0, x = 1) SPEC EF x = 1")
            .contains("m.smv:1: COMPASSION is ignored")
    );
    assert_eq!(
        warnings("INIT x < 2 TRANS next(x) != x JUSTICE x = 1 LTLSPEC G F x = 1"),
        "[]"
    );
}

#[test]
fn a_run_time_error_is_fatal_only_if_it_is_reachable() {
    let model = |start: u8, property: &str| {
        format!(
            "MODULE main VAR x : 0..3;\nASSIGN init(x) := {start};\nnext(x) := x = 1 ? 0 : x + 1;\n{property}"
        )
    };
    check(&model(0, "INVARSPEC x < 2"), "")
        .exits(0)
        .complains("m.smv:3")
        .complains("not in a reachable state");
    for property in ["", "INVARSPEC x >= 0", "INVARSPEC x > 1", "LTLSPEC G x > 1"] {
        let run = check(&model(2, property), "");
        run.exits(2)
            .complains("m.smv:3")
            .complains("4 is out of range")
            .complains("step 1\n    x = 3");
    }
    check(&model(0, "LTLSPEC G F 1 / x = 7"), "")
        .exits(2)
        .complains("m.smv:4")
        .complains("division by zero");
    check(&model(0, "INVARSPEC x < 2"), "--engine bmc --bound 0")
        .exits(3)
        .complains("undecided whether");
    let at_start = "MODULE main VAR x : 0..3; y : 0..3;\nASSIGN init(x) := y + 1;";
    check(at_start, "")
        .exits(2)
        .complains("m.smv:2")
        .complains("y = 3");
    Sandbox::with(&[("m.smv", &model(2, ""))])
        .run("reach m.smv")
        .exits(2)
        .complains("out of range");
}

#[test]
fn an_order_file_is_checked_against_the_model() {
    let files = [
        ("m.smv", COUNTER),
        ("good", "noise\nx.1 -- high bit\r\nx.0\n\ngone\n"),
        ("bad", "\nnothing\n"),
    ];
    let sandbox = Sandbox::with(&files);
    sandbox
        .run("check m.smv --order good")
        .exits(1)
        .complains("good:5")
        .complains("`gone` is not a variable");
    sandbox
        .run("check m.smv --order bad")
        .exits(2)
        .complains("bad:2");
}

#[test]
fn reach_counts_states_and_finds_dead_ends() {
    let sandbox = Sandbox::with(&[
        ("m.smv", COUNTER),
        (
            "end.smv",
            "MODULE main VAR x : 0..2; INIT x = 0 TRANS next(x) = x + 1",
        ),
    ]);
    let expected =
        json!({"schema": 1, "reachable": "8", "diameter": 4, "deadlock": false, "warnings": []});
    assert_eq!(
        sandbox.run("reach m.smv --format json").exits(0).json(),
        expected
    );
    sandbox
        .run("reach end.smv")
        .exits(0)
        .prints("reachable states: 3\ndiameter: 3\ndead ends: yes\n");
}

#[test]
fn the_option_bdd_chooses_the_store() {
    let sandbox = Sandbox::with(&[("m.smv", COUNTER)]);
    for command in ["check m.smv --engine bdd -v", "reach m.smv -v"] {
        sandbox.run(command).complains("the store is native");
        let run = sandbox.run(&format!("{command} --bdd oxidd"));
        run.complains("the store is OxiDD");
        assert!(!run.stderr.contains("native"), "{}", run.stderr);
    }
}
