//! The predicates `enabled(a.p)`, `executed(a.p)` and `a.inState(S)` in property files.

use crate::system::Fact;

fn is_in_path(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || letter == '_' || letter == '.'
}

/// `text` with each predicate replaced by the name that the model defines for it, such as `a.enabled.p`.
/// Everything else keeps its position.
pub fn spell_out_predicates(text: &str) -> String {
    let (mut done, mut rest) = (String::with_capacity(text.len()), text);
    while let Some(start) = rest.find(is_in_path) {
        done.push_str(&rest[..start]);
        rest = &rest[start..];
        let (head, tail) = rest.split_at(rest.find(|letter| !is_in_path(letter)).unwrap_or(rest.len()));
        let (name, length) = call(head, tail).unwrap_or((head.to_owned(), head.len()));
        done.push_str(&name);
        done.extend(std::iter::repeat_n(' ', length - name.len()));
        rest = &rest[length..];
    }
    done + rest
}

/// The name for the predicate that begins with `head`, and the length of its text.
fn call(head: &str, tail: &str) -> Option<(String, usize)> {
    let (outer, word) = head.split_at(head.rfind('.').map_or(0, |dot| dot + 1));
    [Fact::Enabled, Fact::Executed, Fact::Marked].iter().find(|fact| fact.word() == word)?;
    let inside = tail.trim_start_matches(' ').strip_prefix('(')?.trim_start_matches(' ');
    let (path, after) = inside.split_at(inside.find(|letter| !is_in_path(letter)).filter(|&end| end > 0)?);
    let after = after.trim_start_matches(' ').strip_prefix(')')?;
    let (inner, last) = path.split_at(path.rfind('.').map_or(0, |dot| dot + 1));
    Some((format!("{outer}{inner}{word}.{last}"), head.len() + tail.len() - after.len()))
}
