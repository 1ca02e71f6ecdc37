//! The engine's main loop: runs batches, and turns the targets that they hit into answers.

use std::rc::Rc;

use fastrand::Rng;
use orbcheck_circuit::cone::Fairness;
use orbcheck_circuit::simulate::fairness_pairs;
use orbcheck_circuit::{Answer, Circuit, Cone, Lit, Task, Witness, cone};
use orbcheck_engine::{EngineContext, GoalId, Stop, WorkBudget};

use crate::batch::Hits;
use crate::checkpoint::{Checkpoint, Ending};
use crate::fair_loop::LoopGoal;
use crate::runs::ParallelRuns;
use crate::search::RandomSearch;
use crate::start::Starts;
use crate::target::{LoopCondition, Target, targets_of};
use crate::tuning::{
    LARGE_CONE_BATCHES, LARGE_CONE_NODES, LOOP_LIMITS, LOOP_LIMITS_ON_A_GUESS, MAX_BYTES,
    MAX_IDLE_BATCHES, MAX_LOOP_ATTEMPTS,
};

/// Looks for violations of the task's open goals, until coverage stops growing. It leaves the goals
/// that it cannot refute open, and its runs repeat exactly.
pub fn explore(task: &Task, context: &dyn EngineContext<Circuit>) {
    let mut circuit = task.circuit.clone();
    let mut targets = Vec::new();
    for (id, goal) in task.goals.iter().enumerate() {
        if context.is_open(id) {
            targets.extend(targets_of(&mut circuit, id, goal));
        }
    }
    targets.retain(|target| target.bad != Lit::FALSE);
    if targets.is_empty() {
        return;
    }
    let cone = cone(&circuit, lits_of(&targets), Fairness::Keep);
    for target in &mut targets {
        target.map_lits(|lit| cone.lit(lit));
    }
    let exploration = Exploration {
        original: &task.circuit,
        cone: &cone,
        context,
    };
    // Whatever stops the search, its goals are left to the other engines.
    _ = exploration.run(targets);
}

fn lits_of(targets: &[Target]) -> Vec<Lit> {
    targets.iter().flat_map(Target::lits).collect()
}

struct Exploration<'a> {
    /// The task's circuit.
    original: &'a Circuit,
    /// The targets' cone of influence, with their monitors.
    cone: &'a Cone,
    context: &'a dyn EngineContext<Circuit>,
}

impl Exploration<'_> {
    fn run(&self, mut targets: Vec<Target>) -> Result<(), Stop> {
        let context = self.context;
        let circuit = &self.cone.circuit;
        let budget = WorkBudget::new(context);
        let mut random = Rng::with_seed(1);
        focus_on_open_targets(&mut targets, context);
        let Some(starts) = Starts::new(circuit, &budget, &mut random)? else {
            return Ok(());
        };
        let runs = ParallelRuns::new(circuit.clone(), &lits_of(&targets));
        let mut search = RandomSearch::new(runs, starts, random);
        let is_large = circuit.aig.nodes().len() > LARGE_CONE_NODES;
        let mut max_batches = if is_large {
            LARGE_CONE_BATCHES
        } else {
            MAX_IDLE_BATCHES
        };
        while search.batches < max_batches && search.bytes() < MAX_BYTES && !targets.is_empty() {
            let covered_before = search.covered_nodes();
            let bad: Vec<Lit> = targets.iter().map(|target| target.bad).collect();
            let hits = search.run_batch(&bad, context)?;
            context.count("explore.batches", 1);
            if !is_large && search.covered_nodes() > covered_before {
                max_batches = 2 * search.batches + MAX_IDLE_BATCHES;
            }
            for (target, hit) in hits_to_follow(&mut targets, hits) {
                if context.is_open(target.goal) {
                    context.poll()?;
                    target.attempts += 1;
                    self.follow(&mut search, target, &hit);
                }
            }
            focus_on_open_targets(&mut targets, context);
        }
        Ok(())
    }

    /// Refutes the target's goal by the run to a hit. If it needs a fair loop too, one must be found.
    fn follow(&self, search: &mut RandomSearch<'_>, target: &Target, hit: &Rc<Checkpoint>) {
        let witness = match &target.loop_condition {
            None if !self.context.wants_witness(target.goal) => {
                return self
                    .context
                    .answer(target.goal, "explore", Answer::Violated(None));
            }
            None if target.is_step => search.witness(hit, Ending::Step),
            None => search.witness(hit, Ending::State),
            Some(condition) => {
                let goal = self.loop_goal(condition);
                let limits = if target.is_guess {
                    LOOP_LIMITS_ON_A_GUESS
                } else {
                    LOOP_LIMITS
                };
                let attempt = |&max_steps: &usize| search.fair_loop(hit, &goal, max_steps);
                let Some(found) = limits.iter().find_map(attempt) else {
                    return;
                };
                search.witness(&found.end, Ending::Loop(found.start))
            }
        };
        let witness = without_monitors(self.cone.lift(&witness), self.original);
        let answer = Answer::Violated(Some(witness));
        self.context.answer(target.goal, "explore", answer);
    }

    /// The monitors of other goals need not repeat.
    fn loop_goal(&self, condition: &LoopCondition) -> LoopGoal {
        let circuit = &self.cone.circuit;
        let mut latches = Vec::new();
        for (latch, origin) in circuit.latches.iter().zip(&self.cone.latch_origins) {
            if *origin < self.original.latches.len() || condition.monitor_latches.contains(origin) {
                latches.push(latch.current);
            }
        }
        let justice = [&circuit.justice[..], &condition.infinitely_often].concat();
        LoopGoal {
            latches,
            always: condition.always,
            fairness: fairness_pairs(&justice, &circuit.compassion),
        }
    }
}

/// Drops the targets that are settled or out of attempts, and tells the scheduler which remain.
fn focus_on_open_targets(targets: &mut Vec<Target>, context: &dyn EngineContext<Circuit>) {
    targets.retain(|target| {
        context.is_open(target.goal) && (target.is_guess || target.attempts < MAX_LOOP_ATTEMPTS)
    });
    let mut goals: Vec<GoalId> = targets.iter().map(|target| target.goal).collect();
    goals.dedup();
    context.focus(&goals);
}

/// Every violation that a batch hit, and the guess that has been tried least. Most guesses are
/// wrong, so a batch follows up only one.
fn hits_to_follow(targets: &mut [Target], hits: Hits) -> Vec<(&mut Target, Rc<Checkpoint>)> {
    let mut found = Vec::new();
    for (target, hit) in targets.iter_mut().zip(hits) {
        if let Some(hit) = hit {
            found.push((target, hit));
        }
    }
    found.sort_by_key(|(target, _)| (target.is_guess, target.attempts));
    let violations = found.partition_point(|(target, _)| !target.is_guess);
    found.truncate(violations + 1);
    found
}

/// Cuts off the latches and inputs that monitors have added to `original`.
fn without_monitors(mut witness: Witness, original: &Circuit) -> Witness {
    for frame in &mut witness.frames {
        frame.latches.truncate(original.latches.len());
        frame.inputs.truncate(original.inputs.len());
    }
    witness
}
