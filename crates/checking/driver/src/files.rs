//! The files that a user names, and how any file is read.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use orbcheck_bip::Purpose;
use orbcheck_model::{FileId, Instrumentation, Sources};
use orbcheck_table::Template;

use crate::error::Error;

const FILE_SIZE_LIMIT: u64 = orbcheck_smv::limits::FILE_SIZE.most as u64;

/// The input files, and the options that say how to read them.
#[derive(Clone, Debug, Default)]
pub struct Inputs {
    /// A model in any language.
    pub model: PathBuf,
    /// Files of SMV properties, and priority tables.
    pub properties: Vec<PathBuf>,
    /// How the rows of the priority tables become properties.
    pub template: Template,
    /// The options for a BIP model.
    pub bip: orbcheck_bip::Options,
    /// What a BIP model is lowered for.
    pub purpose: Purpose,
    /// What the frontend adds to the model for an analysis.
    pub instrumentation: Instrumentation,
}

/// Reads a file or a pipe of any kind, up to the size limit.
pub fn read_file(path: &Path) -> Result<Vec<u8>, Error> {
    let name = path.display();
    let unreadable = |why: std::io::Error| Error::usage(format!("cannot read {name}: {why}"));
    let file = File::open(path).map_err(unreadable)?;
    // A pipe has size 0 here, so the limit is applied to what is read as well.
    let size = file.metadata().map_err(unreadable)?.len();
    let mut bytes = Vec::new();
    if size <= FILE_SIZE_LIMIT {
        bytes.reserve(size as usize);
        file.take(FILE_SIZE_LIMIT + 1)
            .read_to_end(&mut bytes)
            .map_err(unreadable)?;
    }
    if size.max(bytes.len() as u64) > FILE_SIZE_LIMIT {
        let limit = FILE_SIZE_LIMIT >> 20;
        return Err(Error::usage(format!(
            "{name} passes the limit of {limit} MiB in a file"
        )));
    }
    Ok(bytes)
}

/// Reads and decodes a text file.
pub fn read_source(sources: &mut Sources, path: &Path) -> Result<FileId, Error> {
    let text = orbcheck_smv::decode(&read_file(path)?);
    Ok(sources.add(path.display().to_string(), text))
}
