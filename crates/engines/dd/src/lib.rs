//! Binary decision diagrams with complement edges, sifting, and operations that can be interrupted.
//!
//! Variables come in pairs, a current one directly above its primed one, so that renaming between
//! the two keeps the order. Work is measured in ticks, the steps that miss the cache, so budgets
//! are reproducible.

mod inspect;
mod kernels;
mod sift;
mod table;
mod upkeep;

use std::cell::{Cell, Ref, RefCell};
use std::ops::Not;

use orbcheck_engine::Stop;

use self::kernels::{Action, Actions, Attempt, FIRST_PLAN_TAG};
use self::table::{Edge, FALSE, TRUE};
use self::upkeep::{Roots, Store};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(u32);

impl Var {
    pub fn current(pair: usize) -> Self {
        Self(2 * pair as u32)
    }

    pub fn primed(pair: usize) -> Self {
        Self(2 * pair as u32 + 1)
    }

    pub fn pair(self) -> usize {
        self.index() / 2
    }

    pub fn is_primed(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A boolean function. It stays valid through collection and reordering for as long as it is held.
pub struct Bdd {
    edge: Edge,
    roots: Roots,
}

impl Bdd {
    #[inline]
    fn new(edge: Edge, roots: &Roots) -> Self {
        let (mut counts, index) = (roots.borrow_mut(), (edge >> 1) as usize);
        if counts.len() <= index {
            counts.resize(index + 1024, 0);
        }
        counts[index] += 1;
        Self {
            edge,
            roots: roots.clone(),
        }
    }

    #[inline]
    pub fn is_true(&self) -> bool {
        self.edge == TRUE
    }

    #[inline]
    pub fn is_false(&self) -> bool {
        self.edge == FALSE
    }

    #[inline]
    pub fn negate_if(&self, negate: bool) -> Self {
        Self::new(self.edge ^ u32::from(negate), &self.roots)
    }
}

impl Clone for Bdd {
    fn clone(&self) -> Self {
        self.negate_if(false)
    }
}

impl Drop for Bdd {
    #[inline]
    fn drop(&mut self) {
        self.roots.borrow_mut()[(self.edge >> 1) as usize] -= 1;
    }
}

impl Not for &Bdd {
    type Output = Bdd;

    fn not(self) -> Bdd {
        self.negate_if(true)
    }
}

impl PartialEq for Bdd {
    fn eq(&self, other: &Self) -> bool {
        self.edge == other.edge
    }
}

impl Eq for Bdd {}

/// Identifies a function for as long as some handle holds it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Identity(Edge);

impl From<&Bdd> for Identity {
    fn from(f: &Bdd) -> Self {
        Self(f.edge)
    }
}

/// Which variables a product quantifies and renames.
pub struct Plan {
    /// For the cache. The one after it is for `primed_product`.
    tag: u32,
    actions: Vec<(Var, Action)>,
    /// The actions by level, and the number of reorderings for which that is right.
    by_level: RefCell<(Vec<Action>, Option<u64>)>,
}

impl Plan {
    fn levels(&self, store: &Store<'_>) -> Ref<'_, [Action]> {
        self.refresh(store);
        Ref::map(self.by_level.borrow(), |(by_level, _)| &by_level[..])
    }

    fn apply(&self, store: &mut Store<'_>, f: Edge, g: Edge) -> Attempt {
        let by_level = &self.levels(store);
        store.product(
            f,
            g,
            &Actions {
                tag: self.tag,
                by_level,
            },
        )
    }

    fn refresh(&self, store: &Store<'_>) {
        let (by_level, version) = &mut *self.by_level.borrow_mut();
        if version.replace(store.statistics.reorderings) != Some(store.statistics.reorderings) {
            let level = |var: Var| store.level_of[var.index()] as usize;
            *by_level = vec![
                Action::Keep;
                self.actions
                    .iter()
                    .map(|&(var, _)| level(var) + 1)
                    .max()
                    .unwrap_or(0)
            ];
            self.actions
                .iter()
                .for_each(|&(var, action)| by_level[level(var)] = action);
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Statistics {
    pub ticks: u64,
    pub sifting_ticks: u64,
    pub collections: u64,
    pub reorderings: u64,
    pub peak_nodes: usize,
}

impl Statistics {
    pub fn work(&self) -> u64 {
        self.ticks + self.sifting_ticks
    }
}

pub struct Manager<'a> {
    store: RefCell<Store<'a>>,
    roots: Roots,
    memory: usize,
    next_tag: Cell<u32>,
}

impl<'a> Manager<'a> {
    /// `blocks` lists the pairs `0..n`, top first; those of one block stay together. `poll` is
    /// called often.
    pub fn new(
        blocks: &[Vec<usize>],
        memory: usize,
        poll: &'a dyn Fn() -> Result<(), Stop>,
    ) -> Self {
        let store = Store::new(blocks, memory, poll);
        Self {
            roots: store.roots.clone(),
            store: RefCell::new(store),
            memory,
            next_tag: Cell::new(FIRST_PLAN_TAG),
        }
    }

    pub fn statistics(&self) -> Statistics {
        let store = self.store.borrow();
        Statistics {
            peak_nodes: store.statistics.peak_nodes.max(store.live.max(1)),
            ..store.statistics
        }
    }

    /// Lets operations run for this many more ticks before they fail with `Stop::Budget`.
    pub fn set_budget(&self, ticks: u64) {
        let mut store = self.store.borrow_mut();
        store.deadline = store.statistics.work().saturating_add(ticks);
    }

    /// The current order, in the form that `new` takes.
    pub fn order(&self) -> Vec<Vec<usize>> {
        let store = self.store.borrow();
        let mut pairs = store.var_at.iter().step_by(2).map(|var| var.pair());
        store
            .blocks
            .iter()
            .map(|levels| pairs.by_ref().take(levels / 2).collect())
            .collect()
    }

    /// Gives the memory back and starts afresh under another order. No function may be held.
    pub fn restart(&self, blocks: &[Vec<usize>]) {
        let mut store = self.store.borrow_mut();
        assert!(
            store.root_indices().is_empty(),
            "a function outlives its table"
        );
        let fresh = Store::new(blocks, self.memory, store.poll);
        let old = std::mem::replace(&mut *store, fresh);
        (store.roots, store.statistics, store.deadline) = (old.roots, old.statistics, old.deadline);
    }

    /// Runs `work` with at most `ticks` of the budget. `None` if those are not enough.
    pub fn attempt<T>(
        &self,
        ticks: u64,
        work: impl FnOnce() -> Result<T, Stop>,
    ) -> Result<Option<T>, Stop> {
        let outer = self.store.borrow().deadline;
        let inner = self.statistics().work().saturating_add(ticks).min(outer);
        self.store.borrow_mut().deadline = inner;
        let outcome = work();
        self.store.borrow_mut().deadline = outer;
        match outcome {
            Err(Stop::Budget) if inner < outer => Ok(None),
            outcome => outcome.map(Some),
        }
    }

    /// Runs `work` under one fixed order. It should end soon after [`Self::wants_reordering`].
    pub fn without_reordering<T>(&self, work: impl FnOnce() -> T) -> T {
        let allowed = std::mem::replace(&mut self.store.borrow_mut().may_reorder, false);
        let result = work();
        self.store.borrow_mut().may_reorder = allowed;
        result
    }

    pub fn wants_reordering(&self) -> bool {
        self.store.borrow().wants_reordering()
    }

    pub fn reorder(&self) -> Result<(), Stop> {
        let mut store = self.store.borrow_mut();
        store.collect();
        store.reorder()
    }

    fn run(&self, kernel: impl FnMut(&mut Store<'a>) -> Attempt) -> Result<Bdd, Stop> {
        let edge = self.store.borrow_mut().run(kernel)?;
        Ok(Bdd::new(edge, &self.roots))
    }

    fn try_within(
        &self,
        room: usize,
        kernel: impl FnOnce(&mut Store<'a>) -> Attempt,
    ) -> Result<Option<Bdd>, Stop> {
        let edge = self.store.borrow_mut().try_within(room, kernel)?;
        Ok(edge.map(|edge| Bdd::new(edge, &self.roots)))
    }

    pub fn constant(&self, truth: bool) -> Bdd {
        Bdd::new(if truth { TRUE } else { FALSE }, &self.roots)
    }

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
                table.make(level, FALSE, rest)
            } else {
                table.make(level, rest, FALSE)
            }
        };
        Bdd::new(literals.into_iter().rev().fold(TRUE, add), &self.roots)
    }

    pub fn level(&self, var: Var) -> u32 {
        self.store.borrow().level_of[var.index()]
    }

    /// The level of the top variable of `f`. That of a constant is below all.
    pub fn top(&self, f: &Bdd) -> u32 {
        self.store.borrow().table.node(f.edge).level
    }

    /// The values of `f` for false and true at `level`, which is not below its top.
    pub fn split(&self, f: &Bdd, level: u32) -> [Bdd; 2] {
        let (low, high) = self.store.borrow().table.cofactors(f.edge, level);
        [low, high].map(|edge| Bdd::new(edge, &self.roots))
    }

    /// The inverse of [`Self::split`].
    pub fn join(&self, level: u32, low: &Bdd, high: &Bdd) -> Bdd {
        Bdd::new(
            self.store
                .borrow_mut()
                .table
                .make(level, low.edge, high.edge),
            &self.roots,
        )
    }

    pub fn and(&self, f: &Bdd, g: &Bdd) -> Result<Bdd, Stop> {
        self.run(|store| store.and(f.edge, g.edge))
    }

    pub fn or(&self, f: &Bdd, g: &Bdd) -> Result<Bdd, Stop> {
        self.run(|store| Ok(store.and(f.edge ^ 1, g.edge ^ 1)? ^ 1))
    }

    pub fn minus(&self, f: &Bdd, g: &Bdd) -> Result<Bdd, Stop> {
        self.run(|store| store.and(f.edge, g.edge ^ 1))
    }

    pub fn iff(&self, f: &Bdd, g: &Bdd) -> Result<Bdd, Stop> {
        self.run(|store| store.xor(f.edge, g.edge ^ 1))
    }

    pub fn ite(&self, when: &Bdd, then: &Bdd, otherwise: &Bdd) -> Result<Bdd, Stop> {
        self.run(|store| store.ite(when.edge, then.edge, otherwise.edge))
    }

    pub fn meets(&self, f: &Bdd, g: &Bdd) -> Result<bool, Stop> {
        Ok(self
            .store
            .borrow_mut()
            .run(|store| store.meets(f.edge, g.edge))?
            == TRUE)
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
            for earlier in pending
                .split_off(pending.len() - count.trailing_zeros() as usize)
                .iter()
                .rev()
            {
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
        Ok(self
            .try_within(limit, |store| store.and(f.edge, g.edge))?
            .filter(|both| self.size(both) <= limit))
    }

    /// A function no larger than `f` that agrees with it wherever `care` is true.
    pub fn simplify(&self, f: &Bdd, care: &Bdd) -> Result<Bdd, Stop> {
        let size = self.size(f);
        let simpler =
            self.try_within(4 * size + 20_000, |store| store.restrict(f.edge, care.edge))?;
        Ok(simpler
            .filter(|simpler| self.size(simpler) < size)
            .unwrap_or_else(|| f.clone()))
    }

    /// A plan that quantifies `hidden` existentially and replaces each of `renamed` by its partner.
    /// A partner must be absent from the operands, or, if it is a current variable, hidden.
    pub fn plan(
        &self,
        hidden: impl IntoIterator<Item = Var>,
        renamed: impl IntoIterator<Item = Var>,
    ) -> Plan {
        let rename = |var: Var| {
            (
                var,
                if var.is_primed() {
                    Action::Unprime
                } else {
                    Action::Prime
                },
            )
        };
        let actions = hidden
            .into_iter()
            .map(|var| (var, Action::Quantify))
            .chain(renamed.into_iter().map(rename));
        Plan {
            tag: self.next_tag.replace(self.next_tag.get() + 2),
            actions: actions.collect(),
            by_level: RefCell::default(),
        }
    }

    /// The conjunction of `f` and `g`, quantified and renamed by `plan`.
    pub fn product(&self, f: &Bdd, g: &Bdd, plan: &Plan) -> Result<Bdd, Stop> {
        self.run(|store| plan.apply(store, f.edge, g.edge))
    }

    /// The product of `apply(f, renaming)` and `g`. `renaming` only primes, and `plan` only
    /// quantifies and is never used with another renaming.
    pub fn primed_product(
        &self,
        f: &Bdd,
        renaming: &Plan,
        g: &Bdd,
        plan: &Plan,
    ) -> Result<Bdd, Stop> {
        self.run(|store| {
            let (renaming, by_level) = (&renaming.levels(store), &plan.levels(store));
            store.primed_product(
                f.edge,
                g.edge,
                renaming,
                &Actions {
                    tag: plan.tag,
                    by_level,
                },
            )
        })
    }

    pub fn apply(&self, f: &Bdd, plan: &Plan) -> Result<Bdd, Stop> {
        self.run(|store| plan.apply(store, f.edge, TRUE))
    }
}
