//! The one-line summary of a priority table.

use crate::report::Report;
use crate::table::{Firing, TableReport};
use crate::wording::counted;

/// As in "table of 28 rows: 27 can fire, 1 vacuous; every mode change follows a row". `None` if
/// there is no table, or it was not analysed.
pub(crate) fn table_summary(report: &Report) -> Option<String> {
    let table = report.table.as_ref()?;
    let firings: Vec<Firing> = report
        .properties
        .iter()
        .filter_map(|property| Some(property.row.as_ref()?.firing))
        .collect();
    let is_analysed =
        table.undecided_changes.is_some() || firings.iter().any(|&row| row != Firing::Unknown);
    is_analysed.then(|| rows_clause(&firings) + &mode_change_clauses(table))
}

fn rows_clause(firings: &[Firing]) -> String {
    let total = firings.len();
    let firing = firings.iter().filter(|&&row| row == Firing::Fires).count();
    let vacuous = firings.iter().filter(|row| row.is_never()).count();
    let tallies = [
        (firing, "can fire"),
        (vacuous, "vacuous"),
        (total - firing - vacuous, "not analysed"),
    ];
    let tallies: Vec<_> = tallies
        .into_iter()
        .filter(|&(count, _)| count > 0)
        .map(|(count, what)| format!("{count} {what}"))
        .collect();
    let mut out = format!("table of {}: {}", counted(total, "row"), tallies.join(", "));
    if firing == total {
        out += ", none vacuous";
    }
    out
}

/// Each clause starts with a semicolon.
fn mode_change_clauses(table: &TableReport) -> String {
    let mut out = String::new();
    let unallowed = table.unallowed_changes.len();
    if unallowed > 0 {
        out += &format!("; {} that no row allows", counted(unallowed, "mode change"));
    }
    match table.undecided_changes {
        Some(0) if unallowed == 0 => out += "; every mode change follows a row",
        Some(0) | None => {}
        Some(undecided) => {
            out += &format!(
                "; {} not analysed",
                counted(undecided, "possible mode change")
            );
        }
    }
    out
}
