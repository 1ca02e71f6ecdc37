//! What a fault does to a model.

use super::{all_cut_sets, analyse, fault, sandbox};

#[test]
fn equal_defines_are_separate_targets() {
    let model = "VAR x : boolean; DEFINE a := x; b := x; INVARSPEC a = x INVARSPEC a = x | b = x INVARSPEC FALSE";
    let run = analyse(
        model,
        &[fault("fa a inverted", ""), fault("fb b inverted", "")],
        "",
    );
    assert_eq!(all_cut_sets(run.exits(1)), ["fa", "fa fb", ""]);
}

#[test]
fn faults_on_one_target_take_turns_only_if_the_first_can_end() {
    let model = "DEFINE x := 0; LTLSPEC G !(x = 1 & X x = 2) LTLSPEC G !(x = 2 & X x = 1)";
    let faults = [
        fault("one x stuck-at", "value = 1\nduration = 'transient'"),
        fault("two x stuck-at", "value = 2"),
    ];
    assert_eq!(all_cut_sets(&analyse(model, &faults, "")), ["one two", "-"]);
}

#[test]
fn widening_follows_the_value_into_registers_and_keeps_free_choices_narrow() {
    let model = "VAR x : 0..3; copy : 0..4; ASSIGN next(copy) := x + 1;
        INVARSPEC copy != 10 INVARSPEC copy < 5 | copy = 10 INVARSPEC x < 4 | x = 9";
    assert_eq!(
        all_cut_sets(&analyse(model, &[fault("f x stuck-at", "value = '9'")], "")),
        ["f", "-", "-"]
    );
}

#[test]
fn a_fault_that_causes_a_run_time_error_is_reported_within_the_hypothesis() {
    let model = "VAR i : 0..1; a : array 0..1 of boolean; y : boolean; ASSIGN next(y) := a[i]; INVARSPEC y | !y";
    let faults = [fault("f i above", "")];
    analyse(model, &faults, "")
        .exits(2)
        .complains("model.smv:2");
    analyse(model, &faults, "--max-order 0").exits(0);
}

#[test]
fn constraints_that_write_the_target_do_not_mask_its_faults() {
    let model = "VAR x : 0..3; y : 0..3; INIT x = 0 TRANS next(x) = 0 INVAR y = x
        INVARSPEC x = 0 INVARSPEC y = 0 INVARSPEC x = y";
    let run = analyse(model, &[fault("f x stuck-at", "value = '2'")], "");
    assert_eq!(all_cut_sets(&run), ["f", "f", "-"]);
}

#[test]
fn inputs_words_and_enumerations_are_targets() {
    let model = "IVAR go : boolean; VAR w : signed word[4]; s : {on, off}; t : {broken}; n : 0..1;
        ASSIGN w := 0sd4_0; s := on; init(n) := 0; next(n) := go ? 1 : 0;
        INVARSPEC w <= 0sd4_5 INVARSPEC w >= 0sd4_0 INVARSPEC w != 0sd4_3 INVARSPEC s = on | s = off
        INVARSPEC (next(n) = 1) = go INVARSPEC w != 0sd4_1";
    let faults = [
        fault("high w above", "value = '0sd4_4'"),
        fault("low w below", "value = '0sd4_0'"),
        fault("drift w expression", "value = 'w + 0sd4_1'"),
        fault("odd s stuck-at", "value = 'broken'"),
        fault("held go frozen", ""),
    ];
    assert_eq!(
        all_cut_sets(&analyse(model, &faults, "")),
        ["high", "low", "-", "odd", "-", "drift"]
    );
}

#[test]
fn liveness_respects_fairness() {
    let model =
        "VAR tick : boolean; DEFINE seen := tick; JUSTICE tick LTLSPEC G F seen SPEC AG EF seen";
    let run = analyse(model, &[fault("dead seen stuck-at", "value = false")], "");
    assert_eq!(all_cut_sets(run.complains("not analysed")), ["dead"]);
    assert!(run.json()["properties"][0]["traces"][0]["loop_start"].is_u64());
}

#[test]
fn many_cut_sets_take_few_questions() {
    let units: Vec<_> = (0..8).map(|n| format!("u{n}")).collect();
    let enough = format!("count({}) > 5", units.join(", "));
    let defines: String = units
        .iter()
        .map(|unit| format!("DEFINE {unit} := TRUE;"))
        .collect();
    let faults: Vec<_> = units
        .iter()
        .map(|unit| fault(&format!("{unit} {unit} inverted"), ""))
        .collect();
    for property in [
        "INVARSPEC #",
        "LTLSPEC G (t -> X #)",
        "LTLSPEC G F #",
        "JUSTICE t LTLSPEC G #",
    ] {
        let model = format!(
            "VAR t : boolean; {defines} {}",
            property.replace('#', &enough)
        );
        let json = analyse(&model, &faults, "--stats").json();
        assert_eq!(
            json["properties"][0]["cut_sets"].as_array().unwrap().len(),
            56,
            "{property}"
        );
        assert!(
            json["stats"]["faults.questions"].as_u64().unwrap() < 16,
            "{property}: {}",
            json["stats"]
        );
    }
}

#[test]
fn a_bounded_search_claims_no_completeness() {
    let model = "VAR n : 0..20; ASSIGN init(n) := 0; next(n) := min(n + 1, 20); DEFINE ok := TRUE; INVARSPEC ok | n < 20";
    let faults = [fault("f ok inverted", "probability = 0.25")];
    let run = analyse(model, &faults, "--engine bmc --bound 3");
    let property = &run.exits(3).json()["properties"][0];
    assert_eq!(property["complete"], false);
    assert_eq!(property["probability_exact"], false);
    assert!(property["probability"].as_f64().unwrap() >= 0.25);
    assert_eq!(all_cut_sets(&analyse(model, &faults, "--certify")), ["f"]);
}

#[test]
fn a_bip_variable_is_a_target() {
    let sandbox = sandbox("", &[fault("f c.x stuck-at", "value = 7")]);
    sandbox.write("small.smv", "INVARSPEC NAME small := c.x < 7");
    sandbox.write(
        "model.bip",
        "package p port type P() atom type A() data int x port P go() place s initial to s do { x = 0; }
           on go from s to s do { x = 1 - x; } end compound type Top() component A c() end end",
    );
    let run = sandbox.run("faults model.bip faults.toml small.smv -p small --format json");
    assert_eq!(all_cut_sets(&run), ["f"]);
}
