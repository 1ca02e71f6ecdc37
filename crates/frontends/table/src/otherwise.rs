//! The guard `else`, and the other ways in which people write that a row applies when no higher one
//! does.

use orbcheck_model::Diagnostic;

use crate::header::Column;
use crate::place::quoted;
use crate::row::Row;

pub const HELP: &str =
    "for a row that applies when no higher one does, write `else` alone as its guard";

const KEYWORDS: [&str; 2] = ["else", "otherwise"];
/// These may be meant as `else`, but are as likely to be names in a model.
const LOOKALIKES: [&str; 9] = [
    "default", "always", "any", "other", "others", "rest", "none", "n/a", "_",
];

/// Whether a guard is `else` or `otherwise`, in any letter case.
pub fn is_keyword(guard: &str) -> bool {
    KEYWORDS
        .iter()
        .any(|keyword| guard.eq_ignore_ascii_case(keyword))
}

/// The help for a guard that is refused, if it may have been meant as `else`.
pub fn help_for(guard: &str) -> Option<String> {
    let has_no_word = !guard.contains(char::is_alphanumeric);
    (has_no_word || resembles_keyword(guard)).then(|| HELP.to_owned())
}

fn resembles_keyword(guard: &str) -> bool {
    let mut words = guard.split(|c: char| !c.is_alphanumeric() && !"_$#.".contains(c));
    let bare = guard
        .trim_matches(|c| "()[]<>.: ".contains(c))
        .to_lowercase();
    words.any(|word| is_keyword(word.trim_end_matches('.'))) || LOOKALIKES.contains(&bare.as_str())
}

/// Gives `else` its meaning in the rows of one mode, which come by priority.
///
/// A row fires only if no higher guard is true, so the guard `TRUE` says just that. `is_variable`
/// tells whether the model has a boolean of that name, which the guard then means. It is `None`
/// without a model.
pub fn resolve(
    rows: &mut [Row],
    is_variable: &mut impl FnMut(&str) -> Option<bool>,
    warnings: &mut Vec<Diagnostic>,
) -> Result<(), Diagnostic> {
    for rank in 0..rows.len() {
        let Row { place, guard, .. } = &rows[rank];
        if !resembles_keyword(guard) {
            continue;
        }
        let shown = quoted(guard);
        let brackets = format!("for a variable of that name, write `({guard})`");
        match (is_keyword(guard), is_variable(guard)) {
            (true, Some(true)) => {
                let cause = format!("{shown} is read as the model's variable of that name");
                let help = format!(
                    "{brackets}; for a row that applies when no higher one does, write TRUE"
                );
                warnings.push(place.warning(Column::Guard, cause).with_help(help));
            }
            (true, _) => {
                if let Some(lower) = rows.get(rank + 1) {
                    let cause = format!(
                        "{shown} leaves nothing for priority {} in {}",
                        lower.priority, lower.place
                    );
                    let help = format!("give {shown} the last priority of its mode; {brackets}");
                    return Err(place.error(Column::Guard, cause).with_help(help));
                }
                rows[rank].guard = "TRUE".into();
            }
            (false, None) => {
                let cause = format!("{shown} is read as an expression over the model's variables");
                warnings.push(place.warning(Column::Guard, cause).with_help(HELP));
            }
            // The model decides whether the guard is valid.
            (false, Some(_)) => {}
        }
    }
    Ok(())
}
