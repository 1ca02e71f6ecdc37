//! The property of a row: template (1) of Gan, Dubrovin and Heljanko (AVoCS 2011), and its CTL form
//! (6).

use crate::guard::is_name;
use crate::row::Row;
use crate::table::Table;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Logic {
    #[default]
    Ltl,
    Ctl,
}

#[derive(Clone, Debug)]
pub struct Template {
    pub logic: Logic,
    pub mode_var: String,
}

impl Default for Template {
    fn default() -> Self {
        Self {
            logic: Logic::default(),
            mode_var: Self::DEFAULT_MODE_VAR.into(),
        }
    }
}

impl Template {
    pub const DEFAULT_MODE_VAR: &str = "mode";

    /// Whether `name` has the form of a variable, as in `unit[2].mode`.
    pub fn is_variable(name: &str) -> bool {
        is_name(&name.replace(['[', ']'], "")) && orbcheck_smv::check_syntax(name).is_ok()
    }

    /// SMV text with one named property for each row. It depends on the rows alone, not on their
    /// file.
    pub fn properties(&self, table: &Table) -> String {
        let keyword = if self.logic == Logic::Ltl {
            "LTLSPEC"
        } else {
            "CTLSPEC"
        };
        let property = |(higher, row): (&[Row], &Row)| {
            let Row {
                mode,
                priority,
                target,
                ..
            } = row;
            let pace = if row.atomic { "atomic" } else { "multi-step" };
            let (name, formula) = (row.name(), self.formula(higher, row));
            format!(
                "-- {mode}, priority {priority}: to {target}, {pace}\n{keyword} NAME {name} :=\n  {formula}\n"
            )
        };
        table
            .ranked_rows()
            .map(property)
            .collect::<Vec<_>>()
            .join("\n")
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
        let denied: String = higher
            .iter()
            .map(|above| format!(" & !{}", guard(above)))
            .collect();
        format!("({}{denied} & {})", self.in_mode(&row.mode), guard(row))
    }
}

fn guard(row: &Row) -> String {
    if is_name(&row.guard) {
        row.guard.clone()
    } else {
        format!("({})", row.guard)
    }
}
