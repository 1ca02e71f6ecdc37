//! Any bytes give a model or an error, whatever the model is wanted for.

#![no_main]

use orbcheck_bip::{Options, Purpose};
use orbcheck_model::Sources;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut sources = Sources::default();
    let file = sources.add("fuzz.bip", orbcheck_smv::decode(bytes));
    let no_files = |_: &std::path::Path| Err("there are no other files".into());
    if let Ok(system) = orbcheck_bip::elaborate(&mut sources, file, &Options::default(), &no_files)
    {
        for purpose in [Purpose::Check, Purpose::Reach, Purpose::Export] {
            _ = orbcheck_bip::lower(&system, purpose);
        }
    }
});
