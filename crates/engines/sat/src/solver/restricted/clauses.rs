//! The clause arena, with two watched literals for each clause.

use super::value::Value;
use crate::solver::lit::SatLit;
use crate::tuning::cdcl as tuning;

/// Where a clause starts in the arena.
pub type ClauseRef = u32;
/// The reason of a decision, an assumption or a unit clause.
pub const NO_REASON: ClauseRef = u32::MAX;

/// The words before a clause's literals: its length, and then the time of its last use.
const HEADER: usize = 2;
/// Where in the header that time is.
const LAST_USE: usize = 1;
/// In place of a time: no reduction drops the clause.
const PERMANENT: u32 = u32::MAX;
/// In place of a time: the clause has been dropped, and only takes up room.
const DROPPED: u32 = 0;
/// Set in a watch of a clause with two literals, whose blocker is then all that need be read.
const BINARY: u32 = 1 << 31;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ClauseKind {
    Original,
    Learnt,
    /// Dropped after this query.
    Temporary,
}

#[derive(Clone, Copy)]
pub struct Watch {
    /// The clause, with the [`BINARY`] flag.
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
    /// Each clause as a header and its literals, of which the first two are watched.
    arena: Vec<SatLit>,
    /// By literal: the clauses to visit when it becomes false.
    pub watches: Vec<Vec<Watch>>,
    /// Sorted.
    temporary: Vec<ClauseRef>,
    /// Words of the arena that dropped clauses take up.
    wasted: usize,
    /// How many learnt clauses a reduction could drop.
    learnt: usize,
    reductions: usize,
    /// Goes up with each new clause.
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
        let used = &mut self.arena[clause as usize + LAST_USE].0;
        *used = self.clock.max(*used);
    }

    /// Stores a clause of two literals or more, and watches the first two.
    pub fn attach(&mut self, lits: &[SatLit], kind: ClauseKind) -> ClauseRef {
        let clause = self.arena.len() as u32;
        self.clock = (self.clock + 1) % PERMANENT;
        let is_permanent =
            kind == ClauseKind::Original || (kind == ClauseKind::Learnt && lits.len() == 2);
        self.arena.extend([
            SatLit(lits.len() as u32),
            SatLit(if is_permanent { PERMANENT } else { self.clock }),
        ]);
        self.arena.extend(lits);
        self.watch(clause);
        match kind {
            ClauseKind::Temporary => self.temporary.push(clause),
            _ => self.learnt += usize::from(!is_permanent),
        }
        clause
    }

    fn watch(&mut self, clause: ClauseRef) {
        let lits = self.get(clause);
        let first = lits[0];
        let second = lits[1];
        let tagged = if lits.len() == 2 {
            clause | BINARY
        } else {
            clause
        };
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
                self.arena[clause as usize + LAST_USE] = SatLit(DROPPED);
                self.wasted += size;
            }
        }
    }

    /// Whether the learnt clauses have grown enough to be halved.
    #[inline]
    pub fn needs_reduction(&self) -> bool {
        let for_size = self.watches.len() / tuning::LITERALS_PER_LEARNT;
        let for_age =
            tuning::LEARNT_PER_REDUCTION * self.reductions.min(tuning::MAX_COUNTED_REDUCTIONS);
        self.learnt > tuning::BASE_LEARNT_LIMIT + for_size + for_age
    }

    /// If it is time to, drops the clauses that are satisfied and the learnt ones that were used
    /// longest ago. Only at level 0, with everything propagated.
    pub fn collect_garbage(&mut self, values: &[Value]) {
        if !self.needs_reduction() && self.wasted < tuning::MIN_WASTED_WORDS + self.arena.len() / 2
        {
            return;
        }
        let clauses = self.all_clauses();
        let mut oldest_kept = DROPPED + 1;
        if self.needs_reduction() {
            oldest_kept = self.median_last_use(&clauses);
            self.reductions += 1;
        }
        let old_arena = std::mem::take(&mut self.arena);
        let old_temporary = std::mem::take(&mut self.temporary);
        for watches in &mut self.watches {
            watches.clear();
        }
        self.learnt = 0;
        self.wasted = 0;
        for start in clauses {
            let words = &old_arena[start..start + HEADER + old_arena[start].index()];
            let last_use = words[LAST_USE].0;
            let is_temporary = old_temporary.binary_search(&(start as u32)).is_ok();
            let is_satisfied = words[HEADER..]
                .iter()
                .any(|lit| values[lit.index()] == Value::True);
            if !is_satisfied && (last_use >= oldest_kept || is_temporary) {
                let clause = self.arena.len() as u32;
                self.arena.extend(words);
                self.watch(clause);
                if is_temporary {
                    self.temporary.push(clause);
                } else if last_use != PERMANENT {
                    self.learnt += 1;
                }
            }
        }
    }

    /// Where each clause starts, dropped or not.
    fn all_clauses(&self) -> Vec<usize> {
        let mut starts = Vec::new();
        let mut start = 0;
        while start < self.arena.len() {
            starts.push(start);
            start += HEADER + self.arena[start].index();
        }
        starts
    }

    /// The median over those clauses that a reduction could drop, of which there must be some.
    fn median_last_use(&self, clauses: &[usize]) -> u32 {
        let mut times: Vec<u32> = clauses
            .iter()
            .map(|&start| self.arena[start + LAST_USE].0)
            .filter(|&time| time != DROPPED && time != PERMANENT)
            .collect();
        let middle = times.len() / 2;
        let (_, median, _) = times.select_nth_unstable(middle);
        *median
    }
}
