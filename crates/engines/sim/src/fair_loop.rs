//! Extends a run to a fair lasso.
//!
//! With its choices held fixed, a run must come back to an earlier state. Brent's cycle detection
//! sees when: each state is compared with the one saved at the last power of two.

use std::rc::Rc;

use orbcheck_circuit::{Circuit, Lit};

use crate::bias::{Bias, InputBias};
use crate::checkpoint::Checkpoint;
use crate::simulator::{BitParallelSimulator, broadcast, in_lane};
use crate::target::LoopCondition;

pub struct FairLoop {
    /// The state in which the loop closes.
    pub end: Checkpoint,
    /// Its steps.
    pub length: usize,
}

/// A compassion (Streett) constraint: a loop that meets `trigger` must meet `response`. Justice is
/// the case in which `trigger` is true.
struct FairnessPair {
    trigger: Lit,
    response: Lit,
}

/// The lanes that have met each half of a [`FairnessPair`] since the saved state.
#[derive(Clone, Copy, Default)]
struct PairSeen {
    trigger: u64,
    response: u64,
}

fn fairness_pairs(circuit: &Circuit, condition: &LoopCondition) -> Vec<FairnessPair> {
    let mut pairs = Vec::new();
    for &response in circuit.justice.iter().chain(&condition.infinitely_often) {
        let trigger = Lit::TRUE;
        pairs.push(FairnessPair { trigger, response });
    }
    for &(trigger, response) in &circuit.compassion {
        pairs.push(FairnessPair { trigger, response });
    }
    pairs
}

/// Runs on from a checkpoint with the same `choices` in every step, until some lane has gone round
/// a loop that is fair and meets the condition.
pub fn find_fair_loop(
    simulator: &mut BitParallelSimulator,
    from: &Rc<Checkpoint>,
    choices: &[u64],
    condition: &LoopCondition,
    max_steps: usize,
) -> Option<FairLoop> {
    let fairness = fairness_pairs(&simulator.circuit, condition);
    simulator.set_state(|latch| broadcast(from.state[latch]));
    let mut saved_state = Vec::new();
    let mut saved_at = 0;
    let mut seen = vec![PairSeen::default(); fairness.len()];
    let mut alive = u64::MAX;
    for step in 0..max_steps {
        if step == 0 || step.is_power_of_two() {
            saved_state = simulator.state().collect();
            saved_at = step;
            seen.fill(PairSeen::default());
        }
        let valid = simulator.evaluate(choices);
        alive &= valid.state & valid.step & simulator.get(condition.always);
        if alive == 0 {
            break;
        }
        let mut in_fair_loop = alive;
        for (seen, pair) in seen.iter_mut().zip(&fairness) {
            seen.trigger |= simulator.get(pair.trigger);
            seen.response |= simulator.get(pair.response);
            in_fair_loop &= !seen.trigger | seen.response;
        }
        simulator.advance();
        for (now, saved) in simulator.state().zip(&saved_state) {
            in_fair_loop &= !(now ^ saved);
        }
        if in_fair_loop != 0 {
            let lane = in_fair_loop.trailing_zeros() as usize;
            let steps = step + 1;
            let end = Checkpoint {
                state: simulator.state_of_lane(lane),
                parent: Some(from.clone()),
                bias: Rc::new(fixed_bias(choices, lane)),
                seed: 0,
                lane,
                steps,
                depth: from.depth + steps,
            };
            let length = steps - saved_at;
            return Some(FairLoop { end, length });
        }
    }
    None
}

/// The input bias that always makes one lane's choices, whatever the seed.
fn fixed_bias(choices: &[u64], lane: usize) -> InputBias {
    let bias = |&word: &u64| {
        if in_lane(word, lane) {
            Bias::Always
        } else {
            Bias::Never
        }
    };
    choices.iter().map(bias).collect()
}
