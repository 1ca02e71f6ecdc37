//! Each case study proves all its properties under `--strict`, and has no dead logic but what its
//! README explains.

use crate::sandbox::{Sandbox, repository};
use crate::strict::findings;

/// A model, its files of properties, and how many findings `lint` has.
const STUDIES: [(&str, &[&str], usize); 8] = [
    (
        "aocs/aocs.smv",
        &["modes.csv", "main-loop.smv", "design.smv"],
        0,
    ),
    ("voter/voter.smv", &["requirements.smv"], 12),
    (
        "voter/free-inputs.smv",
        &["free-inputs.smv", "converses.smv"],
        0,
    ),
    (
        "interferometer/target-buffer-repaired.smv",
        &["target-buffer.smv", "timing.smv"],
        0,
    ),
    ("cubeth/cubeth.bip", &["completion.smv"], 0),
    ("engine-control/pla.bip", &["sampling.smv"], 0),
    ("platform/platform.smv", &[], 1),
    ("tutorial/pump.smv", &["pump.csv", "restraint.smv"], 0),
];

#[test]
fn they_pass_a_strict_check_and_lint_finds_what_is_known() {
    let sandbox = Sandbox::with(&[]);
    for (model, files, known) in STUDIES {
        let (study, _) = model.split_once('/').unwrap();
        let model = repository(&format!("models/{model}"));
        let path = |file| repository(&format!("properties/{study}/{file}"));
        let files: Vec<_> = files.iter().map(path).collect();
        let mut check = vec!["check", &model, "--strict", "--analysis-timeout=600"];
        check.extend(files.iter().map(String::as_str));
        sandbox.run_with(&check).exits(0);
        let lint = sandbox.run_with(&["lint", &model, "--format=json"]);
        assert_eq!(
            findings(lint.exits(i32::from(known > 0))).len(),
            known,
            "{model}"
        );
    }
}
