//! Legal and distinct SMV spellings for the names of a model of any origin.

use orbcheck_model::Model;
use rustc_hash::FxHashSet;

use crate::syntax::is_identifier;
use crate::text::{index_in, is_number, parts, without_leading_zeros};

/// Hands out spellings, and never the same one twice.
#[derive(Default)]
pub struct Spellings {
    taken: FxHashSet<String>,
}

impl Spellings {
    /// `name` itself if SMV allows it and it is free, or else a quoted form of it.
    pub fn claim(&mut self, name: &str) -> String {
        let may_follow = |part| index_in(part).is_some() || is_plain_number(part);
        let is_legal = |(position, part)| is_identifier(part) || (position > 0 && may_follow(part));
        let has_no_empty_end = !name.is_empty() && !name.ends_with('.');
        if has_no_empty_end
            && parts(name).enumerate().all(is_legal)
            && self.taken.insert(name.into())
        {
            return with_numbers_apart(name);
        }
        self.claim_in_quotes(name)
    }

    /// `name` in double quotes, with as many primes as make it distinct.
    fn claim_in_quotes(&mut self, name: &str) -> String {
        let mut inside = name.replace(|letter: char| letter == '"' || letter.is_control(), "'");
        while !self.taken.insert(format!("\"{inside}\"")) {
            inside.push('\'');
        }
        format!("\"{inside}\"")
    }
}

/// NuSMV drops leading zeros, and takes no more than 31 bits.
fn is_plain_number(part: &str) -> bool {
    is_number(part) && without_leading_zeros(part) == part && part.parse::<i32>().is_ok()
}

/// `a.1.2` as `a.1 .2`, since NuSMV takes `1.2` for a real number.
fn with_numbers_apart(name: &str) -> String {
    let mut text = String::new();
    let mut follows_number = false;
    for part in parts(name) {
        if follows_number && is_number(part) {
            text.push(' ');
        }
        if !text.is_empty() && index_in(part).is_none() {
            text.push('.');
        }
        text.push_str(part);
        follows_number = is_number(part);
    }
    text
}

/// What to write for each variable, `DEFINE` and symbolic constant, by its index.
pub struct PrintedNames {
    pub vars: Vec<String>,
    pub defines: Vec<String>,
    pub symbols: Vec<String>,
    /// What these have taken, so that further names can avoid it.
    pub spellings: Spellings,
}

impl PrintedNames {
    pub fn new(model: &Model) -> Self {
        let mut spellings = Spellings::default();
        let vars: Vec<_> = model
            .vars
            .iter()
            .map(|var| spellings.claim(&var.name))
            .collect();
        let defines: Vec<_> = model
            .defines
            .iter()
            .map(|define| spellings.claim(&define.name))
            .collect();
        // NuSMV finds `a.b` ambiguous if `b` is a constant.
        let fields: FxHashSet<_> = (vars.iter().chain(&defines))
            .filter_map(|name| parts(name).filter(|part| !part.starts_with('[')).last())
            .collect();
        let symbol = |name: &String| {
            let is_free = is_identifier(name) && !fields.contains(name.as_str());
            if is_free {
                spellings.claim(name)
            } else {
                spellings.claim_in_quotes(name)
            }
        };
        let symbols = model.symbols.names().iter().map(symbol).collect();
        Self {
            vars,
            defines,
            symbols,
            spellings,
        }
    }
}
