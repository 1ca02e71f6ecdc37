//! The reference for the engines: an explicit-state search of a small circuit.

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
                Node::Latch(index) => (from >> index) & 1 == 1,
                Node::Input(index) => (inputs >> index) & 1 == 1,
                Node::Primed(index) => (to >> index) & 1 == 1,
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

    /// Whether the latch has the value of a function, if there is one.
    fn follows(&self, latch: Lit, function: Option<Lit>) -> bool {
        function.is_none_or(|function| self.is(function) == self.is(latch))
    }

    /// Whether it leaves from an initial state.
    pub fn starts(&self, circuit: &Circuit) -> bool {
        circuit
            .latches
            .iter()
            .all(|latch| self.follows(latch.current, latch.init))
            && self.all(&circuit.init)
            && self.all(&circuit.invar)
            && self.all(&circuit.domains)
    }

    /// Whether it is a last frame in the sense of `Goal::Unreachable`.
    pub fn follows_functions(&self, circuit: &Circuit) -> bool {
        circuit
            .latches
            .iter()
            .all(|latch| self.follows(latch.primed, latch.next))
            && self.all(&circuit.domains)
    }

    /// Whether it is in the transition relation.
    pub fn is_step(&self, circuit: &Circuit) -> bool {
        if !self.follows_functions(circuit) || !self.all(&circuit.trans) {
            return false;
        }
        let arrived = Self::new(circuit, self.to, 0, 0);
        arrived.all(&circuit.invar) && arrived.all(&circuit.domains)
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
            let to = bits(next.map(|lit| step.is(lit)));
            if to == step.to {
                return step;
            }
            step = Self::new(circuit, from, inputs, to);
        }
    }
}

/// The reachable state graph.
pub struct Graph {
    /// The distance of each reachable state.
    pub depths: BTreeMap<u32, usize>,
    /// From reachable states.
    pub last_frames: Vec<Step>,
    pub steps: Vec<Step>,
}

impl Graph {
    pub fn new(circuit: &Circuit) -> Self {
        let states = 0..1u32 << circuit.latches.len();
        let inputs = 0..1u32 << circuit.inputs.len();
        let starts = |&state: &u32| {
            inputs
                .clone()
                .any(|input| Step::new(circuit, state, input, 0).starts(circuit))
        };
        let mut queue: Vec<_> = states.clone().filter(starts).collect();
        let depths = queue.iter().map(|&state| (state, 0)).collect();
        let mut graph = Self {
            depths,
            last_frames: Vec::new(),
            steps: Vec::new(),
        };
        let open = bits(circuit.latches.iter().map(|latch| latch.next.is_none()));
        let mut visited = 0;
        while let Some(&from) = queue.get(visited) {
            for chosen in states.clone().filter(|to| to & !open == 0) {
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

    /// The steps that lie on a fair cycle or come after one.
    fn fair_steps(&self, circuit: &Circuit, first: &[u32]) -> Vec<&Step> {
        let mut steps: Vec<_> = self.steps.iter().collect();
        let reached = reachable(&steps, first.iter().copied().collect());
        steps.retain(|step| reached.contains(&step.from));
        loop {
            let before = steps.len();
            let justice = circuit
                .justice
                .iter()
                .chain([&Lit::TRUE])
                .map(|&lit| (Lit::TRUE, lit));
            for (trigger, response) in justice.chain(circuit.compassion.iter().copied()) {
                let responding = steps.iter().filter(|step| step.is(response));
                let after_response = reachable(&steps, responding.map(|step| step.to).collect());
                steps.retain(|step| !step.is(trigger) || after_response.contains(&step.from));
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
fn bits(values: impl Iterator<Item = bool>) -> u32 {
    values
        .enumerate()
        .map(|(index, value)| u32::from(value) << index)
        .sum()
}

/// One step for each frame of the witness, having checked that they are a run.
pub fn replay(circuit: &Circuit, witness: &Witness) -> Vec<Step> {
    let mut simulation = Simulation::start(circuit, &witness.frames[0]);
    let mut steps = Vec::new();
    for (index, frame) in witness.frames.iter().enumerate() {
        simulation.evaluate(frame, witness.frames.get(index + 1));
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
    let next = |index: usize| {
        if index + 1 < path.len() {
            index + 1
        } else {
            path.len() - (steps.len() - start)
        }
    };
    let mut values: Vec<Vec<bool>> = Vec::new();
    for &node in formula.nodes() {
        let mut own = vec![false; path.len()];
        for _ in 0..path.len() {
            for index in 0..path.len() {
                let is = |id: FormulaId, index: usize| values[id.index()][index];
                own[index] = match node {
                    Temporal::True => true,
                    Temporal::Atom(lit) => path[index].is(lit),
                    Temporal::Not(a) => !is(a, index),
                    Temporal::And(a, b) => is(a, index) && is(b, index),
                    Temporal::Iff(a, b) => is(a, index) == is(b, index),
                    Temporal::Next(a) => is(a, next(index)),
                    Temporal::Until(a, b) => is(b, index) || (is(a, index) && own[next(index)]),
                    Temporal::Yesterday(a) => index > 0 && is(a, index - 1),
                    Temporal::Since(a, b) => {
                        is(b, index) || (is(a, index) && index > 0 && own[index - 1])
                    }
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
            .all(|&(trigger, response)| !recurs(trigger) || recurs(response))
}
