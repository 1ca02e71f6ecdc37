//! Any bytes give a table or an error, and a table binds to a model or is refused.
//!
//! A changed byte in a real workbook only breaks its checksum or its compression. So an input that
//! starts with `@@` lists the files of a workbook, which are packed here: each is `@@`, its name, a
//! line feed and its bytes. A file named `Workbook` is the stream of an xls file.

#![no_main]

use std::io::{Cursor, Write};
use std::sync::LazyLock;

use orbcheck_model::{Model, Sources};
use orbcheck_table::{Table, Template, bind};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

const MARK: &[u8] = b"@@";

static PUMP: LazyLock<(Sources, Model)> = LazyLock::new(|| {
    let mut sources = Sources::default();
    let file = sources.add("pump.smv", include_str!("../../models/tutorial/pump.smv"));
    let model = orbcheck_smv::load(&sources, file, &[]).expect("the tutorial's model is valid");
    (sources, model)
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let workbook = pack(bytes);
    if let Ok(table) = Table::read([("fuzz.csv", workbook.as_deref().unwrap_or(bytes))]) {
        let (mut sources, mut model) = PUMP.clone();
        _ = bind(&table, &Template::default(), &mut model, &mut sources);
        _ = table.without_model();
    }
});

fn pack(input: &[u8]) -> Option<Vec<u8>> {
    if let Some(stream) = input.strip_prefix(b"@@Workbook\n") {
        let mut file =
            cfb::CompoundFile::create_with_version(cfb::Version::V3, Cursor::new(Vec::new()))
                .ok()?;
        file.create_stream("Workbook")
            .ok()?
            .write_all(stream)
            .ok()?;
        return Some(file.into_inner().into_inner());
    }
    let options = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    let mut rest = input.strip_prefix(MARK)?;
    while let Some(name_end) = rest.iter().position(|&byte| byte == b'\n') {
        zip.start_file(String::from_utf8_lossy(&rest[..name_end]), options)
            .ok()?;
        rest = &rest[name_end + 1..];
        let end = rest
            .windows(MARK.len())
            .position(|window| window == MARK)
            .unwrap_or(rest.len());
        zip.write_all(&rest[..end]).ok()?;
        rest = rest.get(end + MARK.len()..).unwrap_or_default();
    }
    Some(zip.finish().ok()?.into_inner())
}
