//! Extends a run to a fair lasso.
//!
//! With its choices held fixed, a run must come back to an earlier state. Fairness may need them to
//! vary, so some lanes choose at random and hope to come back all the same.

use std::rc::Rc;

use fastrand::Rng;
use orbcheck_circuit::Lit;
use orbcheck_circuit::simulate::{FairLoopDetector, FairnessPair, LANES, Lanes, Logic};

use crate::bias::{StimulusGenerator, fixed_bias, random_bias, uniform_bias};
use crate::checkpoint::{Checkpoint, Segment};
use crate::runs::ParallelRuns;
use crate::tuning::{BIASED_LOOP_LANES, UNIFORM_LOOP_LANES};

/// What a loop must do.
pub struct LoopGoal {
    /// Those that must repeat.
    pub latches: Vec<Lit>,
    /// True in every step on the way, and in the loop.
    pub always: Lit,
    pub fairness: Vec<FairnessPair>,
}

pub struct FairLoop {
    /// The state in which the loop closes.
    pub end: Checkpoint,
    /// The steps from the checkpoint to where it begins.
    pub start: usize,
}

/// Runs on from a checkpoint, until some lane has gone round a loop that meets the goal.
pub fn find_fair_loop(
    runs: &mut ParallelRuns,
    from: &Rc<Checkpoint>,
    goal: &LoopGoal,
    max_steps: usize,
    random: &mut Rng,
) -> Option<FairLoop> {
    let choices = runs.choices.len();
    let seed = random.u64(..);
    let mut stimulus = StimulusGenerator::new(seed, choices);
    let mut biases = Vec::with_capacity(LANES);
    for lane in 0..LANES {
        let bias = if UNIFORM_LOOP_LANES.contains(&lane) {
            uniform_bias(choices)
        } else if BIASED_LOOP_LANES.contains(&lane) {
            random_bias(choices, random)
        } else {
            fixed_bias(choices, random)
        };
        stimulus.set_bias(lane, &bias);
        biases.push(bias);
    }
    runs.set_state(|latch| Logic::constant(from.state[latch]));
    let mut detector = FairLoopDetector::new(&goal.latches, &goal.fairness);
    let mut alive = Lanes::MAX;
    for steps in 1..=max_steps {
        runs.evaluate(stimulus.draw(runs.stalled));
        alive &= runs.simulator.get(goal.always) | runs.stalled;
        if alive == 0 {
            break;
        }
        detector.observe_step(&runs.simulator, !runs.stalled);
        runs.advance();
        let closed = alive & detector.closed(&runs.simulator);
        if closed != 0 {
            let lane = closed.trailing_zeros() as usize;
            let segment = Segment {
                from: from.clone(),
                bias: Rc::new(biases.swap_remove(lane)),
                seed,
                lane,
                steps,
            };
            return Some(FairLoop {
                end: Checkpoint::after(segment, runs),
                start: detector.loop_start(),
            });
        }
    }
    None
}
