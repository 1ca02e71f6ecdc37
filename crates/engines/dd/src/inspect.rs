//! Questions about a function that make no nodes.

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use crate::handle::Bdd;
use crate::manager::Manager;
use crate::store::Store;
use crate::table::{Edge, FALSE, Node, TERMINAL_LEVEL, TRUE};
use crate::var::Var;

impl Store<'_> {
    /// Visits each inner node under `root` once.
    fn walk(&mut self, root: Edge, mut visit: impl FnMut(Node)) {
        let marks = &mut self.marks;
        if marks.stamp == u16::MAX {
            marks.stamps.clear();
            marks.stamp = 0;
        }
        marks.stamp += 1;
        marks.stamps.resize(self.table.nodes.len(), 0);
        marks.stamps[0] = marks.stamp;
        let mut stack = vec![root];
        while let Some(edge) = stack.pop() {
            let stamp = &mut marks.stamps[(edge >> 1) as usize];
            if *stamp != marks.stamp {
                *stamp = marks.stamp;
                let node = self.table.node(edge);
                visit(node);
                stack.extend([node.low, node.high]);
            }
        }
    }
}

impl Manager<'_> {
    /// The number of nodes of `f`, not counting the terminal.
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
    ///
    /// # Panics
    ///
    /// If `f` is false.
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

    /// Folds `f` from the terminal up, visiting each node once. `truth` is the value of the
    /// constant true, `negate` follows a complement edge, and `node` gets a variable and the values
    /// of its negative and positive cofactors.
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
            if top.level == TERMINAL_LEVEL || done.contains_key(&edge) {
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
