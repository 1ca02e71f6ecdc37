//! A table tied to a model: its properties, and the questions whose answers audit it.

use orbcheck_model::{
    Diagnostic, Domain, Expr, ExprId, FileId, Model, Property, Sources, Span, Type,
};

use crate::header::Column;
use crate::otherwise;
use crate::place::quoted;
use crate::row::Row;
use crate::table::Table;
use crate::template::Template;

/// Up to this many modes, each pair of them gets its own question. Past it, a mode's changes to the
/// modes that its rows do not name share one.
const MAX_MODES_PAIRED: usize = 16;

/// Each question is an index into [`Binding::questions`], and says that something never happens.
#[derive(Clone, Debug)]
pub struct Binding {
    /// The text of the rows' properties.
    pub file: FileId,
    /// Those of the table first, then the mode variable's other values.
    pub modes: Vec<String>,
    pub rows: Vec<BoundRow>,
    pub changes: Vec<Change>,
    /// LTL properties over the model, but not among its own.
    pub questions: Vec<Property>,
}

#[derive(Clone, Debug)]
pub struct BoundRow {
    pub row: Row,
    /// If this holds, the row's property holds vacuously.
    pub never_fires: usize,
    /// The guard is never true in the row's mode, whatever the higher rows do.
    pub never_enabled: usize,
    pub never_in_mode: usize,
}

#[derive(Clone, Debug)]
pub struct Change {
    pub from: String,
    /// `None` stands for every mode that has no `Change` of its own from this mode.
    pub to: Option<String>,
    /// Whether some row leads from the one to the other.
    pub has_row: bool,
    /// The change never happens unless such a row has fired since `from` was entered.
    pub never_unasked: usize,
}

/// Adds the table's properties to the model, each under its [`Row::name`], and its warnings.
pub fn bind(
    table: &Table,
    template: &Template,
    model: &mut Model,
    sources: &mut Sources,
) -> Result<Binding, Diagnostic> {
    let mut scope = Scope { model, sources };
    let table = &table
        .clone()
        .resolve_otherwise(|guard| Some(scope.is_condition(guard)))?;
    let (modes, all_modes_known) = scope.check(table, template)?;
    model.warnings.extend_from_slice(table.warnings());
    let file = sources.add("properties of the table", template.properties(table));
    orbcheck_smv::add_properties(model, sources, file)?;

    let mut questions = Questions::default();
    let mut rows = Vec::new();
    for of_mode in table.modes() {
        let never_in_mode = questions.never(&template.in_mode(&of_mode[0].mode));
        rows.extend(of_mode.iter().enumerate().map(|(rank, row)| BoundRow {
            row: row.clone(),
            never_fires: questions.never(&template.fires(&of_mode[..rank], row)),
            never_enabled: questions.never(&template.fires(&[], row)),
            never_in_mode,
        }));
    }
    let paired = modes.len() <= MAX_MODES_PAIRED;
    let mut changes = Vec::new();
    for from in &modes {
        let own = table
            .modes()
            .find(|rows| rows[0].mode == *from)
            .unwrap_or_default();
        let mut covered = vec![template.in_mode(from)];
        for to in modes.iter().filter(|&to| to != from) {
            let ranks = (0..own.len()).filter(|&rank| own[rank].target == *to);
            let asked: Vec<_> = ranks
                .map(|rank| template.fires(&own[..rank], &own[rank]))
                .collect();
            if paired || !asked.is_empty() {
                let target = template.in_mode(to);
                let never_unasked = questions.never_unasked(&covered[0], &target, &asked);
                let has_row = !asked.is_empty();
                changes.push(Change {
                    from: from.clone(),
                    to: Some(to.clone()),
                    has_row,
                    never_unasked,
                });
                covered.push(target);
            }
        }
        if !(all_modes_known && covered.len() == modes.len()) {
            let elsewhere = format!("!({})", covered.join(" | "));
            let never_unasked = questions.never_unasked(&covered[0], &elsewhere, &[]);
            changes.push(Change {
                from: from.clone(),
                to: None,
                has_row: false,
                never_unasked,
            });
        }
    }
    Ok(Binding {
        file,
        modes,
        rows,
        changes,
        questions: questions.compile(model, sources)?,
    })
}

#[derive(Default)]
struct Questions {
    text: String,
    count: usize,
}

impl Questions {
    fn ask(&mut self, formula: &str) -> usize {
        self.text += &format!("LTLSPEC {formula}\n");
        self.count += 1;
        self.count - 1
    }

    fn never(&mut self, condition: &str) -> usize {
        self.ask(&format!("G !{condition}"))
    }

    /// Written without past operators, so that plain fixed points decide it.
    fn never_unasked(&mut self, from: &str, to: &str, asked: &[String]) -> usize {
        if asked.is_empty() {
            return self.ask(&format!("G ({from} -> X !{to})"));
        }
        let waits = format!(
            "({from} -> ({from} W ({} | !{from} & !{to})))",
            asked.join(" | ")
        );
        self.ask(&format!("{waits} & G (!{from} -> X {waits})"))
    }

    fn compile(
        self,
        model: &mut Model,
        sources: &mut Sources,
    ) -> Result<Vec<Property>, Diagnostic> {
        let file = sources.add("audit of the table", self.text);
        let own = std::mem::take(&mut model.properties);
        let added = orbcheck_smv::add_properties(model, sources, file);
        let mut questions = std::mem::replace(&mut model.properties, own);
        questions.sort_by_key(|question| question.span);
        added.map(|()| questions)
    }
}

/// Checks cells one by one against the model, so that an error can name its row and column.
struct Scope<'a> {
    model: &'a mut Model,
    sources: &'a mut Sources,
}

impl Scope<'_> {
    /// Gives the modes, and whether the mode variable can have no other value.
    fn check(
        &mut self,
        table: &Table,
        template: &Template,
    ) -> Result<(Vec<String>, bool), Diagnostic> {
        let name = &template.mode_var;
        let mode_var = self.expression("the mode variable", name).map_err(|_| {
            Diagnostic::error(
                None,
                format!("the model has no variable `{name}` to hold the table's modes"),
            )
            .with_help("name the mode variable with --mode-var")
        })?;
        let values = self.values(mode_var);
        for (_, row) in table.ranked_rows() {
            let place = row.place.to_string();
            for (column, mode) in [(Column::Mode, &row.mode), (Column::Target, &row.target)] {
                let compared = self.expression(&place, &template.in_mode(mode));
                if compared.is_err() || values.as_ref().is_some_and(|values| !values.contains(mode))
                {
                    let help = values
                        .as_ref()
                        .map(|values| format!("its values are {}", values.join(", ")));
                    let error = row
                        .place
                        .error(column, format!("`{mode}` is no value of `{name}`"));
                    return Err(Diagnostic { help, ..error });
                }
            }
            let guard = self
                .expression(&place, &row.guard)
                .map_err(|error| Diagnostic {
                    help: otherwise::help_for(&row.guard).or(error.help),
                    ..row.place.error(Column::Guard, error.message)
                })?;
            if !self.is_boolean(guard) {
                let cause = format!("{} is not a boolean", quoted(&row.guard));
                let help =
                    otherwise::help_for(&row.guard).unwrap_or("compare it with a value".into());
                return Err(row.place.error(Column::Guard, cause).with_help(help));
            }
        }
        let sources = table.modes().map(|rows| &rows[0].mode);
        let targets = table.ranked_rows().map(|(_, row)| &row.target);
        let mut seen = std::collections::HashSet::new();
        let modes = sources
            .chain(targets)
            .chain(values.iter().flatten())
            .filter(|&mode| seen.insert(mode));
        Ok((modes.cloned().collect(), values.is_some()))
    }

    /// Whether `text` is a boolean expression over the model.
    fn is_condition(&mut self, text: &str) -> bool {
        self.expression("a guard", text)
            .is_ok_and(|expr| self.is_boolean(expr))
    }

    fn is_boolean(&self, expr: ExprId) -> bool {
        let facts = self.model.exprs.facts(expr);
        facts.ty == Type::Bool && !facts.is_set
    }

    fn expression(&mut self, origin: &str, text: &str) -> Result<ExprId, Diagnostic> {
        let span = Span::new(self.sources.add(origin, text), 0, text.len());
        orbcheck_smv::expression(self.model, self.sources, span)
    }

    /// The values of a variable whose type lists them, or is a short range.
    fn values(&self, expr: ExprId) -> Option<Vec<String>> {
        let &Expr::Var(var) = self.model.exprs.get(expr) else {
            return None;
        };
        match &self.model.var(var).domain {
            Domain::Enum(values) => Some(
                values
                    .iter()
                    .map(|value| value.to_text(&self.model.symbols))
                    .collect(),
            ),
            Domain::Bool => Some(vec!["FALSE".into(), "TRUE".into()]),
            &Domain::Range { low, high } if high - low < 256 => {
                Some((low..=high).map(|number| number.to_string()).collect())
            }
            _ => None,
        }
    }
}
