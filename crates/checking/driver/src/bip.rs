//! BIP models, with property files in SMV.

use std::path::Path;

use orbcheck_bip::Purpose;
use orbcheck_model::{Diagnostic, FileId, Model, Sources, TapRequest};

use crate::{Inputs, read_file};

/// The extension decides if it can, so that a file with an error gets the error of its own
/// language.
pub(crate) fn is_bip(path: &Path, text: &str) -> bool {
    let extension = path
        .extension()
        .map(|it| it.to_ascii_lowercase())
        .unwrap_or_default();
    match extension.to_str() {
        Some("bip") => true,
        Some("smv") => orbcheck_bip::parses_as_bip(text),
        _ => orbcheck_bip::begins_like_bip(text),
    }
}

pub(crate) fn load(
    sources: &mut Sources,
    file: FileId,
    properties: &[FileId],
    inputs: &Inputs,
    taps: &[TapRequest],
) -> Result<Model, Diagnostic> {
    let read = |path: &Path| {
        read_file(path)
            .map(|bytes| orbcheck_smv::decode(&bytes))
            .map_err(|why| why.to_string())
    };
    let mut model = if taps.is_empty() {
        orbcheck_bip::load(sources, file, &inputs.bip, inputs.purpose, &read)?
    } else {
        orbcheck_bip::lower_tapped(
            orbcheck_bip::elaborate(sources, file, &inputs.bip, &read)?,
            taps,
        )?
    };
    if inputs.purpose != Purpose::Reach {
        for &file in properties {
            orbcheck_smv::add_properties(&mut model, sources, file)?;
        }
    }
    if inputs.purpose == Purpose::Export {
        orbcheck_bip::drop_aliases(&mut model);
    }
    Ok(model)
}
