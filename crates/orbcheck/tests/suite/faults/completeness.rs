//! A list of cut sets is complete only if no constraint can remove a faulty run.

use super::{all_cut_sets, analyse, fault};

fn stuck(target: &str, value: &str) -> String {
    fault(
        &format!("{target} {target} stuck-at"),
        &format!("value = '{value}'\nprobability = 0.5"),
    )
}

/// Asserts that the analysis names the constraint on `line` as one that can remove a faulty run.
/// The model starts on line 2.
#[track_caller]
fn assert_incomplete(model: &str, faults: &[String], line: usize) {
    let run = analyse(model, faults, "");
    let property = &run.exits(3).complains("can remove a faulty run").json()["properties"][0];
    for claim in ["complete", "exhaustive", "probability_exact"] {
        assert_eq!(property[claim], false, "{claim}");
    }
    assert_eq!(
        property["reason"],
        format!("the constraint at model.smv:{line} can remove a faulty run")
    );
}

#[test]
fn a_value_out_of_range_is_carried_by_each_form_of_constraint() {
    let forms = [
        "INVAR copy = probe",
        "INVAR probe = copy",
        "INVAR copy in {probe, 0}",
        "INIT copy = probe TRANS next(copy) = copy",
        "TRANS next(copy) = probe + 1 - 1",
        "TRANS next(copy) = next(probe)",
        "TRANS (on & next(copy) = probe) | (!on & next(copy) = 0)",
        "TRANS on -> next(copy) = probe",
        "VAR middle : 1..4; INVAR middle = probe + 1 TRANS next(copy) = middle - 1",
        "IVAR wire : 0..3; TRANS wire = probe ASSIGN next(copy) := wire;",
    ];
    for form in forms {
        let model = format!(
            "VAR on : boolean; probe : 0..3; copy : 0..3; {form} INVARSPEC copy < 4 INVARSPEC copy < 5"
        );
        assert_eq!(
            all_cut_sets(&analyse(&model, &[fault("f probe above", "")], "")),
            ["f", "-"],
            "{form}"
        );
    }
}

#[test]
fn a_widened_variable_stays_in_range_where_nothing_carries_a_fault_into_it() {
    let model = "VAR load : boolean; probe : 0..3; kept : 0..3; twin : 0..3;
        TRANS load -> next(kept) = probe INVAR twin = kept
        LTLSPEC G (!load -> X twin < 4) LTLSPEC twin < 4 LTLSPEC G twin < 4";
    assert_eq!(
        all_cut_sets(&analyse(model, &[fault("f probe above", "")], "")),
        ["-", "-", "f"]
    );
}

#[test]
fn a_source_that_only_seems_too_wide_does_not_stop_the_widening() {
    let model = "VAR probe : 0..3; n : 0..3; load : boolean;
        ASSIGN next(n) := case load : probe; n < 3 : n + 1; TRUE : 0; esac; INVARSPEC n < 4";
    assert_eq!(
        all_cut_sets(&analyse(model, &[fault("f probe above", "")], "")),
        ["f"]
    );
}

#[test]
fn widening_hides_no_error_of_the_healthy_model() {
    let model = "VAR probe : 0..3; n : 0..3; ASSIGN next(n) := probe + 1; INVARSPEC n < 9";
    let run = analyse(model, &[fault("f probe above", "")], "");
    assert_eq!(
        run.exits(2).complains("out of range for `n`").json()["error"]["line"],
        2
    );
}

#[test]
fn an_assumption_that_a_fault_breaks_is_named() {
    let signal = "VAR x : 0..3; late : 0..3; ASSIGN x := 1; init(late) := 1; next(late) := x; INVARSPEC late != 2\n";
    for assumption in [
        "INVAR x < 2",
        "INVAR late < 2",
        "TRANS x < 2",
        "TRANS next(late) <= late",
    ] {
        assert_incomplete(&format!("{signal}{assumption}"), &[stuck("x", "2")], 3);
    }
    assert_incomplete(
        "DEFINE x := 1; INVARSPEC TRUE\nINIT x < 2",
        &[stuck("x", "2")],
        3,
    );
    // Neither of these leaves a dead end: they only narrow what the environment may do.
    let offset = fault("f seen expression", "value = 'seen + 1'");
    assert_incomplete(
        "VAR raw : 0..2; DEFINE seen := raw; INVARSPEC seen < 3\nINVAR seen < 3",
        &[offset],
        3,
    );
    assert_incomplete(
        "IVAR up : boolean; down : boolean; INVARSPEC !(up & down)\nTRANS !(up & down)",
        &[stuck("up", "TRUE")],
        3,
    );
    // The equation has no solution, though the faulty value is within its own range.
    assert_incomplete(
        "VAR x : 0..3; y : 0..3; ASSIGN x := 0; INVARSPEC y < 3\nINVAR y = x + 1",
        &[stuck("x", "3")],
        3,
    );
}

#[test]
fn a_constraint_does_not_get_to_pick_the_value_of_a_fault() {
    let constraints = [
        "INVAR ok",
        "INIT ok",
        "TRANS next(ok)",
        "INVAR ok = healthy#ok",
    ];
    for constraint in constraints {
        let model = format!("VAR ok : boolean; ASSIGN ok := TRUE; INVARSPEC ok\n{constraint}");
        let run = analyse(&model, &[fault("f ok any", "")], "");
        // `INIT` and `TRANS` each leave some state to the fault.
        if constraint.starts_with("INVAR") {
            run.exits(3).complains("can remove a faulty run");
        } else {
            assert_eq!(all_cut_sets(&run), ["f"], "{constraint}");
        }
    }
    let model = "VAR ok : boolean; ASSIGN ok := TRUE; LTLSPEC X G ok\nTRANS next(ok)";
    assert_incomplete(model, &[fault("f ok any", "probability = 0.5")], 3);
}

#[test]
fn a_constraint_does_not_write_what_a_faulty_value_reads() {
    let model = "VAR noise : boolean; DEFINE ok := TRUE; wire := noise; INVARSPEC ok\nINVAR ok";
    let shows = |value| {
        fault(
            "f ok expression",
            &format!("value = '{value}'\nprobability = 0.5"),
        )
    };
    assert_incomplete(model, &[shows("noise")], 3);
    assert_incomplete(model, &[shows("wire"), stuck("wire", "TRUE")], 3);
}

#[test]
fn equations_that_only_a_fault_sets_against_each_other_are_named_together() {
    let model = "VAR y : 0..2; DEFINE a := TRUE; b := FALSE; INVARSPEC y = 1 | !a
        INVAR a -> y = 1
        INVAR b -> y = 2";
    let run = analyse(model, &[stuck("b", "TRUE")], "");
    run.exits(3)
        .prints("the constraints at model.smv:3, model.smv:4 can remove");
}

#[test]
fn a_constraint_that_removes_no_faulty_run_leaves_the_list_complete() {
    let model =
        "VAR x : 0..3; late : 0..3; other : 0..3; ASSIGN x := 1; next(late) := x; INVARSPEC x < 3
        INVAR x < 3 INIT late < 2 INVAR other != 2 TRANS next(other) >= other JUSTICE other = 3";
    assert_eq!(
        all_cut_sets(analyse(model, &[stuck("x", "2")], "").exits(0)),
        ["-"]
    );
}

#[test]
fn the_orders_below_a_removed_run_stay_complete() {
    let model = "DEFINE a := FALSE; b := FALSE; INVAR !(a & b) INVARSPEC !(a & b)";
    let faults = [stuck("a", "TRUE"), stuck("b", "TRUE")];
    let property = &analyse(model, &faults, "").exits(3).json()["properties"][0];
    assert_eq!(property["complete_to_order"], 1);
    assert_eq!(property["probability"], 0.25);
    assert_eq!(
        analyse(model, &faults, "--max-order 1").exits(0).json()["properties"][0]["exhaustive"],
        false
    );
}

#[test]
fn an_assumption_can_name_the_healthy_value() {
    let model = "VAR raw : 0..3; DEFINE seen := raw; INVAR healthy#seen < 3 INVARSPEC seen < 3";
    assert_eq!(
        all_cut_sets(&analyse(model, &[stuck("seen", "3")], "")),
        ["seen"]
    );
}

#[test]
fn fairness_that_a_fault_defeats_is_named() {
    assert_incomplete(
        "VAR tick : boolean; LTLSPEC G F tick\nJUSTICE tick",
        &[stuck("tick", "FALSE")],
        3,
    );
    let queue =
        "VAR grant : boolean; busy : boolean; ASSIGN next(busy) := !grant; LTLSPEC G F !busy\n";
    for effect in [
        stuck("grant", "FALSE"),
        fault("f grant any", "duration = 'transient'"),
    ] {
        assert_incomplete(&format!("{queue}JUSTICE !busy"), &[effect], 3);
    }
    assert_incomplete(
        &format!("{queue}COMPASSION (TRUE, !busy)"),
        &[stuck("grant", "FALSE")],
        3,
    );
    // This fault leaves it to the environment to meet the constraint, as in health.
    let inverted = analyse(
        &format!("{queue}JUSTICE !busy"),
        &[fault("f grant inverted", "")],
        "",
    );
    assert_eq!(all_cut_sets(&inverted), ["-"]);
}

#[test]
fn a_fault_that_only_lets_the_run_go_on_is_in_the_cut_set_and_its_trace() {
    let latch = "VAR jam : boolean; knock : boolean; DEFINE shake := FALSE;
        ASSIGN init(jam) := FALSE; next(jam) := knock | (jam & !shake); LTLSPEC G !jam";
    for going_on in [
        "JUSTICE !jam",
        "COMPASSION (jam, !jam)",
        "TRANS jam -> shake",
    ] {
        for engine in ["bdd", "ic3"] {
            let faults = [stuck("shake", "TRUE"), fault("idle knock frozen", "")];
            let run = analyse(
                &format!("{latch} {going_on}"),
                &faults,
                &format!("--engine {engine}"),
            );
            let property = &run.exits(1).json()["properties"][0];
            assert_eq!(
                property["cut_sets"].to_string(),
                r#"[["shake"]]"#,
                "{going_on}, {engine}"
            );
            assert!(
                property["traces"][0]
                    .to_string()
                    .contains(r#""fault#shake":"TRUE""#)
            );
        }
    }
}

#[test]
fn a_constraint_that_may_write_or_read_its_target_does_both() {
    for (relation, is_ambiguous) in [("y <= x", true), ("x = 0 -> y = 0", false)] {
        let model = format!(
            "VAR x : 0..1; y : 0..1; INIT x = 0 TRANS next(x) = 0 INVAR {relation} INVARSPEC y = 0"
        );
        let run = analyse(&model, &[stuck("x", "1")], "");
        assert_eq!(all_cut_sets(&run), ["x"]);
        assert_eq!(
            run.stderr.contains("both are considered"),
            is_ambiguous,
            "{relation}"
        );
    }
}
