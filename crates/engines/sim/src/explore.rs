//! The engine's main loop: runs batches, and turns the targets that they hit into answers.

use std::rc::Rc;

use orbcheck_circuit::simulate::Simulation;
use orbcheck_circuit::{Answer, Circuit, Frame, Lit, Task, Witness, cone};
use orbcheck_engine::{EngineContext, GoalId};

use crate::checkpoint::Checkpoint;
use crate::search::GuidedSearch;
use crate::simulator::BitParallelSimulator;
use crate::target::{Target, targets_of};
use crate::tuning::{
    LOOP_LIMITS, LOOP_LIMITS_ON_A_GUESS, MAX_BYTES, MAX_IDLE_BATCHES, MAX_LOOP_ATTEMPTS, MAX_NODES,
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
    if targets.is_empty() {
        return;
    }
    let cone = cone(&circuit, lits_of(&targets), true);
    if cone.circuit.aig.nodes().len() > MAX_NODES {
        return;
    }
    let Some(start) = initial_state(&cone.circuit) else {
        return;
    };
    for target in &mut targets {
        target.map_lits(|lit| cone.lit(lit));
    }
    let simulator = BitParallelSimulator::new(cone.circuit.clone(), &lits_of(&targets));
    let mut search = GuidedSearch::new(simulator, start);

    let mut batches = 0;
    let mut last_progress = 0;
    while batches < 2 * last_progress + MAX_IDLE_BATCHES && search.bytes < MAX_BYTES {
        focus_on_open_targets(&mut targets, context);
        if targets.is_empty() || context.poll().is_err() {
            break;
        }
        let covered_before = search.covered_nodes();
        let bad: Vec<Lit> = targets.iter().map(|target| target.bad).collect();
        let hits = search.run_batch(&bad);
        batches += 1;
        if search.covered_nodes() > covered_before {
            last_progress = batches;
        }
        for (target, hit) in hits_to_follow(&mut targets, hits) {
            if !context.is_open(target.goal) {
                continue;
            }
            target.attempts += 1;
            if let Some(witness) = counterexample(&mut search, target, &hit) {
                let witness = without_monitors(cone.lift(&witness), &task.circuit);
                context.answer(target.goal, "explore", Answer::Violated(Some(witness)));
            }
        }
    }
    context.count("explore.batches", batches as u64);
}

fn lits_of(targets: &[Target]) -> Vec<Lit> {
    targets.iter().flat_map(Target::lits).collect()
}

/// The state in which every latch with no initial value is false, if that is an initial state.
fn initial_state(circuit: &Circuit) -> Option<Vec<bool>> {
    let mut run = Simulation::start(circuit, &Frame::default());
    run.evaluate(&Frame::default(), None);
    let is_initial = circuit.init.iter().all(|&lit| run.value(lit));
    is_initial.then(|| run.state())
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
fn hits_to_follow(
    targets: &mut [Target],
    hits: Vec<Option<Rc<Checkpoint>>>,
) -> Vec<(&mut Target, Rc<Checkpoint>)> {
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

/// The run to a hit, and on round a fair loop if the target needs one and one is found.
fn counterexample(
    search: &mut GuidedSearch,
    target: &Target,
    hit: &Rc<Checkpoint>,
) -> Option<Witness> {
    let Some(condition) = &target.loop_condition else {
        return Some(search.witness(hit, None));
    };
    let limits = if target.is_guess {
        LOOP_LIMITS_ON_A_GUESS
    } else {
        LOOP_LIMITS
    };
    for &max_steps in limits {
        if let Some(found) = search.fair_loop(hit, condition, max_steps) {
            return Some(search.witness(&found.end, Some(found.length)));
        }
    }
    None
}

/// Cuts off the latches and inputs that monitors have added to `original`.
fn without_monitors(mut witness: Witness, original: &Circuit) -> Witness {
    for frame in &mut witness.frames {
        frame.latches.truncate(original.latches.len());
        frame.inputs.truncate(original.inputs.len());
    }
    witness
}
