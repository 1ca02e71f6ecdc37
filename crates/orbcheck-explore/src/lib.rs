//! Finds violations of invariants that lie hundreds of steps deep, by coverage-guided simulation.
//!
//! As a fuzzer keeps the inputs that reach new branches, this keeps the states in which a gate was first true,
//! and goes on from those of the rarest gates. It proves nothing, and its witnesses are not the shortest.
//!
//! Internal to orbcheck: only the `orbcheck` crate has a stable API.

mod habit;
mod machine;
mod search;

use orbcheck_circuit::linear::as_invariant;
use orbcheck_circuit::simulate::Simulation;
use orbcheck_circuit::{Answer, Board, Circuit, Frame, Goal, GoalId, Lit, Task, cone};

use crate::machine::Machine;
use crate::search::Search;

/// It stops after this many batches without a newly true gate, plus as many as it took to find the last.
const PATIENCE: usize = 1000;
const MAX_NODES: usize = 200_000;
const MAX_BYTES: usize = 64 << 20;
/// A goal whose bad states lead to no fair loop this many times is left to other engines.
const LOOP_ATTEMPTS: usize = 8;

struct Target {
    goal: GoalId,
    bad: Lit,
    /// Whether the way to a bad state counts only if it goes on fairly for ever.
    needs_loop: bool,
    attempts: usize,
}

pub fn explore(task: &Task, board: &dyn Board) {
    let mut circuit = task.circuit.clone();
    let open = (0..task.goals.len()).filter(|&goal| board.is_open(goal));
    let mut targets: Vec<_> = open.filter_map(|goal| target(&mut circuit, goal, &task.goals[goal])).collect();
    if targets.is_empty() {
        return;
    }
    let cone = cone(&circuit, targets.iter().map(|target| target.bad), true);
    let Some(start) = initial_state(&cone.circuit).filter(|_| cone.circuit.aig.nodes().len() <= MAX_NODES)
    else {
        return;
    };
    targets.iter_mut().for_each(|target| target.bad = cone.lit(target.bad));
    let bad = |targets: &[Target]| targets.iter().map(|target| target.bad).collect::<Vec<_>>();
    let mut search = Search::new(Machine::new(cone.circuit.clone(), &bad(&targets)), start);

    let (mut batches, mut last_progress) = (0, 0);
    while batches < 2 * last_progress + PATIENCE && search.size < MAX_BYTES {
        targets.retain(|target| board.is_open(target.goal) && target.attempts < LOOP_ATTEMPTS);
        board.focus(&targets.iter().map(|target| target.goal).collect::<Vec<_>>());
        if targets.is_empty() || board.poll().is_err() {
            break;
        }
        let covered = search.covered;
        let hits = search.batch(&bad(&targets));
        batches += 1;
        if search.covered > covered {
            last_progress = batches;
        }
        for (target, hit) in targets.iter_mut().zip(hits) {
            let Some(hit) = hit else { continue };
            target.attempts += 1;
            let witness = match target.needs_loop {
                true => search.fair_loop(&hit).map(|(end, length)| search.witness(&end, Some(length))),
                false => Some(search.witness(&hit, None)),
            };
            if let Some(witness) = witness {
                board.log(format_args!(
                    "goal {} is bad after {} steps, in batch {batches}",
                    target.goal, hit.depth
                ));
                target.attempts = LOOP_ATTEMPTS;
                board.answer(target.goal, "explore", Answer::Violated(Some(cone.lift(&witness))));
            }
        }
    }
    board.count("explore.batches", batches as u64);
}

fn target(circuit: &mut Circuit, id: GoalId, goal: &Goal) -> Option<Target> {
    let (bad, needs_loop) = match goal {
        &Goal::Unreachable(bad) => (bad, false),
        Goal::Ltl(formula) | Goal::Ctl(formula) => {
            (!as_invariant(&mut circuit.aig, formula)?, !circuit.every_path_is_fair())
        }
        _ => return None,
    };
    (bad != Lit::FALSE && !circuit.reads_step(bad)).then_some(Target {
        goal: id,
        bad,
        needs_loop,
        attempts: 0,
    })
}

/// The state in which all that is open is false, if that is an initial one.
fn initial_state(circuit: &Circuit) -> Option<Vec<bool>> {
    let mut run = Simulation::start(circuit, &Frame::default());
    run.evaluate(&Frame::default(), None);
    circuit.init.iter().all(|&lit| run.value(lit)).then(|| run.state())
}
