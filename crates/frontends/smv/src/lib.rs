//! SMV text to model, and back.
//!
//! Internal to orbcheck: only the `orbcheck` crate has a stable API.

#![warn(missing_docs)]

mod hints;
pub mod limits;
mod lower;
mod print;
mod syntax;
mod text;

use orbcheck_model::{
    CutPointRequest, Diagnostic, ExprId, FileId, Instrumentation, Model, Sources, Span,
};

pub use hints::suggestion;
use lower::{Lowerer, Scope};
pub use print::{print, print_domain, print_expression, print_formula};
use syntax::Syntax;
pub use text::decode;

/// Reads a model, and then each property file in the scope of its `main`.
pub fn load(
    sources: &Sources,
    model: FileId,
    property_files: &[FileId],
) -> Result<Model, Diagnostic> {
    load_with(sources, model, property_files, &[], Instrumentation::None)
}

/// Like [`load`], but whatever reads a variable or a `DEFINE` named in `cut_points` reads a
/// placeholder instead. The model has one cut point for each request, in order. It also has the
/// `instrumentation`.
pub fn load_with(
    sources: &Sources,
    file: FileId,
    property_files: &[FileId],
    cut_points: &[CutPointRequest],
    instrumentation: Instrumentation,
) -> Result<Model, Diagnostic> {
    let mut syntax = Syntax::default();
    let mut parse = |&file: &FileId| syntax.file(file, sources.text(file));
    let items = parse(&file)?;
    let extra = property_files
        .iter()
        .map(parse)
        .collect::<Result<Vec<_>, _>>()?;
    let mut model = Model::default();
    model.warnings.append(&mut syntax.warnings);
    let mut lowerer = Lowerer::new(&syntax, sources, &mut model, Scope::default());
    lowerer.program(file, &items, cut_points, instrumentation)?;
    for items in &extra {
        lowerer.property_file(items)?;
    }
    Ok(model)
}

/// Adds the specifications and `DEFINE`s of a file to a flat model of any origin.
pub fn add_properties(
    model: &mut Model,
    sources: &Sources,
    file: FileId,
) -> Result<(), Diagnostic> {
    let mut syntax = Syntax::over_flat_model();
    let items = syntax.file(file, sources.text(file))?;
    model.warnings.append(&mut syntax.warnings);
    let scope = Scope::of_flat_model(model, &mut syntax.names);
    Lowerer::new(&syntax, sources, model, scope).property_file(&items)
}

/// Reads the expression at `span` over a flat model. It may be of any type but an array, and may be
/// a set.
///
/// # Panics
///
/// If `span` is not a range of whole characters in a file of `sources`.
pub fn load_expression(
    model: &mut Model,
    sources: &Sources,
    span: Span,
) -> Result<ExprId, Diagnostic> {
    let mut syntax = Syntax::over_flat_model();
    let node = syntax.expression(sources.text(span.file), span)?;
    let scope = Scope::of_flat_model(model, &mut syntax.names);
    Lowerer::new(&syntax, sources, model, scope).lone_expression(node)
}

/// Checks that `text` is one expression, with no temporal operator at its top. An error's span is
/// within `text`.
pub fn check_syntax(text: &str) -> Result<(), Diagnostic> {
    let mut syntax = Syntax::over_flat_model();
    let node = syntax.expression(text, Span::new(FileId::default(), 0, text.len()))?;
    let node = syntax.ast[node];
    if node.temporal {
        Err(lower::misplaced_temporal(node.span))
    } else {
        Ok(())
    }
}
