//! BIP text and architecture styles to model.
//!
//! 1. `syntax` parses BIP1 and BIP2, and `library` loads the packages that a file uses.
//! 2. `elaborate` instantiates the top component and lists its interactions, which gives a flat
//!    [`system::System`]. `styles` expands each architecture on the way.
//! 3. `ranges` bounds the variables by interval analysis.
//! 4. `lower` encodes the system as a [`Model`].
//!
//! Internal to orbcheck: only the `orbcheck` crate has a stable API.

#![warn(missing_docs)]

pub mod system;

mod elaborate;
mod library;
mod limits;
mod lower;
mod mutation;
mod ranges;
mod styles;
mod syntax;

use std::path::Path;

use orbcheck_model::{CutPointRequest, Diagnostic, FileId, Instrumentation, Model, Sources, Span};

pub use library::Reader;
pub use lower::{Purpose, lower, lower_with_cut_points};

type Result<T> = std::result::Result<T, Diagnostic>;

/// Fails with an error in the user's text.
fn refuse<T>(span: Span, message: impl Into<String>) -> Result<T> {
    Err(Diagnostic::error(span, message))
}

/// The error for a name that is not among `known`, with the nearest one as a hint.
fn unknown<'a>(
    span: Span,
    what: &str,
    name: &str,
    known: impl IntoIterator<Item = &'a str>,
) -> Diagnostic {
    let error = Diagnostic::error(span, format!("unknown {what} `{name}`"));
    Diagnostic {
        help: orbcheck_smv::suggestion(name, known.into_iter()),
        ..error
    }
}

/// The choices that a BIP file leaves to the command line.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Options {
    /// The top component's type, with any arguments.
    pub root: Option<String>,
    /// The width of integers that have no annotation: 1 to 32, which is the default.
    pub int_bits: Option<u32>,
}

/// Whether a file is in BIP. The extension decides if it can, so that a file with an error gets the
/// error of its own language.
pub fn is_bip(path: &Path, text: &str) -> bool {
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    match extension.to_str() {
        Some("bip") => true,
        Some("smv") => syntax::parses_as_bip(text),
        _ => syntax::begins_like_bip(text),
    }
}

/// Lowers a system, and adds the properties of some files in SMV. The model has one cut point for
/// each request, in order. With any request or instrumentation, which exclude each other, the
/// system is lowered as for [`Purpose::Check`].
pub fn lower_with_properties(
    system: system::System,
    sources: &Sources,
    property_files: &[FileId],
    purpose: Purpose,
    cut_points: &[CutPointRequest],
    instrumentation: Instrumentation,
) -> Result<Model> {
    let mut model = match instrumentation {
        Instrumentation::Coverage => lower::lower_with_coverage(&system)?,
        Instrumentation::Mutations => lower::lower_with_mutants(system)?,
        Instrumentation::None if cut_points.is_empty() => lower(&system, purpose)?,
        Instrumentation::None => lower_with_cut_points(system, cut_points)?,
    };
    if purpose != Purpose::Reach {
        for &file in property_files {
            orbcheck_smv::add_properties(&mut model, sources, file)?;
        }
    }
    if purpose == Purpose::Export {
        lower::drop_aliases(&mut model);
    }
    Ok(model)
}

/// Reads `file` and the packages that it uses, and instantiates the top component.
pub fn elaborate(
    sources: &mut Sources,
    file: FileId,
    options: &Options,
    read: Reader,
) -> Result<system::System> {
    let library = library::Library::load(sources, file, read)?;
    let root = match &options.root {
        Some(text) => Some(syntax::parse_root(
            sources.add("--root", text.as_str()),
            text,
        )?),
        None => None,
    };
    elaborate::system(&library, root.as_ref(), options.int_bits.unwrap_or(32))
}

/// [`elaborate()`] and then [`lower()`].
pub fn load(
    sources: &mut Sources,
    file: FileId,
    options: &Options,
    purpose: Purpose,
    read: Reader,
) -> Result<Model> {
    lower(&elaborate(sources, file, options, read)?, purpose)
}
