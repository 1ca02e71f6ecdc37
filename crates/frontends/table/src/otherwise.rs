//! The guard `else`, and the other ways in which people write that a row applies when no higher one
//! does.

use orbcheck_model::Diagnostic;

use crate::header::Column;
use crate::place::quote_cell;
use crate::row::Row;

pub const HELP: &str =
    "for a row that applies when no higher one does, write `else` alone as its guard";

const KEYWORDS: [&str; 2] = ["else", "otherwise"];
/// These may be meant as `else`, but are as likely to be names in a model.
const LOOKALIKES: [&str; 9] = [
    "default", "always", "any", "other", "others", "rest", "none", "n/a", "_",
];

/// What the model makes of a guard that resembles `else`.
#[derive(Clone, Copy)]
pub enum Lookup {
    /// The table is read without a model.
    NoModel,
    /// It is a boolean expression over the model, such as a variable named `otherwise`.
    Boolean,
    /// It is undefined in the model, or has another type.
    NoBoolean,
}

/// Whether a guard is `else` or `otherwise`, in any letter case.
fn is_keyword(guard: &str) -> bool {
    KEYWORDS
        .iter()
        .any(|keyword| guard.eq_ignore_ascii_case(keyword))
}

/// The help for a guard that is refused, if it may have been meant as `else`.
pub fn help_for(guard: &str) -> Option<String> {
    let has_no_word = !guard.contains(char::is_alphanumeric);
    (has_no_word || resembles_keyword(guard)).then(|| HELP.to_owned())
}

/// Whether a guard has a keyword among its words, or is one of the [`LOOKALIKES`].
fn resembles_keyword(guard: &str) -> bool {
    let mut words = guard.split(|c: char| !c.is_alphanumeric() && !"_$#.".contains(c));
    let bare = guard
        .trim_matches(|c| "()[]<>.: ".contains(c))
        .to_lowercase();
    words.any(|word| is_keyword(word.trim_end_matches('.'))) || LOOKALIKES.contains(&bare.as_str())
}

/// Gives `else` its meaning in the rows of one mode, which come by priority.
///
/// A row fires only if no higher guard is true, so the guard `TRUE` says just that. If the model
/// has a boolean of that name, the guard means that instead.
pub fn resolve(
    rows: &mut [Row],
    look_up: &mut impl FnMut(&str) -> Lookup,
    warnings: &mut Vec<Diagnostic>,
) -> Result<(), Diagnostic> {
    for rank in 0..rows.len() {
        let Row { place, guard, .. } = &rows[rank];
        if !resembles_keyword(guard) {
            continue;
        }
        let shown = quote_cell(guard);
        let bracket_help = format!("for a variable of that name, write `({guard})`");
        match (is_keyword(guard), look_up(guard)) {
            (true, Lookup::Boolean) => {
                let cause = format!("{shown} is read as the model's variable of that name");
                let help = format!(
                    "{bracket_help}; for a row that applies when no higher one does, write TRUE"
                );
                warnings.push(place.warning(Column::Guard, cause).with_help(help));
            }
            (true, Lookup::NoBoolean | Lookup::NoModel) => {
                if let Some(lower) = rows.get(rank + 1) {
                    let cause = format!(
                        "{shown} leaves nothing for priority {} in {}",
                        lower.priority, lower.place
                    );
                    let help =
                        format!("give {shown} the last priority of its mode; {bracket_help}");
                    return Err(place.error(Column::Guard, cause).with_help(help));
                }
                rows[rank].guard = "TRUE".into();
            }
            (false, Lookup::NoModel) => {
                let cause = format!("{shown} is read as an expression over the model's variables");
                warnings.push(place.warning(Column::Guard, cause).with_help(HELP));
            }
            // The model decides whether the guard is valid.
            (false, Lookup::Boolean | Lookup::NoBoolean) => {}
        }
    }
    Ok(())
}
