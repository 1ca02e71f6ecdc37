//! BIP models on the command line, and the two case studies.

use crate::sandbox::{Run, Sandbox, read_repository, repository};

const DOOR: &str = "package door
port type Port()
connector type Both(Port p, Port q) define p q end
atom type Door(int wear)
  data int uses
  export port Port open(), close()
  place SHUT, AJAR
  initial to SHUT
  on open from SHUT to AJAR provided (uses < wear) do { uses = uses + 1; }
  on close from AJAR to SHUT
end
compound type Lock(int wear)
  component Door A(wear), outer(9)
  connector Both enter(A.open, outer.open), leave(A.close, outer.close)
end
end
";

const PROPERTIES: &str = "
CTLSPEC NAME closes := AG (outer.open -> AX A[!outer.open W leave])
LTLSPEC NAME in_step := G (enabled(outer.close) <-> self.A.inState(AJAR))
INVARSPEC NAME fresh := outer.place = AJAR -> outer.uses < 2
CTLSPEC NAME for_ever := AG EF enter
";

fn door() -> Sandbox {
    Sandbox::with(&[("door.bip", DOOR), ("door.smv", PROPERTIES)])
}

fn violated(run: &Run) -> Vec<String> {
    run.properties()
        .iter()
        .filter(|property| property["verdict"] == "violated")
        .map(|property| property["name"].as_str().unwrap().to_owned())
        .collect()
}

#[test]
fn properties_see_places_data_and_ports_and_a_deadlock_hides_nothing() {
    let run = door().run("check door.bip door.smv --root Lock(2) --format json");
    assert_eq!(
        violated(run.exits(1)),
        ["for_ever", "deadlock_free", "fresh"]
    );
    let text = door().run("check door.bip --root Lock(1)");
    text.exits(1)
        .prints("interaction = leave(A.close, outer.close)")
        .prints("interaction = deadlock");
}

#[test]
fn reach_counts_places_and_data_alone() {
    let result = door()
        .run("reach door.bip --root Lock(3) --format json")
        .exits(0)
        .json();
    assert_eq!(result["reachable"], "7");
    assert_eq!(result["deadlock"], true);
}

#[test]
fn a_run_time_error_has_its_line_and_its_trace() {
    for command in ["check", "reach"] {
        let run = door().run(&format!("{command} door.bip --root Lock(5) --int-bits 3"));
        run.exits(2)
            .complains("uses` leaves its range, -4 to 3")
            .complains("door.bip:9")
            .complains("A.uses = 3");
    }
}

#[test]
fn an_export_has_the_same_verdicts() {
    let sandbox = door();
    sandbox
        .run("export door.bip door.smv --root Lock(2) --to smv -o flat.smv")
        .exits(0);
    let flat = sandbox.read("flat.smv");
    assert!(!flat.contains("IVAR"));
    assert!(!flat.contains(" W "));
    let direct = sandbox.run("check door.bip door.smv --root Lock(2) --format json");
    let exported = sandbox.run("check flat.smv --format json");
    assert_eq!(direct.verdicts(), exported.verdicts());
    sandbox
        .run("check flat.smv --root Lock")
        .exits(2)
        .complains("for BIP models");
}

#[test]
fn each_cubeth_subsystem_keeps_its_architectures_promises() {
    let model = repository("models/cubeth/subsystems.bip");
    for root in [
        "I2CSat",
        "Housekeeping",
        "InternalHousekeeping",
        "FlashMemory",
        "CdmsStatus",
        "ErrorLogging",
        "Payload",
    ] {
        let run = door().run_with(&["check", &model, "--root", root]);
        assert!(!run.exits(0).stderr.contains("never runs"), "{run:?}");
    }
}

#[test]
fn the_whole_satellite_is_at_the_papers_scale() {
    let model = repository("models/cubeth/cubeth.bip");
    let properties = repository("properties/cubeth/cubeth.smv");
    let run = door().run_with(&["export", &model, &properties, "--to", "smv"]);
    let count = |text: &str| run.stdout.matches(text).count();
    assert_eq!(run.stderr, "");
    let atoms = count(".place : {") + count(".place\" : {");
    assert_eq!(atoms, 65);
    // One for each of the 157 connectors and the 4 ports that run alone, and one for deadlock.
    assert_eq!(count("\nINVAR "), 157 + 4 + 1);
}

#[test]
fn the_satellites_payload_can_always_start_and_its_housekeeping_finish() {
    let model = repository("models/cubeth/cubeth.bip");
    let properties = repository("properties/cubeth/progress.smv");
    let mut arguments = vec!["check", &model, &properties];
    for property in [
        "payload_can_start",
        "bus_can_be_freed",
        "housekeeping_can_finish",
    ] {
        arguments.extend(["--property", property]);
    }
    door().run_with(&arguments).exits(0).prints("3 hold");
}

#[test]
fn a_satellite_whose_clients_are_not_answered_breaks_those_properties() {
    let model = read_repository("models/cubeth/cubeth.bip");
    let properties = repository("properties/cubeth/progress.smv");
    // The payload takes its answer without the bus, which then waits for ever to hand it over.
    let bus_kept = ("i2c.result, use = payload.I2C_res | ", "i2c.result, use = ");
    let no_way_back = (
        "on mem_res       from WAIT    to DONE\n  on ask_I2C_TTC",
        "on mem_res from WAIT to WAIT\n  on ask_I2C_TTC",
    );
    for ((right, wrong), property) in [
        (bus_kept, "payload_can_start"),
        (bus_kept, "bus_can_be_freed"),
        (no_way_back, "housekeeping_can_finish"),
    ] {
        assert_eq!(model.matches(right).count(), 1, "{right}");
        Sandbox::with(&[("cubeth.bip", &model.replace(right, wrong))])
            .run_with(&["check", "cubeth.bip", &properties, "--property", property])
            .exits(1);
    }
}

#[test]
fn the_printed_calibration_deadlocks() {
    let run = door().run_with(&["check", &repository("models/engine-control/as_printed.bip")]);
    run.exits(1)
        .prints("cal.place = EXEC")
        .prints("interaction = deadlock");
}

#[test]
fn seeded_faults_break_the_signal_processors_properties() {
    let model = read_repository("models/engine-control/pla.bip");
    let properties = repository("properties/engine-control/pla.smv");
    for (right, wrong, property) in [
        (
            "{ signal = true; }\n  internal from GOOD",
            "{ }\n  internal from GOOD",
            "five_bad_raise",
        ),
        (
            "provided (q >= CYCLES) do { signal = false; }",
            "provided (q >= CYCLES) do { signal = true; }",
            "five_good_clear",
        ),
        (
            "provided (p < CYCLES)\n",
            "provided (p < CYCLES) do { signal = true; }\n",
            "nothing_else_raises",
        ),
        (
            "provided (q < CYCLES)\n",
            "provided (q < CYCLES) do { signal = false; }\n",
            "nothing_else_clears",
        ),
        (" || angle > MAX_ANGLE", "", "out_of_range_flagged"),
        (" || previous - angle > MAX_SLOPE", "", "too_steep_flagged"),
        ("signal = started && ", "signal = ", "no_false_alarm"),
        ("mysin * mycos + 1", "7", "calibrates_by_the_formula"),
        ("mysin * mycos + 1", "7", "good_samples_in_range"),
        (
            "receiveMean from START to EXEC",
            "receiveMean from START to END",
            "calibrates_every_cycle",
        ),
        (
            "from END to START",
            "from END to START do { myangle = 7; }",
            "keeps_the_angle",
        ),
        ("r2.a = myangle;", "r2.a = 7;", "checks_get_the_angle"),
    ] {
        assert_eq!(model.matches(right).count(), 1, "{right}");
        // The counters' faults lie deep, and the angle's behind a multiplier.
        let engine = if property.starts_with("five") || property.starts_with("nothing") {
            "bdd"
        } else {
            "bmc"
        };
        let sandbox = Sandbox::with(&[("pla.bip", &model.replace(right, wrong))]);
        sandbox
            .run_with(&[
                "check",
                "pla.bip",
                &properties,
                "--property",
                property,
                "--engine",
                engine,
            ])
            .exits(1);
    }
}
