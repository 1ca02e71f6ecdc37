//! `orbcheck lint` on SMV.

use std::collections::BTreeSet;

use fastrand::Rng;
use orbcheck_testing::explicit;
use orbcheck_testing::outcome::{Outcome, Verdict};

use crate::sandbox::Sandbox;
use crate::strict::findings;

fn lint(model: &str) -> Vec<String> {
    findings(&Sandbox::with(&[("m.smv", model)]).run("lint m.smv --format json"))
}

const GATE: &str = "MODULE main
VAR gate : {shut, open, jammed}; push : boolean;
ASSIGN init(gate) := shut;
next(gate) := case
  gate = jammed : case push : shut;
                       TRUE : jammed; esac;
  push : open;
  !push : shut;
  TRUE : gate;
esac;
";

#[test]
fn a_dead_branch_is_reported_without_what_is_inside_it() {
    assert_eq!(lint(GATE), ["unreachable-value 2", "dead-branch 5"]);
    let sandbox = Sandbox::with(&[("m.smv", GATE)]);
    sandbox
        .run("lint m.smv")
        .exits(1)
        .prints("m.smv:2: unreachable-value: `gate` can never be `jammed`");
    sandbox
        .run("lint m.smv --format junit")
        .exits(1)
        .prints(r#"failures="2""#);
    sandbox
        .run("lint m.smv --allow dead-branch,unreachable-value")
        .exits(0);
}

#[test]
fn an_open_question_is_no_pass() {
    let model = "MODULE main VAR x : 0..9; ASSIGN init(x) := 0; next(x) := case x = 9 : 0; TRUE : x + 1; esac;";
    let sandbox = Sandbox::with(&[("m.smv", model)]);
    sandbox.run("lint m.smv").exits(0);
    sandbox
        .run("lint m.smv --engine bmc --bound 3")
        .exits(3)
        .prints("m.smv:1: undecided whether the branch");
}

#[test]
fn a_module_is_reported_once_for_what_is_dead_in_all_instances() {
    let model = "MODULE lamp(level) VAR colour : {dark, dim, bright, blinding};
        ASSIGN colour := case level = 0 : dark;
          level = 1 : dim;
          level = 3 : blinding;
          TRUE : bright; esac;
        MODULE main VAR low : 0..1; high : 1..2; a : lamp(low); b : lamp(high);";
    assert_eq!(lint(model), ["unreachable-value 1", "dead-branch 4"]);
}

#[test]
fn a_branch_of_an_initial_value_counts_in_initial_states_only() {
    let model = "MODULE main VAR x : 0..1; y : 0..1;
        ASSIGN init(x) := 0; init(y) := case x = 0 : 0;
          x = 1 : 1; esac;
        TRANS next(x) > x";
    let sandbox = Sandbox::with(&[("m.smv", model)]);
    let run = sandbox.run("lint m.smv --format json --trace-dir traces");
    assert_eq!(
        findings(&run),
        ["no-fair-path 4", "dead-end 4", "dead-branch 3"]
    );
    sandbox
        .run("simulate m.smv --replay traces/finding-1.json")
        .exits(0);
}

#[test]
fn a_branch_that_forbids_or_belongs_to_a_property_is_not_dead() {
    let model = "MODULE main IVAR i : boolean; VAR x : 0..3;
        DEFINE legal := case x = 3 : FALSE; TRUE : TRUE; esac;
          rare := case x = 2 : FALSE; TRUE : TRUE; esac;
        INIT x = 0 INVAR legal
        TRANS case i : FALSE; TRUE : next(rare); esac
        INVARSPEC case x = 3 : FALSE; TRUE : TRUE; esac";
    assert_eq!(lint(model), [""; 0]);
}

#[test]
fn a_model_that_cannot_start_has_that_one_finding() {
    assert_eq!(lint(&format!("{GATE}INIT FALSE")), ["no-initial-state 11"]);
}

#[test]
fn a_run_time_error_ends_it() {
    Sandbox::with(&[(
        "m.smv",
        "MODULE main VAR x : 0..1; ASSIGN next(x) := x + 1;",
    )])
    .run("lint m.smv")
    .exits(2)
    .complains("out of range");
}

#[test]
fn a_table_is_audited() {
    let table = "Mode,Priority,Guard,Target,Atomic\nshut,1,push,open,yes\njammed,1,push,shut,yes\n";
    let run = Sandbox::with(&[("m.smv", GATE), ("t.csv", table)])
        .run("lint m.smv t.csv --mode-var gate --format json");
    assert_eq!(
        findings(&run)[2..],
        ["vacuous-row 3", "unlisted-mode-change 4"]
    );
}

/// A model with one piece a line, and for each finding that it can have, an invariant that holds
/// exactly if it has it.
fn random_model(random: &mut Rng) -> (String, Vec<(String, String)>) {
    const VALUES: [&str; 4] = ["red", "amber", "green", "blue"];
    let mut lines = vec!["MODULE main IVAR i : boolean;".to_owned()];
    let mut claims = Vec::new();
    for var in 0..3 {
        lines.push(format!("VAR v{var} : {{{}}};", VALUES.join(", ")));
        for value in VALUES {
            claims.push((
                format!("unreachable-value {}", lines.len()),
                format!("v{var} != {value}"),
            ));
        }
        lines.push(format!("ASSIGN init(v{var}) := red; next(v{var}) := case"));
        let mut none_before = "TRUE".to_owned();
        for _ in 0..4 {
            let mut test = || format!("v{} = {}", random.usize(..3), VALUES[random.usize(..4)]);
            let conditions = [
                test(),
                format!("{} & i", test()),
                format!("{} & !({})", test(), test()),
            ];
            let condition = &conditions[random.usize(..3)];
            lines.push(format!("{condition} : {};", VALUES[random.usize(..4)]));
            claims.push((
                format!("dead-branch {}", lines.len()),
                format!("!({none_before} & {condition})"),
            ));
            none_before += &format!(" & !({condition})");
        }
        lines.push(format!(
            "TRUE : {{v{var}, {}}}; esac;",
            VALUES[random.usize(..4)]
        ));
    }
    (lines.join("\n"), claims)
}

#[test]
fn findings_agree_with_the_explicit_checker() {
    let mut found_in_all = 0;
    let mut asked_in_all = 0;
    for seed in 0..30 {
        let (model, claims) = random_model(&mut Rng::with_seed(seed));
        let invariants: String = claims
            .iter()
            .map(|(_, it)| format!("\nINVARSPEC {it}"))
            .collect();
        let (Outcome::Verdicts(verdicts), _) =
            explicit::check_text(&format!("{model}{invariants}"))
        else {
            panic!("{model}");
        };
        let holding = claims
            .iter()
            .zip(verdicts)
            .filter(|(_, it)| *it == Verdict::Holds);
        let expected: BTreeSet<_> = holding.map(|((finding, _), _)| finding.clone()).collect();
        assert_eq!(BTreeSet::from_iter(lint(&model)), expected, "{model}");
        found_in_all += expected.len();
        asked_in_all += claims.len();
    }
    assert!(found_in_all > 30 && found_in_all < asked_in_all / 2);
}
