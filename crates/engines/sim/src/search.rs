//! Runs that start from the states at which rarely true gates were true.

use std::rc::Rc;

use fastrand::Rng;
use orbcheck_circuit::{Frame, Lit, Witness};

use crate::habit::{Bias, Chooser, Habit, vary};
use crate::machine::{LANES, Machine, in_lane, spread};
use crate::target::Loop;

const STEPS_IN_A_BATCH: usize = 128;

/// A reachable state, and the way to it: some steps with one habit, from an earlier waypoint.
pub struct Waypoint {
    state: Vec<bool>,
    parent: Option<Rc<Waypoint>>,
    habit: Rc<Habit>,
    seed: u64,
    lane: usize,
    steps: usize,
    depth: usize,
}

#[derive(Default)]
struct Coverage {
    /// In how many runs the node was true, or was the reason for the run.
    runs: u64,
    /// The count at which it takes another waypoint, since the first may be a blind alley.
    renew_at: u64,
    waypoints: Vec<Rc<Waypoint>>,
}

pub struct Search {
    machine: Machine,
    random: Rng,
    start: Rc<Waypoint>,
    /// For each node.
    coverage: Vec<Coverage>,
    /// How many nodes have been true.
    pub covered: usize,
    /// An upper bound on the bytes that the waypoints hold.
    pub size: usize,
}

impl Search {
    pub fn new(machine: Machine, state: Vec<bool>) -> Self {
        let habit = Rc::new(vec![Bias::Never; machine.choices.len()]);
        let start = Rc::new(Waypoint {
            state,
            parent: None,
            habit,
            seed: 0,
            lane: 0,
            steps: 0,
            depth: 0,
        });
        let coverage = machine.values.iter().map(|_| Coverage::default()).collect();
        Self {
            machine,
            random: Rng::with_seed(1),
            start,
            coverage,
            covered: 0,
            size: 0,
        }
    }

    /// One waypoint for each lane, from the nodes that have been true least often.
    fn pick(&mut self) -> Vec<Rc<Waypoint>> {
        let mut rarest: Vec<_> = self
            .coverage
            .iter_mut()
            .filter(|node| !node.waypoints.is_empty())
            .collect();
        if rarest.len() > LANES {
            rarest.select_nth_unstable_by_key(LANES, |node| node.runs);
        }
        let mut picked = Vec::new();
        for node in rarest.into_iter().take(LANES) {
            node.runs += 1;
            // Of two, the one with the shorter way, to keep witnesses short.
            let two = [(); 2].map(|()| &node.waypoints[self.random.usize(..node.waypoints.len())]);
            picked.extend(two.into_iter().min_by_key(|it| it.depth).cloned());
        }
        picked.resize(LANES, self.start.clone());
        picked
    }

    /// Makes 64 runs. Gives, for each of `targets`, a state in which it is true, if they meet one.
    pub fn batch(&mut self, targets: &[Lit]) -> Vec<Option<Rc<Waypoint>>> {
        let (parents, seed) = (self.pick(), self.random.u64(..));
        let habit = |parent: &Rc<Waypoint>| {
            let other = &parents[self.random.usize(..LANES)];
            Rc::new(vary(&parent.habit, &other.habit, &mut self.random))
        };
        let habits: Vec<_> = parents.iter().map(habit).collect();
        let machine = &mut self.machine;
        let mut chooser = Chooser::new(
            seed,
            machine.choices.len(),
            habits.iter().map(|it| &**it).enumerate(),
        );
        machine.set_state(|latch| {
            (0..LANES)
                .map(|lane| u64::from(parents[lane].state[latch]) << lane)
                .sum()
        });

        let mut wanted: Vec<_> = (0..self.coverage.len())
            .filter(|&it| self.coverage[it].runs >= self.coverage[it].renew_at)
            .collect();
        let (mut hits, mut ever) = (vec![None; targets.len()], vec![0; machine.values.len()]);
        let mut alive = u64::MAX;
        for steps in 0..STEPS_IN_A_BATCH {
            let (valid_states, valid_steps) = machine.evaluate(chooser.draw());
            alive &= valid_states;
            let mut made: [Option<Rc<Waypoint>>; LANES] = [const { None }; LANES];
            let mut waypoint = |lanes: u64| {
                let lanes = (lanes & alive != 0).then_some(lanes & alive)?;
                let lane = (0..LANES)
                    .filter(|&lane| in_lane(lanes, lane))
                    .min_by_key(|&lane| parents[lane].depth)?;
                let new = || {
                    let (state, depth) = (
                        machine.state().map(|word| in_lane(word, lane)).collect(),
                        parents[lane].depth + steps,
                    );
                    self.size += machine.circuit.latches.len() + machine.choices.len();
                    let (parent, habit) = (Some(parents[lane].clone()), habits[lane].clone());
                    Rc::new(Waypoint {
                        state,
                        parent,
                        habit,
                        seed,
                        lane,
                        steps,
                        depth,
                    })
                };
                Some(made[lane].get_or_insert_with(new).clone())
            };
            for (hit, &target) in hits
                .iter_mut()
                .zip(targets)
                .filter(|(hit, _)| hit.is_none())
            {
                *hit = waypoint(machine.word(target));
            }
            wanted.retain(|&node| {
                let Some(found) = waypoint(machine.values[node]) else {
                    return true;
                };
                let node = &mut self.coverage[node];
                self.covered += usize::from(node.waypoints.is_empty());
                node.renew_at = 4 * node.runs + 16;
                node.waypoints.push(found);
                false
            });
            ever.iter_mut()
                .zip(&machine.values)
                .for_each(|(ever, &now)| *ever |= now & alive);
            alive &= valid_steps;
            if alive == 0 {
                break;
            }
            machine.advance();
        }
        self.coverage
            .iter_mut()
            .zip(ever)
            .for_each(|(node, lanes): (_, u64)| node.runs += u64::from(lanes.count_ones()));
        hits
    }

    /// Goes on from `from` into a fair loop. With its choices fixed a run must come round, and
    /// Brent's method sees when. Gives the end of the loop and its length.
    pub fn fair_loop(
        &mut self,
        from: &Rc<Waypoint>,
        wanted: &Loop,
        limit: usize,
    ) -> Option<(Waypoint, usize)> {
        let machine = &mut self.machine;
        let choices: Vec<_> = machine
            .choices
            .iter()
            .map(|_| self.random.u64(..))
            .collect();
        let circuit = &machine.circuit;
        let justice = circuit
            .justice
            .iter()
            .chain(&wanted.often)
            .map(|&then| (Lit::TRUE, then));
        let fairness: Vec<_> = justice.chain(circuit.compassion.iter().copied()).collect();
        machine.set_state(|latch| spread(from.state[latch]));
        let (mut mark, mut marked_at, mut seen, mut alive) = (Vec::new(), 0, Vec::new(), u64::MAX);
        for step in 0..limit {
            if step == 0 || step.is_power_of_two() {
                (mark, marked_at, seen) = (
                    machine.state().collect(),
                    step,
                    vec![(0, 0); fairness.len()],
                );
            }
            let (valid_states, valid_steps) = machine.evaluate(&choices);
            alive &= valid_states & valid_steps & machine.word(wanted.always);
            if alive == 0 {
                break;
            }
            for (seen, &(often, then)) in seen.iter_mut().zip(&fairness) {
                *seen = (seen.0 | machine.word(often), seen.1 | machine.word(then));
            }
            machine.advance();
            let fair = seen
                .iter()
                .fold(alive, |fair, (often, then)| fair & (!often | then));
            let closed = machine
                .state()
                .zip(&mark)
                .fold(fair, |same, (now, before)| same & !(now ^ before));
            if closed != 0 {
                let (lane, steps) = (closed.trailing_zeros() as usize, step + 1);
                let bias = |&word: &u64| {
                    if in_lane(word, lane) {
                        Bias::Always
                    } else {
                        Bias::Never
                    }
                };
                let (habit, state) = (
                    choices.iter().map(bias).collect(),
                    machine.state().map(|word| in_lane(word, lane)).collect(),
                );
                let (parent, depth) = (Some(from.clone()), from.depth + steps);
                let end = Waypoint {
                    state,
                    parent,
                    habit: Rc::new(habit),
                    seed: 0,
                    lane,
                    steps,
                    depth,
                };
                return Some((end, steps - marked_at));
            }
        }
        None
    }

    /// The run from the initial state to `end`. Its last `loop_length` steps are a loop.
    pub fn witness(&mut self, end: &Waypoint, loop_length: Option<usize>) -> Witness {
        let legs: Vec<_> = std::iter::successors(Some(end), |leg| leg.parent.as_deref()).collect();
        let (machine, mut frames) = (&mut self.machine, Vec::new());
        for pair in legs.windows(2).rev() {
            let (leg, from) = (pair[0], pair[1]);
            let mut chooser =
                Chooser::new(leg.seed, machine.choices.len(), [(leg.lane, &*leg.habit)]);
            machine.set_state(|latch| spread(from.state[latch]));
            for _ in 0..leg.steps {
                machine.evaluate(chooser.draw());
                frames.push(machine.frame(leg.lane));
                machine.advance();
            }
        }
        let inputs = vec![None; machine.circuit.inputs.len()];
        frames.push(Frame {
            latches: end.state.iter().copied().map(Some).collect(),
            inputs,
        });
        Witness {
            loop_start: loop_length.map(|length| end.depth - length),
            frames,
        }
    }
}
