//! `--property`: properties by their name, their index, or the requirement id of their row.

use std::collections::{BTreeSet, HashSet};

use orbcheck_console::output;
use orbcheck_driver::{Error, Project};
use orbcheck_model::Model;
use orbcheck_report::escape::{shortened, terminal};

/// An error lists at most this many characters of names.
const MAX_NAMES_LENGTH: usize = 500;

/// The properties that `--property` options pick, or all if there are none. An id picks every row
/// that has it, unless it is also the name or the index of a property.
pub fn select(project: &Project, choices: &[String]) -> Result<Vec<usize>, Error> {
    if choices.is_empty() {
        return Ok(project.all_properties());
    }
    let mut chosen = BTreeSet::new();
    for choice in choices {
        let rows = rows_with_id(project, choice);
        match by_name_or_index(&project.model, choice) {
            Ok(property) => {
                if !rows.is_empty() && rows != [property] {
                    warn_of_both_meanings(project, choice, property, &rows);
                }
                chosen.insert(property);
            }
            Err(error) if rows.is_empty() => return Err(error),
            Err(_) => chosen.extend(rows),
        }
    }
    Ok(chosen.into_iter().collect())
}

fn by_name_or_index(model: &Model, choice: &str) -> Result<usize, Error> {
    let count = model.properties.len();
    let names = || {
        model
            .properties
            .iter()
            .map(|property| property.name.as_deref())
    };
    let named = names().position(|name| name == Some(choice));
    let numbered = choice.parse().ok().filter(|&index: &usize| index < count);
    named.or(numbered).ok_or_else(|| {
        let names = Vec::from_iter(names().flatten()).join(", ");
        let mut message =
            format!("there is no property `{choice}`: there are {count}, numbered from 0");
        if !names.is_empty() {
            message += &format!(
                ", and the names are {}",
                shortened(&names, MAX_NAMES_LENGTH)
            );
        }
        Error::usage(message)
    })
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
