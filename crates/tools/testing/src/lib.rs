//! Differential testing: random models, and an explicit-state checker to compare the engines with.
//!
//! For orbcheck's own tests only.

#![warn(missing_docs)]

pub mod explicit;
pub mod generate;
pub mod outcome;
pub mod tools;

/// Test-case reduction: deletes lines of `text`, one at a time, for as long as the rest
/// `still_fails`. The first line, which opens the module, stays.
pub fn shrink(text: &str, mut still_fails: impl FnMut(&str) -> bool) -> String {
    let mut lines: Vec<_> = text.split_inclusive('\n').collect();
    loop {
        let count_before = lines.len();
        for index in (1..count_before).rev() {
            let line = lines.remove(index);
            if !still_fails(&lines.concat()) {
                lines.insert(index, line);
            }
        }
        if lines.len() == count_before {
            return lines.concat();
        }
    }
}
