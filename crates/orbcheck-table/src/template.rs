//! The property of a row: template (1) of Gan, Dubrovin and Heljanko (AVoCS 2011), and its CTL form (6).

use orbcheck_model::Diagnostic;

use crate::guard::is_name;
use crate::table::{Row, Table, quoted};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Logic {
    #[default]
    Ltl,
    Ctl,
}

#[derive(Clone, Debug)]
pub struct Template {
    logic: Logic,
    pub(crate) mode_var: String,
}

impl Template {
    pub fn new(logic: Logic, mode_var: &str) -> Result<Self, Diagnostic> {
        if !is_name(&mode_var.replace(['[', ']'], "")) || orbcheck_smv::check_syntax(mode_var).is_err() {
            return Err(Diagnostic::error(
                None,
                format!("the mode variable {} is no name", quoted(mode_var)),
            ));
        }
        Ok(Self { logic, mode_var: mode_var.to_owned() })
    }

    /// SMV text with one named property for each row. It depends on the rows alone, not on their file.
    pub fn properties(&self, table: &Table) -> String {
        let keyword = if self.logic == Logic::Ltl { "LTLSPEC" } else { "CTLSPEC" };
        let property = |(higher, row): (&[Row], &Row)| {
            let Row { mode, priority, target, .. } = row;
            let pace = if row.atomic { "atomic" } else { "multi-step" };
            let (name, formula) = (row.name(), self.formula(higher, row));
            format!(
                "-- {mode}, priority {priority}: to {target}, {pace}\n{keyword} NAME {name} :=\n  {formula}\n"
            )
        };
        table.ranked_rows().map(property).collect::<Vec<_>>().join("\n")
    }

    fn formula(&self, higher: &[Row], row: &Row) -> String {
        let (premise, stays) = (self.fires(higher, row), self.in_mode(&row.mode));
        let mut ends = self.in_mode(&row.target);
        if !row.atomic && !higher.is_empty() {
            let aborts: Vec<_> = higher.iter().map(guard).collect();
            ends = format!("({ends} | {})", aborts.join(" | "));
        }
        match self.logic {
            Logic::Ltl => format!("G ({premise} -> X ({stays} U {ends}))"),
            Logic::Ctl => format!("AG ({premise} -> AX A [{stays} U {ends}])"),
        }
    }

    pub(crate) fn in_mode(&self, mode: &str) -> String {
        format!("({} = {mode})", self.mode_var)
    }

    /// The system is in the row's mode, and the row's guard holds but none of the `higher` ones.
    pub(crate) fn fires(&self, higher: &[Row], row: &Row) -> String {
        let denied: String = higher.iter().map(|above| format!(" & !{}", guard(above))).collect();
        format!("({}{denied} & {})", self.in_mode(&row.mode), guard(row))
    }
}

fn guard(row: &Row) -> String {
    if is_name(&row.guard) { row.guard.clone() } else { format!("({})", row.guard) }
}
