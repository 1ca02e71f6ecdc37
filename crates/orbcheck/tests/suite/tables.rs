//! `generate`, and `check` with a priority table.

use serde_json::Value;

use crate::sandbox::{Sandbox, elements, read_repository, repository};

fn pump() -> Sandbox {
    Sandbox::with(&[
        ("pump.smv", &read_repository("models/tutorial/pump.smv")),
        ("pump.csv", &read_repository("properties/tutorial/pump.csv")),
        (
            "draft.csv",
            &read_repository("properties/tutorial/draft.csv"),
        ),
    ])
}

/// For each property, this field of the table row that it comes from.
fn row_fields(report: &Value, field: &str) -> Vec<String> {
    elements(&report["properties"])
        .map(|property| property["row"][field].to_string().replace('"', ""))
        .collect()
}

/// Each as its source mode, its target mode, and whether some row has these two.
fn unallowed_changes(report: &Value) -> Vec<String> {
    elements(&report["table"]["unallowed_changes"])
        .map(|change| format!("{} {} {}", change["from"], change["to"], change["has_row"]))
        .map(|text| text.replace('"', ""))
        .collect()
}

/// Table 1 of the AOCS paper, with the guards of its formulas (2) to (5).
const TABLE_1: &str = "Mode\tPriority\tGuard\tTarget mode\tAtomic
safe\t1\tmode_trans_error != none\tsafe\tyes
\t2\tattitude_error != none\toff\tyes
\t3\tunit_error\toff\tyes
\t4\tcoarse_pointing_reached\tnominal\tno
";
const FORMULAS_2_TO_5: [&str; 4] = [
    "G ((mode = safe & mode_trans_error != none) -> X (mode = safe U mode = safe))",
    "G ((mode = safe & mode_trans_error = none & attitude_error != none) -> X (mode = safe U mode = off))",
    "G ((mode = safe & mode_trans_error = none & attitude_error = none & unit_error)
        -> X (mode = safe U mode = off))",
    "G ((mode = safe & mode_trans_error = none & attitude_error = none & !unit_error & coarse_pointing_reached)
        -> X (mode = safe U (mode = nominal | mode_trans_error != none | attitude_error != none | unit_error)))",
];
const FORMULA_6: &str =
    "AG ((mode = safe & mode_trans_error != none) -> AX A [mode = safe U mode = safe])";
/// Every sequence of values is a run of it, so an equivalence that it satisfies is valid.
const FREE_MODEL: &str = "MODULE main
VAR mode : {off, safe, nominal, other}; mode_trans_error : {none, e1, e2}; attitude_error : {none, e1, e2};
unit_error : boolean; coarse_pointing_reached : boolean;
";

#[test]
fn table_1_gives_formulas_equivalent_to_the_papers_and_to_no_other_of_them() {
    let sandbox = Sandbox::with(&[("table.tsv", TABLE_1)]);
    let generated = sandbox.run("generate table.tsv").stdout;
    let mut model = FREE_MODEL.to_owned();
    for ours in generated.lines().filter(|line| line.starts_with("  ")) {
        model.extend(FORMULAS_2_TO_5.map(|theirs| format!("LTLSPEC ({ours}) <-> ({theirs})\n")));
    }
    sandbox.write("free.smv", &model);
    let diagonal: Vec<_> = (0..16)
        .map(|at| {
            if at / 4 == at % 4 {
                "holds"
            } else {
                "violated"
            }
        })
        .collect();
    assert_eq!(
        sandbox.run("check free.smv --format json").verdicts(),
        diagonal
    );
}

#[test]
fn the_ctl_form_is_formula_6() {
    let generated = Sandbox::with(&[("table.tsv", TABLE_1)])
        .run("generate table.tsv --logic ctl")
        .stdout;
    let bare = |formula: &str| formula.replace(['(', ')', ' '], "");
    assert_eq!(bare(generated.lines().nth(2).unwrap()), bare(FORMULA_6));
}

#[test]
fn a_right_table_is_proved_in_either_logic_and_from_the_generated_file() {
    let sandbox = pump();
    for logic in ["ltl", "ctl"] {
        let run = sandbox.run(&format!("check pump.smv pump.csv --logic {logic}"));
        run.exits(0)
            .prints("row 3, stopped -> running if demand")
            .prints("6 properties: 6 hold");
        run.prints("6 can fire, none vacuous; every mode change follows a row");
        sandbox
            .run(&format!("generate pump.csv --logic {logic} -o rows.smv"))
            .exits(0);
        sandbox
            .run("check pump.smv rows.smv")
            .exits(0)
            .prints(&format!("{logic} stopped_2"));
    }
}

#[test]
fn a_draft_shows_its_aborted_transition_its_shadowed_row_and_its_missing_row() {
    let sandbox = pump();
    let run = sandbox.run("check pump.smv draft.csv --format json --report page.html");
    run.exits(1)
        .complains("draft.csv, row 6 (running_3) never fires");
    assert_eq!(
        run.verdicts(),
        ["holds", "violated", "holds", "holds", "holds"]
    );
    let report = run.json();
    assert_eq!(
        row_fields(&report, "firing"),
        ["fires", "fires", "fires", "fires", "shadowed"]
    );
    assert_eq!(unallowed_changes(&report), ["tripped stopped false"]);
    let states = report["table"]["unallowed_changes"][0]["trace"]["states"]
        .as_array()
        .unwrap();
    assert!(
        states
            .windows(2)
            .any(|step| step[0]["mode"] == "tripped" && step[1]["mode"] == "stopped")
    );

    let page = sandbox.read("page.html");
    for arrow in [
        "if demand: violated",
        "if overheat &amp; reset: never fires",
        "if !demand: holds",
        "no row allows",
    ] {
        assert!(page.contains(arrow), "{arrow}");
    }
}

#[test]
fn each_cause_of_a_dead_row_is_told_apart_and_unfair_runs_do_not_count() {
    let model = "MODULE main VAR state : {a, b, c}; go : boolean; doomed : boolean;
        ASSIGN init(state) := a; next(state) := state = a & go ? b : a; next(doomed) := doomed;
        FAIRNESS !doomed";
    let table =
        "mode,priority,guard,target,atomic\na,1,go,b,no\n,2,doomed,c,no\nb,1,go,a,no\nc,1,go,a,no";
    let sandbox = Sandbox::with(&[("m.smv", model), ("t.csv", table)]);
    sandbox
        .run("check m.smv t.csv")
        .exits(2)
        .complains("--mode-var");
    let report = sandbox
        .run("check m.smv t.csv --mode-var state --format json")
        .exits(0)
        .json();
    assert_eq!(
        row_fields(&report, "firing"),
        ["fires", "guard_unreachable", "fires", "mode_unreachable"]
    );
    assert_eq!(unallowed_changes(&report), ["b a true"]);
}

#[test]
fn rows_keep_their_places_among_other_properties() {
    let sandbox = pump();
    sandbox.write(
        "more.smv",
        "INVARSPEC priming < 3\nCTLSPEC EF mode = tripped",
    );
    let report = sandbox
        .run("check pump.smv pump.csv more.smv --format json")
        .exits(0)
        .json();
    assert_eq!(
        row_fields(&report, "number"),
        ["null", "2", "3", "4", "5", "6", "7", "null"]
    );
}

#[test]
fn a_skipped_analysis_claims_nothing() {
    let run = pump().run("check pump.smv pump.csv --analysis-timeout 0");
    assert!(!run.exits(0).stdout.contains("vacuous") && !run.stdout.contains("mode change"));
}

#[test]
fn merged_shards_keep_the_findings() {
    let script =
        "for i in 1 2; do orbcheck check pump.smv draft.csv --shard $i/2 --format json >$i.json; done
        orbcheck merge 2.json 1.json";
    pump()
        .shell(script)
        .exits(1)
        .prints("table of 5 rows: 4 can fire, 1 vacuous; 1 mode change that no row allows");
}

/// LibreOffice saved the workbook from `pump.csv`, with row 3 hidden.
#[test]
fn every_command_warns_of_a_hidden_row() {
    let sandbox = pump();
    std::fs::copy(
        repository("crates/frontends/table/tests/data/hidden-row.ods"),
        sandbox.path("t.ods"),
    )
    .unwrap();
    sandbox.write(
        "f.toml",
        "[[fault]]\nname = 'deaf'\ntarget = 'demand'\neffect = 'stuck-at'\nvalue = 'FALSE'",
    );
    let warning = "t.ods, sheet `Pump`, row 3: the row is hidden, and still counts";
    let generated = sandbox.run("generate t.ods");
    generated.exits(0).complains(&format!("warning: {warning}"));
    assert_eq!(generated.stdout, sandbox.run("generate pump.csv").stdout);
    for command in ["check pump.smv t.ods", "faults pump.smv f.toml t.ods"] {
        sandbox
            .run(command)
            .complains(&format!("warning: {warning}"));
        let report = sandbox.run(&format!("{command} --format json")).json();
        let has_warning = elements(&report["warnings"]).any(|text| text == warning);
        assert!(has_warning, "{command}: {report}");
    }
}

#[test]
fn an_else_row_fires_exactly_when_no_higher_one_does() {
    let model = "MODULE main VAR mode : {a, b, c}; go : boolean;
        ASSIGN init(mode) := a; next(mode) := case mode != a : mode; go : b; TRUE : c; esac;";
    let table =
        |target| format!("mode,priority,guard,target,atomic\na,1,go,b,yes\na,2,Else,{target},yes");
    let sandbox = Sandbox::with(&[
        ("m.smv", model),
        ("right.csv", &table("c")),
        ("wrong.csv", &table("b")),
    ]);
    for (name, verdict) in [("right", "holds"), ("wrong", "violated")] {
        sandbox
            .run(&format!("generate {name}.csv -o {name}.smv"))
            .exits(0);
        for extension in ["csv", "smv"] {
            let run = sandbox.run(&format!("check m.smv {name}.{extension} --format json"));
            assert_eq!(run.verdicts(), ["holds", verdict]);
        }
    }
}
