//! `bench`, and `merge` of its shards.

use serde_json::Value;

use crate::sandbox::{COUNTER, Sandbox};

const SUITE: &str = r#"engines = ["bdd", "shallow", "nusmv"]
[engine.shallow]
args = ["--engine", "bmc", "--bound", "1"]
[[case]]
model = "counter.smv"
"#;

fn sandbox(suite: &str) -> Sandbox {
    Sandbox::with(&[("counter.smv", COUNTER), ("s.toml", suite)])
}

/// Stands in for NuSMV with a script. Another process writes it, or a parallel test's fork could
/// hold it open.
fn mock_nusmv(sandbox: &Sandbox, script: &str) {
    sandbox.write("mock.txt", &format!("#!/bin/sh\n{script}\n"));
    sandbox.shell("cp mock.txt mock && chmod +x mock").exits(0);
}

/// The property, the engine and the outcome of each row of the CSV.
fn outcomes(sandbox: &Sandbox, folder: &str) -> Vec<String> {
    let csv = sandbox.read(&format!("{folder}/results.csv"));
    let outcome = |row: &str| {
        let fields: Vec<_> = row.split(',').collect();
        fields[1..=3].join(" ")
    };
    csv.lines().skip(1).map(outcome).collect()
}

const OUTCOMES: [&str; 4] = [
    "small bdd violated",
    "bounded bdd holds",
    "small shallow unknown",
    "bounded shallow holds",
];

#[test]
fn a_suite_gives_tables_and_plots_one_process_each_or_together() {
    for (together, runs) in [(false, 4), (true, 2)] {
        let sandbox = sandbox(&format!("together = {together}\n{SUITE}"));
        let run = sandbox.run("bench s.toml");
        run.exits(0)
            .complains("NuSMV is left out")
            .prints("| small | F (2) / ")
            .prints("? (1)");
        assert_eq!(outcomes(&sandbox, "s-report"), OUTCOMES);
        assert_eq!(sandbox.read("s-report/results.md"), run.stdout);
        assert!(sandbox.read("s-report/cactus.svg").contains("bdd: 2 of 2"));
        assert!(
            sandbox
                .read("s-report/bounds.svg")
                .contains("counter, shallow")
        );
        let results: Value = serde_json::from_str(&sandbox.read("s-report/results.json")).unwrap();
        assert_eq!(results["runs"].as_array().unwrap().len(), runs);
        assert!(results["runs"][0]["peak_memory"].as_u64().unwrap() > 1 << 20);
    }
}

#[test]
fn a_second_run_repeats_only_what_is_missing_or_changed() {
    let sandbox = sandbox(SUITE);
    sandbox.run("bench s.toml --engine bdd").exits(0);
    let resumed = sandbox.run("bench s.toml");
    resumed.exits(0).complains("[3/4]");
    assert!(!resumed.stderr.contains("[1/4]"));
    assert_eq!(outcomes(&sandbox, "s-report"), OUTCOMES);
    sandbox.run("bench s.toml --fresh").complains("[1/4]");
    sandbox.write("counter.smv", &COUNTER.replace("x < 2", "x < 4"));
    sandbox
        .run("bench s.toml")
        .exits(0)
        .prints("| small | T / ");
}

#[test]
fn merged_shards_equal_the_single_run() {
    let sandbox = sandbox(SUITE);
    for shard in 1..=3 {
        sandbox
            .run(&format!("bench s.toml --shard {shard}/3 -o parts"))
            .exits(0);
    }
    sandbox.shell("orbcheck merge parts/* -o whole").exits(0);
    assert_eq!(outcomes(&sandbox, "whole"), OUTCOMES);
    sandbox
        .shell("orbcheck merge parts/shard-[13]*")
        .exits(2)
        .complains("missing shards: 2/3");
    sandbox
        .run("bench s.toml --shard 2/3 --timeout 50 -o parts")
        .exits(0);
    sandbox
        .shell("orbcheck merge parts/*")
        .exits(2)
        .complains("different");
}

#[test]
fn disagreement_and_crashes_fail_the_run() {
    let sandbox = sandbox(SUITE);
    mock_nusmv(&sandbox, "echo '-- invariant x  is true'");
    let disagreement = "counter, small: the verdicts disagree: holds for nusmv; violated for bdd";
    sandbox
        .run("bench s.toml --nusmv mock")
        .exits(1)
        .complains(disagreement);
    mock_nusmv(&sandbox, "echo 'no licence' >&2; exit 7");
    sandbox
        .run("bench s.toml --nusmv mock")
        .exits(1)
        .complains("no licence");
    sandbox.write("s.toml", &format!("{SUITE}expect = \"holds\""));
    sandbox
        .run("bench s.toml")
        .exits(1)
        .complains("holds for the suite; violated for bdd");
}

#[test]
fn a_killed_nusmv_keeps_the_verdicts_that_it_printed() {
    let sandbox = sandbox(&format!("together = true\ntimeout = 2\n{SUITE}"));
    mock_nusmv(
        &sandbox,
        "echo '-- invariant x < 2  is false'; exec sleep 60",
    );
    sandbox
        .run("bench s.toml --nusmv mock --engine nusmv")
        .exits(0);
    assert_eq!(
        outcomes(&sandbox, "s-report"),
        ["small nusmv violated", "bounded nusmv timeout"]
    );
}

#[test]
fn nusmv_gets_the_model_as_written_with_the_rows_inside_main() {
    let sandbox = sandbox(&format!(
        "{SUITE}properties = [\"t.csv\"]\nmode_var = \"x\"\nonly = [\"mode_0_1\"]"
    ));
    sandbox.write(
        "counter.smv",
        &format!("{COUNTER}MODULE last -- as written\n"),
    );
    sandbox.write("t.csv", "mode,priority,guard,target,atomic\n0,1,go,1,yes");
    mock_nusmv(
        &sandbox,
        "cat \"$2\" \"$3\" >seen; echo '-- specification p  is true'",
    );
    sandbox.run("bench s.toml --nusmv mock").exits(0);
    let seen = sandbox.read("seen");
    assert!(seen.contains("check_property -n 0\n"));
    assert!(seen.find("NAME mode_0_1").unwrap() < seen.find("MODULE last -- as written").unwrap());
}

#[test]
fn a_bad_suite_is_refused_before_anything_runs() {
    for (suite, complaint) in [
        (SUITE.replace("\"bdd\"", "\"bbd\""), "the engine `bbd`"),
        (format!("timeuot = 1\n{SUITE}"), "unknown field `timeuot`"),
        (format!("timeout = -1\n{SUITE}"), "no positive number"),
        (format!("version = 2\n{SUITE}"), "version 2"),
        (
            format!("{SUITE}only = [\"tiny\"]"),
            "has no property `tiny`",
        ),
        (SUITE.replace("counter.smv", "gone.smv"), "gone.smv"),
        (String::new(), "no [[case]]"),
    ] {
        let sandbox = sandbox(&suite);
        sandbox.run("bench s.toml").exits(2).complains(complaint);
        assert!(!sandbox.path("s-report").exists());
    }
}

#[test]
fn the_key_bdd_chooses_the_package() {
    let suite = |engine: &str| {
        format!("engines = [\"e\"]\n[engine.e]\n{engine}\n[[case]]\nmodel = \"counter.smv\"\n")
    };
    let key = |engine: &str| {
        let sandbox = sandbox(&suite(engine));
        sandbox.run("bench s.toml").exits(0);
        assert_eq!(
            outcomes(&sandbox, "s-report"),
            ["small e violated", "bounded e holds"]
        );
        let results: Value = serde_json::from_str(&sandbox.read("s-report/results.json")).unwrap();
        results["runs"][0]["key"].as_str().unwrap().to_owned()
    };
    // A run's key is a hash of its flags, among other things.
    assert_eq!(key("bdd = 'oxidd'"), key("args = ['--bdd=oxidd']"));
    assert_ne!(key("bdd = 'oxidd'"), key("bdd = 'native'"));
    for (engine, complaint) in [
        ("bdd = 'cudd'", "expected `native` or `oxidd`"),
        ("bdd = 'oxidd'\ntool = 'nusmv'", "takes no `bdd`"),
        (
            "bdd = 'oxidd'\nargs = ['--bdd', 'native']",
            "both `bdd` and `--bdd`",
        ),
    ] {
        sandbox(&suite(engine))
            .run("bench s.toml")
            .exits(2)
            .complains(complaint);
    }
}
