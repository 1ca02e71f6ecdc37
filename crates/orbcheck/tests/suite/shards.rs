//! `--shard` and `orbcheck merge`.

use serde_json::{Value, json};

use crate::sandbox::{COUNTER, Sandbox, repository};

/// A result without what depends on which engine won.
fn deterministic_part(mut result: Value) -> Value {
    for property in result["properties"].as_array_mut().unwrap() {
        for field in ["engine", "seconds", "bound"] {
            property[field] = json!(null);
        }
    }
    result
}

#[test]
fn merged_shards_equal_the_single_run() {
    let sandbox = Sandbox::with(&[]);
    let model = repository("models/tutorial/pump.smv");
    let table = repository("properties/tutorial/pump.csv");
    let check = |more: &[&str]| {
        sandbox.run_with(&[&["check", &model, &table, "--format=json"], more].concat())
    };
    for shard in 1..=4 {
        let run = check(&[&format!("--shard={shard}/4")]);
        sandbox.write(&format!("{shard}.json"), &run.exits(0).stdout);
    }
    let merged = sandbox.run("merge 3.json 1.json 4.json 2.json --format json");
    assert_eq!(
        deterministic_part(merged.exits(0).json()),
        deterministic_part(check(&[]).json())
    );
}

#[test]
fn merge_keeps_traces_and_refuses_what_does_not_belong() {
    let sandbox = Sandbox::with(&[
        ("m.smv", COUNTER),
        ("other.smv", &COUNTER.replace("mod 4", "mod 3")),
    ]);
    let runs = [
        ("1", "m.smv --shard 1/3"),
        ("2", "m.smv --shard 2/3"),
        ("3", "m.smv --shard 3/3"),
        ("other", "other.smv --shard 2/3"),
        ("half", "m.smv --shard 2/2"),
        ("whole", "m.smv"),
    ];
    for (name, arguments) in runs {
        let run = sandbox.run(&format!("check --format json {arguments}"));
        sandbox.write(name, &run.stdout);
    }
    sandbox
        .run("merge 1 2 3")
        .exits(1)
        .prints("x = 2  <- cause")
        .prints("2 properties: 1 holds, 1 violated");
    sandbox
        .run("merge 2")
        .exits(2)
        .complains("missing shards: 1/3, 3/3");
    sandbox
        .run("merge 1 other 3")
        .exits(2)
        .complains("different models");
    sandbox
        .run("merge 1 half")
        .exits(2)
        .complains("one of 2 shards");
    sandbox
        .run("merge 1 1 2 3")
        .exits(2)
        .complains("both shard 1/3");
    sandbox.run("merge whole").exits(2).complains("--shard");
    sandbox.write("cut", &sandbox.read("2")[..40]);
    sandbox
        .run("merge 1 cut 3")
        .exits(2)
        .complains("cut: not a result");
}

#[test]
#[ignore = "needs GNU parallel"]
fn the_parallel_script_takes_any_file_name() {
    let sandbox = Sandbox::with(&[("my {} $(model).smv", COUNTER)]);
    let script = repository("scripts/check-parallel.sh");
    let run = sandbox.shell(&format!(
        "'{script}' 3 'the results' 'my {{}} $(model).smv'"
    ));
    run.exits(1).prints("2 properties: 1 holds, 1 violated");
}
