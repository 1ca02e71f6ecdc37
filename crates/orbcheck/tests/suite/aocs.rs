//! The AOCS case study.

use crate::sandbox::{Sandbox, repository};

const MODELS: [&str; 3] = ["aocs.smv", "aocs-all-units.smv", "aocs-integer-timers.smv"];

#[test]
fn the_models_are_what_their_parts_give() {
    let sandbox = Sandbox::with(&[]);
    let (script, parts) = (repository("scripts/build-aocs-models.sh"), repository("models/aocs/parts"));
    let copy =
        format!("mkdir -p scripts models/aocs && cp '{script}' scripts && cp -r '{parts}' models/aocs");
    sandbox.shell(&format!("{copy} && sh scripts/build-aocs-models.sh")).exits(0);
    for path in MODELS.map(|name| format!("models/aocs/{name}")) {
        assert!(
            sandbox.read(&path) == std::fs::read_to_string(repository(&path)).unwrap(),
            "{path} is stale"
        );
    }
}
