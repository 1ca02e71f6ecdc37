//! `orbcheck simulate`.

use crate::sandbox::{COUNTER, Sandbox};

#[test]
fn the_seed_fixes_the_run() {
    let sandbox = Sandbox::with(&[("m.smv", COUNTER)]);
    let run = |seed| {
        sandbox
            .run(&format!("simulate m.smv --steps 40 --seed {seed}"))
            .prints("step 40")
            .stdout
            .clone()
    };
    assert_eq!(run(1), run(1));
    assert_ne!(run(1), run(2));
}

#[test]
fn a_run_keeps_to_constraints_and_stops_at_a_dead_end() {
    let model = "MODULE main VAR x : 0..1000; INIT x = 997 TRANS next(x) = x + 1";
    let sandbox = Sandbox::with(&[("end.smv", model), ("m.smv", COUNTER)]);
    sandbox
        .run("simulate end.smv")
        .exits(3)
        .prints("x = 1000\nstep 3 has no successor");
    sandbox
        .run("simulate m.smv --steps 50 --constraint x<2")
        .exits(0);
    sandbox
        .run("simulate m.smv --constraint go")
        .exits(1)
        .prints("violates [0] small at step 2");
    sandbox
        .run("simulate m.smv --constraint x+1")
        .exits(2)
        .complains("must be boolean");
}

#[test]
fn a_run_time_error_ends_a_run() {
    let assigned = "MODULE main VAR x : 0..2;\nASSIGN init(x) := 0; next(x) := x + 1;";
    let constrained = "MODULE main VAR x : 0..2; INIT x = 1\nTRANS next(x) < x & 2 / x = 2";
    let sandbox = Sandbox::with(&[
        ("a.smv", assigned),
        ("c.smv", constrained),
        ("d.smv", &constrained.replace("<", "<=")),
    ]);
    sandbox
        .run("simulate a.smv")
        .exits(2)
        .complains("a.smv:2")
        .complains("3 is out of range");
    sandbox
        .run("simulate d.smv --steps 100")
        .exits(2)
        .complains("d.smv:2")
        .complains("division by zero");
    sandbox
        .run("simulate c.smv")
        .exits(3)
        .prints("step 1 has no successor");
}

#[test]
fn steps_are_chosen_at_the_prompt() {
    let sandbox = Sandbox::with(&[("m.smv", COUNTER)]);
    sandbox.write(
        "answers",
        "1\nnonsense\n7\nx = 1 & noise\n1\n\n:back\n:quit\n",
    );
    let run = sandbox.shell("orbcheck simulate m.smv -i -o run.csv < answers");
    run.exits(0)
        .complains("nonsense")
        .prints("  1) x = 0, noise = FALSE\n  2) x = 0, noise = TRUE\nstep 0>");
    assert_eq!(
        sandbox.read("run.csv"),
        "(step),(loop),x,noise,go\n0,,0,FALSE,TRUE\n1,,1,TRUE,\n"
    );
}

#[test]
fn a_saved_trace_is_replayed_on_a_changed_model() {
    let sandbox = Sandbox::with(&[("m.smv", COUNTER)]);
    sandbox
        .run("check m.smv -p small --engine bmc --trace-dir .")
        .exits(1);
    let replay = |model: &str| {
        sandbox.write("new.smv", model);
        sandbox.run("simulate new.smv --replay 0-small.json")
    };
    replay(COUNTER)
        .exits(1)
        .prints("violates [0] small at step 2");
    replay(&COUNTER.replace("mod 4", "mod 2"))
        .exits(3)
        .prints("leaves the trace at step 2: it has x = 0 instead of 2");
    replay(&COUNTER.replace("noise", "other"))
        .exits(1)
        .complains("lacks these variables of the trace: noise");
    // The new variable must be chosen at the start so that the second step fits.
    let with_choice = COUNTER
        .replace("ASSIGN", "FROZENVAR top : 1..3; ASSIGN")
        .replace("go ?", "go & x < top ?");
    replay(&with_choice).exits(1).prints("violates [0] small");
    replay("MODULE main VAR y : boolean;")
        .exits(2)
        .complains("none of the variables");
    sandbox
        .run("simulate m.smv --replay m.smv")
        .exits(2)
        .complains("not a saved trace");
}
