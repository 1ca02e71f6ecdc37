//! The table of frontends, which picks the language of a model file.

use std::cell::OnceCell;
use std::path::Path;
use std::sync::Arc;

use orbcheck_model::{CutPointRequest, Diagnostic, FileId, Model, Sources};

use crate::files::{Inputs, read_file};

type Read = fn(ModelFile<'_>, &Inputs, &mut Sources) -> Result<Arc<dyn Lower>, Diagnostic>;

/// One input language.
pub(crate) struct Frontend {
    /// Whether a file is in this language.
    recognises: fn(&ModelFile<'_>) -> bool,
    /// Takes in a file, and adds its text to the sources.
    pub read: Read,
    /// Whether `--root` and `--int-bits` apply.
    pub takes_bip_options: bool,
}

/// The first that recognises a file reads it.
const FRONTENDS: &[Frontend] = &[
    Frontend {
        recognises: |file| orbcheck_aiger::is_aiger(file.path, &file.bytes),
        read: read_aiger,
        takes_bip_options: false,
    },
    Frontend {
        recognises: |file| orbcheck_bip::is_bip(file.path, file.text()),
        read: |file, _, sources| Ok(Arc::new(Bip(file.add_to(sources)))),
        takes_bip_options: true,
    },
    Frontend {
        recognises: |_| true,
        read: |file, _, sources| Ok(Arc::new(Smv(file.add_to(sources)))),
        takes_bip_options: false,
    },
];

fn read_aiger(
    file: ModelFile<'_>,
    inputs: &Inputs,
    sources: &mut Sources,
) -> Result<Arc<dyn Lower>, Diagnostic> {
    // The ASCII form passes through editors and shells, which change its encoding and its line
    // ends.
    let is_binary = file.bytes.starts_with(b"aig");
    let bytes = if is_binary {
        &file.bytes
    } else {
        file.text().as_bytes()
    };
    let name = file.path.display().to_string();
    let model = orbcheck_aiger::load_with(sources, &name, bytes, inputs.instrumentation)?;
    Ok(Arc::new(Flat(model)))
}

/// The contents of a model file whose language is not known yet.
pub(crate) struct ModelFile<'a> {
    path: &'a Path,
    bytes: Vec<u8>,
    /// Decoded on demand, since a binary format needs no text.
    text: OnceCell<String>,
}

impl<'a> ModelFile<'a> {
    pub fn new(path: &'a Path, bytes: Vec<u8>) -> Self {
        Self {
            path,
            bytes,
            text: OnceCell::new(),
        }
    }

    pub fn frontend(&self) -> &'static Frontend {
        FRONTENDS
            .iter()
            .find(|frontend| (frontend.recognises)(self))
            .expect("SMV takes any file")
    }

    fn text(&self) -> &str {
        self.text.get_or_init(|| orbcheck_smv::decode(&self.bytes))
    }

    fn add_to(self, sources: &mut Sources) -> FileId {
        let text = self
            .text
            .into_inner()
            .unwrap_or_else(|| orbcheck_smv::decode(&self.bytes));
        sources.add(self.path.display().to_string(), text)
    }
}

/// What goes into a model besides its own file.
pub(crate) struct Request<'a> {
    pub inputs: &'a Inputs,
    /// Properties in SMV, which every language accepts.
    pub property_files: &'a [FileId],
    /// The model gets one cut point for each, in order.
    pub cut_points: &'a [CutPointRequest],
}

/// A model file that has been read. Fault analysis lowers one several times.
pub(crate) trait Lower: Send + Sync {
    fn lower(
        self: Arc<Self>,
        sources: &mut Sources,
        request: &Request<'_>,
    ) -> Result<Model, Diagnostic>;
}

struct Smv(FileId);

impl Lower for Smv {
    fn lower(
        self: Arc<Self>,
        sources: &mut Sources,
        request: &Request<'_>,
    ) -> Result<Model, Diagnostic> {
        orbcheck_smv::load_with(
            sources,
            self.0,
            request.property_files,
            request.cut_points,
            request.inputs.instrumentation,
        )
    }
}

struct Bip(FileId);

impl Lower for Bip {
    fn lower(
        self: Arc<Self>,
        sources: &mut Sources,
        request: &Request<'_>,
    ) -> Result<Model, Diagnostic> {
        let read_package = |path: &Path| {
            let bytes = read_file(path).map_err(|why| why.to_string())?;
            Ok(orbcheck_smv::decode(&bytes))
        };
        let system = orbcheck_bip::elaborate(sources, self.0, &request.inputs.bip, &read_package)?;
        orbcheck_bip::lower_with_properties(
            system,
            sources,
            request.property_files,
            request.inputs.purpose,
            request.cut_points,
            request.inputs.instrumentation,
        )
    }
}

/// A finished model that has not been simplified by what its variables can hold.
#[derive(Clone)]
struct Flat(Model);

impl Lower for Flat {
    fn lower(
        self: Arc<Self>,
        sources: &mut Sources,
        request: &Request<'_>,
    ) -> Result<Model, Diagnostic> {
        let Self(mut model) = Arc::unwrap_or_clone(self);
        model.cut_variables(request.cut_points)?;
        for &file in request.property_files {
            orbcheck_smv::add_properties(&mut model, sources, file)?;
        }
        Ok(model)
    }
}
