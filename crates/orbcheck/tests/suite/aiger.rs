//! AIGER in and out.

use crate::sandbox::{COUNTER, Sandbox};

/// Latch `a` follows the input, and `b` follows `a`. The bad state is `a & b`.
const SHIFT: &str =
    "aag 4 1 2 0 1 1\n2\n4 2\n6 4\n8\n8 6 4\ni0 in\nl0 a\nl1 b\nb0 both\nc\nanything\n";

fn verdicts(circuit: &str) -> Vec<String> {
    Sandbox::with(&[("c.aag", circuit)])
        .run("check c.aag --format json")
        .verdicts()
}

#[test]
fn a_bad_state_is_reached_by_a_trace_with_the_files_names() {
    let run = Sandbox::with(&[("c.aag", SHIFT)]).run("check c.aag --engine bmc --format json");
    let property = &run.exits(1).json()["properties"][0];
    assert_eq!(property["name"], "b0");
    assert_eq!(property["formula"], "both");
    assert_eq!(property["trace"]["states"][2]["b"], "TRUE");
}

#[test]
fn a_property_file_can_speak_of_the_latches() {
    let sandbox = Sandbox::with(&[("c.aag", SHIFT), ("p.smv", "LTLSPEC G (a -> X b)")]);
    assert_eq!(
        sandbox.run("check c.aag p.smv --format json").verdicts(),
        ["holds", "violated"]
    );
}

#[test]
fn constraints_resets_and_fairness_mean_what_the_format_says() {
    // The output is the bad state, and the latch starts at 0, at 1 or anywhere.
    assert_eq!(verdicts("aag 1 0 1 1 0\n2 2\n2\n"), ["holds"]);
    assert_eq!(verdicts("aag 1 0 1 1 0\n2 2 1\n2\n"), ["violated"]);
    assert_eq!(verdicts("aag 1 0 1 1 0\n2 2 2\n2\n"), ["violated"]);
    // A constraint applies in the bad frame too, but not after it.
    assert_eq!(verdicts("aag 1 1 0 0 0 1 1\n2\n2\n3\n"), ["holds"]);
    assert_eq!(verdicts("aag 1 0 1 0 0 1 1\n2 1\n3\n3\n"), ["violated"]);
    // A latch that stays set once the input is: it can be clear for ever, unless the input must
    // recur.
    assert_eq!(
        verdicts("aag 3 1 1 0 1 0 0 1 0\n2\n4 7\n1\n5\n6 5 3\n"),
        ["violated"]
    );
    assert_eq!(
        verdicts("aag 3 1 1 0 1 0 0 1 1\n2\n4 7\n1\n5\n2\n6 5 3\n"),
        ["holds"]
    );
}

#[test]
fn an_exported_model_keeps_its_verdicts() {
    let dead_end = "MODULE main
        VAR x : 0..5; y : 0..2; start : 1..2;
        ASSIGN init(x) := start; next(start) := start;
        INIT y != 1
        INVAR x != 4
        TRANS next(x) = x + 1 | (x < 3 & next(x) = x & next(y) = y)
        FAIRNESS y = 2
        COMPASSION (x = 1, x = 2)
        SPEC NAME c1 := AG x < 3
        SPEC NAME c2 := AF x = 2
        LTLSPEC NAME l1 := F x = 2
        LTLSPEC NAME l2 := G (y = 0 -> Y y = 0)
        INVARSPEC NAME i1 := x != 3
        INVARSPEC NAME i2 := x < 4 & y < 3 & x > 0";
    let total = format!(
        "{COUNTER}LTLSPEC NAME l := G (x = 1 -> X x > 0)\nLTLSPEC NAME m := G (go -> X x > 0)"
    );
    for (model, form) in [
        (dead_end, "aiger"),
        (dead_end, "aiger-ascii"),
        (&total, "aiger"),
    ] {
        let sandbox = Sandbox::with(&[("m.smv", model)]);
        sandbox
            .run(&format!("export m.smv --to {form} -o circuit"))
            .exits(0);
        let expected = sandbox.run("check m.smv --format json").verdicts();
        assert!(
            expected.contains(&"holds".to_owned()) && expected.contains(&"violated".to_owned())
        );
        assert_eq!(
            sandbox.run("check circuit --format json").verdicts(),
            expected
        );
    }
}

#[test]
fn what_cannot_be_exported_is_named() {
    let sandbox = Sandbox::with(&[("m.smv", &format!("{COUNTER}SPEC AG EF x = 0"))]);
    sandbox
        .run("export m.smv --to aiger-ascii")
        .exits(0)
        .prints("b1 bounded")
        .complains("m.smv:7")
        .complains("left out");
}

#[test]
fn bad_files_are_refused_with_a_line_and_a_cause() {
    for (text, line, cause) in [
        ("", 1, "starts with `aig` or `aag`"),
        ("aag 1 1", 1, "expected the counts"),
        ("aag 1 2 0 0 0\n", 1, "M must be at least"),
        ("aig 2000000000 2000000000 0 0 0\n", 1, "limit"),
        ("aag 1 0 0 4000000000 0\n0\n", 2, "ends where an output"),
        ("aag 1 1 0 1 0\n2\n4\n", 3, "no literal above 3"),
        ("aag 1 1 0 0 0\n3\n", 2, "even literal"),
        ("aag 2 2 0 0 0\n2\n2\n", 3, "defined twice"),
        ("aag 2 1 0 1 0\n2\n4\n", 3, "not defined"),
        ("aag 2 0 0 0 2\n2 4 1\n4 2 1\n", 3, "depends on itself"),
        ("aag 2 1 1 0 0\n2\n4 2 2\n", 3, "reset value"),
        ("aag 1 1 0 0 0\n2\ni1 extra\n", 3, "expected the name"),
        ("aig 2 1 0 0 1\n\x02", 1, "cut short"),
        ("aig 2 1 0 0 1\n\x05\x00", 1, "does not come before it"),
    ] {
        Sandbox::with(&[("c.aig", text)])
            .run("check c.aig")
            .exits(2)
            .complains(&format!("c.aig:{line}"))
            .complains(cause);
    }
}
