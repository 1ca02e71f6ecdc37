//! Random models, and an explicit-state checker to compare the engines with.
//!
//! For orbcheck's own tests only.

pub mod explicit;
pub mod generate;
pub mod outcome;
pub mod tools;

/// Deletes lines of `text` for as long as `still_fails` says that the rest shows the same trouble.
pub fn shrink(text: &str, mut still_fails: impl FnMut(&str) -> bool) -> String {
    let mut lines: Vec<_> = text.split_inclusive('\n').collect();
    loop {
        let before = lines.len();
        for index in (1..before).rev() {
            let line = lines.remove(index);
            if !still_fails(&lines.concat()) {
                lines.insert(index, line);
            }
        }
        if lines.len() == before {
            return lines.concat();
        }
    }
}
