//! Small circuits: random ones that use every feature, and a counter.

use fastrand::Rng;
use orbcheck_circuit::{Circuit, Goal, Lit, Task};
use orbcheck_model::{Formula, FormulaId, Temporal};

/// A random Boolean function of `leaves`, at most `depth` gates deep.
fn function(random: &mut Rng, circuit: &mut Circuit, leaves: &[Lit], depth: usize) -> Lit {
    if depth == 0 || random.u8(..5) == 0 {
        let leaf = random.choice(leaves).map_or(Lit::FALSE, |&leaf| leaf);
        return leaf.negate_if(random.bool());
    }
    let [a, b, c] = [(); 3].map(|()| function(random, circuit, leaves, depth - 1));
    match random.u8(..6) {
        0 => circuit.aig.xor(a, b),
        1 => circuit.aig.ite(a, b, c),
        2 | 3 => circuit.aig.and(a, b),
        _ => circuit.aig.or(a, b),
    }
}

/// Adds a random LTL formula with past operators to `to`.
fn formula(random: &mut Rng, atoms: &[Lit], to: &mut Formula<Lit>, depth: usize) -> FormulaId {
    if depth == 0 {
        return to.atom(*random.choice(atoms).unwrap());
    }
    let shallower = random.usize(..depth);
    let mut a = formula(random, atoms, to, depth - 1);
    let mut b = formula(random, atoms, to, shallower);
    if !random.bool() {
        std::mem::swap(&mut a, &mut b);
    }
    let id = match random.u8(..11) {
        0 | 1 => to.add(Temporal::And(a, b)),
        2 => to.add(Temporal::Iff(a, b)),
        3 => to.add(Temporal::Next(a)),
        4 | 5 => to.add(Temporal::Until(a, b)),
        6 => to.add(Temporal::Yesterday(a)),
        7 => to.add(Temporal::Since(a, b)),
        8 => to.eventually(a),
        _ => to.globally(a),
    };
    if random.u8(..3) == 0 { to.not(id) } else { id }
}

/// The leaves of a circuit, by what may read them.
struct Leaves {
    state: Vec<Lit>,
    inputs: Vec<Lit>,
    primed: Vec<Lit>,
    /// Inputs that only the initial conditions read.
    initial_inputs: Vec<Lit>,
}

impl Leaves {
    /// Adds them to an empty circuit.
    fn new(random: &mut Rng, circuit: &mut Circuit) -> Self {
        for _ in 0..random.usize(2..=4) {
            circuit.add_latch();
        }
        let mut add_inputs = |most: usize| -> Vec<Lit> {
            (0..random.usize(..=most))
                .map(|_| circuit.add_input())
                .collect()
        };
        let inputs = add_inputs(2);
        let initial_inputs = add_inputs(1);
        Self {
            state: circuit.latches.iter().map(|latch| latch.current).collect(),
            inputs,
            primed: circuit.latches.iter().map(|latch| latch.primed).collect(),
            initial_inputs,
        }
    }

    fn of_step(&self) -> Vec<Lit> {
        [&self.state[..], &self.inputs, &self.primed].concat()
    }
}

/// A random circuit that is small enough for an explicit search, with random goals.
pub fn task(seed: u64) -> Task {
    let random = &mut Rng::with_seed(seed);
    let mut circuit = Circuit::default();
    let leaves = Leaves::new(random, &mut circuit);
    // The first two latches may encode a free variable with three values, and so may two inputs.
    let free_latch_count = if random.u8(..3) == 0 { 2 } else { 0 };
    if free_latch_count == 2 {
        exclude_both(&mut circuit, leaves.state[0], leaves.state[1]);
    }
    if leaves.inputs.len() == 2 && random.bool() {
        exclude_both(&mut circuit, leaves.inputs[0], leaves.inputs[1]);
    }
    for index in free_latch_count..leaves.state.len() {
        define_latch(random, &mut circuit, &leaves, index);
    }
    let justice_reads_step = seed.is_multiple_of(2);
    add_constraints(random, &mut circuit, &leaves, justice_reads_step);
    let goals = goals(random, &mut circuit, &leaves.state, &leaves.of_step());
    Task { circuit, goals }
}

fn exclude_both(circuit: &mut Circuit, a: Lit, b: Lit) {
    circuit.domains.push(!circuit.aig.and(a, b));
}

/// Within one state a latch reads only those before it, so that no definition is circular.
fn define_latch(random: &mut Rng, circuit: &mut Circuit, leaves: &Leaves, index: usize) {
    let init_leaves = [&leaves.state[..index], &leaves.initial_inputs].concat();
    circuit.latches[index].init = match random.u8(..8) {
        0 => None,
        1 => Some(function(random, circuit, &init_leaves, 1)),
        _ => Some(Lit::constant(random.u8(..4) == 0)),
    };
    let next_leaves = [&leaves.state[..], &leaves.inputs, &leaves.primed[..index]].concat();
    circuit.latches[index].next = match random.u8(..8) {
        0 => None,
        1 if index > 0 => circuit.latches[index - 1].next,
        _ => Some(function(random, circuit, &next_leaves, 2)),
    };
}

/// Up to two conditions, and often none. Each is a disjunction, so that it is mostly true.
fn constraints(random: &mut Rng, circuit: &mut Circuit, leaves: &[Lit]) -> Vec<Lit> {
    let count = [0, 0, 0, 0, 1, 1, 2][random.usize(..7)];
    (0..count)
        .map(|_| {
            let [a, b] = [(); 2].map(|()| function(random, circuit, leaves, 1));
            circuit.aig.or(a, b)
        })
        .collect()
}

fn add_constraints(
    random: &mut Rng,
    circuit: &mut Circuit,
    leaves: &Leaves,
    justice_reads_step: bool,
) {
    let state = &leaves.state;
    let step = &leaves.of_step();
    let start = [&state[..], &leaves.initial_inputs].concat();
    circuit.init = constraints(random, circuit, &start);
    circuit.invar = constraints(random, circuit, state);
    circuit.trans = constraints(random, circuit, step);
    let justice_leaves = if justice_reads_step { step } else { state };
    circuit.justice = constraints(random, circuit, justice_leaves);
    for trigger in constraints(random, circuit, step) {
        let response = function(random, circuit, step, 1);
        circuit.compassion.push((trigger, response));
    }
    if random.u8(..4) == 0 {
        // A frame condition: the first latch keeps its value, unless some condition holds.
        let stays = circuit.aig.iff(state[0], leaves.primed[0]);
        let unless = function(random, circuit, step, 1);
        circuit.trans.push(circuit.aig.or(stays, unless));
    }
}

/// Goals of every kind, over the leaves of a `state` or of a whole `step`.
fn goals(random: &mut Rng, circuit: &mut Circuit, state: &[Lit], step: &[Lit]) -> Vec<Goal> {
    let mut goals = vec![Goal::NoDeadEnd, Goal::Unreachable(Lit::TRUE)];
    for leaves in [state, state, step] {
        let parts = [(); 3].map(|()| function(random, circuit, leaves, 1));
        goals.push(Goal::Unreachable(circuit.aig.all(parts)));
    }
    // `FALSE` is violated exactly if there is a fair path.
    goals.push(Goal::Ltl(Formula::with(|to| to.not(Formula::<Lit>::TRUE))));
    for leaves in [state, state, state, step] {
        let atoms = [(); 3].map(|()| function(random, circuit, leaves, 1));
        let depth = random.usize(1..=3);
        goals.push(Goal::Ltl(Formula::with(|to| {
            formula(random, &atoms, to, depth)
        })));
    }
    // `AG (request -> AF grant)`, which is in the fragment common to CTL and LTL.
    let [request, grant] = [(); 2].map(|()| function(random, circuit, state, 1));
    goals.push(Goal::Ctl(Formula::with(|to| {
        let request = to.atom(request);
        let grant = to.atom(grant);
        let granted = to.dual(Temporal::Eg, grant);
        let served = to.implies(request, granted);
        to.ag(served)
    })));
    goals
}

/// Counts from 0 to `top` and starts again. Returns the circuit and its bits.
pub fn counter(width: usize, top: u64) -> (Circuit, Vec<Lit>) {
    let mut circuit = Circuit::default();
    let bits: Vec<_> = (0..width).map(|_| circuit.add_reset_latch(false)).collect();
    let wraps = equals(&mut circuit, &bits, top);
    let mut carry = Lit::TRUE;
    for &bit in &bits {
        let sum = circuit.aig.xor(bit, carry);
        let next = circuit.aig.and(sum, !wraps);
        circuit.set_next(bit, next);
        carry = circuit.aig.and(bit, carry);
    }
    (circuit, bits)
}

/// True when the bits, the lowest first, spell the number.
pub fn equals(circuit: &mut Circuit, bits: &[Lit], number: u64) -> Lit {
    circuit.aig.all(
        bits.iter()
            .enumerate()
            .map(|(at, bit)| bit.negate_if(number >> at & 1 == 0)),
    )
}
