//! BIP models, with property files in SMV.

use std::path::Path;

use orbcheck_bip::Purpose;
use orbcheck_model::{Diagnostic, FileId, Model, Sources};

use crate::{Inputs, read_file};

pub(crate) fn is_bip(path: &Path, text: &str) -> bool {
    path.extension().is_some_and(|it| it.eq_ignore_ascii_case("bip")) || orbcheck_bip::begins_like_bip(text)
}

pub(crate) fn load(
    sources: &mut Sources,
    file: FileId,
    properties: &[FileId],
    inputs: &Inputs,
) -> Result<Model, Diagnostic> {
    let read = |path: &Path| {
        read_file(path).map(|bytes| orbcheck_smv::decode(&bytes)).map_err(|why| why.to_string())
    };
    let mut model = orbcheck_bip::load(sources, file, &inputs.bip, inputs.purpose, &read)?;
    if inputs.purpose != Purpose::Reach {
        for &file in properties {
            let (name, text) =
                (sources.name(file).to_owned(), orbcheck_bip::spell_out_predicates(sources.text(file)));
            let file = if text == sources.text(file) { file } else { sources.add(name, text) };
            orbcheck_smv::add_properties(&mut model, sources, file)?;
        }
    }
    if inputs.purpose == Purpose::Export {
        orbcheck_bip::drop_aliases(&mut model);
    }
    Ok(model)
}
