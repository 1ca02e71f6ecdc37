//! Any bytes give a table or an error, and a table binds to a model or is refused.

#![no_main]

use orbcheck_model::Sources;
use orbcheck_table::{Table, Template, bind};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(table) = Table::read([("fuzz.csv", bytes)]) {
        let mut sources = Sources::default();
        let file = sources.add("pump.smv", include_str!("../../models/tutorial/pump.smv"));
        let mut model = orbcheck_smv::load(&sources, file, &[]).expect("the tutorial's model is valid");
        _ = bind(&table, &Template::default(), &mut model, &mut sources);
    }
});
