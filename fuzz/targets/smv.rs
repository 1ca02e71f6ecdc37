//! Any bytes give a model or an error that points into the text, and a printed model can be read
//! again.

#![no_main]

use orbcheck_model::{Diagnostic, Instrumentation, Model, Schema, Sources};

fn load(text: &str) -> Result<Model, Diagnostic> {
    let mut sources = Sources::default();
    let file = sources.add("fuzz.smv", text);
    orbcheck_smv::load(&sources, file, &[])
}

/// Builds the cover points, and takes some mutants out of the schema.
fn instrument(text: &str) {
    let mut sources = Sources::default();
    let file = sources.add("fuzz.smv", text);
    let load = |instrumentation| orbcheck_smv::load_with(&sources, file, &[], &[], instrumentation);
    _ = load(Instrumentation::Coverage);
    if let Ok(model) = load(Instrumentation::Mutations) {
        let numbers: Vec<_> = model.mutations.iter().map(|(number, _)| number).collect();
        let mut schema = Schema::new(model);
        for &number in numbers.iter().take(20) {
            let changes = schema.changes(number);
            schema.extract(&changes);
        }
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = orbcheck_smv::decode(bytes);
    match load(&text) {
        Ok(model) => {
            instrument(&text);
            let flat = orbcheck_smv::print(&model);
            if let Err(error) = load(&flat) {
                assert!(
                    error.message.contains("passes the limit"),
                    "{error:?}\n{flat}"
                );
            }
        }
        Err(error) => {
            let span = error.span.expect("an error has a place");
            assert!(
                text.get(span.start as usize..span.end as usize).is_some(),
                "{error:?}"
            );
        }
    }
});
