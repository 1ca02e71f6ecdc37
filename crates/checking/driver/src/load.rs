//! Files to a project.

use std::path::PathBuf;
use std::sync::Arc;

use orbcheck_bip::Purpose;
use orbcheck_model::{
    CutPointRequest, Diagnostic, FileId, Finding, FindingKind, Model, Sources, Span,
};
use orbcheck_portfolio::Settings;
use orbcheck_table::Table;

use crate::error::{Error, Refusal};
use crate::files::{Inputs, read_file};
use crate::frontends::{Lower, ModelFile, Request};
use crate::phase::{Phase, supervise};
use crate::project::Project;

/// Reads a model and its properties, within the limits on time and memory.
pub fn load(inputs: &Inputs, settings: &Settings) -> Result<Project, Error> {
    let inputs = inputs.clone();
    supervise(Phase::Load, settings, move |_| {
        let files = Files::read(Sources::default(), inputs)?;
        Ok(files.into_project(&[])?)
    })?
}

/// The contents of the input files. A pipe can be read only once, and these can be lowered again
/// and again.
#[derive(Clone)]
pub struct Files {
    inputs: Inputs,
    sources: Sources,
    model: Arc<dyn Lower>,
    properties: PropertyFiles,
}

#[derive(Clone)]
struct PropertyFiles {
    smv: Vec<FileId>,
    /// All priority tables, joined into one.
    table: Option<Table>,
}

impl Files {
    /// Reads the files after any `sources` already read. No limit on time or memory is watched.
    pub fn read(mut sources: Sources, inputs: Inputs) -> Result<Self, Error> {
        let file = ModelFile::new(&inputs.model, read_file(&inputs.model)?);
        let frontend = file.frontend();
        let model = (frontend.read)(file, &inputs, &mut sources)
            .map_err(|why| Error::at(&sources, &why))?;
        if !frontend.takes_bip_options && inputs.bip != orbcheck_bip::Options::default() {
            return Err(Error::usage("--root and --int-bits are for BIP models"));
        }
        let properties = read_properties(&mut sources, &inputs.properties)?;
        Ok(Self {
            inputs,
            sources,
            model,
            properties,
        })
    }

    /// Lowers the model and its properties. The model has one cut point for each request, in order.
    pub fn into_project(self, cut_points: &[CutPointRequest]) -> Result<Project, Refusal> {
        let Self {
            inputs,
            mut sources,
            model,
            properties,
        } = self;
        let request = Request {
            inputs: &inputs,
            property_files: &properties.smv,
            cut_points,
        };
        let mut model = match model.lower(&mut sources, &request) {
            Ok(model) => model,
            Err(diagnostic) => {
                return Err(Refusal {
                    sources,
                    diagnostic,
                });
            }
        };
        if inputs.purpose != Purpose::Reach {
            warn_of_empty_files(&mut model, &sources, &properties.smv);
        }
        let Some(table) = properties.table else {
            return Ok(Project::new(sources, model));
        };
        match orbcheck_table::bind(&table, &inputs.template, &mut model, &mut sources) {
            Ok(binding) => Ok(Project {
                table: Some(Arc::new(binding)),
                ..Project::new(sources, model)
            }),
            Err(diagnostic) => Err(Refusal {
                sources,
                diagnostic,
            }),
        }
    }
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
            model.warnings.push(Diagnostic::warning(None, &message));
            let start = Span::new(file, 0, 0);
            model
                .findings
                .push(Finding::new(FindingKind::NoProperties, start, message));
        }
    }
}

fn read_properties(sources: &mut Sources, paths: &[PathBuf]) -> Result<PropertyFiles, Error> {
    let mut smv = Vec::new();
    let mut tables = Vec::new();
    for path in paths {
        let name = path.display().to_string();
        let bytes = read_file(path)?;
        if orbcheck_table::is_table(path, &bytes) {
            tables.push((name, bytes));
        } else {
            smv.push(sources.add(name, orbcheck_smv::decode(&bytes)));
        }
    }
    if tables.is_empty() {
        return Ok(PropertyFiles { smv, table: None });
    }
    let named_bytes = tables
        .iter()
        .map(|(name, bytes)| (name.as_str(), &bytes[..]));
    let table = Table::read(named_bytes).map_err(|why| Error::at(sources, &why))?;
    Ok(PropertyFiles {
        smv,
        table: Some(table),
    })
}
