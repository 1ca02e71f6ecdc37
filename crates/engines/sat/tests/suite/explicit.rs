//! The reference for the engines: an explicit-state search of a small circuit.

use std::collections::{BTreeMap, BTreeSet};

use orbcheck_circuit::simulate::Simulation;
use orbcheck_circuit::{Circuit, Lit, Node, Witness};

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
                Node::Latch(index) => (from >> index) & 1 == 1,
                Node::Input(index) => (inputs >> index) & 1 == 1,
                Node::Primed(index) => (to >> index) & 1 == 1,
                Node::And(a, b) => step.is_true(a) && step.is_true(b),
            });
        }
        step
    }

    pub fn is_true(&self, lit: Lit) -> bool {
        self.values[lit.node()] != lit.is_negated()
    }

    fn all_true(&self, lits: &[Lit]) -> bool {
        lits.iter().all(|&lit| self.is_true(lit))
    }

    /// Whether the latch has the value of a function, if there is one.
    fn follows(&self, latch: Lit, function: Option<Lit>) -> bool {
        function.is_none_or(|function| self.is_true(function) == self.is_true(latch))
    }

    /// Whether it leaves from an initial state.
    pub fn is_initial(&self, circuit: &Circuit) -> bool {
        circuit
            .latches
            .iter()
            .all(|latch| self.follows(latch.current, latch.init))
            && self.all_true(&circuit.init)
            && self.all_true(&circuit.invar)
            && self.all_true(&circuit.domains)
    }

    /// Whether it is a last frame in the sense of `Goal::Unreachable`.
    pub fn follows_functions(&self, circuit: &Circuit) -> bool {
        circuit
            .latches
            .iter()
            .all(|latch| self.follows(latch.primed, latch.next))
            && self.all_true(&circuit.domains)
    }

    /// Whether it is in the transition relation.
    pub fn is_step(&self, circuit: &Circuit) -> bool {
        if !self.follows_functions(circuit) || !self.all_true(&circuit.trans) {
            return false;
        }
        let arrived = Self::new(circuit, self.to, 0, 0);
        arrived.all_true(&circuit.invar) && arrived.all_true(&circuit.domains)
    }

    /// The step in which the latches with no next-state function take their bits from `chosen`.
    fn by_functions(circuit: &Circuit, from: u32, inputs: u32, chosen: u32) -> Self {
        // A next function can read primed latches, so apply them until nothing changes.
        let mut step = Self::new(circuit, from, inputs, chosen);
        loop {
            let next = circuit
                .latches
                .iter()
                .map(|latch| latch.next.unwrap_or(latch.primed));
            let to = pack(next.map(|lit| step.is_true(lit)));
            if to == step.to {
                return step;
            }
            step = Self::new(circuit, from, inputs, to);
        }
    }
}

/// The reachable state graph.
pub struct StateGraph {
    /// The distance of each reachable state.
    pub depths: BTreeMap<u32, usize>,
    /// What may end a witness of `Goal::Unreachable`: each way to follow the next-state functions
    /// from a reachable state, whether or not the constraints allow it.
    pub last_frames: Vec<Step>,
    /// The steps from reachable states.
    pub steps: Vec<Step>,
}

impl StateGraph {
    pub fn new(circuit: &Circuit) -> Self {
        let states = 0..1u32 << circuit.latches.len();
        let inputs = 0..1u32 << circuit.inputs.len();
        let can_start = |&state: &u32| {
            inputs
                .clone()
                .any(|input| Step::new(circuit, state, input, 0).is_initial(circuit))
        };
        let mut queue: Vec<_> = states.clone().filter(can_start).collect();
        let depths = queue.iter().map(|&state| (state, 0)).collect();
        let mut graph = Self {
            depths,
            last_frames: Vec::new(),
            steps: Vec::new(),
        };
        let free_latches = pack(circuit.latches.iter().map(|latch| latch.next.is_none()));
        let mut visited = 0;
        while let Some(&from) = queue.get(visited) {
            for chosen in states.clone().filter(|bits| bits & !free_latches == 0) {
                for input in inputs.clone() {
                    let step = Step::by_functions(circuit, from, input, chosen);
                    if step.is_step(circuit) {
                        if !graph.depths.contains_key(&step.to) {
                            graph.depths.insert(step.to, graph.depths[&from] + 1);
                            queue.push(step.to);
                        }
                        graph.steps.push(step.clone());
                    }
                    if step.follows_functions(circuit) {
                        graph.last_frames.push(step);
                    }
                }
            }
            visited += 1;
        }
        graph
    }

    pub fn is_dead_end(&self, state: u32) -> bool {
        self.steps.iter().all(|step| step.from != state)
    }

    /// Whether an infinite fair path starts in one of the states `first`.
    ///
    /// A greatest fixed point: steps are removed until each one left comes after a response to every
    /// trigger that it raises. What remains lies on a fair cycle or after one.
    pub fn has_fair_path(&self, circuit: &Circuit, first: &[u32]) -> bool {
        let mut steps: Vec<_> = self.steps.iter().collect();
        let reached = reachable(&steps, first.iter().copied().collect());
        steps.retain(|step| reached.contains(&step.from));
        // Justice is compassion with the trigger `TRUE`. Justice to `TRUE` asks for an infinite path.
        let mut pairs = vec![(Lit::TRUE, Lit::TRUE)];
        pairs.extend(circuit.justice.iter().map(|&lit| (Lit::TRUE, lit)));
        pairs.extend(&circuit.compassion);
        loop {
            let before = steps.len();
            for &(trigger, response) in &pairs {
                let responding = steps.iter().filter(|step| step.is_true(response));
                let after_response = reachable(&steps, responding.map(|step| step.to).collect());
                steps.retain(|step| !step.is_true(trigger) || after_response.contains(&step.from));
            }
            if steps.len() == before {
                return !steps.is_empty();
            }
        }
    }

    pub fn initial_states(&self) -> Vec<u32> {
        self.depths
            .iter()
            .filter(|&(_, &depth)| depth == 0)
            .map(|(&state, _)| state)
            .collect()
    }
}

/// The states, and all that these steps lead to from them.
fn reachable(steps: &[&Step], mut states: BTreeSet<u32>) -> BTreeSet<u32> {
    loop {
        let before = states.len();
        for step in steps {
            if states.contains(&step.from) {
                states.insert(step.to);
            }
        }
        if states.len() == before {
            return states;
        }
    }
}

/// The number with these bits, the lowest first.
fn pack(values: impl Iterator<Item = bool>) -> u32 {
    values
        .enumerate()
        .map(|(index, value)| u32::from(value) << index)
        .sum()
}

/// One step for each frame of the witness, having checked that the first leaves an initial state.
pub fn replay(circuit: &Circuit, witness: &Witness) -> Vec<Step> {
    let mut simulation = Simulation::start(circuit, &witness.frames[0]);
    let mut steps = Vec::new();
    for (index, frame) in witness.frames.iter().enumerate() {
        simulation.evaluate(frame, witness.frames.get(index + 1));
        let from = pack(simulation.state().into_iter());
        let inputs = pack(
            circuit
                .inputs
                .iter()
                .map(|input| simulation.value(input.lit)),
        );
        simulation.advance();
        let to = pack(simulation.state().into_iter());
        steps.push(Step::new(circuit, from, inputs, to));
    }
    assert!(steps[0].is_initial(circuit));
    steps
}
