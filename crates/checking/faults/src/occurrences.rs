//! The support of an expression, restricted to some variables.

use std::collections::BTreeSet;
use std::rc::Rc;

use orbcheck_model::{ExprId, Exprs, deep};
use rustc_hash::{FxHashMap, FxHashSet};

/// Finds which of some variables an expression reads, and remembers that for each of its parts.
pub struct Occurrences {
    /// Expressions that are a variable, or the next value of one.
    watched: FxHashSet<ExprId>,
    /// The result for each expression so far. One that adds nothing to an operand shares its set.
    cache: FxHashMap<ExprId, Rc<BTreeSet<ExprId>>>,
}

impl Occurrences {
    pub fn of(watched: impl IntoIterator<Item = ExprId>) -> Self {
        Self {
            watched: watched.into_iter().collect(),
            cache: FxHashMap::default(),
        }
    }

    /// The watched expressions inside `expr`.
    pub fn within(&mut self, exprs: &Exprs, expr: ExprId) -> Rc<BTreeSet<ExprId>> {
        if let Some(cached) = self.cache.get(&expr) {
            return cached.clone();
        }
        let mut found: Rc<BTreeSet<_>> =
            Rc::new(self.watched.get(&expr).into_iter().copied().collect());
        exprs.get(expr).for_each_operand(|operand| {
            let inner = deep(|| self.within(exprs, operand));
            if found.is_empty() {
                found = inner;
            } else if !inner.is_subset(&found) {
                Rc::make_mut(&mut found).extend(inner.iter());
            }
        });
        self.cache.insert(expr, found.clone());
        found
    }

    pub fn any_within(&mut self, exprs: &Exprs, expr: ExprId) -> bool {
        !self.within(exprs, expr).is_empty()
    }
}
