//! The property of a row: template (1) of Gan, Dubrovin and Heljanko (AVoCS 2011), and its CTL form
//! (6).

use crate::guard::is_name;
use crate::row::Row;
use crate::table::Table;

/// The temporal logic that the properties are written in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Logic {
    /// `G (fires -> X (mode U target))`.
    #[default]
    Ltl,
    /// `AG (fires -> AX A [mode U target])`.
    Ctl,
}

/// How a row becomes a property.
#[derive(Clone, Debug)]
pub struct Template {
    /// The logic of the properties.
    pub logic: Logic,
    /// The model's variable that holds the current mode.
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
    /// The mode variable, unless the user names another.
    pub const DEFAULT_MODE_VAR: &str = "mode";

    /// Whether `name` has the form of a variable, as in `unit[2].mode`.
    pub fn is_variable(name: &str) -> bool {
        is_name(&name.replace(['[', ']'], "")) && orbcheck_smv::check_syntax(name).is_ok()
    }

    /// SMV text with one named property for each row. It depends on the rows alone, not on their
    /// file.
    pub fn properties(&self, table: &Table) -> String {
        let properties: Vec<_> = table
            .ranked_rows()
            .map(|(higher, row)| self.property(higher, row))
            .collect();
        properties.join("\n")
    }

    /// The declaration of a row's property, below a comment that describes the row.
    fn property(&self, higher: &[Row], row: &Row) -> String {
        let keyword = match self.logic {
            Logic::Ltl => "LTLSPEC",
            Logic::Ctl => "CTLSPEC",
        };
        let kind = if row.atomic { "atomic" } else { "multi-step" };
        let comment = format!(
            "-- {}, priority {}: to {}, {kind}",
            row.mode, row.priority, row.target
        );
        let name = row.name();
        let formula = self.formula(higher, row);
        format!("{comment}\n{keyword} NAME {name} :=\n  {formula}\n")
    }

    /// Once the row fires, the system stays in its mode until it reaches the target. A row that is
    /// not atomic may also be aborted by the guard of one of the `higher` rows.
    fn formula(&self, higher: &[Row], row: &Row) -> String {
        let fires = self.fires(higher, row);
        let stays = self.in_mode(&row.mode);
        let mut ends = self.in_mode(&row.target);
        if !row.atomic && !higher.is_empty() {
            let aborts: Vec<_> = higher.iter().map(guard_operand).collect();
            ends = format!("({ends} | {})", aborts.join(" | "));
        }
        match self.logic {
            Logic::Ltl => format!("G ({fires} -> X ({stays} U {ends}))"),
            Logic::Ctl => format!("AG ({fires} -> AX A [{stays} U {ends}])"),
        }
    }

    /// The condition that the system is in `mode`.
    pub(crate) fn in_mode(&self, mode: &str) -> String {
        format!("({} = {mode})", self.mode_var)
    }

    /// The condition that the system is in the row's mode, and that the row's guard holds but none
    /// of the `higher` ones.
    pub(crate) fn fires(&self, higher: &[Row], row: &Row) -> String {
        let no_higher_guard: String = higher
            .iter()
            .map(|above| format!(" & !{}", guard_operand(above)))
            .collect();
        format!(
            "({}{no_higher_guard} & {})",
            self.in_mode(&row.mode),
            guard_operand(row)
        )
    }
}

/// A row's guard, in brackets unless it is a name.
fn guard_operand(row: &Row) -> String {
    if is_name(&row.guard) {
        row.guard.clone()
    } else {
        format!("({})", row.guard)
    }
}
