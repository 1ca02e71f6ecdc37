//! Loops that leave out the variables that cannot influence them.

use orbcheck_model::{Model, Sources, Trace, Value, VarId, replay};
use orbcheck_testing::generate::{self, Options};
use serde_json::json;

use crate::sandbox::{Sandbox, elements};

/// A lamp with a period of three, beside a counter.
fn lamp(bits: u32) -> String {
    format!(
        "MODULE main
VAR lamp : 0..2; uptime : unsigned word[{bits}];
DEFINE fresh := uptime = 0ud{bits}_0; dark := lamp = 0;
ASSIGN init(lamp) := 0; next(lamp) := (lamp + 1) mod 3;
  init(uptime) := 0ud{bits}_0; next(uptime) := uptime + 0ud{bits}_1;
LTLSPEC F G lamp != 2
"
    )
}

fn trace(model: &str, options: &str) -> serde_json::Value {
    let run =
        Sandbox::with(&[("m.smv", model)]).run(&format!("check m.smv --format json {options}"));
    run.exits(1).properties().remove(0)["trace"].take()
}

#[test]
fn every_engine_leaves_an_unrelated_counter_out() {
    for engine in ["auto", "bdd", "bmc", "bmc-complete", "kind", "ic3"] {
        for bits in [8, 32] {
            let trace = trace(&lamp(bits), &format!("--engine {engine}"));
            assert_eq!(trace["left_out"], json!(["uptime"]), "{engine}");
            let states = json!([{"lamp": "0"}, {"lamp": "1"}, {"lamp": "2"}, {"lamp": "0"}]);
            assert_eq!(trace["states"], states, "{engine}");
        }
    }
}

#[test]
fn a_counter_in_trans_is_left_out_too() {
    let model = "MODULE main VAR lamp : 0..2; uptime : word[32]; INIT lamp = 0 & uptime = 0ud32_0
        TRANS next(lamp) = (lamp + 1) mod 3 & next(uptime) = uptime + 0ud32_1 SPEC AF AG lamp != 2";
    assert_eq!(trace(model, "")["left_out"], json!(["uptime"]));
}

#[test]
fn a_loop_stays_whole_if_it_is_short_or_all_of_it_matters() {
    let with_fairness = lamp(6) + "FAIRNESS fresh";
    for (model, steps) in [(lamp(2), 12), (with_fairness, 192)] {
        let trace = trace(&model, "--engine bdd");
        assert_eq!(trace.get("left_out"), None);
        assert!(elements(&trace["states"]).len() > steps);
    }
}

#[test]
fn an_overflow_in_a_later_lap_is_still_an_error() {
    let model = "MODULE main VAR lamp : 0..2; uptime : 0..1000;
        ASSIGN init(lamp) := 0; next(lamp) := (lamp + 1) mod 3;
        init(uptime) := 0; next(uptime) := uptime + 1; LTLSPEC F G lamp != 2";
    let run = Sandbox::with(&[("m.smv", model)]).run("check m.smv --engine bmc --bound 5");
    run.exits(2).complains("out of range");
}

#[test]
fn every_output_says_what_is_left_out() {
    let sandbox = Sandbox::with(&[("m.smv", &lamp(32))]);
    let note = "left out, with no influence on this loop: uptime";
    let files = "--report r.html --trace-dir t --trace-format json,vcd,csv,xml";
    sandbox.run(&format!("check m.smv {files}")).prints(note);
    for file in ["r.html", "t/0-trace.vcd", "t/0-trace.xml"] {
        assert!(sandbox.read(file).contains(note), "{file}");
    }
    let csv = sandbox.read("t/0-trace.csv");
    assert!(csv.starts_with("(step),(loop),lamp,dark,uptime\n0,start,0,TRUE,(left out)\n"));
    let model = orbcheck::Model::from_smv(&lamp(32)).unwrap();
    let results = model.check(&orbcheck::Options::default()).unwrap();
    let trace = results.properties[0].trace.as_ref().unwrap();
    assert_eq!(trace.left_out().collect::<Vec<_>>(), ["uptime"]);
    assert_eq!(trace.value(0, "uptime"), None);
}

#[test]
fn a_saved_loop_replays_until_what_it_leaves_out_matters() {
    let stops = lamp(32).replace(
        "(lamp + 1) mod 3",
        "uptime < 0ud32_9 ? (lamp + 1) mod 3 : 0",
    );
    let sandbox = Sandbox::with(&[
        ("m.smv", &lamp(32)),
        ("stops.smv", &stops),
        (
            "p.smv",
            "LTLSPEC G F uptime = 0ud32_9  LTLSPEC G uptime != 0ud32_2",
        ),
    ]);
    sandbox.run("check m.smv --trace-dir t").exits(1);
    let run = sandbox.run("simulate m.smv p.smv --replay t/0-trace.json");
    run.exits(1)
        .prints("back to step 0")
        .prints("violates [0]")
        .prints("violates [2]");
    assert!(!run.stdout.contains("violates [1]"));
    let run = sandbox.run("simulate stops.smv --replay t/0-trace.json");
    run.exits(3).prints("its loop does not close");
}

#[test]
fn nusmv_prints_every_variable_for_as_long_as_it_can() {
    let sandbox = Sandbox::with(&[("8.smv", &lamp(8)), ("32.smv", &lamp(32))]);
    let run = sandbox.run("nusmv 8.smv");
    run.prints("-- Loop starts here")
        .prints("uptime = 0ud8_255")
        .prints("State: 1.769");
    let run = sandbox.run("nusmv 32.smv");
    run.prints("-- Loop starts here").complains("left out");
    assert!(!run.stdout.contains("uptime"));
}

/// `nusmv` unrolls each loop until every variable repeats, and warns unless that replays.
#[test]
fn what_is_left_out_of_a_random_model_follows_the_loop_for_ever() {
    let options = Options {
        for_nusmv: true,
        ..Options::default()
    };
    let counter = "MODULE main VAR uptime : word[7];
        ASSIGN init(uptime) := 0ud7_0; next(uptime) := uptime + 0ud7_1;";
    let mut short_loops = 0;
    for seed in 0..30 {
        let model = generate::model(seed, options).replacen("MODULE main", counter, 1);
        let sandbox = Sandbox::with(&[("m.smv", &model)]);
        let run = sandbox.run("check m.smv --engine bdd --format json --trace-dir t");
        for property in run.properties() {
            if property["trace"]["left_out"].is_array() {
                short_loops += 1;
                let replay = format!("simulate m.smv --replay t/{}-trace.json", property["index"]);
                sandbox.run(&replay).prints("back to step");
            }
        }
        let run = sandbox.run("nusmv m.smv");
        assert!(
            !run.stderr.contains("left out"),
            "seed {seed}: {}",
            run.stderr
        );
    }
    assert!(short_loops >= 10, "{short_loops}");
}

fn load(text: &str) -> Model {
    let mut sources = Sources::default();
    let file = sources.add("m.smv", text);
    orbcheck_smv::load(&sources, file, &[]).unwrap()
}

#[test]
fn replay_refuses_to_leave_out_what_matters() {
    let replays = |rest: &str| {
        let model = load(&format!(
            "MODULE main VAR x : 0..1; n : 0..9; {rest} LTLSPEC F x = 1"
        ));
        let row = |n| vec![Value::Int(0), Value::Int(n)];
        let trace = Trace {
            states: vec![row(0), row(1)],
            loop_start: Some(0),
            left_out: vec![VarId(1)],
        };
        replay::check_violation(&model, &model.properties[0].spec, &trace).is_ok()
    };
    let counts = "ASSIGN next(n) := (n + 1) mod 10;";
    assert!(replays(counts));
    assert!(replays("INIT n = 0 TRANS next(n) = (n + 1) mod 10"));
    assert!(!replays("TRANS next(n) = n + 1"));
    assert!(!replays(
        "TRANS next(n) = (n + 1) mod 10 & next(n) = (n * n + 1) mod 10"
    ));
    for reader in [
        "next(x) := n / 9;",
        "INVAR n < 9",
        "TRANS n < 9",
        "FAIRNESS n = 0",
        "LTLSPEC F n = 9",
    ] {
        assert!(!replays(&format!("{counts} {reader}")), "{reader}");
    }
}

#[test]
fn a_lasso_is_cut_to_its_shortest_form() {
    let shortened = |xs: &[i128], start| {
        let mut trace = Trace {
            states: xs
                .iter()
                .zip(0..)
                .map(|(&x, n)| vec![Value::Int(x), Value::Int(n)])
                .collect(),
            loop_start: Some(start),
            left_out: vec![VarId(1)],
        };
        trace.shorten_lasso();
        (trace.states.len(), trace.loop_start.unwrap())
    };
    assert_eq!(shortened(&[7, 0, 1, 0, 1, 0, 1, 0], 3), (4, 1));
    assert_eq!(shortened(&[0, 1, 0, 0], 0), (4, 0));
}
