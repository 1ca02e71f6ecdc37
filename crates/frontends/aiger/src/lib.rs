//! Reads and writes AIGER 1.9, in its binary and its ASCII form.
//!
//! Internal to orbcheck: only the `orbcheck` crate has a stable API.

#![warn(missing_docs)]

mod export;
mod file;
mod import;
mod mutation;
mod numbering;
mod parse;
mod print;
mod tuning;

use std::path::Path;

use orbcheck_model::{Diagnostic, Instrumentation, Model, Sources};

pub use file::Form;

/// Whether the name or the first bytes say that a file is AIGER.
pub fn is_aiger(path: &Path, bytes: &[u8]) -> bool {
    let has_extension = |wanted: &str| {
        path.extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
    };
    let has_header = matches!(bytes, [b'a', b'a' | b'i', b'g', b' ', b'0'..=b'9', ..]);
    has_extension("aig") || has_extension("aag") || has_header
}

/// The file as a model. Its text is added to `sources`, for diagnostics to quote.
pub fn load(sources: &mut Sources, name: &str, bytes: &[u8]) -> Result<Model, Diagnostic> {
    load_with(sources, name, bytes, Instrumentation::None)
}

/// Like [`load`], with the `instrumentation`. A circuit has no cover points, and only its ASCII form
/// has lines to mutate.
pub fn load_with(
    sources: &mut Sources,
    name: &str,
    bytes: &[u8],
    instrumentation: Instrumentation,
) -> Result<Model, Diagnostic> {
    if instrumentation == Instrumentation::Mutations && bytes.starts_with(b"aig") {
        let message = format!("{name} is binary AIGER, which has no source lines to mutate");
        let help = "`orbcheck export --to aiger-ascii` writes a form that has";
        return Err(Diagnostic::error(None, message).with_help(help));
    }
    // One character for each byte keeps offsets, and keeps binary gates out of the user's terminal.
    let shown = |&byte: &u8| {
        if byte == b'\n' || (b' '..=b'~').contains(&byte) {
            byte as char
        } else {
            '?'
        }
    };
    let file = sources.add(name, bytes.iter().map(shown).collect::<String>());
    import::model(&parse::parse(file, bytes)?, instrumentation)
}

/// The model as an AIGER file, and a warning for whatever that leaves out.
pub fn write(model: &Model, form: Form) -> (Vec<u8>, Vec<Diagnostic>) {
    let (file, warnings) = export::file(model);
    (print::bytes(&file, form), warnings)
}
