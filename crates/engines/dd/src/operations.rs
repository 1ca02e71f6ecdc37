//! The boolean operations on handles.

use orbcheck_engine::Stop;

use crate::handle::Bdd;
use crate::manager::Manager;
use crate::table::{FALSE, TRUE};
use crate::tuning::{RESTRICT_ROOM_ALLOWANCE, RESTRICT_ROOM_FACTOR};
use crate::var::Var;

impl Manager<'_> {
    /// The constant true or false.
    pub fn constant(&self, truth: bool) -> Bdd {
        Bdd::new(if truth { TRUE } else { FALSE }, &self.roots)
    }

    /// The function that is true where `var` is.
    pub fn var(&self, var: Var) -> Bdd {
        self.cube([(var, true)])
    }

    /// The conjunction of literals of distinct variables.
    pub fn cube(&self, literals: impl IntoIterator<Item = (Var, bool)>) -> Bdd {
        let mut literals: Vec<_> = literals
            .into_iter()
            .map(|(var, value)| (self.level(var), value))
            .collect();
        literals.sort_unstable();
        let table = &mut self.store.borrow_mut().table;
        let add = |rest, (level, value)| {
            if value {
                table.make_node(level, FALSE, rest)
            } else {
                table.make_node(level, rest, FALSE)
            }
        };
        Bdd::new(literals.into_iter().rev().fold(TRUE, add), &self.roots)
    }

    /// The place of `var` in the current order. The top is 0.
    pub fn level(&self, var: Var) -> u32 {
        self.store.borrow().level_of[var.index()]
    }

    /// The level of the top variable of `f`. That of a constant is below all.
    pub fn top(&self, f: &Bdd) -> u32 {
        self.store.borrow().table.node(f.edge).level
    }

    /// The negative and the positive cofactor of `f` at `level`, which is not below its top.
    pub fn cofactors(&self, f: &Bdd, level: u32) -> [Bdd; 2] {
        let (low, high) = self.store.borrow().table.cofactors(f.edge, level);
        [low, high].map(|edge| Bdd::new(edge, &self.roots))
    }

    /// "If `level` then `high` else `low`", where `level` is above the tops of both. It is the
    /// inverse of [`Self::cofactors`].
    pub fn make_node(&self, level: u32, low: &Bdd, high: &Bdd) -> Bdd {
        let table = &mut self.store.borrow_mut().table;
        Bdd::new(table.make_node(level, low.edge, high.edge), &self.roots)
    }

    /// Conjunction: the intersection of two sets.
    pub fn and(&self, f: &Bdd, g: &Bdd) -> Result<Bdd, Stop> {
        self.run(|store| store.and(f.edge, g.edge))
    }

    /// Disjunction: the union of two sets.
    pub fn or(&self, f: &Bdd, g: &Bdd) -> Result<Bdd, Stop> {
        self.run(|store| Ok(store.and(f.edge ^ 1, g.edge ^ 1)? ^ 1))
    }

    /// `f` and not `g`: the difference of two sets.
    pub fn difference(&self, f: &Bdd, g: &Bdd) -> Result<Bdd, Stop> {
        self.run(|store| store.and(f.edge, g.edge ^ 1))
    }

    /// Equivalence.
    pub fn iff(&self, f: &Bdd, g: &Bdd) -> Result<Bdd, Stop> {
        self.run(|store| store.xor(f.edge, g.edge ^ 1))
    }

    /// If-then-else.
    pub fn ite(&self, when: &Bdd, then: &Bdd, otherwise: &Bdd) -> Result<Bdd, Stop> {
        self.run(|store| store.ite(when.edge, then.edge, otherwise.edge))
    }

    /// Whether the conjunction is satisfiable, without building it.
    pub fn intersects(&self, f: &Bdd, g: &Bdd) -> Result<bool, Stop> {
        let mut store = self.store.borrow_mut();
        let answer = store.run(|store| store.intersects(f.edge, g.edge))?;
        Ok(answer == TRUE)
    }

    /// The conjunction of many, in a balanced tree over their top variables.
    pub fn all(&self, mut parts: Vec<Bdd>) -> Result<Bdd, Stop> {
        parts.sort_by_cached_key(|part| self.top(part));
        while parts.len() > 1 {
            parts = parts
                .chunks(2)
                .map(|two| self.and(&two[0], &two[two.len() - 1]))
                .collect::<Result<_, _>>()?;
        }
        Ok(parts.pop().unwrap_or_else(|| self.constant(true)))
    }

    /// The union of many, in a balanced tree, since neighbours tend to be alike.
    pub fn any(&self, parts: impl Iterator<Item = Result<Bdd, Stop>>) -> Result<Bdd, Stop> {
        let mut pending = Vec::new();
        for (count, part) in (1u32..).zip(parts) {
            let mut merged = part?;
            // As in a binary counter, each carry merges two unions of equally many parts.
            let carries = count.trailing_zeros() as usize;
            let carried = pending.split_off(pending.len() - carries);
            for earlier in carried.iter().rev() {
                merged = self.or(earlier, &merged)?;
            }
            pending.push(merged);
        }
        pending
            .iter()
            .try_rfold(self.constant(false), |all, more| self.or(&all, more))
    }

    /// The conjunction, if it has at most `limit` nodes.
    pub fn and_within(&self, f: &Bdd, g: &Bdd, limit: usize) -> Result<Option<Bdd>, Stop> {
        let both = self.run_within(limit, |store| store.and(f.edge, g.edge))?;
        Ok(both.filter(|both| self.size(both) <= limit))
    }

    /// A function that agrees with `f` wherever `care` is true: the restrict operator of Coudert
    /// and Madre, or `f` itself if that is no smaller.
    pub fn restrict(&self, f: &Bdd, care: &Bdd) -> Result<Bdd, Stop> {
        let size = self.size(f);
        let room = RESTRICT_ROOM_FACTOR * size + RESTRICT_ROOM_ALLOWANCE;
        let simpler = self.run_within(room, |store| store.restrict(f.edge, care.edge))?;
        Ok(simpler
            .filter(|simpler| self.size(simpler) < size)
            .unwrap_or_else(|| f.clone()))
    }
}
