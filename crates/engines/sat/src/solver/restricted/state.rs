//! The solver's data, and the trail of assignments.

use orbcheck_engine::WorkBudget;

use super::clauses::{ClauseRef, Clauses};
use super::value::Value;
use super::vsids::Vsids;
use crate::solver::lit::SatLit;

#[derive(Clone, Copy)]
pub(super) struct Variable {
    /// The clause that implied its value.
    pub(super) reason: ClauseRef,
    pub(super) level: u32,
    /// Where its operands are in `ConeRestrictedSolver::operands`.
    pub(super) operands_start: u32,
    pub(super) operands_end: u32,
    pub(super) in_scope: bool,
    /// Whether it stays in scope for good.
    pub(super) pinned: bool,
    /// The mark of conflict analysis.
    pub(super) seen: bool,
    /// Phase saving: the sign that it last had, and that a decision gives it again.
    pub(super) saved_negated: bool,
}

pub struct ConeRestrictedSolver<'a> {
    pub(super) budget: &'a WorkBudget<'a>,
    /// Work that has not been charged to the budget yet.
    pub(super) ticks: u64,
    pub(super) clauses: Clauses,
    /// By literal.
    pub(super) values: Vec<Value>,
    pub(super) variables: Vec<Variable>,
    /// The variables that each definition reads, one definition after another.
    pub(super) operands: Vec<u32>,
    /// The variables that are in scope for good, since an added clause depends on them.
    pub(super) pinned: Vec<u32>,
    /// The variables that queries have brought into scope.
    pub(super) scope: Vec<u32>,
    /// Whether `scope` is to be emptied, once the last model is no longer needed.
    pub(super) stale_scope: bool,
    pub(super) vsids: Vsids,
    /// The true literals, in the order of their assignment.
    pub(super) trail: Vec<SatLit>,
    /// Where each decision level starts on the trail.
    pub(super) level_starts: Vec<usize>,
    /// How much of the trail has been propagated.
    pub(super) propagated: usize,
    /// Whether the clauses are unsatisfiable with no assumption.
    pub(super) contradictory: bool,
    /// The activation literal of temporary clauses. A clause that is learnt from one inherits it,
    /// and so is known to be temporary too.
    pub(super) activation: Option<SatLit>,
    /// The failed assumptions, sorted.
    pub(super) core: Vec<SatLit>,
    /// Scratch space for a clause.
    pub(super) buffer: Vec<SatLit>,
    /// The literals whose variables are `seen`.
    pub(super) marked: Vec<SatLit>,
    /// Scratch space for finding the core.
    pub(super) stack: Vec<SatLit>,
}

impl<'a> ConeRestrictedSolver<'a> {
    pub fn new(budget: &'a WorkBudget<'a>) -> Self {
        Self {
            budget,
            ticks: 0,
            clauses: Clauses::default(),
            values: Vec::new(),
            variables: Vec::new(),
            operands: Vec::new(),
            pinned: Vec::new(),
            scope: Vec::new(),
            stale_scope: false,
            vsids: Vsids::default(),
            trail: Vec::new(),
            level_starts: Vec::new(),
            propagated: 0,
            contradictory: false,
            activation: None,
            core: Vec::new(),
            buffer: Vec::new(),
            marked: Vec::new(),
            stack: Vec::new(),
        }
    }

    #[inline]
    pub(super) fn decision_level(&self) -> usize {
        self.level_starts.len()
    }

    #[inline]
    pub(super) fn new_decision_level(&mut self) {
        self.level_starts.push(self.trail.len());
    }

    #[inline]
    pub(super) fn assign(&mut self, lit: SatLit, reason: ClauseRef) {
        self.values[lit.index()] = Value::True;
        self.values[(!lit).index()] = Value::False;
        let variable = &mut self.variables[lit.var()];
        variable.reason = reason;
        variable.level = self.level_starts.len() as u32;
        self.trail.push(lit);
    }

    /// Undoes the assignments above a decision level.
    pub(super) fn backtrack(&mut self, level: usize) {
        if level == 0 {
            self.vsids.clear();
        }
        let Some(&start) = self.level_starts.get(level) else {
            return;
        };
        for &lit in &self.trail[start..] {
            self.values[lit.positive().index()..][..2].fill(Value::Unassigned);
            self.variables[lit.var()].saved_negated = lit.is_negated();
            if self.vsids.full_trail.is_some() {
                self.vsids.offer(lit.var());
            }
        }
        self.trail.truncate(start);
        self.level_starts.truncate(level);
        self.propagated = start;
        self.vsids.scanned = 0;
    }
}
