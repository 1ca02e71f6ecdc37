//! The voter and the interferometer do what their READMEs say.

use super::cut_sets;
use crate::sandbox::{Run, Sandbox, read_repository, repository};

/// Words with a slash are paths in the repository.
fn run(command: &str) -> Run {
    let words = command.split(' ').map(|word| {
        if word.contains('/') {
            repository(word)
        } else {
            word.into()
        }
    });
    let words: Vec<_> = words.chain(["--format=json".into()]).collect();
    Sandbox::with(&[]).run_with(&words.iter().map(String::as_str).collect::<Vec<_>>())
}

/// The names of the violated properties. The others must hold.
fn violated(command: &str) -> Vec<String> {
    let mut names = Vec::new();
    for property in run(command).properties() {
        if property["verdict"] != "holds" {
            assert!(property["trace"].is_object(), "{property}");
            names.push(property["name"].as_str().unwrap().into());
        }
    }
    names
}

#[test]
fn both_voter_models_have_the_same_voter_and_requirements() {
    for (whole, part, start) in [
        (
            "models/voter/voter.smv",
            "models/voter/free-inputs.smv",
            "MODULE history",
        ),
        (
            "models/voter/as-printed.smv",
            "models/voter/as-printed-free-inputs.smv",
            "MODULE history",
        ),
        (
            "properties/voter/requirements.smv",
            "properties/voter/free-inputs.smv",
            "DEFINE",
        ),
    ] {
        let part = read_repository(part);
        let (_, shared) = part.split_once(start).unwrap();
        assert!(read_repository(whole).ends_with(shared));
    }
}

#[test]
fn the_voter_meets_its_requirements_and_none_is_vacuous() {
    let healthy = violated(
        "check models/voter/voter.smv properties/voter/requirements.smv properties/voter/healthy.smv",
    );
    assert_eq!(
        healthy,
        ["Never_TS_2", "Never_TS_3_4", "Never_RSS_1", "Written_RSS_1"]
    );
    let free = violated(
        "check models/voter/free-inputs.smv properties/voter/free-inputs.smv properties/voter/antecedents.smv properties/voter/as-written.smv",
    );
    let count = |prefix| free.iter().filter(|name| name.starts_with(prefix)).count();
    assert_eq!(
        ["Req", "Stuck", "Never", "Written"].map(count),
        [0, 0, 10, 3]
    );
}

#[test]
fn one_fault_breaks_only_the_sensors_own_guarantees() {
    let json = run(
        "faults models/voter/voter.smv models/voter/faults.toml properties/voter/requirements.smv \
        --max-order=1 -pReq_TS_3 -pReq_TS_4 -pReq_RM_1 -pReq_RM_10 -pReq_F_3 -pReq_RSS_1",
    )
    .json();
    for property in json["properties"].as_array().unwrap() {
        assert_eq!(
            cut_sets(property) != "-",
            property["name"].as_str().unwrap().starts_with("Req_TS"),
            "{property}"
        );
    }
}

#[test]
fn the_printed_listing_enters_duplex_mode_wrongly_and_leaves_it_early() {
    assert_eq!(
        violated("check models/voter/as-printed-free-inputs.smv properties/voter/free-inputs.smv"),
        ["Req_RM_8", "Req_RM_9", "Stuck_then_degraded"]
    );
}

#[test]
fn two_low_or_frozen_sensors_give_a_wrong_temperature_without_telling() {
    for model in ["voter", "as-printed"] {
        let json = run(&format!(
            "faults models/voter/{model}.smv models/voter/faults.toml properties/voter/requirements.smv \
            --max-order=2 -pGoal_G4"
        ))
        .json();
        let sets = json["properties"][0]["cut_sets"].as_array().unwrap();
        assert_eq!(sets.len(), 12);
        for set in sets {
            assert_eq!(set.as_array().unwrap().len(), 2);
            assert!(!set.to_string().contains("high"), "{set}");
        }
    }
}

#[test]
fn the_target_buffer_has_both_flaws_and_its_repair_has_neither() {
    let check = |model| {
        violated(&format!(
            "check models/interferometer/{model}.smv properties/interferometer/target-buffer.smv"
        ))
    };
    assert_eq!(
        check("target-buffer"),
        [
            "no_data_from_disabled_source",
            "no_promotion_for_disabled_source",
            "no_stale_data"
        ]
    );
    assert!(check("target-buffer-repaired").is_empty());
}
