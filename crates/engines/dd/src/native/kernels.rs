//! The recursive operations on edges, after Brace, Rudell and Bryant (DAC 1990).
//!
//! Each has the same shape: terminal cases, a look-up in the computed table, and Shannon expansion
//! at the top level. `f0` and `f1` are the cofactors of `f`, and `f ^ 1` is its complement. None
//! collects garbage or reorders: they give up instead, and are run again.

use super::table::{Cache, TAG, Table};
use crate::edge::{Edge, FALSE, TRUE};
use crate::limits::{Abort, Limits};
use crate::store::{Action, Actions};
use crate::tuning::{FIRST_CACHE_ENTRIES, TICKS_PER_POLL};

type KernelResult = Result<Edge, Abort>;

// The tags that tell operations apart in the computed table. `ite` has a third operand instead.
const AND: u32 = TAG;
const XOR: u32 = TAG + 1;
const RESTRICT: u32 = TAG + 2;
const INTERSECTS: u32 = TAG + 3;
/// Each set of actions has two tags from here on: for `and_exists`, then for `and_exists_primed`.
const FIRST_QUANTIFICATION: u32 = TAG + 4;

/// The tables that the kernels, the recursive operations, work on.
pub struct Kernels<'a> {
    pub table: Table,
    pub cache: Cache,
    pub limits: Limits<'a>,
    /// What a kernel had finished when it gave up.
    pub partial_results: Vec<Edge>,
    /// The tick at which the computed table last grew.
    cache_grown_at: u64,
}

/// The operands of a commutative operation, in the one order that the computed table knows. A
/// constant comes first.
#[inline]
fn sorted(f: Edge, g: Edge) -> (Edge, Edge) {
    (f.min(g), f.max(g))
}

impl<'a> Kernels<'a> {
    pub fn new(levels: usize, limits: Limits<'a>) -> Self {
        Self {
            table: Table::new(levels),
            cache: Cache::new(FIRST_CACHE_ENTRIES),
            limits,
            partial_results: Vec::new(),
            cache_grown_at: 0,
        }
    }

    /// Counts one step.
    #[inline]
    fn tick(&mut self) -> Result<(), Abort> {
        let ticks = &mut self.limits.statistics.ticks;
        *ticks += 1;
        if ticks.is_multiple_of(TICKS_PER_POLL) {
            self.check_limits()
        } else {
            Ok(())
        }
    }

    #[cold]
    fn check_limits(&mut self) -> Result<(), Abort> {
        let limits = &self.limits;
        limits.check_work()?;
        let misses = limits.statistics.ticks - self.cache_grown_at;
        if limits.cache_should_double(self.cache.entries.len(), misses, self.table.nodes.len()) {
            self.cache.double();
            self.cache_grown_at = limits.statistics.ticks;
        }
        limits.check_nodes(self.table.used)
    }

    #[inline]
    fn level(&self, edge: Edge) -> u32 {
        self.table.node(edge).level
    }

    /// Starts loading what the second half of a recursion will need, while the first half runs.
    #[inline]
    fn prefetch(&self, key: [u32; 3]) {
        self.cache.prefetch(key);
        self.table.prefetch(key[0]);
        self.table.prefetch(key[1]);
    }

    /// Passes on the second half of a recursion. If it gave up, the first half is kept alive, so
    /// that sifting sees what was being built.
    #[inline]
    fn keep_on_abort(&mut self, first: Edge, second: KernelResult) -> KernelResult {
        if second.is_err() {
            self.partial_results.push(first);
        }
        second
    }

    /// Makes the node that ends a recursion, and caches it.
    #[inline]
    fn finish(&mut self, key: [u32; 3], level: u32, low: Edge, high: Edge) -> Edge {
        let result = self.table.make_node(level, low, high);
        self.cache.put(key, result);
        result
    }

    /// Ends a recursion at a quantified variable: the disjunction of both halves, cached.
    #[inline]
    fn finish_quantified(&mut self, key: [u32; 3], low: Edge, high: Edge) -> KernelResult {
        let either = self.or(low, high);
        if either.is_err() {
            self.partial_results.extend([low, high]);
        }
        let either = either?;
        self.cache.put(key, either);
        Ok(either)
    }

    pub fn and(&mut self, f: Edge, g: Edge) -> KernelResult {
        let (f, g) = sorted(f, g);
        if f == TRUE || f == g {
            return Ok(g);
        }
        if f == FALSE || f == g ^ 1 {
            return Ok(FALSE);
        }
        let key = [f, g, AND];
        let level = self.level(f).min(self.level(g));
        if let Some(known) = self.cache.get(key) {
            return Ok(known);
        }
        self.tick()?;
        let (f0, f1) = self.table.cofactors(f, level);
        let (g0, g1) = self.table.cofactors(g, level);
        self.prefetch([f1.min(g1), f1.max(g1), AND]);
        let low = self.and(f0, g0)?;
        let high = self.and(f1, g1);
        let high = self.keep_on_abort(low, high)?;
        // An unchanged operand is common, and needs no look-up in the table.
        for (operand, cofactors) in [(f, (f0, f1)), (g, (g0, g1))] {
            if cofactors == (low, high) {
                self.cache.put(key, operand);
                return Ok(operand);
            }
        }
        Ok(self.finish(key, level, low, high))
    }

    fn or(&mut self, f: Edge, g: Edge) -> KernelResult {
        Ok(self.and(f ^ 1, g ^ 1)? ^ 1)
    }

    pub fn xor(&mut self, f: Edge, g: Edge) -> KernelResult {
        let sign = (f ^ g) & 1;
        let (f, g) = sorted(f & !1, g & !1);
        if f == g {
            return Ok(FALSE ^ sign);
        }
        if f == TRUE {
            return Ok(g ^ 1 ^ sign);
        }
        let key = [f, g, XOR];
        if let Some(known) = self.cache.get(key) {
            return Ok(known ^ sign);
        }
        self.tick()?;
        let level = self.level(f).min(self.level(g));
        let (f0, f1) = self.table.cofactors(f, level);
        let (g0, g1) = self.table.cofactors(g, level);
        let low = self.xor(f0, g0)?;
        let high = self.xor(f1, g1);
        let high = self.keep_on_abort(low, high)?;
        Ok(self.finish(key, level, low, high) ^ sign)
    }

    pub fn ite(&mut self, f: Edge, g: Edge, h: Edge) -> KernelResult {
        // The standard triple: neither `f` nor `g` is complemented.
        let (f, g, h) = if f & 1 == 1 { (f ^ 1, h, g) } else { (f, g, h) };
        let sign = g & 1;
        let g = g ^ sign;
        let h = h ^ sign;
        let result = if f == TRUE || g == h {
            g
        } else if g == TRUE || g == f {
            self.or(f, h)?
        } else if h == FALSE || h == f {
            self.and(f, g)?
        } else if h == TRUE || h == f ^ 1 {
            self.or(f ^ 1, g)?
        } else if let Some(known) = self.cache.get([f, g, h]) {
            known
        } else {
            self.tick()?;
            let level = self.level(f).min(self.level(g)).min(self.level(h));
            let [(f0, f1), (g0, g1), (h0, h1)] =
                [f, g, h].map(|edge| self.table.cofactors(edge, level));
            let low = self.ite(f0, g0, h0)?;
            let high = self.ite(f1, g1, h1);
            let high = self.keep_on_abort(low, high)?;
            self.finish([f, g, h], level, low, high)
        };
        Ok(result ^ sign)
    }

    /// The relational product: the conjunction, with variables quantified and renamed on the way.
    pub fn and_exists(&mut self, f: Edge, g: Edge, actions: &Actions<'_>) -> KernelResult {
        let (f, g) = if f == g { (TRUE, g) } else { sorted(f, g) };
        if f == FALSE || f == g ^ 1 {
            return Ok(FALSE);
        }
        let level = self.level(f).min(self.level(g));
        let Some(&action) = actions.by_level.get(level as usize) else {
            return self.and(f, g);
        };
        let key = [f, g, FIRST_QUANTIFICATION + actions.id];
        if let Some(known) = self.cache.get(key) {
            return Ok(known);
        }
        self.tick()?;
        let (f0, f1) = self.table.cofactors(f, level);
        let (g0, g1) = self.table.cofactors(g, level);
        self.prefetch([f1.min(g1), f1.max(g1), key[2]]);
        let low = self.and_exists(f0, g0, actions)?;
        if action == Action::Quantify && low == TRUE {
            self.cache.put(key, TRUE);
            return Ok(TRUE);
        }
        let high = self.and_exists(f1, g1, actions);
        let high = self.keep_on_abort(low, high)?;
        let level = match action {
            Action::Keep => level,
            Action::Unprime => level - 1,
            Action::Prime => level + 1,
            Action::Quantify => return self.finish_quantified(key, low, high),
        };
        if action == Action::Keep && (low, high) == (g0, g1) {
            self.cache.put(key, g);
            return Ok(g);
        }
        if action == Action::Keep && (low, high) == (f0, f1) {
            self.cache.put(key, f);
            return Ok(f);
        }
        Ok(self.finish(key, level, low, high))
    }

    /// The product of `g` and `f` with its `Prime` levels read as primed. Renaming first would copy
    /// all of `f`, where `g` often looks at one branch. `actions` only quantifies, and is always
    /// used with this `renaming`.
    pub fn and_exists_primed(
        &mut self,
        f: Edge,
        g: Edge,
        renaming: &[Action],
        actions: &Actions<'_>,
    ) -> KernelResult {
        let own_level = self.level(f);
        if g == FALSE {
            return Ok(FALSE);
        }
        let Some(&renamed) = renaming.get(own_level as usize) else {
            return self.and_exists(f, g, actions);
        };
        let key = [f, g, FIRST_QUANTIFICATION + actions.id + 1];
        let read_level = own_level + u32::from(renamed == Action::Prime);
        let level = read_level.min(self.level(g));
        if let Some(known) = self.cache.get(key) {
            return Ok(known);
        }
        self.tick()?;
        let (f0, f1) = if read_level == level {
            self.table.cofactors(f, own_level)
        } else {
            (f, f)
        };
        let (g0, g1) = self.table.cofactors(g, level);
        self.prefetch([f1, g1, key[2]]);
        let is_quantified = actions.by_level.get(level as usize) == Some(&Action::Quantify);
        let low = self.and_exists_primed(f0, g0, renaming, actions)?;
        let high = if is_quantified && low == TRUE {
            Ok(TRUE)
        } else {
            self.and_exists_primed(f1, g1, renaming, actions)
        };
        let high = self.keep_on_abort(low, high)?;
        if is_quantified {
            self.finish_quantified(key, low, high)
        } else {
            Ok(self.finish(key, level, low, high))
        }
    }

    /// A function, usually smaller, that agrees with `f` wherever `care` is true (Coudert and
    /// Madre).
    pub fn restrict(&mut self, f: Edge, care: Edge) -> KernelResult {
        if f <= FALSE || care <= FALSE {
            return Ok(f);
        }
        if f | 1 == care | 1 {
            // True if they are equal, and false if they are complements.
            return Ok(f ^ care);
        }
        let sign = f & 1;
        let f = f & !1;
        let key = [f, care, RESTRICT];
        if let Some(known) = self.cache.get(key) {
            return Ok(known ^ sign);
        }
        self.tick()?;
        let level = self.level(f).min(self.level(care));
        let (f0, f1) = self.table.cofactors(f, level);
        let (care0, care1) = self.table.cofactors(care, level);
        let result = if f0 == f1 {
            let either = self.or(care0, care1)?;
            self.restrict(f, either)?
        } else if care0 == FALSE {
            self.restrict(f1, care1)?
        } else if care1 == FALSE {
            self.restrict(f0, care0)?
        } else {
            let low = self.restrict(f0, care0)?;
            let high = self.restrict(f1, care1)?;
            self.table.make_node(level, low, high)
        };
        self.cache.put(key, result);
        Ok(result ^ sign)
    }

    /// `TRUE` if the conjunction is satisfiable. It makes no nodes.
    pub fn intersects(&mut self, f: Edge, g: Edge) -> KernelResult {
        let (f, g) = sorted(f, g);
        if f == FALSE || f == g ^ 1 {
            return Ok(FALSE);
        }
        if f == TRUE || f == g {
            return Ok(TRUE);
        }
        let key = [f, g, INTERSECTS];
        if let Some(known) = self.cache.get(key) {
            return Ok(known);
        }
        self.tick()?;
        let level = self.level(f).min(self.level(g));
        let (f0, f1) = self.table.cofactors(f, level);
        let (g0, g1) = self.table.cofactors(g, level);
        let result = if self.intersects(f0, g0)? == TRUE {
            TRUE
        } else {
            self.intersects(f1, g1)?
        };
        self.cache.put(key, result);
        Ok(result)
    }
}
