//! A table tied to a model: its properties, and the questions whose answers audit it.

use orbcheck_model::{Diagnostic, FileId, Model, Property, Sources, Span};

use crate::questions::Questions;
use crate::row::Row;
use crate::table::Table;
use crate::template::Template;
use crate::typecheck::{Modes, TypeChecker};

/// Up to this many modes, each pair of them gets its own question. Past it, a mode's changes to the
/// modes that its rows do not name share one.
const MAX_MODES_PAIRED: usize = 16;

/// A table whose properties have been added to a model.
///
/// Its rows and changes refer to questions by their index in [`Binding::questions`]. Each question
/// is a property which says that something never happens.
#[derive(Clone, Debug)]
pub struct Binding {
    /// The text of the rows' properties.
    pub file: FileId,
    /// The table's modes, and then the mode variable's other values.
    pub modes: Vec<String>,
    /// Where the model changes the mode, or else declares it, if the mode is a variable.
    pub mode_span: Option<Span>,
    /// The rows, by mode and priority.
    pub rows: Vec<BoundRow>,
    /// Every change from one mode to another, whether or not a row allows it.
    pub changes: Vec<Change>,
    /// LTL properties over the model, but not among its own.
    pub questions: Vec<Property>,
}

/// A row, and the questions that tell whether its property is vacuous, and why.
#[derive(Clone, Debug)]
pub struct BoundRow {
    /// The row, with a guard `else` resolved.
    pub row: Row,
    /// The question whether the row never fires, so that its property holds vacuously.
    pub never_fires: usize,
    /// The question whether the guard is never true in the row's mode, whatever the higher rows do.
    pub never_enabled: usize,
    /// The question whether the row's mode is unreachable.
    pub never_in_mode: usize,
    /// The question whether it never gets to its target after it has fired. Only a row that a higher
    /// one may abort has it, since the property of any other would then be violated.
    pub never_completes: Option<usize>,
}

/// A change of mode, and the question whether the model makes it without a row that calls for it.
#[derive(Clone, Debug)]
pub struct Change {
    /// The mode before the change.
    pub from: String,
    /// The mode after it. `None` stands for every mode that has no `Change` of its own from `from`.
    pub to: Option<String>,
    /// Whether some row leads from the one to the other.
    pub has_row: bool,
    /// The question whether the change only happens if such a row has fired since `from` was
    /// entered.
    pub only_after_firing: usize,
}

/// Adds the table's properties to the model, each under its [`Row::name`], and its warnings.
pub fn bind(
    table: &Table,
    template: &Template,
    model: &mut Model,
    sources: &mut Sources,
) -> Result<Binding, Diagnostic> {
    let mut checker = TypeChecker { model, sources };
    let table = table
        .clone()
        .resolve_otherwise(|guard| checker.look_up(guard))?;
    let modes = checker.check(&table, template)?;
    model.warnings.extend_from_slice(table.warnings());
    let file = sources.add("properties of the table", template.properties(&table));
    orbcheck_smv::add_properties(model, sources, file)?;

    let mut questions = Questions::default();
    let rows = bind_rows(&table, template, &mut questions);
    let mut changes = Vec::new();
    for from in &modes.names {
        changes.extend(changes_from(from, &modes, &table, template, &mut questions));
    }
    let mode_var = model.vars.iter().find(|var| var.name == template.mode_var);
    Ok(Binding {
        file,
        mode_span: mode_var.map(|var| var.next.map_or(var.span, |next| next.span)),
        modes: modes.names,
        rows,
        changes,
        questions: questions.compile(model, sources)?,
    })
}

/// Adds the vacuity questions of each row.
fn bind_rows(table: &Table, template: &Template, questions: &mut Questions) -> Vec<BoundRow> {
    let mut bound = Vec::new();
    for rows in table.modes() {
        let never_in_mode = questions.never(&template.in_mode(&rows[0].mode));
        for (rank, row) in rows.iter().enumerate() {
            let fires = template.fires(&rows[..rank], row);
            let may_be_aborted = !row.atomic && rank > 0 && row.target != row.mode;
            let never_completes = may_be_aborted.then(|| {
                let from = template.in_mode(&row.mode);
                questions.never_completes(&fires, &from, &template.in_mode(&row.target))
            });
            bound.push(BoundRow {
                row: row.clone(),
                never_completes,
                never_fires: questions.never(&fires),
                never_enabled: questions.never(&template.fires(&[], row)),
                never_in_mode,
            });
        }
    }
    bound
}

/// Adds questions that together cover every way to leave the mode `from`.
fn changes_from(
    from: &str,
    modes: &Modes,
    table: &Table,
    template: &Template,
    questions: &mut Questions,
) -> Vec<Change> {
    let asks_each_pair = modes.names.len() <= MAX_MODES_PAIRED;
    let rows = table.rows_of(from);
    let in_source = template.in_mode(from);
    let mut changes = Vec::new();
    let mut covered = vec![in_source.clone()];
    for to in modes.names.iter().filter(|&to| to != from) {
        let firings: Vec<_> = (0..rows.len())
            .filter(|&rank| rows[rank].target == *to)
            .map(|rank| template.fires(&rows[..rank], &rows[rank]))
            .collect();
        let has_row = !firings.is_empty();
        if asks_each_pair || has_row {
            let in_target = template.in_mode(to);
            changes.push(Change {
                from: from.to_owned(),
                to: Some(to.clone()),
                has_row,
                only_after_firing: questions.only_after_firing(&in_source, &in_target, &firings),
            });
            covered.push(in_target);
        }
    }
    let covers_every_mode = modes.is_complete && covered.len() == modes.names.len();
    if !covers_every_mode {
        let elsewhere = format!("!({})", covered.join(" | "));
        changes.push(Change {
            from: from.to_owned(),
            to: None,
            has_row: false,
            only_after_firing: questions.only_after_firing(&in_source, &elsewhere, &[]),
        });
    }
    changes
}
