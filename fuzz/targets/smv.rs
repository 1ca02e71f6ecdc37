//! Any bytes give a model or an error that points into the text, and a printed model can be read
//! again.

#![no_main]

use orbcheck_model::{Diagnostic, Model, Sources};

fn load(text: &str) -> Result<Model, Diagnostic> {
    let mut sources = Sources::default();
    let file = sources.add("fuzz.smv", text);
    orbcheck_smv::load(&sources, file, &[])
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = orbcheck_smv::decode(bytes);
    match load(&text) {
        Ok(model) => {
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
