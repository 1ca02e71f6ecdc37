//! Legal and distinct SMV spellings for the names of a model of any origin.

use orbcheck_model::Model;
use rustc_hash::FxHashSet;

use crate::syntax::is_identifier;
use crate::text::{index_in, parts};

#[derive(Default)]
pub struct Spellings {
    taken: FxHashSet<String>,
}

impl Spellings {
    /// `name` itself if SMV allows it and it is free, or else a quoted form of it.
    pub fn of(&mut self, name: &str) -> String {
        let legal = |(position, part)| is_identifier(part) || (position > 0 && index_in(part).is_some());
        let whole = !name.is_empty() && !name.ends_with('.');
        if whole && parts(name).enumerate().all(legal) && self.taken.insert(name.into()) {
            return name.into();
        }
        self.quoted(name)
    }

    fn quoted(&mut self, name: &str) -> String {
        let mut inside = name.replace(|letter: char| letter == '"' || letter.is_control(), "'");
        while !self.taken.insert(format!("\"{inside}\"")) {
            inside.push('\'');
        }
        format!("\"{inside}\"")
    }
}

/// What to write for each variable, `DEFINE` and symbolic constant, by its index.
pub struct Names {
    pub vars: Vec<String>,
    pub defines: Vec<String>,
    pub symbols: Vec<String>,
    pub spellings: Spellings,
}

impl Names {
    pub fn new(model: &Model) -> Self {
        let mut spellings = Spellings::default();
        let vars: Vec<_> = model.vars.iter().map(|var| spellings.of(&var.name)).collect();
        let defines: Vec<_> = model.defines.iter().map(|define| spellings.of(&define.name)).collect();
        // NuSMV finds `a.b` ambiguous if `b` is a constant.
        let fields: FxHashSet<_> = (vars.iter().chain(&defines))
            .filter_map(|name| parts(name).filter(|part| !part.starts_with('[')).last())
            .collect();
        let symbol = |name: &String| {
            let free = is_identifier(name) && !fields.contains(name.as_str());
            if free { spellings.of(name) } else { spellings.quoted(name) }
        };
        let symbols = model.symbols.names().iter().map(symbol).collect();
        Self { vars, defines, symbols, spellings }
    }
}
