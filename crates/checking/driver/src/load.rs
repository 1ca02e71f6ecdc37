//! Files to a model. Each frontend is chosen here.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use orbcheck_model::{CutPointRequest, Diagnostic, FileId, Model, Sources};
use orbcheck_table::{Binding, Table, Template};

use crate::{BipOptions, Error, Purpose, Settings};

const FILE_SIZE_LIMIT: u64 = orbcheck_smv::limits::FILE_SIZE.most as u64;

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
        Self {
            sources: Arc::new(sources),
            model: Arc::new(model),
            table: None,
        }
    }

    /// A model derived from this one.
    pub fn with_model(&self, model: Model) -> Self {
        Self {
            sources: self.sources.clone(),
            model: Arc::new(model),
            table: None,
        }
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
    let failed =
        |why: std::io::Error| Error::usage(format!("cannot read {}: {why}", path.display()));
    let file = File::open(path).map_err(failed)?;
    let size = file.metadata().map_err(failed)?.len();
    let mut bytes = Vec::new();
    if size <= FILE_SIZE_LIMIT {
        bytes.reserve(size as usize);
        file.take(FILE_SIZE_LIMIT + 1)
            .read_to_end(&mut bytes)
            .map_err(failed)?;
    }
    if size.max(bytes.len() as u64) > FILE_SIZE_LIMIT {
        let limit = FILE_SIZE_LIMIT >> 20;
        return Err(Error::usage(format!(
            "{} passes the limit of {limit} MiB in a file",
            path.display()
        )));
    }
    Ok(bytes)
}

/// Reads and decodes a text file.
pub fn read_source(sources: &mut Sources, path: &Path) -> Result<FileId, Error> {
    Ok(sources.add(
        path.display().to_string(),
        orbcheck_smv::decode(&read_file(path)?),
    ))
}

pub fn load(inputs: &Inputs, settings: &Settings) -> Result<Project, Error> {
    let inputs = inputs.clone();
    settings.supervise("load", move |_| {
        Ok(Files::read(Sources::default(), inputs)?.into_project(&[])?)
    })?
}

/// The contents of the input files. A pipe can be read only once, and these can be lowered again
/// and again.
#[derive(Clone)]
pub struct Files {
    inputs: Inputs,
    sources: Sources,
    model: ModelFile,
    properties: Vec<FileId>,
    table: Option<Table>,
}

#[derive(Clone)]
enum ModelFile {
    Smv(FileId),
    Bip(FileId),
    Aiger(Box<Model>),
}

/// Why files make no model, with the text that the diagnostic points into.
pub struct Refusal {
    pub sources: Sources,
    pub diagnostic: Diagnostic,
}

impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Self {
        Self::at(&refusal.sources, &refusal.diagnostic)
    }
}

impl Files {
    /// Reads the files after any `sources` already read. No limit on time or memory is watched.
    pub fn read(mut sources: Sources, inputs: Inputs) -> Result<Self, Error> {
        let model = read_model(&mut sources, &inputs.model)?;
        if !matches!(model, ModelFile::Bip(_)) && inputs.bip != BipOptions::default() {
            return Err(Error::usage("--root and --int-bits are for BIP models"));
        }
        let (properties, table) = read_properties(&mut sources, &inputs.properties)?;
        Ok(Self {
            inputs,
            sources,
            model,
            properties,
            table,
        })
    }

    /// Lowers the model and its properties. The model has one cut point for each request, in order.
    pub fn into_project(self, cut_points: &[CutPointRequest]) -> Result<Project, Refusal> {
        let Self {
            inputs,
            mut sources,
            model,
            properties,
            table,
        } = self;
        let lower = || {
            let mut model = match model {
                ModelFile::Smv(file) => {
                    orbcheck_smv::load_with_cut_points(&sources, file, &properties, cut_points)?
                }
                ModelFile::Bip(file) => {
                    let read = |path: &Path| {
                        let bytes = read_file(path).map_err(|why| why.to_string())?;
                        Ok(orbcheck_smv::decode(&bytes))
                    };
                    let system = orbcheck_bip::elaborate(&mut sources, file, &inputs.bip, &read)?;
                    orbcheck_bip::lower_with_properties(
                        system,
                        &sources,
                        &properties,
                        inputs.purpose,
                        cut_points,
                    )?
                }
                ModelFile::Aiger(mut model) => {
                    model.cut_variables(cut_points)?;
                    properties.iter().try_for_each(|&it| {
                        orbcheck_smv::add_properties(&mut model, &sources, it)
                    })?;
                    *model
                }
            };
            if inputs.purpose != Purpose::Reach {
                warn_of_empty_files(&mut model, &sources, &properties);
            }
            let bind =
                |table| orbcheck_table::bind(&table, &inputs.template, &mut model, &mut sources);
            let binding = table.map(bind).transpose()?;
            Ok((model, binding))
        };
        match lower() {
            Ok((model, binding)) => Ok(Project {
                table: binding.map(Arc::new),
                ..Project::new(sources, model)
            }),
            Err(diagnostic) => Err(Refusal {
                sources,
                diagnostic,
            }),
        }
    }
}

fn read_model(sources: &mut Sources, path: &Path) -> Result<ModelFile, Error> {
    let name = path.display().to_string();
    let bytes = read_file(path)?;
    if orbcheck_aiger::is_aiger(path, &bytes) {
        // The ASCII form passes through editors and shells, which change its encoding and its line
        // ends.
        let text = (!bytes.starts_with(b"aig")).then(|| orbcheck_smv::decode(&bytes));
        let bytes = text.as_ref().map_or(&bytes[..], String::as_bytes);
        let model =
            orbcheck_aiger::load(sources, &name, bytes).map_err(|why| Error::at(sources, &why))?;
        return Ok(ModelFile::Aiger(Box::new(model)));
    }
    let file = sources.add(name, orbcheck_smv::decode(&bytes));
    Ok(if orbcheck_bip::is_bip(path, sources.text(file)) {
        ModelFile::Bip(file)
    } else {
        ModelFile::Smv(file)
    })
}

/// A failed export leaves an empty file, and then everything that is left to check may hold.
fn warn_of_empty_files(model: &mut Model, sources: &Sources, property_files: &[FileId]) {
    for &file in property_files {
        let has_property = model
            .properties
            .iter()
            .any(|property| property.span.file == file);
        let has_define = model.defines.iter().any(|define| define.span.file == file);
        if !has_property && !has_define {
            let message = format!("{} holds no property and no `DEFINE`", sources.name(file));
            model.warnings.push(Diagnostic::warning(None, message));
        }
    }
}

/// The files of SMV text, and the priority tables joined into one.
fn read_properties(
    sources: &mut Sources,
    paths: &[PathBuf],
) -> Result<(Vec<FileId>, Option<Table>), Error> {
    let (mut texts, mut tables) = (Vec::new(), Vec::new());
    for path in paths {
        let (name, bytes) = (path.display().to_string(), read_file(path)?);
        if orbcheck_table::is_table(path, &bytes) {
            tables.push((name, bytes));
        } else {
            texts.push(sources.add(name, orbcheck_smv::decode(&bytes)));
        }
    }
    let files = tables
        .iter()
        .map(|(name, bytes)| (name.as_str(), &bytes[..]));
    let table = (!tables.is_empty()).then(|| Table::read(files)).transpose();
    Ok((texts, table.map_err(|why| Error::at(sources, &why))?))
}
