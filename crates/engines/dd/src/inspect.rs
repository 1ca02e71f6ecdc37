//! Questions about a function that make no nodes.

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use crate::edge::{Edge, FALSE, TRUE};
use crate::handle::Bdd;
use crate::manager::Manager;
use crate::var::Var;

impl Manager<'_> {
    /// The number of nodes of `f`, not counting the terminal.
    pub fn size(&self, f: &Bdd) -> usize {
        self.managed.borrow_mut().store.size(f.edge)
    }

    /// The variables that `f` depends on, top first.
    pub fn support(&self, f: &Bdd) -> Vec<Var> {
        let managed = &mut *self.managed.borrow_mut();
        let vars = managed.order.vars();
        let mut is_read = vec![false; vars.len()];
        managed.store.mark_support(f.edge, &mut is_read);
        let read = vars.iter().zip(is_read).filter(|&(_, is_read)| is_read);
        read.map(|(&var, _)| var).collect()
    }

    /// The top variable of `f`, which is not constant, and its negative and positive cofactors.
    fn expand(&self, f: Edge) -> (Var, Edge, Edge) {
        let managed = &mut *self.managed.borrow_mut();
        let level = managed.store.top(f);
        let (low, high) = managed.store.cofactors(f, level);
        (managed.order.vars()[level as usize], low, high)
    }

    /// A satisfying assignment to all variables, by index, that follows `preferred` where it can.
    ///
    /// # Panics
    ///
    /// If `f` is false.
    pub fn pick(&self, f: &Bdd, preferred: impl Fn(Var) -> bool) -> Vec<bool> {
        assert!(!f.is_false(), "there is nothing to pick from");
        let vars = self.managed.borrow().order.vars().len();
        let mut values: Vec<_> = (0..vars as u32)
            .map(|index| preferred(Var(index)))
            .collect();
        let mut edge = f.edge;
        while edge != TRUE {
            let (var, low, high) = self.expand(edge);
            let value = &mut values[var.index()];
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
            if done.contains_key(&edge) {
                stack.pop();
                continue;
            }
            let (var, low, high) = self.expand(edge);
            if let (Some(low), Some(high)) = (value(&done, low), value(&done, high)) {
                done.insert(edge, node(var, low, high));
            } else {
                stack.extend([low & !1, high & !1]);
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
