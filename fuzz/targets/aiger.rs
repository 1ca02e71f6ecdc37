//! Any bytes give a model or an error.

#![no_main]

use orbcheck_model::Sources;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    _ = orbcheck_aiger::load(&mut Sources::default(), "fuzz.aig", bytes);
});
