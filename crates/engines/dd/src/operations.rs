//! The boolean operations on handles.

use orbcheck_engine::Stop;

use crate::edge::{Edge, FALSE, TRUE};
use crate::handle::Bdd;
use crate::manager::Manager;
use crate::store::Operation;
use crate::tuning::{RESTRICT_ROOM_ALLOWANCE, RESTRICT_ROOM_FACTOR};
use crate::var::Var;

impl Manager<'_> {
    fn compute(&self, operation: Operation<'_>) -> Result<Edge, Stop> {
        let mut managed = self.managed.borrow_mut();
        managed.run(|store, _| store.compute(operation))
    }

    /// The result of `operation`, unless it makes more than about `room` nodes.
    fn compute_within(&self, room: usize, operation: Operation<'_>) -> Result<Option<Bdd>, Stop> {
        let edge = self.managed.borrow_mut().run_within(room, operation)?;
        Ok(edge.map(|edge| self.hold(edge)))
    }

    /// The constant true or false.
    pub fn constant(&self, truth: bool) -> Bdd {
        self.hold(if truth { TRUE } else { FALSE })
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
        let store = &mut self.managed.borrow_mut().store;
        let add = |rest, (level, value)| {
            if value {
                store.make_node(level, FALSE, rest)
            } else {
                store.make_node(level, rest, FALSE)
            }
        };
        self.hold(literals.into_iter().rev().fold(TRUE, add))
    }

    /// The place of `var` in the current order. The top is 0.
    pub fn level(&self, var: Var) -> u32 {
        self.managed.borrow().order.level(var)
    }

    /// The level of the top variable of `f`. That of a constant is below all.
    pub fn top(&self, f: &Bdd) -> u32 {
        self.managed.borrow().store.top(f.edge)
    }

    /// The negative and the positive cofactor of `f` at `level`, which is not below its top.
    pub fn cofactors(&self, f: &Bdd, level: u32) -> [Bdd; 2] {
        let (low, high) = self.managed.borrow_mut().store.cofactors(f.edge, level);
        [low, high].map(|edge| self.hold(edge))
    }

    /// "If `level` then `high` else `low`", where `level` is above the tops of both. It is the
    /// inverse of [`Self::cofactors`].
    pub fn make_node(&self, level: u32, low: &Bdd, high: &Bdd) -> Bdd {
        let store = &mut self.managed.borrow_mut().store;
        self.hold(store.make_node(level, low.edge, high.edge))
    }

    /// Conjunction: the intersection of two sets.
    pub fn and(&self, f: &Bdd, g: &Bdd) -> Result<Bdd, Stop> {
        Ok(self.hold(self.compute(Operation::And(f.edge, g.edge))?))
    }

    /// Disjunction: the union of two sets.
    pub fn or(&self, f: &Bdd, g: &Bdd) -> Result<Bdd, Stop> {
        let neither = self.compute(Operation::And(f.edge ^ 1, g.edge ^ 1))?;
        Ok(self.hold(neither ^ 1))
    }

    /// `f` and not `g`: the difference of two sets.
    pub fn difference(&self, f: &Bdd, g: &Bdd) -> Result<Bdd, Stop> {
        Ok(self.hold(self.compute(Operation::And(f.edge, g.edge ^ 1))?))
    }

    /// Equivalence.
    pub fn iff(&self, f: &Bdd, g: &Bdd) -> Result<Bdd, Stop> {
        Ok(self.hold(self.compute(Operation::Xor(f.edge, g.edge ^ 1))?))
    }

    /// If-then-else.
    pub fn ite(&self, when: &Bdd, then: &Bdd, otherwise: &Bdd) -> Result<Bdd, Stop> {
        let operation = Operation::Ite(when.edge, then.edge, otherwise.edge);
        Ok(self.hold(self.compute(operation)?))
    }

    /// Whether the conjunction is satisfiable. The native store does not build it.
    pub fn intersects(&self, f: &Bdd, g: &Bdd) -> Result<bool, Stop> {
        Ok(self.compute(Operation::Intersects(f.edge, g.edge))? != FALSE)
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
        let both = self.compute_within(limit, Operation::And(f.edge, g.edge))?;
        Ok(both.filter(|both| self.size(both) <= limit))
    }

    /// A function that agrees with `f` wherever `care` is true: the restrict operator of Coudert
    /// and Madre, or `f` itself if that is no smaller.
    pub fn restrict(&self, f: &Bdd, care: &Bdd) -> Result<Bdd, Stop> {
        let size = self.size(f);
        let room = RESTRICT_ROOM_FACTOR * size + RESTRICT_ROOM_ALLOWANCE;
        let operation = Operation::Restrict {
            f: f.edge,
            care: care.edge,
        };
        let simpler = self.compute_within(room, operation)?;
        Ok(simpler
            .filter(|simpler| self.size(simpler) < size)
            .unwrap_or_else(|| f.clone()))
    }
}
