//! The clause store and its watch lists.

use super::Value;
use crate::solver::SatLit;

/// Where a clause starts in the arena.
pub type ClauseRef = u32;
pub const NO_REASON: ClauseRef = u32::MAX;

/// A clause starts with its length, and then the time of its last use, or `GIVEN`.
const HEADER: usize = 2;
const GIVEN: u32 = u32::MAX;
const BINARY: u32 = 1 << 31;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Given,
    Learnt,
    /// Dropped after this query.
    Temporary,
}

#[derive(Clone, Copy)]
pub struct Watch {
    tagged: u32,
    /// Another literal of the clause: while it is true, the clause need not be read.
    pub blocker: SatLit,
}

impl Watch {
    #[inline]
    pub fn clause(self) -> ClauseRef {
        self.tagged & !BINARY
    }

    #[inline]
    pub fn is_binary(self) -> bool {
        self.tagged & BINARY != 0
    }
}

#[derive(Default)]
pub struct Clauses {
    arena: Vec<SatLit>,
    /// By literal: the clauses to visit when it becomes false.
    pub watches: Vec<Vec<Watch>>,
    temporary: Vec<ClauseRef>,
    /// Words of the arena that dropped clauses take up.
    wasted: usize,
    learnt: usize,
    collections: usize,
    clock: u32,
}

impl Clauses {
    pub fn add_variable(&mut self) {
        self.watches.extend([Vec::new(), Vec::new()]);
    }

    #[inline]
    pub fn get(&self, clause: ClauseRef) -> &[SatLit] {
        &self.arena[clause as usize + HEADER..][..self.arena[clause as usize].index()]
    }

    #[inline]
    pub fn get_mut(&mut self, clause: ClauseRef) -> &mut [SatLit] {
        let length = self.arena[clause as usize].index();
        &mut self.arena[clause as usize + HEADER..][..length]
    }

    /// Notes that a conflict used the clause.
    #[inline]
    pub fn touch(&mut self, clause: ClauseRef) {
        let used = &mut self.arena[clause as usize + 1].0;
        *used = self.clock.max(*used);
    }

    /// Stores a clause of two literals or more, and watches the first two.
    pub fn attach(&mut self, lits: &[SatLit], kind: Kind) -> ClauseRef {
        let clause = self.arena.len() as u32;
        self.clock = (self.clock + 1) % GIVEN;
        let keep = kind == Kind::Given || (kind == Kind::Learnt && lits.len() == 2);
        self.arena.extend([
            SatLit(lits.len() as u32),
            SatLit(if keep { GIVEN } else { self.clock }),
        ]);
        self.arena.extend(lits);
        self.watch(clause);
        match kind {
            Kind::Temporary => self.temporary.push(clause),
            _ => self.learnt += usize::from(!keep),
        }
        clause
    }

    fn watch(&mut self, clause: ClauseRef) {
        let lits = self.get(clause);
        let (first, second, tagged) = (
            lits[0],
            lits[1],
            if lits.len() == 2 {
                clause | BINARY
            } else {
                clause
            },
        );
        self.watches[first.index()].push(Watch {
            tagged,
            blocker: second,
        });
        self.watches[second.index()].push(Watch {
            tagged,
            blocker: first,
        });
    }

    pub fn drop_temporary(&mut self) {
        while let Some(clause) = self.temporary.pop() {
            for position in 0..2 {
                let watched = self.get(clause)[position];
                let list = &mut self.watches[watched.index()];
                let found = list.iter().rposition(|watch| watch.clause() == clause);
                list.swap_remove(found.expect("the first two literals are watched"));
            }
            let size = HEADER + self.get(clause).len();
            if clause as usize + size == self.arena.len() {
                self.arena.truncate(clause as usize);
            } else {
                // No live clause is as old as this.
                self.arena[clause as usize + 1] = SatLit(0);
                self.wasted += size;
            }
        }
    }

    /// Whether the learnt clauses have grown enough to be halved.
    #[inline]
    pub fn is_crowded(&self) -> bool {
        self.learnt > 1000 + self.watches.len() / 8 + 30 * self.collections.min(500)
    }

    /// If it is time to, drops the clauses that are satisfied and the learnt ones that were used
    /// longest ago. Only at level 0, with everything propagated.
    pub fn tidy(&mut self, values: &[Value]) {
        if !self.is_crowded() && self.wasted < 4096 + self.arena.len() / 2 {
            return;
        }
        let next = |&at: &usize| {
            Some(at + HEADER + self.arena[at].index()).filter(|&at| at < self.arena.len())
        };
        let starts: Vec<_> = std::iter::successors(Some(0), next).collect();
        let mut oldest_kept = 1;
        if self.is_crowded() {
            let times = starts.iter().map(|&at| self.arena[at + 1].0);
            let mut times: Vec<_> = times.filter(|&time| time != 0 && time != GIVEN).collect();
            let middle = times.len() / 2;
            oldest_kept = *times.select_nth_unstable(middle).1;
            self.collections += 1;
        }
        let (old, temporary) = (
            std::mem::take(&mut self.arena),
            std::mem::take(&mut self.temporary),
        );
        self.watches.iter_mut().for_each(Vec::clear);
        (self.learnt, self.wasted) = (0, 0);
        for at in starts {
            let (whole, used) = (&old[at..at + HEADER + old[at].index()], old[at + 1].0);
            let is_temporary = temporary.binary_search(&(at as u32)).is_ok();
            let satisfied = whole[HEADER..]
                .iter()
                .any(|lit| values[lit.index()] == Value::True);
            if !satisfied && (used >= oldest_kept || is_temporary) {
                let clause = self.arena.len() as u32;
                self.arena.extend(whole);
                self.watch(clause);
                self.learnt += usize::from(used != GIVEN && !is_temporary);
                self.temporary.extend(is_temporary.then_some(clause));
            }
        }
    }
}
