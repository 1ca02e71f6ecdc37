//! Checks a table against a model cell by cell, so that an error can name its row and column.

use std::collections::HashSet;

use orbcheck_model::{Diagnostic, Domain, Expr, ExprId, Model, Sources, Span, Type};

use crate::header::Column;
use crate::otherwise::{self, Lookup};
use crate::place::quote_cell;
use crate::row::Row;
use crate::table::Table;
use crate::template::Template;

/// If the mode variable is a range of up to this many integers, each of them counts as a mode.
const MAX_LISTED_RANGE: i128 = 256;

/// The modes of a table in a model.
pub struct Modes {
    /// Those that the table names, and then the mode variable's other values.
    pub names: Vec<String>,
    /// Whether the mode variable can have no other value.
    pub is_complete: bool,
}

pub struct TypeChecker<'a> {
    pub model: &'a mut Model,
    pub sources: &'a mut Sources,
}

impl TypeChecker<'_> {
    /// Checks that each mode is a value of the mode variable, and that each guard is a boolean.
    pub fn check(&mut self, table: &Table, template: &Template) -> Result<Modes, Diagnostic> {
        let mode_var = self.mode_variable(&template.mode_var)?;
        let values = self.listed_values(mode_var);
        for row in table.rows() {
            self.check_modes(row, template, values.as_deref())?;
            self.check_guard(row)?;
        }
        let source_modes = table.rows().iter().map(|row| &row.mode);
        let target_modes = table.rows().iter().map(|row| &row.target);
        let mut seen = HashSet::new();
        let names = source_modes
            .chain(target_modes)
            .chain(values.iter().flatten())
            .filter(|&mode| seen.insert(mode))
            .cloned()
            .collect();
        Ok(Modes {
            names,
            is_complete: values.is_some(),
        })
    }

    /// What the model makes of a guard that may be meant as `else`.
    pub fn look_up(&mut self, guard: &str) -> Lookup {
        match self.expression("a guard", guard) {
            Ok(expr) if self.is_boolean(expr) => Lookup::Boolean,
            _ => Lookup::NoBoolean,
        }
    }

    fn mode_variable(&mut self, name: &str) -> Result<ExprId, Diagnostic> {
        self.expression("the mode variable", name).map_err(|_| {
            let message = format!("the model has no variable `{name}` to hold the table's modes");
            Diagnostic::error(None, message).with_help("name the mode variable with --mode-var")
        })
    }

    /// Checks a row's mode and target. `values` are the mode variable's, if they can be listed.
    fn check_modes(
        &mut self,
        row: &Row,
        template: &Template,
        values: Option<&[String]>,
    ) -> Result<(), Diagnostic> {
        let origin = row.place.to_string();
        for (column, mode) in [(Column::Mode, &row.mode), (Column::Target, &row.target)] {
            let is_comparable = self.expression(&origin, &template.in_mode(mode)).is_ok();
            let is_listed = values.is_none_or(|values| values.contains(mode));
            if !(is_comparable && is_listed) {
                let cause = format!("`{mode}` is no value of `{}`", template.mode_var);
                return Err(Diagnostic {
                    help: values.map(|values| format!("its values are {}", values.join(", "))),
                    ..row.place.error(column, cause)
                });
            }
        }
        Ok(())
    }

    fn check_guard(&mut self, row: &Row) -> Result<(), Diagnostic> {
        let guard = self
            .expression(&row.place.to_string(), &row.guard)
            .map_err(|error| Diagnostic {
                help: otherwise::help_for(&row.guard).or(error.help),
                ..row.place.error(Column::Guard, error.message)
            })?;
        if !self.is_boolean(guard) {
            let cause = format!("{} is not a boolean", quote_cell(&row.guard));
            let help = otherwise::help_for(&row.guard).unwrap_or("compare it with a value".into());
            return Err(row.place.error(Column::Guard, cause).with_help(help));
        }
        Ok(())
    }

    fn is_boolean(&self, expr: ExprId) -> bool {
        let facts = self.model.exprs.facts(expr);
        facts.ty == Type::Bool && !facts.is_set
    }

    /// Compiles SMV text, which becomes a source with the name `origin`.
    fn expression(&mut self, origin: &str, text: &str) -> Result<ExprId, Diagnostic> {
        let span = Span::new(self.sources.add(origin, text), 0, text.len());
        orbcheck_smv::load_expression(self.model, self.sources, span)
    }

    /// The values of a variable whose type lists them, or is a short range.
    fn listed_values(&self, expr: ExprId) -> Option<Vec<String>> {
        let &Expr::Var(var) = self.model.exprs.get(expr) else {
            return None;
        };
        let symbols = &self.model.symbols;
        match &self.model.var(var).domain {
            Domain::Enum(values) => {
                Some(values.iter().map(|value| value.to_text(symbols)).collect())
            }
            Domain::Bool => Some(vec!["FALSE".into(), "TRUE".into()]),
            &Domain::Range { low, high } if high - low < MAX_LISTED_RANGE => {
                Some((low..=high).map(|number| number.to_string()).collect())
            }
            _ => None,
        }
    }
}
