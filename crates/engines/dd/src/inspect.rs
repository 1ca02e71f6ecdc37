//! Questions about a function that make no nodes.

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use crate::table::{BOTTOM, Edge, FALSE, Node, TRUE};
use crate::upkeep::Store;
use crate::{Bdd, Manager, Var};

/// Which nodes the current walk has seen. Each walk has a new stamp, so nothing needs clearing.
#[derive(Default)]
pub struct Marks {
    stamps: Vec<u16>,
    stamp: u16,
}

impl Store<'_> {
    fn walk(&mut self, root: Edge, mut visit: impl FnMut(Node)) {
        let marks = &mut self.marks;
        marks.stamp = marks.stamp.checked_add(1).unwrap_or_else(|| {
            marks.stamps.clear();
            1
        });
        marks.stamps.resize(self.table.nodes.len(), 0);
        marks.stamps[0] = marks.stamp;
        let mut stack = vec![root];
        while let Some(edge) = stack.pop() {
            if std::mem::replace(&mut marks.stamps[(edge >> 1) as usize], marks.stamp)
                != marks.stamp
            {
                let node = self.table.node(edge);
                visit(node);
                stack.extend([node.low, node.high]);
            }
        }
    }
}

impl Manager<'_> {
    pub fn size(&self, f: &Bdd) -> usize {
        let mut count = 0;
        self.store.borrow_mut().walk(f.edge, |_| count += 1);
        count
    }

    /// The variables that `f` depends on, top first.
    pub fn support(&self, f: &Bdd) -> Vec<Var> {
        let mut store = self.store.borrow_mut();
        let mut seen = vec![false; store.var_at.len()];
        store.walk(f.edge, |node| seen[node.level as usize] = true);
        store
            .var_at
            .iter()
            .zip(seen)
            .filter(|&(_, seen)| seen)
            .map(|(&var, _)| var)
            .collect()
    }

    /// A satisfying assignment to all variables, by index, that follows `preferred` where it can.
    pub fn pick(&self, f: &Bdd, preferred: impl Fn(Var) -> bool) -> Vec<bool> {
        assert!(!f.is_false(), "there is nothing to pick from");
        let store = self.store.borrow();
        let mut values: Vec<_> = (0..store.var_at.len() as u32)
            .map(|index| preferred(Var(index)))
            .collect();
        let mut edge = f.edge;
        while edge != TRUE {
            let level = store.table.node(edge).level;
            let (low, high) = store.table.cofactors(edge, level);
            let value = &mut values[store.var_at[level as usize].index()];
            *value = low == FALSE || (*value && high != FALSE);
            edge = if *value { high } else { low };
        }
        values
    }

    /// Folds `f` from the terminal up. `node` gets a variable and the values for false and true
    /// there.
    pub fn fold<T: Clone>(
        &self,
        f: &Bdd,
        truth: T,
        negate: impl Fn(&T) -> T,
        mut node: impl FnMut(Var, T, T) -> T,
    ) -> T {
        let store = self.store.borrow();
        let mut done = FxHashMap::from_iter([(TRUE, truth)]);
        let value = |done: &FxHashMap<Edge, T>, edge: Edge| {
            done.get(&(edge & !1)).map(|plain| {
                if edge & 1 == 1 {
                    negate(plain)
                } else {
                    plain.clone()
                }
            })
        };
        let mut stack = vec![f.edge & !1];
        while let Some(&edge) = stack.last() {
            let top = store.table.node(edge);
            if top.level == BOTTOM || done.contains_key(&edge) {
                stack.pop();
            } else if let (Some(low), Some(high)) = (value(&done, top.low), value(&done, top.high))
            {
                done.insert(edge, node(store.var_at[top.level as usize], low, high));
            } else {
                stack.extend([top.low & !1, top.high]);
            }
        }
        value(&done, f.edge).expect("the root is done last")
    }

    /// The number of satisfying assignments to `variables` variables, which include the support.
    pub fn count(&self, f: &Bdd, variables: usize) -> BigUint {
        let all = BigUint::from(1u8) << variables;
        self.fold(
            f,
            all.clone(),
            |some| &all - some,
            |_, low, high| (low + high) >> 1,
        )
    }
}
