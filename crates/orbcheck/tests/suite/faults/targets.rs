//! Every reader of a target sees its faults, in each language, unless it asks for the healthy
//! value.

use super::{all_cut_sets, analyse, fault, sandbox};
use crate::sandbox::Run;

/// One atom `a` with this body, and a port `go` that runs alone.
fn in_bip(body: &str, faults: &[String], properties: &str) -> Run {
    let sandbox = sandbox("", faults);
    let model = format!(
        "package p port type P() @range(1, 6) extern function int dice()
         atom type A() {body} end compound type Top() component A a() end end"
    );
    sandbox.write("m.bip", &model);
    sandbox.write("p.smv", &format!("INVARSPEC NAME p := {properties}"));
    sandbox.run("faults m.bip faults.toml p.smv -p p --format json")
}

/// An atom with one transition, and an invariant that fails once `target` is stuck at `value`.
struct StuckAt {
    data: &'static str,
    transition: &'static str,
    target: &'static str,
    value: &'static str,
    property: &'static str,
}

#[test]
fn a_bip_variable_is_not_simplified_by_its_healthy_values() {
    let cases = [
        // Nothing writes it.
        StuckAt {
            data: "data bool hot",
            transition: "on go from Shut to Open provided (hot)",
            target: "a.hot",
            value: "TRUE",
            property: "!a.Open",
        },
        StuckAt {
            data: "data int n",
            transition: "on go from Shut to Open provided (n == 5)",
            target: "a.n",
            value: "5",
            property: "!a.Open",
        },
        StuckAt {
            data: "data int n",
            transition: "on go from Shut to Shut",
            target: "a.n",
            value: "5",
            property: "a.n = 0",
        },
        // It bounds another, flows into one, or is read right after it is written.
        StuckAt {
            data: "data int n, m",
            transition: "on go from Shut to Shut provided (m < n) do { m = m + 1; }",
            target: "a.n",
            value: "7",
            property: "a.m < 7",
        },
        StuckAt {
            data: "data int n, m",
            transition: "on go from Shut to Shut do { m = n | 1; }",
            target: "a.n",
            value: "12",
            property: "a.m != 13",
        },
        StuckAt {
            data: "data int n, m",
            transition: "on go from Shut to Shut do { n = 1; m = n; }",
            target: "a.n",
            value: "4",
            property: "a.m < 4",
        },
        StuckAt {
            data: "@range(0, 3) data int n, m",
            transition: "on go from Shut to Shut do { m = n; }",
            target: "a.n",
            value: "8",
            property: "a.m < 8",
        },
        StuckAt {
            data: "data int m",
            transition: "on go from Shut to Shut do { m = dice(); }",
            target: "a.dice",
            value: "9",
            property: "a.m < 9",
        },
        // The place is never reached in health.
        StuckAt {
            data: "data int m",
            transition: "on go from Open to Open do { m = 3; }",
            target: "a.place",
            value: "Open",
            property: "a.m = 0",
        },
    ];
    for StuckAt {
        data,
        transition,
        target,
        value,
        property,
    } in cases
    {
        let body = format!("{data} port P go() place Shut, Open initial to Shut {transition}");
        let stuck = fault(
            &format!("f {target} stuck-at"),
            &format!("value = '{value}'"),
        );
        let run = in_bip(&body, &[stuck], property);
        assert_eq!(all_cut_sets(run.exits(1)), ["f"], "{body}");
    }
}

#[test]
fn a_faulty_bip_value_can_cause_a_run_time_error() {
    let body = "data int n, m port P go() place Shut initial to Shut do { n = 2; } on go from Shut to Shut do { m = 6 / n; }";
    in_bip(body, &[fault("f a.n stuck-at", "value = 0")], "a.m < 9")
        .exits(2)
        .complains("division by zero");
}

#[test]
fn a_fault_whose_value_feeds_back_is_analysed() {
    let body = "data int n port P go() place Shut initial to Shut on go from Shut to Shut provided (n < 9) do { n = n + 1; }";
    let run = in_bip(
        body,
        &[fault("f a.n expression", "value = 'a.n + 2'")],
        "healthy#a.n < 12",
    );
    assert_eq!(all_cut_sets(&run), ["-"]);
}

#[test]
fn a_variable_that_is_left_alone_keeps_its_healthy_value() {
    let faults = [fault("f a.up inverted", "")];
    let body = "data bool up port P go() place Shut initial to Shut on go from Shut to Shut";
    assert_eq!(all_cut_sets(&in_bip(body, &faults, "!healthy#a.up")), ["-"]);
    let model = "VAR a : process part; INVARSPEC !healthy#a.up
        MODULE part VAR up : boolean; ASSIGN init(up) := FALSE; next(up) := FALSE;";
    assert_eq!(all_cut_sets(&analyse(model, &faults, "")), ["-"]);
}

#[test]
fn a_circuit_takes_faults_with_values() {
    let sandbox = sandbox("", &[fault("f armed stuck-at", "value = 'TRUE'")]);
    sandbox.write(
        "c.aag",
        "aag 2 0 2 0 0 1\n2 2\n4 2\n4\nl0 armed\nl1 fired\n",
    );
    assert_eq!(
        all_cut_sets(&sandbox.run("faults c.aag faults.toml --format json")),
        ["f"]
    );
}

const BRAKE: &str = "VAR cab : pedals; mode : {rolling, halted};
    ASSIGN next(mode) := cab.pedal[1] ? halted : mode;
    MODULE pedals VAR pedal : array 1..2 of boolean;";

#[test]
fn a_property_that_reads_a_target_gets_a_warning_and_can_name_the_healthy_value() {
    let sandbox = sandbox(
        BRAKE,
        &[fault("dead cab.pedal[1] stuck-at", "value = false")],
    );
    for (prefix, cut_sets) in [("", "-"), ("healthy#", "dead")] {
        sandbox.write(
            "p.smv",
            &format!("LTLSPEC G ({prefix}cab.pedal[1] -> X mode = halted)"),
        );
        sandbox.write(
            "t.csv",
            &format!(
                "Mode,Priority,Guard,Target,Atomic\nrolling,1,{prefix}cab.pedal[1],halted,yes\n"
            ),
        );
        for file in ["p.smv", "t.csv"] {
            let run = sandbox.run(&format!(
                "faults model.smv faults.toml {file} --format json"
            ));
            assert_eq!(all_cut_sets(&run), [cut_sets], "{file}");
            assert_eq!(
                run.stderr
                    .contains("reads the faulty value of `cab.pedal[1]`"),
                prefix.is_empty()
            );
            sandbox.run(&format!("check model.smv {file}")).exits(0);
        }
    }
}

#[test]
fn an_error_inside_one_property_leaves_the_others_their_cut_sets() {
    let model = "VAR i : 0..1; a : array 0..1 of boolean; INVARSPEC a[i] | !a[i] INVARSPEC i < 2";
    let json = analyse(model, &[fault("f i above", "")], "")
        .exits(2)
        .json();
    assert_eq!(json["properties"][0]["complete"], false);
    assert_eq!(json["properties"][0]["error"]["line"], 2);
    assert_eq!(super::cut_sets(&json["properties"][1]), "f");
}

#[test]
fn a_circle_of_assignments_through_a_target_is_refused() {
    let model = "VAR a : boolean; b : boolean; ASSIGN a := b; b := a; INVARSPEC a";
    analyse(model, &[fault("f a inverted", "")], "")
        .exits(2)
        .complains("depends on itself");
}

#[test]
fn a_fault_that_has_no_other_value_to_give_gets_a_warning() {
    let run = analyse(
        "DEFINE limit := 3; INVARSPEC healthy#limit = limit",
        &[fault("f limit any", "")],
        "",
    );
    run.exits(0).complains("this fault changes nothing");
}

#[test]
fn two_faults_that_feed_each_other_are_analysed() {
    let body = "data int n, m port P go() place Shut, Open initial to Shut
        on go from Shut to Open do { n = m; m = n; n = m; }";
    let faults = ["n", "m"].map(|name| {
        fault(
            &format!("{name} a.{name} expression"),
            &format!("value = 'a.{name} + 1'"),
        )
    });
    assert_eq!(all_cut_sets(&in_bip(body, &faults, "a.n < 4")), ["n m"]);
}
