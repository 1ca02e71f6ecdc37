//! What a check says about a priority table, beyond the verdicts on its rows.

mod diagram;

use serde::{Deserialize, Serialize};

use crate::escape::shortened;
use crate::wording::counted;
use crate::{Report, TraceReport};
pub(crate) use diagram::diagram;

const GUARD_LIMIT: usize = 100;

/// Whether some fair run is in a row's mode with its guard true and no higher guard.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Firing {
    Fires,
    ModeUnreachable,
    GuardUnreachable,
    Shadowed,
    /// It never fires, and there was no time to find out why.
    Never,
    Unknown,
}

impl Firing {
    pub fn is_never(self) -> bool {
        !matches!(self, Self::Fires | Self::Unknown)
    }
}

/// The row that a property came from.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct RowReport {
    pub file: String,
    pub sheet: Option<String>,
    /// As an editor or a spreadsheet shows it.
    pub number: usize,
    pub mode: String,
    pub priority: u32,
    pub guard: String,
    pub target: String,
    pub atomic: bool,
    pub firing: Firing,
}

impl RowReport {
    /// As in "row 7, safe -> off if attitude_error".
    pub fn title(&self) -> String {
        let sheet = self
            .sheet
            .as_ref()
            .map(|sheet| format!(" of {sheet}"))
            .unwrap_or_default();
        let guard = shortened(&self.guard, GUARD_LIMIT);
        format!(
            "row {}{sheet}, {} -> {} if {guard}",
            self.number, self.mode, self.target
        )
    }

    /// Why the row's property holds vacuously, if it does.
    pub fn vacuity(&self) -> Option<String> {
        let cause = match self.firing {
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
    pub from: String,
    /// `None` for some mode to which no row leads from this one.
    pub to: Option<String>,
    /// Whether the table has a row for this change at all.
    pub has_row: bool,
    pub trace: Option<TraceReport>,
}

impl UnallowedChange {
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

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct TableReport {
    pub modes: Vec<String>,
    pub unallowed_changes: Vec<UnallowedChange>,
    /// For how many pairs of modes that question is open. `None` if it was not asked.
    pub undecided_changes: Option<usize>,
}

fn rows(report: &Report) -> impl Iterator<Item = &RowReport> {
    report
        .properties
        .iter()
        .filter_map(|property| property.row.as_ref())
}

/// As in "table of 28 rows: 27 can fire, 1 vacuous; every mode change follows a row".
pub fn summary(report: &Report) -> Option<String> {
    let table = report.table.as_ref()?;
    let count = |is: fn(Firing) -> bool| rows(report).filter(|row| is(row.firing)).count();
    let (all, firing, vacuous) = (
        count(|_| true),
        count(|it| it == Firing::Fires),
        count(Firing::is_never),
    );
    let undecided = all - firing - vacuous;
    if undecided == all && table.undecided_changes.is_none() {
        return None;
    }
    let counts = [
        (firing, "can fire"),
        (vacuous, "vacuous"),
        (undecided, "not analysed"),
    ];
    let parts: Vec<_> = counts
        .iter()
        .filter(|it| it.0 > 0)
        .map(|(count, what)| format!("{count} {what}"))
        .collect();
    let mut out = format!("table of {}: {}", counted(all, "row"), parts.join(", "));
    out.extend((firing == all).then_some(", none vacuous"));
    let (found, open) = (
        table.unallowed_changes.len(),
        table.undecided_changes.unwrap_or(0),
    );
    out.extend(
        (found == 0 && table.undecided_changes == Some(0))
            .then_some("; every mode change follows a row"),
    );
    out.extend(
        (found > 0).then(|| format!("; {} that no row allows", counted(found, "mode change"))),
    );
    out.extend(
        (open > 0).then(|| format!("; {} not analysed", counted(open, "possible mode change"))),
    );
    Some(out)
}
