//! Files to a model. Each frontend is chosen here.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use orbcheck_model::{Diagnostic, FileId, Model, Sources};
use orbcheck_table::{Binding, Table, Template};

use crate::{BipOptions, Error, Purpose, Settings, bip};

const FILE_SIZE_LIMIT: u64 = orbcheck_smv::limits::FILE_SIZE.most as u64;
const ONLY_FOR_BIP: &str = "--root and --int-bits are for BIP models";

#[derive(Clone, Debug, Default)]
pub struct Inputs {
    pub model: PathBuf,
    pub properties: Vec<PathBuf>,
    /// How the rows of the priority tables among them become properties.
    pub template: Template,
    pub bip: BipOptions,
    /// What a BIP model is lowered for.
    pub purpose: Purpose,
}

/// A model with its properties, and the text that its spans point into. Cloning is cheap.
#[derive(Clone, Debug)]
pub struct Project {
    pub sources: Arc<Sources>,
    pub model: Arc<Model>,
    pub table: Option<Arc<Binding>>,
}

impl Project {
    pub fn new(sources: Sources, model: Model) -> Self {
        Self { sources: Arc::new(sources), model: Arc::new(model), table: None }
    }

    /// A model derived from this one.
    pub fn with_model(&self, model: Model) -> Self {
        Self { sources: self.sources.clone(), model: Arc::new(model), table: None }
    }

    pub fn all_properties(&self) -> Vec<usize> {
        (0..self.model.properties.len()).collect()
    }

    pub fn error(&self, diagnostic: &Diagnostic) -> Error {
        Error::at(&self.sources, diagnostic)
    }
}

/// Reads a file or a pipe of any kind, up to the size limit.
pub fn read_file(path: &Path) -> Result<Vec<u8>, Error> {
    let failed = |why: std::io::Error| Error::usage(format!("cannot read {}: {why}", path.display()));
    let file = File::open(path).map_err(failed)?;
    let size = file.metadata().map_err(failed)?.len();
    let mut bytes = Vec::new();
    if size <= FILE_SIZE_LIMIT {
        bytes.reserve(size as usize);
        file.take(FILE_SIZE_LIMIT + 1).read_to_end(&mut bytes).map_err(failed)?;
    }
    if size.max(bytes.len() as u64) > FILE_SIZE_LIMIT {
        let limit = FILE_SIZE_LIMIT >> 20;
        return Err(Error::usage(format!("{} passes the limit of {limit} MiB in a file", path.display())));
    }
    Ok(bytes)
}

/// Reads and decodes a text file.
pub fn read_source(sources: &mut Sources, path: &Path) -> Result<FileId, Error> {
    Ok(sources.add(path.display().to_string(), orbcheck_smv::decode(&read_file(path)?)))
}

pub fn load(inputs: &Inputs, settings: &Settings) -> Result<Project, Error> {
    let inputs = inputs.clone();
    settings.supervise("load", move |_| read_project(Sources::default(), &inputs, orbcheck_smv::load))?
}

/// Like [`load`], but with no limits, after any `sources` already read, and with `read_smv` for an SMV model.
pub fn read_project(
    mut sources: Sources,
    inputs: &Inputs,
    read_smv: impl FnOnce(&Sources, FileId, &[FileId]) -> Result<Model, Diagnostic>,
) -> Result<Project, Error> {
    let (name, bytes) = (inputs.model.display().to_string(), read_file(&inputs.model)?);
    if orbcheck_aiger::is_aiger(&inputs.model, &bytes) {
        return read_circuit(&name, &bytes, inputs);
    }
    let model = sources.add(name, orbcheck_smv::decode(&bytes));
    drop(bytes);
    let (properties, table) = read_properties(&mut sources, &inputs.properties)?;
    let model = if bip::is_bip(&inputs.model, sources.text(model)) {
        bip::load(&mut sources, model, &properties, inputs)
    } else if inputs.bip == BipOptions::default() {
        read_smv(&sources, model, &properties)
    } else {
        return Err(Error::usage(ONLY_FOR_BIP));
    };
    let mut model = model.map_err(|why| Error::at(&sources, &why))?;
    if inputs.purpose != Purpose::Reach {
        warn_of_empty_files(&mut model, &sources, &properties);
    }
    with_table(sources, model, table.as_ref(), &inputs.template)
}

fn read_circuit(name: &str, bytes: &[u8], inputs: &Inputs) -> Result<Project, Error> {
    if inputs.bip != BipOptions::default() {
        return Err(Error::usage(ONLY_FOR_BIP));
    }
    let mut sources = Sources::default();
    // The ASCII form passes through editors and shells, which change its encoding and its line ends.
    let text = (!bytes.starts_with(b"aig")).then(|| orbcheck_smv::decode(bytes));
    let bytes = text.as_ref().map_or(bytes, String::as_bytes);
    let mut model =
        orbcheck_aiger::load(&mut sources, name, bytes).map_err(|why| Error::at(&sources, &why))?;
    let (properties, table) = read_properties(&mut sources, &inputs.properties)?;
    for &file in &properties {
        orbcheck_smv::add_properties(&mut model, &sources, file).map_err(|why| Error::at(&sources, &why))?;
    }
    warn_of_empty_files(&mut model, &sources, &properties);
    with_table(sources, model, table.as_ref(), &inputs.template)
}

/// A failed export leaves an empty file, and then everything that is left to check may hold.
fn warn_of_empty_files(model: &mut Model, sources: &Sources, property_files: &[FileId]) {
    for &file in property_files {
        let has_property = model.properties.iter().any(|property| property.span.file == file);
        let has_define = model.defines.iter().any(|define| define.span.file == file);
        if !has_property && !has_define {
            let message = format!("{} holds no property and no `DEFINE`", sources.name(file));
            model.warnings.push(Diagnostic::warning(None, message));
        }
    }
}

/// The files of SMV text, and the priority tables joined into one.
fn read_properties(sources: &mut Sources, paths: &[PathBuf]) -> Result<(Vec<FileId>, Option<Table>), Error> {
    let (mut texts, mut tables) = (Vec::new(), Vec::new());
    for path in paths {
        let (name, bytes) = (path.display().to_string(), read_file(path)?);
        if orbcheck_table::is_table(path, &bytes) {
            tables.push((name, bytes));
        } else {
            texts.push(sources.add(name, orbcheck_smv::decode(&bytes)));
        }
    }
    let files = tables.iter().map(|(name, bytes)| (name.as_str(), &bytes[..]));
    let table = (!tables.is_empty()).then(|| Table::read(files)).transpose();
    Ok((texts, table.map_err(|why| Error::at(sources, &why))?))
}

fn with_table(
    mut sources: Sources,
    mut model: Model,
    table: Option<&Table>,
    template: &Template,
) -> Result<Project, Error> {
    let binding = table.map(|table| orbcheck_table::bind(table, template, &mut model, &mut sources));
    let table = binding.transpose().map_err(|why| Error::at(&sources, &why))?.map(Arc::new);
    Ok(Project { table, ..Project::new(sources, model) })
}
