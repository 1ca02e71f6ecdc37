//! Two cheap ways to show that a finite path goes on to an infinite fair one, so that a bad prefix
//! is a counterexample.

use orbcheck_circuit::Lit;
use orbcheck_circuit::simulate::{FairnessPair, fairness_pairs};
use orbcheck_engine::{Stop, WorkBudget};
use rustc_hash::FxHashMap;

use crate::random_runs::RandomRuns;
use crate::solver::SolverKind;
use crate::system::System;
use crate::totality::TotalityCheck;

pub struct FairPathCheck<'a> {
    budget: &'a WorkBudget<'a>,
    solver: SolverKind,
    /// By the source's literal: whether every state is shown to have a step that meets it.
    settled: FxHashMap<Lit, bool>,
    /// The condition whose check a budget cut short, and that check.
    interrupted: Option<(Lit, TotalityCheck<'a>)>,
}

/// The source's justice constraints, and its compassion constraints if they apply.
fn constraints_on_paths(system: &System, compassion: bool) -> Vec<FairnessPair> {
    let source = &system.source;
    let compassion = if compassion {
        &source.compassion[..]
    } else {
        &[]
    };
    fairness_pairs(&source.justice, compassion)
}

impl<'a> FairPathCheck<'a> {
    pub fn new(budget: &'a WorkBudget<'a>, solver: SolverKind) -> Self {
        Self {
            budget,
            solver,
            settled: FxHashMap::default(),
            interrupted: None,
        }
    }

    /// Whether each fairness condition can be met in one step from every state. Then every path
    /// extends to a fair one. It may do so even if this is false.
    pub fn every_path_extends(
        &mut self,
        system: &mut System,
        compassion: bool,
    ) -> Result<bool, Stop> {
        let pairs = constraints_on_paths(system, compassion);
        if pairs.is_empty() && !system.hard_constraints.is_empty() {
            // With no fairness, it remains to show that no state is a dead end.
            return self.can_always_meet(system, Lit::TRUE);
        }
        for pair in pairs {
            if !self.can_always_meet(system, pair.response)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Returns once a random run from the state, given by latch, has gone round a fair loop. Only
    /// the budget ends it otherwise.
    pub fn simulate_to_fair_loop(
        &self,
        system: &mut System,
        state: &[bool],
        compassion: bool,
    ) -> Result<(), Stop> {
        let mut pairs = constraints_on_paths(system, compassion);
        let mut watched = Vec::new();
        for pair in &mut pairs {
            pair.trigger = system.to_functional(pair.trigger);
            pair.response = system.to_functional(pair.response);
            watched.extend([pair.trigger, pair.response]);
        }
        let cone = system.cone(&watched);
        let seed = self.budget.spent();
        let runs = RandomRuns::new(system, &cone, &watched, seed, |latch| state[latch]);
        runs.find_fair_loop(self.budget, &pairs)
    }

    /// Whether every state is shown to have a step that meets the source's `condition`.
    fn can_always_meet(&mut self, system: &mut System, condition: Lit) -> Result<bool, Stop> {
        if let Some(&known) = self.settled.get(&condition) {
            return Ok(known);
        }
        let check = match self.interrupted.take() {
            Some((asked, check)) if asked == condition => check,
            _ => self.start_check(system, condition),
        };
        let (_, check) = self.interrupted.insert((condition, check));
        let is_total = check.is_total(system)?;
        self.interrupted = None;
        self.settled.insert(condition, is_total);
        Ok(is_total)
    }

    fn start_check(&self, system: &mut System, condition: Lit) -> TotalityCheck<'a> {
        // A step meets a condition on states by leading to such a state.
        let mut of_step = condition;
        if !system.source.reads_step(condition) {
            of_step = system.source.primed(&[condition])[0];
            system.update();
        }
        TotalityCheck::new(
            system,
            self.budget,
            self.solver,
            system.to_functional(of_step),
        )
    }
}
