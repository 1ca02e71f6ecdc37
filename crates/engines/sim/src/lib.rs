//! Finds violations of invariants and of formulas `G p` that lie hundreds of steps deep, by
//! coverage-guided simulation.
//!
//! As a fuzzer keeps the inputs that reach new branches, this keeps the states in which a gate was
//! first true, and goes on from those of the rarest gates. It proves nothing, and its witnesses are
//! not the shortest.
//!
//! Internal to orbcheck: only the `orbcheck` crate has a stable API.

mod habit;
mod machine;
mod search;
mod target;

use orbcheck_circuit::simulate::Simulation;
use orbcheck_circuit::{Answer, Circuit, Frame, Task, cone};
use orbcheck_engine::EngineContext;

use crate::machine::Machine;
use crate::search::Search;
use crate::target::Target;

/// It stops after this many batches without a newly true gate, plus as many as it took to find the
/// last.
const PATIENCE: usize = 1000;
const MAX_NODES: usize = 200_000;
const MAX_BYTES: usize = 64 << 20;
/// A goal whose bad states lead to no fair loop this many times is left to other engines.
const LOOP_ATTEMPTS: usize = 8;
/// The most steps of each try to come round to an earlier state, after a violation and after a mere
/// guess.
const LOOP_SEARCH: &[usize] = &[128, 128, 512, 512, 2048, 8192];
const LOOP_SEARCH_ON_A_GUESS: &[usize] = &[256];

pub fn explore(task: &Task, context: &dyn EngineContext<Circuit>) {
    let mut circuit = task.circuit.clone();
    let open = (0..task.goals.len()).filter(|&goal| context.is_open(goal));
    let mut targets: Vec<_> = open
        .flat_map(|goal| target::targets(&mut circuit, goal, &task.goals[goal]))
        .collect();
    if targets.is_empty() {
        return;
    }
    let lits = |targets: &mut [Target]| {
        targets
            .iter_mut()
            .flat_map(Target::lits_mut)
            .map(|lit| *lit)
            .collect::<Vec<_>>()
    };
    let cone = cone(&circuit, lits(&mut targets), true);
    let is_small = cone.circuit.aig.nodes().len() <= MAX_NODES;
    let Some(start) = initial_state(&cone.circuit).filter(|_| is_small) else {
        return;
    };
    targets
        .iter_mut()
        .flat_map(Target::lits_mut)
        .for_each(|lit| *lit = cone.lit(*lit));
    let mut search = Search::new(
        Machine::new(cone.circuit.clone(), &lits(&mut targets)),
        start,
    );

    let (mut batches, mut last_progress) = (0, 0);
    while batches < 2 * last_progress + PATIENCE && search.size < MAX_BYTES {
        targets
            .retain(|it| context.is_open(it.goal) && (it.is_guess || it.attempts < LOOP_ATTEMPTS));
        let mut goals: Vec<_> = targets.iter().map(|target| target.goal).collect();
        goals.dedup();
        context.focus(&goals);
        if targets.is_empty() || context.poll().is_err() {
            break;
        }
        let covered = search.covered;
        let hits = search.batch(&targets.iter().map(|target| target.bad).collect::<Vec<_>>());
        batches += 1;
        if search.covered > covered {
            last_progress = batches;
        }
        // Most guesses are wrong, so a batch follows up only one.
        let mut hits: Vec<_> = targets
            .iter_mut()
            .zip(hits)
            .filter_map(|(target, hit)| Some((target, hit?)))
            .collect();
        hits.sort_by_key(|(target, _)| (target.is_guess, target.attempts));
        hits.truncate(hits.partition_point(|(target, _)| !target.is_guess) + 1);
        for (target, hit) in hits
            .into_iter()
            .filter(|(target, _)| context.is_open(target.goal))
        {
            target.attempts += 1;
            let limits = if target.is_guess {
                LOOP_SEARCH_ON_A_GUESS
            } else {
                LOOP_SEARCH
            };
            let witness = match &target.then {
                Some(then) => {
                    let found = limits
                        .iter()
                        .find_map(|&limit| search.fair_loop(&hit, then, limit));
                    found.map(|(end, length)| search.witness(&end, Some(length)))
                }
                None => Some(search.witness(&hit, None)),
            };
            let Some(mut witness) = witness.map(|witness| cone.lift(&witness)) else {
                continue;
            };
            for frame in &mut witness.frames {
                frame.latches.truncate(task.circuit.latches.len());
                frame.inputs.truncate(task.circuit.inputs.len());
            }
            context.answer(target.goal, "explore", Answer::Violated(Some(witness)));
        }
    }
    context.count("explore.batches", batches as u64);
}

/// The state in which all that is open is false, if that is an initial one.
fn initial_state(circuit: &Circuit) -> Option<Vec<bool>> {
    let mut run = Simulation::start(circuit, &Frame::default());
    run.evaluate(&Frame::default(), None);
    circuit
        .init
        .iter()
        .all(|&lit| run.value(lit))
        .then(|| run.state())
}
