//! `orbcheck mutate`.

use std::collections::BTreeMap;
use std::path::Path;
use std::time::Duration;

use orbcheck_analysis::{MutationOptions, mutate};
use orbcheck_driver::{Inputs, Settings, load};
use orbcheck_model::Instrumentation;
use orbcheck_testing::generate::{self, Options};
use orbcheck_testing::outcome::{Outcome, Verdict};
use orbcheck_testing::{explicit, tools};
use serde_json::Value;

use crate::sandbox::{Run, Sandbox, elements};

/// The valve follows the level, and nothing watches the alarm.
const TANK: &str = "MODULE main
VAR level : 0..3; valve : boolean; alarm : boolean;
ASSIGN
  init(valve) := FALSE;
  next(valve) := level < 2;
  next(alarm) := level = 3 & valve;
LTLSPEC NAME follows := !valve & G (level < 2 <-> X valve)
INVARSPEC NAME idle := level <= 3
";

pub fn mutants(run: &Run) -> Vec<Value> {
    elements(&run.json()["mutants"]).cloned().collect()
}

/// The status of the one mutant with this change.
#[track_caller]
fn status(mutants: &[Value], change: &str) -> String {
    let matching: Vec<_> = mutants.iter().filter(|it| it["change"] == change).collect();
    assert_eq!(matching.len(), 1, "{change}");
    matching[0]["status"].as_str().unwrap().to_owned()
}

/// The source with a mutant's edits.
fn edited(source: &str, mutant: &Value) -> String {
    let mut text = source.to_owned();
    for edit in elements(&mutant["edits"]).rev() {
        let offset = |key: &str| edit[key].as_u64().unwrap() as usize;
        text.replace_range(
            offset("start")..offset("end"),
            edit["text"].as_str().unwrap(),
        );
    }
    text
}

#[test]
fn the_line_that_no_property_watches_survives() {
    let sandbox = Sandbox::with(&[("m.smv", TANK)]);
    let run = sandbox.run("mutate m.smv --format json --report r.html");
    for mutant in mutants(run.exits(1)) {
        let expected = if mutant["line"] == 6 {
            "survived"
        } else {
            "killed"
        };
        assert_eq!(mutant["status"], expected, "{mutant}");
    }
    assert_eq!(mutants(&run)[0]["killed_by"][0], "follows");
    let page = sandbox.read("r.html");
    assert!(page.contains(r#"<summary class="line survived"><span class="number">6<"#));
    assert!(page.contains("level &lt; 2") && page.contains("kills nothing"));
    sandbox
        .run("mutate m.smv")
        .prints("survived m.smv:6: freeze `alarm`")
        .prints("kills nothing: [1] idle\n");
}

#[test]
fn a_least_score_sets_the_exit_code() {
    let sandbox = Sandbox::with(&[
        ("m.smv", TANK),
        ("alarm.smv", "LTLSPEC G (level = 3 & valve <-> X alarm)"),
    ]);
    sandbox.run("mutate m.smv --min-score 40").exits(0);
    sandbox.run("mutate m.smv --min-score 60").exits(1);
    sandbox
        .run("mutate m.smv alarm.smv")
        .exits(0)
        .prints("score 100%");
    // The engine can refute, and cannot prove.
    sandbox
        .run("mutate m.smv alarm.smv --engine bmc --bound 0 --min-score 1")
        .exits(3)
        .complains("kills no mutant");
}

#[test]
fn a_change_to_a_type_is_no_mutant_and_one_to_a_module_reaches_all_instances() {
    let model = "MODULE timer(limit) VAR t : 0..limit;
        ASSIGN init(t) := 0; next(t) := t < limit ? t + 1 : t;
        MODULE main VAR a : timer(5); b : timer(7); cells : array 0..1 of boolean;
        ASSIGN init(cells[1]) := TRUE;
        LTLSPEC F b.t = 7";
    let run = Sandbox::with(&[("m.smv", model)]).run("mutate m.smv --format json");
    let mutants = mutants(&run);
    assert!(mutants.iter().all(|it| it["line"] != 1 && it["line"] != 3));
    assert_eq!(status(&mutants, "freeze `t`"), "killed");
    let overflow = mutants
        .iter()
        .find(|it| it["change"] == "replace `<` by `<=` in `t < limit`");
    assert_eq!(overflow.unwrap()["killed_by"][0], "run-time error");
}

#[test]
fn a_mutant_that_allows_more_or_changes_an_output_is_not_equivalent() {
    let model = "MODULE main VAR x : 0..3; y : boolean;
        DEFINE high := x > 1;
        INIT x = 0 TRANS next(x) < 3 INVAR y | x < 4";
    let mutants = mutants(&Sandbox::with(&[("m.smv", model)]).run("mutate m.smv --format json"));
    assert_eq!(
        status(&mutants, "drop the constraint `next(x) < 3`"),
        "survived"
    );
    assert_eq!(status(&mutants, "drop the constraint `x = 0`"), "survived");
    assert_eq!(status(&mutants, "negate `x > 1`"), "survived");
    assert_eq!(status(&mutants, "drop `y`"), "equivalent");
}

#[test]
fn the_mutants_of_a_circuit_agree_with_one_check_each() {
    // Two latches take turns, so they are never both set. A third only listens.
    let circuit = "aag 6 1 3 0 2 1\n2\n4 10\n6 4\n8 2\n12\n10 2 5\n12 4 6\n";
    let sandbox = Sandbox::with(&[("m.aag", circuit), ("m.aig", "aig 0 0 0 0 0\n")]);
    let mutants = mutants(sandbox.run("mutate m.aag --format json").exits(1));
    assert_eq!(status(&mutants, "drop the operand 5"), "killed");
    assert_eq!(status(&mutants, "freeze the latch 8"), "survived");
    for mutant in mutants {
        sandbox.write("mutant.aag", &edited(circuit, &mutant));
        sandbox
            .run("check mutant.aag")
            .exits(i32::from(mutant["status"] == "killed"));
    }
    sandbox
        .run("mutate m.aig")
        .exits(2)
        .complains("aiger-ascii");
}

#[test]
fn the_code_of_a_bip_model_is_mutated() {
    let model = "package P port type Port() atom type Counter()
        data int n data bool seen port Port step() port Port reset() place RUN
        initial to RUN
        on step from RUN to RUN provided (n < 3) do { n = n + 1; seen = true; }
        on reset from RUN to RUN provided (n >= 3) do { n = 0; }
        end compound type Top() component Counter c() end end";
    let sandbox = Sandbox::with(&[
        ("m.bip", model),
        ("p.smv", "INVARSPEC c.n <= 3 SPEC AG EF c.n = 0"),
    ]);
    let mutants = mutants(&sandbox.run("mutate m.bip p.smv --format json --mutant-timeout 2"));
    assert_eq!(status(&mutants, "replace `<` by `<=`"), "killed");
    assert_eq!(status(&mutants, "replace `>=` by `>`"), "killed");
    assert_eq!(status(&mutants, "freeze `seen`"), "survived");
}

/// Compares each mutant's status with a check of its own text, and counts the statuses.
fn compare(model: &str, counts: &mut BTreeMap<String, usize>) {
    let check = |text: &str| tools::check(Path::new(env!("CARGO_BIN_EXE_orbcheck")), &[], text);
    let Outcome::Verdicts(original) = check(model) else {
        return;
    };
    let behaviour = explicit::behaviour(model);
    let run = Sandbox::with(&[("m.smv", model)]).run("mutate m.smv --format json");
    assert!(run.code < Some(2), "{}\n{model}", run.stderr);
    let result = run.json();
    let mut kills = vec![false; original.len()];
    for mutant in mutants(&run) {
        let text = edited(model, &mutant);
        let context = format!("{mutant}\n{model}");
        let status = mutant["status"].as_str().unwrap();
        *counts.entry(status.to_owned()).or_default() += 1;
        let mut killers = Vec::new();
        match check(&text) {
            Outcome::Failed(why) => panic!("{why}\n{context}"),
            Outcome::RuntimeError => killers.push("run-time error".into()),
            Outcome::Verdicts(verdicts) => {
                for (index, verdict) in verdicts.iter().enumerate() {
                    if original[index] == Verdict::Holds && *verdict != Verdict::Holds {
                        killers.push(result["properties"][index]["name"].clone());
                        kills[index] = true;
                    }
                }
                assert!(
                    elements(&mutant["killed_by"]).all(|it| killers.contains(it)),
                    "{context}"
                );
            }
        }
        assert_eq!(status == "killed", !killers.is_empty(), "{context}");
        let line = model
            .lines()
            .nth(mutant["line"].as_u64().unwrap() as usize - 1);
        match status {
            "equivalent" => assert_eq!(explicit::behaviour(&text), behaviour, "{context}"),
            // A `DEFINE` can be observed, and is no part of a state.
            "survived" if line.unwrap().contains("DEFINE") => {}
            "survived" => assert_ne!(explicit::behaviour(&text), behaviour, "{context}"),
            other => assert_eq!(other, "killed", "{context}"),
        }
    }
    for (index, property) in elements(&result["properties"]).enumerate() {
        if original[index] == Verdict::Holds && kills[index] {
            assert_eq!(property["kills_nothing"], false, "{property}\n{model}");
        }
    }
}

/// `MUTATION_SEEDS=N` asks for a longer run.
fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("MUTATION_SEEDS").map_or(10, |count| count.parse().unwrap())
}

#[test]
fn statuses_agree_with_one_check_for_each_mutant() {
    let mut counts = BTreeMap::new();
    for seed in seeds() {
        compare(&generate::model(seed, Options::default()), &mut counts);
    }
    for status in ["killed", "survived", "equivalent"] {
        assert!(counts[status] >= 10, "{counts:?}");
    }
}

#[test]
fn the_shortcuts_for_large_models_change_no_status() {
    // Localisation takes no model with few state bits.
    let padding = "MODULE main\nVAR padding : word[64]; ASSIGN next(padding) := padding;\n";
    let mut compared = 0;
    for seed in seeds() {
        let model = generate::model(seed, Options::default()).replacen("MODULE main\n", padding, 1);
        let sandbox = Sandbox::with(&[("m.smv", &model)]);
        let inputs = Inputs {
            model: sandbox.path("m.smv"),
            instrumentation: Instrumentation::Mutations,
            ..Inputs::default()
        };
        let settings = Settings::default();
        let project = load(&inputs, &settings).unwrap();
        let statuses = |forces_shortcuts| {
            let options = MutationOptions {
                time_for_each: Duration::MAX,
                forces_shortcuts,
            };
            let fates = match mutate(&project, &project.all_properties(), options, &settings) {
                Err(orbcheck_driver::Error::Runtime(_)) => Vec::new(),
                analysis => analysis.unwrap().fates,
            };
            Vec::from_iter(
                fates
                    .into_iter()
                    .map(|fate| (fate.mutant.change, fate.status)),
            )
        };
        let plain = statuses(false);
        assert_eq!(statuses(true), plain, "{model}");
        compared += plain.len();
    }
    assert!(compared > 100);
}
