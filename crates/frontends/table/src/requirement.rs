//! The optional column of requirement ids. It only names rows, so nothing in it is an error.

use std::collections::HashSet;

use orbcheck_model::Diagnostic;

use crate::header::simplified;
use crate::line::Line;
use crate::place::Place;

/// Headings as [`simplified`] gives them. Those that are surest to stand over ids come first.
const HEADINGS: [&str; 16] = [
    "requirementid",
    "requirementids",
    "requirementsid",
    "requirementno",
    "requirementnumber",
    "reqid",
    "reqids",
    "reqno",
    "reqnumber",
    "req",
    "reqs",
    "requirement",
    "requirements",
    "id",
    "ids",
    "identifier",
];

/// An id such as `SRS 4.2` has a space in it. More words than this make a sentence.
const MAX_WORDS_OF_ID: usize = 3;

/// The sheet's columns that may hold the ids, the likeliest first.
pub struct RequirementColumns(Vec<usize>);

impl RequirementColumns {
    pub fn of(header: &Line) -> Self {
        let mut ranked: Vec<_> = header
            .cells
            .iter()
            .filter_map(|cell| {
                let name = simplified(&cell.content.text);
                let rank = HEADINGS.iter().position(|&heading| heading == name)?;
                Some((rank, cell.column))
            })
            .collect();
        ranked.sort_unstable();
        Self(ranked.into_iter().map(|(_, column)| column).collect())
    }

    /// The ids of a row. A cell that words the requirement gives way to the next column, and is
    /// taken whole if no column has an id.
    pub fn ids(&self, line: &Line, place: &Place, warnings: &mut Vec<Diagnostic>) -> Vec<String> {
        let mut wording = None;
        for &column in &self.0 {
            // A cell that is merged in from the left belongs to another column.
            let Some(cell) = line.cell(column).filter(|cell| cell.column == column) else {
                break;
            };
            if let Some(flaw) = cell.content.flaw {
                let message = format!("{place}: its requirement id is not read: {}", flaw.cause());
                warnings.push(Diagnostic::warning(None, message).with_help(flaw.help()));
                break;
            }
            match split(&cell.content.text) {
                Some(ids) => return ids,
                None => wording = wording.or(Some(&cell.content.text)),
            }
        }
        let on_one_line = |text: &String| text.split_whitespace().collect::<Vec<_>>().join(" ");
        wording.map(on_one_line).into_iter().collect()
    }
}

/// The distinct ids in a cell, or `None` if it holds a sentence.
fn split(cell: &str) -> Option<Vec<String>> {
    let is_separator = |word: &&str| *word == "and" || !word.contains(char::is_alphanumeric);
    let mut ids = Vec::new();
    for part in cell.replace("<br>", "\n").split([',', ';', '\n']) {
        let words: Vec<_> = part.split_whitespace().collect();
        for words in words.split(is_separator) {
            if words.iter().all(|word| word.contains(char::is_numeric)) {
                ids.extend(words.iter().map(|&word| word.to_owned()));
            } else if words.len() <= MAX_WORDS_OF_ID {
                ids.push(words.join(" "));
            } else {
                return None;
            }
        }
    }
    let mut seen = HashSet::new();
    ids.retain(|id| seen.insert(id.clone()));
    Some(ids)
}
