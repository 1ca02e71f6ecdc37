//! The `simulation` engine: random walks from initial states. They find the violations that many
//! runs have, however deep.

use orbcheck_circuit::{Frame, Lit};
use orbcheck_engine::{Stop, WorkBudget};

use super::random_runs::RandomRuns;
use super::simulator::BitParallelSimulator;
use crate::prover::{Progress, Prover, SearchStyle, Target};
use crate::solver::{SatLit, SolverKind};
use crate::system::{Cone, System};
use crate::tuning::simulation::{FIRST_LENGTH, MAX_DOUBLINGS, MAX_LENGTH, WALKS_PER_DOUBLING};
use crate::unrolling::{Start, Unrolling, with_inputs};

pub struct RandomSimulation<'a> {
    budget: &'a WorkBudget<'a>,
    /// A solver that holds the initial states.
    initial: Unrolling<'a>,
    ticks_per_search: u64,
}

/// How far random simulation has come with one target.
pub struct RandomSearch {
    bad: Lit,
    cone: Cone,
    /// How many walks have been made. It seeds the next one, and sets its length.
    walks: u64,
    ticks_spent: u64,
}

impl<'a> RandomSimulation<'a> {
    pub fn new(
        system: &System,
        budget: &'a WorkBudget<'a>,
        solver: SolverKind,
        ticks_per_search: u64,
    ) -> Self {
        Self {
            budget,
            initial: Unrolling::new(system, solver.for_small_queries(budget), Start::Initial),
            ticks_per_search,
        }
    }

    /// A random initial state, if there is any. Each latch with no reset value is assumed to have a
    /// random one, and the assumptions that contradict the initial condition are dropped.
    fn random_initial_state(
        &mut self,
        system: &System,
        cone: &Cone,
        random: &mut fastrand::Rng,
    ) -> Result<Option<Frame>, Stop> {
        let latches = self.initial.lits(system, &cone.latches, 0);
        let mut assumptions = Vec::new();
        for (&latch, lit) in cone.latches.iter().zip(&latches) {
            if system.reset[system.latch_index(latch)].is_none() {
                assumptions.push(lit.negate_if(random.bool()));
            }
        }
        // Mentioning every latch makes the solver give it a value.
        let mut tautology: Vec<SatLit> = latches.iter().flat_map(|&lit| [lit, !lit]).collect();
        tautology.push(SatLit::TRUE);
        while !self
            .initial
            .solver
            .solve_with(&assumptions, Some(&tautology))?
        {
            let count_before = assumptions.len();
            assumptions.retain(|&assumed| !self.initial.solver.failed(assumed));
            if assumptions.len() == count_before {
                return Ok(None);
            }
        }
        Ok(Some(self.initial.first_frame(system)))
    }

    /// Walks until a lane is bad, and returns that lane. `record` sees each choice of inputs, with
    /// the lanes whose run it is part of: those that step, or at the end those that are bad.
    fn walk(
        &self,
        system: &System,
        search: &mut RandomSearch,
        first: &Frame,
        mut record: impl FnMut(&BitParallelSimulator, u64),
    ) -> Result<Option<u32>, Stop> {
        let state = |latch: usize| first.latches[latch] == Some(true);
        let mut runs = RandomRuns::new(system, &search.cone, &[search.bad], search.walks, state);
        let doublings = (search.walks / WALKS_PER_DOUBLING).min(MAX_DOUBLINGS);
        for _ in 0..MAX_LENGTH.min(FIRST_LENGTH << doublings) {
            let spent_before = self.budget.spent();
            let outcome = runs.choose_inputs(self.budget);
            search.ticks_spent += self.budget.spent() - spent_before;
            outcome?;
            let bad_lanes = runs.simulator.get(search.bad);
            if bad_lanes != 0 {
                record(&runs.simulator, bad_lanes);
                return Ok(Some(bad_lanes.trailing_zeros()));
            }
            record(&runs.simulator, runs.can_step);
            runs.advance();
        }
        Ok(None)
    }

    /// Repeats the last walk to read off one lane's run, so that walks need keep no history.
    fn replay_lane(
        &self,
        system: &System,
        search: &mut RandomSearch,
        first: &Frame,
        lane: u32,
    ) -> Result<Vec<Frame>, Stop> {
        let inputs = search.cone.inputs.clone();
        let in_lane = |word: u64| (word >> lane) & 1 == 1;
        let mut run = Vec::new();
        let record = |simulator: &BitParallelSimulator, lanes: u64| {
            if !in_lane(lanes) {
                return;
            }
            let true_lit = |&input: &Lit| input.negate_if(!in_lane(simulator.get(input)));
            let chosen: Vec<Lit> = inputs.iter().map(true_lit).collect();
            let state = if run.is_empty() {
                first.clone()
            } else {
                Frame::default()
            };
            run.push(with_inputs(system, state, &chosen));
        };
        self.budget
            .allow(u64::MAX, || self.walk(system, search, first, record))?;
        Ok(run)
    }
}

impl Prover for RandomSimulation<'_> {
    type Search = RandomSearch;

    fn name(&self) -> &'static str {
        "simulation"
    }

    fn style(&self) -> SearchStyle {
        SearchStyle::Random
    }

    fn start(&mut self, system: &mut System, target: Target) -> RandomSearch {
        RandomSearch {
            bad: target.bad,
            cone: system.cone(&[target.bad]),
            walks: 0,
            ticks_spent: 0,
        }
    }

    fn resume(&mut self, system: &mut System, search: &mut RandomSearch) -> Result<Progress, Stop> {
        let mut random = fastrand::Rng::with_seed(!search.walks);
        let Some(first) = self.random_initial_state(system, &search.cone, &mut random)? else {
            return Ok(Progress::Exhausted);
        };
        if search.ticks_spent >= self.ticks_per_search {
            return Ok(Progress::Exhausted);
        }
        let Some(lane) = self.walk(system, search, &first, |_, _| {})? else {
            search.walks += 1;
            return Ok(Progress::Working);
        };
        let run = self.replay_lane(system, search, &first, lane)?;
        Ok(Progress::Reached(run))
    }

    fn retarget(&mut self, system: &mut System, search: &mut RandomSearch, target: Target) {
        *search = RandomSearch {
            ticks_spent: search.ticks_spent,
            ..self.start(system, target)
        };
    }
}
