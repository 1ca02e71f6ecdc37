//! Guesses at what the author of an unknown name meant.

use crate::text::{LONGEST_SHOWN, quoted};

/// A hint that names the candidate of which `misspelt` is a slip of the keyboard, if there is one.
///
/// Names that are further apart are often opposites, like `locked` and `unlocked`, or `x_min` and
/// `x_max`. A user who followed such a hint would check the wrong thing, so there is none.
pub fn suggestion<'a>(misspelt: &str, candidates: impl Iterator<Item = &'a str>) -> Option<String> {
    let wanted = misspelt.to_lowercase();
    let (_, nearest) = candidates
        .filter(|candidate| {
            candidate.len() <= LONGEST_SHOWN && candidate.len().abs_diff(wanted.len()) <= 2
        })
        .filter_map(|candidate| Some((slip(&wanted, &candidate.to_lowercase())?, candidate)))
        .min()?;
    Some(format!("did you mean {}?", quoted(nearest)))
}

/// The kinds of typo, the likelier first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Slip {
    CaseOrUnderscores,
    OneLetter,
}

/// How two names in lower case differ, unless they may well mean different things.
fn slip(written: &str, known: &str) -> Option<Slip> {
    if written.replace('_', "") == known.replace('_', "") {
        return Some(Slip::CaseOrUnderscores);
    }
    let is_slip = written.len() > 1
        && strsim::osa_distance(written, known) == 1
        && !words(written)
            .zip(words(known))
            .any(|(one, other)| may_be_opposites(one, other));
    is_slip.then_some(Slip::OneLetter)
}

fn words(name: &str) -> impl Iterator<Item = &str> {
    name.split(['_', '.', '-'])
}

/// One letter turns `tx` into `rx`, `ok` into `nok`, `sync` into `async` and `reset` into `resetn`.
fn may_be_opposites(one: &str, other: &str) -> bool {
    let negates = |long: &str, short| {
        long.strip_prefix(['n', 'a']) == Some(short) || long.strip_suffix('n') == Some(short)
    };
    let are_abbreviations = one.len() == other.len() && one.len() <= 2 && one != other;
    are_abbreviations || negates(one, other) || negates(other, one)
}

/// What went wrong if a name that holds a `-` was meant to end before it. `after` is the text that
/// follows.
pub fn swallowed_operator(name: &str, after: &str) -> Option<String> {
    let operator = if name.starts_with('"') {
        return None;
    } else if name.contains("--") {
        "--"
    } else if name.ends_with('-') && after.starts_with('>') {
        "->"
    } else {
        return None;
    };
    Some(format!(
        "`-` can be part of a name, as here in {}: put a space before `{operator}`",
        quoted(name)
    ))
}

/// A hint for a name that is not among `known`. `after` is the text that follows it.
pub fn for_unknown_name(name: &str, after: &str, known: &[&str]) -> Option<String> {
    let difference = || "`-` can be part of a name: to subtract, put a space before it".to_owned();
    let starts_with_known = |known: &&str| {
        name.strip_prefix(known)
            .is_some_and(|rest| rest.starts_with('-'))
    };
    swallowed_operator(name, after)
        .or_else(|| known.iter().any(starts_with_known).then(difference))
        .or_else(|| suggestion(name, known.iter().copied()))
        .or_else(|| name.contains('-').then(difference))
}
