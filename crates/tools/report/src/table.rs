//! What a check says about a priority table, beyond the verdicts on its rows.

use serde::{Deserialize, Serialize};

use crate::escape::shortened;
use crate::trace::TraceReport;

/// A title shows at most this many characters of a guard.
const MAX_GUARD_LENGTH: usize = 100;

/// Whether a row can fire: whether some fair run is in its mode with its guard true and no guard of
/// higher priority. The property of a row that never fires holds vacuously.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Firing {
    /// It can fire.
    Fires,
    /// It never fires, since its mode is never entered.
    ModeUnreachable,
    /// It never fires, since its guard is never true in its mode.
    GuardUnreachable,
    /// It never fires, since a row of higher priority always applies too.
    Shadowed,
    /// It never fires, and there was no time to find out why.
    Never,
    /// The question is undecided, or was not asked.
    Unknown,
}

impl Firing {
    /// Whether the row is known never to fire, for whatever reason.
    pub fn is_never(self) -> bool {
        !matches!(self, Self::Fires | Self::Unknown)
    }
}

/// The row that a property came from.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct RowReport {
    /// The table's file.
    pub file: String,
    /// The sheet, if that file is a workbook.
    pub sheet: Option<String>,
    /// The number of the row, as an editor or a spreadsheet shows it.
    pub number: usize,
    /// The ids in its cell of the column of requirements.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub requirements: Vec<String>,
    /// The mode in which the row applies.
    pub mode: String,
    /// Its rank among the rows of that mode.
    pub priority: u32,
    /// The condition under which it applies.
    pub guard: String,
    /// The mode that it leads to.
    pub target: String,
    /// Whether the transition, once begun, cannot be aborted by a row of higher priority.
    pub atomic: bool,
    /// Whether it can fire.
    pub firing: Firing,
    /// Whether it can go on to its target. Known only for a row that a higher one may abort.
    pub completes: Option<bool>,
}

impl RowReport {
    /// As in "row 7, safe -> off if attitude_error".
    pub fn title(&self) -> String {
        let sheet = self
            .sheet
            .as_ref()
            .map(|sheet| format!(" of {sheet}"))
            .unwrap_or_default();
        let guard = shortened(&self.guard, MAX_GUARD_LENGTH);
        format!(
            "row {}{sheet}, {} -> {} if {guard}",
            self.number, self.mode, self.target
        )
    }

    /// Why the row's property says less than it seems to, if it does.
    pub fn vacuity(&self) -> Option<String> {
        let cause = match self.firing {
            Firing::Fires if self.completes == Some(false) => {
                return Some(format!(
                    "fires but never reaches {}, so its property can hold only through a higher row's guard",
                    self.target
                ));
            }
            Firing::Fires | Firing::Unknown => return None,
            Firing::ModeUnreachable => format!(": mode {} is unreachable", self.mode),
            Firing::GuardUnreachable => format!(": its guard is unreachable in mode {}", self.mode),
            Firing::Shadowed => ": it is always shadowed by rows of higher priority".into(),
            Firing::Never => String::new(),
        };
        Some(format!(
            "never fires, so its property holds vacuously{cause}"
        ))
    }
}

/// A change of mode that happens although no row has asked for it since the mode was entered.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct UnallowedChange {
    /// The mode that is left.
    pub from: String,
    /// The mode that is entered. `None` for some mode to which no row leads from this one.
    pub to: Option<String>,
    /// Whether the table has a row for this change at all.
    pub has_row: bool,
    /// A run that makes the change.
    pub trace: Option<TraceReport>,
}

impl UnallowedChange {
    /// As in "the mode can change from off to safe, which no row allows".
    pub fn title(&self) -> String {
        let cause = if self.has_row {
            "before any row for it has fired"
        } else {
            "which no row allows"
        };
        format!(
            "the mode can change from {} to {}, {cause}",
            self.from,
            self.to.as_deref().unwrap_or("another")
        )
    }
}

/// What was found about the table as a whole.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct TableReport {
    /// The modes that it names.
    pub modes: Vec<String>,
    /// The mode changes that no row allows.
    pub unallowed_changes: Vec<UnallowedChange>,
    /// For how many pairs of modes such a change was neither found nor ruled out. `None` if there
    /// was no search for them.
    pub undecided_changes: Option<usize>,
}
