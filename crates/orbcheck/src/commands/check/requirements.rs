//! `--property` with the requirement ids of a priority table.

use std::collections::{BTreeSet, HashSet};

use orbcheck_console::output;
use orbcheck_driver::{Error, Project};
use orbcheck_report::escape::terminal;

use crate::options::select_properties;

/// The properties that `--property` options pick, or all if there are none. An id picks every row
/// that has it, unless it is also the name or the index of a property.
pub fn select(project: &Project, choices: &[String]) -> Result<Vec<usize>, Error> {
    let all = project.all_properties();
    if choices.is_empty() {
        return Ok(all);
    }
    let mut chosen = BTreeSet::new();
    for choice in choices {
        let rows = rows_with_id(project, choice);
        match select_properties(&project.model, &all, std::slice::from_ref(choice)) {
            Ok(property) => {
                if !rows.is_empty() && rows != property {
                    warn_of_both_meanings(project, choice, property[0], &rows);
                }
                chosen.extend(property);
            }
            Err(error) if rows.is_empty() => return Err(error),
            Err(_) => chosen.extend(rows),
        }
    }
    Ok(chosen.into_iter().collect())
}

/// The indices of their properties.
fn rows_with_id(project: &Project, id: &str) -> Vec<usize> {
    let rows = project.table.iter().flat_map(|table| &table.rows);
    let names: HashSet<_> = rows
        .filter(|bound| bound.row.requirements.iter().any(|other| other == id))
        .map(|bound| bound.row.name())
        .collect();
    let mut indices = project.all_properties();
    indices.retain(|&index| {
        let name = project.model.properties[index].name.as_ref();
        name.is_some_and(|name| names.contains(name))
    });
    indices
}

fn warn_of_both_meanings(project: &Project, choice: &str, index: usize, rows: &[usize]) {
    let names: Vec<_> = rows
        .iter()
        .filter_map(|&row| project.model.properties[row].name.as_deref())
        .collect();
    output::note(&terminal(&format!(
        "warning: `{choice}` is taken for property {index}, not for the requirement id of {}",
        names.join(", ")
    )));
}
