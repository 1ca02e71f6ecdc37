//! The meaning of a circuit, state by state.

use std::collections::{BTreeMap, BTreeSet};

use orbcheck_circuit::simulate::Simulation;
use orbcheck_circuit::{Circuit, Lit, Node, Witness};
use orbcheck_model::{Formula, FormulaId, Temporal};

/// The values of all nodes for one state, choice of inputs and next state, each given as bits.
#[derive(Clone)]
pub struct Step {
    pub from: u32,
    pub to: u32,
    values: Vec<bool>,
}

impl Step {
    pub fn new(circuit: &Circuit, from: u32, inputs: u32, to: u32) -> Self {
        let mut step = Self {
            from,
            to,
            values: Vec::new(),
        };
        for &node in circuit.aig.nodes() {
            step.values.push(match node {
                Node::False => false,
                Node::Latch(at) => from >> at & 1 == 1,
                Node::Input(at) => inputs >> at & 1 == 1,
                Node::Primed(at) => to >> at & 1 == 1,
                Node::And(a, b) => step.is(a) && step.is(b),
            });
        }
        step
    }

    pub fn is(&self, lit: Lit) -> bool {
        self.values[lit.node()] != lit.is_negated()
    }

    fn all(&self, lits: &[Lit]) -> bool {
        lits.iter().all(|&lit| self.is(lit))
    }

    pub fn starts(&self, circuit: &Circuit) -> bool {
        circuit.latches.iter().all(|it| {
            it.init
                .is_none_or(|init| self.is(init) == self.is(it.current))
        }) && [&circuit.init, &circuit.invar, &circuit.domains]
            .iter()
            .all(|lits| self.all(lits))
    }

    /// Whether it is a last frame in the sense of `Goal::Unreachable`.
    pub fn follows_functions(&self, circuit: &Circuit) -> bool {
        circuit.latches.iter().all(|it| {
            it.next
                .is_none_or(|next| self.is(next) == self.is(it.primed))
        }) && self.all(&circuit.domains)
    }

    pub fn is_step(&self, circuit: &Circuit) -> bool {
        self.follows_functions(circuit) && self.all(&circuit.trans) && {
            let arrived = Self::new(circuit, self.to, 0, 0);
            arrived.all(&circuit.invar) && arrived.all(&circuit.domains)
        }
    }
}

pub struct Graph {
    /// The distance of each reachable state.
    pub depths: BTreeMap<u32, usize>,
    /// From reachable states.
    pub last_frames: Vec<Step>,
    pub steps: Vec<Step>,
}

impl Graph {
    pub fn new(circuit: &Circuit) -> Self {
        let (states, inputs) = (
            0..1u32 << circuit.latches.len(),
            0..1u32 << circuit.inputs.len(),
        );
        let starts = |&state: &u32| {
            inputs
                .clone()
                .any(|it| Step::new(circuit, state, it, 0).starts(circuit))
        };
        let mut queue: Vec<_> = states.clone().filter(starts).collect();
        let depths = queue.iter().map(|&state| (state, 0)).collect();
        let mut graph = Self {
            depths,
            last_frames: Vec::new(),
            steps: Vec::new(),
        };
        let open = bits(circuit.latches.iter().map(|latch| latch.next.is_none()));
        let mut at = 0;
        while let Some(&from) = queue.get(at) {
            let choices = states.clone().filter(|to| to & !open == 0);
            for (input, chosen) in
                choices.flat_map(|to| inputs.clone().map(move |input| (input, to)))
            {
                // A next function can read primed latches, so apply them until nothing changes.
                let mut step = Step::new(circuit, from, input, chosen);
                loop {
                    let to = bits(
                        circuit
                            .latches
                            .iter()
                            .map(|it| step.is(it.next.unwrap_or(it.primed))),
                    );
                    if to == step.to {
                        break;
                    }
                    step = Step::new(circuit, from, input, to);
                }
                if step.is_step(circuit) {
                    if !graph.depths.contains_key(&step.to) {
                        graph.depths.insert(step.to, graph.depths[&from] + 1);
                        queue.push(step.to);
                    }
                    graph.steps.push(step.clone());
                }
                graph
                    .last_frames
                    .extend(step.follows_functions(circuit).then_some(step));
            }
            at += 1;
        }
        graph
    }

    pub fn is_dead_end(&self, state: u32) -> bool {
        self.steps.iter().all(|step| step.from != state)
    }

    /// The steps that lie on a fair cycle or come after one.
    fn fair_steps(&self, circuit: &Circuit, first: &[u32]) -> Vec<&Step> {
        let onwards = |steps: &[&Step], mut states: BTreeSet<u32>| loop {
            let before = states.len();
            steps
                .iter()
                .for_each(|step| _ = states.contains(&step.from) && states.insert(step.to));
            if states.len() == before {
                return states;
            }
        };
        let after = |steps: &[&Step], lit| {
            onwards(
                steps,
                steps
                    .iter()
                    .filter(|it| it.is(lit))
                    .map(|it| it.to)
                    .collect(),
            )
        };
        let mut steps: Vec<_> = self.steps.iter().collect();
        let reached = onwards(&steps, first.iter().copied().collect());
        steps.retain(|step| reached.contains(&step.from));
        loop {
            let before = steps.len();
            let justice = circuit
                .justice
                .iter()
                .chain([&Lit::TRUE])
                .map(|&lit| (Lit::TRUE, lit));
            for (often, then) in justice.chain(circuit.compassion.iter().copied()) {
                let answered = after(&steps, then);
                steps.retain(|step| !step.is(often) || answered.contains(&step.from));
            }
            if steps.len() == before {
                return steps;
            }
        }
    }

    pub fn has_fair_path(&self, circuit: &Circuit, first: &[u32]) -> bool {
        !self.fair_steps(circuit, first).is_empty()
    }

    pub fn initial(&self) -> Vec<u32> {
        self.depths
            .iter()
            .filter(|it| *it.1 == 0)
            .map(|it| *it.0)
            .collect()
    }
}

fn bits(values: impl Iterator<Item = bool>) -> u32 {
    values
        .enumerate()
        .map(|(at, value)| u32::from(value) << at)
        .sum()
}

/// One step for each frame of the witness, having checked that they are a run.
pub fn replay(circuit: &Circuit, witness: &Witness) -> Vec<Step> {
    let mut simulation = Simulation::start(circuit, &witness.frames[0]);
    let mut steps = Vec::new();
    for (at, frame) in witness.frames.iter().enumerate() {
        simulation.evaluate(frame, witness.frames.get(at + 1));
        let from = bits(simulation.state().into_iter());
        let inputs = bits(
            circuit
                .inputs
                .iter()
                .map(|input| simulation.value(input.lit)),
        );
        simulation.advance();
        steps.push(Step::new(
            circuit,
            from,
            inputs,
            bits(simulation.state().into_iter()),
        ));
    }
    assert!(steps[0].starts(circuit));
    steps
}

/// Whether the formula holds on the steps, of which those from `start` on repeat for ever.
pub fn holds_on_lasso(formula: &Formula<Lit>, steps: &[&Step], start: usize) -> bool {
    // After these laps the past no longer changes from one to the next.
    let path: Vec<_> = steps
        .iter()
        .chain(
            steps[start..]
                .iter()
                .cycle()
                .take(4 * (steps.len() - start)),
        )
        .collect();
    let next = |at: usize| {
        if at + 1 < path.len() {
            at + 1
        } else {
            path.len() - (steps.len() - start)
        }
    };
    let mut values: Vec<Vec<bool>> = Vec::new();
    for &node in formula.nodes() {
        let mut own = vec![false; path.len()];
        for _ in 0..path.len() {
            for at in 0..path.len() {
                let is = |id: FormulaId, at: usize| values[id.index()][at];
                own[at] = match node {
                    Temporal::True => true,
                    Temporal::Atom(lit) => path[at].is(lit),
                    Temporal::Not(a) => !is(a, at),
                    Temporal::And(a, b) => is(a, at) && is(b, at),
                    Temporal::Iff(a, b) => is(a, at) == is(b, at),
                    Temporal::Next(a) => is(a, next(at)),
                    Temporal::Until(a, b) => is(b, at) || (is(a, at) && own[next(at)]),
                    Temporal::Yesterday(a) => at > 0 && is(a, at - 1),
                    Temporal::Since(a, b) => is(b, at) || (is(a, at) && at > 0 && own[at - 1]),
                    _ => unreachable!("CTL"),
                };
            }
            if !matches!(node, Temporal::Until(..)) {
                break;
            }
        }
        values.push(own);
    }
    values[formula.root.index()][0]
}

pub fn is_fair_loop(circuit: &Circuit, steps: &[&Step]) -> bool {
    let recurs = |lit| steps.iter().any(|step| step.is(lit));
    circuit.justice.iter().all(|&lit| recurs(lit))
        && circuit
            .compassion
            .iter()
            .all(|&(a, b)| !recurs(a) || recurs(b))
}
