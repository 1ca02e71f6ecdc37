//! Any bytes, as a list of faults, are injected into a model or refused as bad input.
//!
//! The model is in BIP if the list starts with the comment `# bip`, and otherwise in SMV.

#![no_main]

use orbcheck_driver::{Error, Inputs, Settings};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let list = tempfile::NamedTempFile::new().expect("a temporary file can be made");
    std::fs::write(&list, bytes).expect("a temporary file can be written");
    let seed = if bytes.starts_with(b"# bip") {
        "bip/tank.bip"
    } else {
        "smv/mixed.smv"
    };
    let model = format!("{}/seeds/{seed}", env!("CARGO_MANIFEST_DIR")).into();
    let result = orbcheck_faults::load(
        &Inputs {
            model,
            ..Inputs::default()
        },
        list.path(),
        &Settings::default(),
    );
    if let Err(Error::Internal(message)) = result {
        panic!("{message}");
    }
});
