//! Whether every finite path goes on to an infinite fair one, so that a bad prefix is a
//! counterexample.
//!
//! It does if each fairness condition can be met from every state, in one step or in the state
//! after it.

use orbcheck_circuit::Lit;
use orbcheck_engine::Stop;
use rustc_hash::FxHashMap;

use crate::moves::Moves;
use crate::solver::SolverKind;
use crate::stroll::Stroll;
use crate::system::System;
use orbcheck_engine::WorkBudget;

pub struct Fairness<'a> {
    budget: &'a WorkBudget<'a>,
    solver: SolverKind,
    /// By the source's literal: whether every state is shown to have a step that meets it.
    settled: FxHashMap<Lit, bool>,
    /// The question that a budget cut short.
    open: Option<(Lit, Moves<'a>)>,
}

impl<'a> Fairness<'a> {
    pub fn new(budget: &'a WorkBudget<'a>, solver: SolverKind) -> Self {
        Self {
            budget,
            solver,
            settled: FxHashMap::default(),
            open: None,
        }
    }

    /// False if it cannot be shown in this way.
    pub fn every_path_extends(
        &mut self,
        system: &mut System,
        compassion: bool,
    ) -> Result<bool, Stop> {
        let answers = system
            .source
            .compassion
            .iter()
            .filter(|_| compassion)
            .map(|&(_, then)| then);
        let mut conditions: Vec<_> = system
            .source
            .justice
            .iter()
            .copied()
            .chain(answers)
            .collect();
        if conditions.is_empty() && !system.hard.is_empty() {
            conditions.push(Lit::TRUE);
        }
        for condition in conditions {
            if !self.is_always_possible(system, condition)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Ends once a random run from the state, given by latch, has gone round a fair loop.
    pub fn stroll_to_loop(
        &self,
        system: &mut System,
        state: &[bool],
        compassion: bool,
    ) -> Result<(), Stop> {
        let justice = system.source.justice.iter().map(|&lit| (Lit::TRUE, lit));
        let conditions = justice.chain(
            system
                .source
                .compassion
                .iter()
                .copied()
                .filter(|_| compassion),
        );
        let conditions: Vec<_> = conditions
            .map(|(often, then)| (system.lower(often), system.lower(then)))
            .collect();
        let watched: Vec<_> = conditions
            .iter()
            .flat_map(|&(often, then)| [often, then])
            .collect();
        let cone = system.cone(&watched);
        let stroll = Stroll::new(system, &cone, &watched, self.budget.spent(), |latch| {
            state[latch]
        });
        stroll.find_fair_loop(self.budget, &conditions)
    }

    fn is_always_possible(&mut self, system: &mut System, condition: Lit) -> Result<bool, Stop> {
        if let Some(&known) = self.settled.get(&condition) {
            return Ok(known);
        }
        let open = self
            .open
            .take()
            .filter(|(asked, _)| *asked == condition)
            .unwrap_or_else(|| {
                let mut wanted = condition;
                if !system.source.reads_step(condition) {
                    wanted = system.source.primed(&[condition])[0];
                    system.update();
                }
                (
                    condition,
                    Moves::new(system, self.budget, self.solver, system.lower(wanted)),
                )
            });
        let possible = self.open.insert(open).1.is_total(system)?;
        self.open = None;
        self.settled.insert(condition, possible);
        Ok(possible)
    }
}
