//! Small circuits: random ones that use every feature, and a counter.

use fastrand::Rng;
use orbcheck_circuit::{Circuit, Goal, Lit, Task};
use orbcheck_model::{Formula, FormulaId, Temporal};

fn function(random: &mut Rng, circuit: &mut Circuit, leaves: &[Lit], depth: usize) -> Lit {
    if depth == 0 || random.u8(..5) == 0 {
        return random
            .choice(leaves)
            .map_or(Lit::FALSE, |&leaf| leaf)
            .negate_if(random.bool());
    }
    let [a, b, c] = [(); 3].map(|()| function(random, circuit, leaves, depth - 1));
    match random.u8(..6) {
        0 => circuit.aig.xor(a, b),
        1 => circuit.aig.ite(a, b, c),
        2 | 3 => circuit.aig.and(a, b),
        _ => circuit.aig.or(a, b),
    }
}

fn formula(random: &mut Rng, atoms: &[Lit], to: &mut Formula<Lit>, depth: usize) -> FormulaId {
    if depth == 0 {
        return to.atom(*random.choice(atoms).unwrap());
    }
    let lower = random.usize(..depth);
    let mut a = formula(random, atoms, to, depth - 1);
    let mut b = formula(random, atoms, to, lower);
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

/// A random circuit that is small enough for an explicit search, with random goals.
pub fn task(seed: u64) -> Task {
    let random = &mut Rng::with_seed(seed);
    let mut circuit = Circuit::default();
    for _ in 0..random.usize(2..=4) {
        circuit.add_latch();
    }
    let state: Vec<_> = circuit.latches.iter().map(|latch| latch.current).collect();
    let primed: Vec<_> = circuit.latches.iter().map(|latch| latch.primed).collect();
    let inputs: Vec<_> = (0..random.usize(..=2))
        .map(|_| circuit.add_input())
        .collect();
    let at_start: Vec<_> = (0..random.usize(..=1))
        .map(|_| circuit.add_input())
        .collect();
    let step = [&state[..], &inputs, &primed].concat();
    let open_pair = random.u8(..3) == 0;
    if open_pair {
        circuit.domains.push(!circuit.aig.and(state[0], state[1]));
    }
    if inputs.len() == 2 && random.bool() {
        circuit.domains.push(!circuit.aig.and(inputs[0], inputs[1]));
    }
    for index in if open_pair { 2 } else { 0 }..state.len() {
        circuit.latches[index].init = match random.u8(..8) {
            0 => None,
            1 => Some(function(
                random,
                &mut circuit,
                &[&state[..index], &at_start].concat(),
                1,
            )),
            _ => Some(Lit::constant(random.u8(..4) == 0)),
        };
        circuit.latches[index].next = match random.u8(..8) {
            0 => None,
            1 if index > 0 => circuit.latches[index - 1].next,
            _ => Some(function(
                random,
                &mut circuit,
                &step[..state.len() + inputs.len() + index],
                2,
            )),
        };
    }
    let mut sometimes = |circuit: &mut Circuit, leaves: &[Lit]| {
        let count = [0, 0, 0, 0, 1, 1, 2][random.usize(..7)];
        let likely = |_| {
            let [a, b] = [(); 2].map(|()| function(random, circuit, leaves, 1));
            circuit.aig.or(a, b)
        };
        (0..count).map(likely).collect::<Vec<_>>()
    };
    circuit.init = sometimes(&mut circuit, &[&state[..], &at_start].concat());
    circuit.invar = sometimes(&mut circuit, &state);
    circuit.trans = sometimes(&mut circuit, &step);
    circuit.justice = sometimes(
        &mut circuit,
        if seed.is_multiple_of(2) {
            &step
        } else {
            &state
        },
    );
    let triggers = sometimes(&mut circuit, &step);
    circuit.compassion = triggers
        .into_iter()
        .map(|trigger| (trigger, function(random, &mut circuit, &step, 1)))
        .collect();
    if random.u8(..4) == 0 {
        let stays = circuit.aig.iff(state[0], primed[0]);
        let unless = function(random, &mut circuit, &step, 1);
        circuit.trans.push(circuit.aig.or(stays, unless));
    }

    let goals = goals(random, &mut circuit, &state, &step);
    Task { circuit, goals }
}

/// Goals of every kind, over the leaves of a `state` or of a whole `step`.
fn goals(random: &mut Rng, circuit: &mut Circuit, state: &[Lit], step: &[Lit]) -> Vec<Goal> {
    let mut goals = vec![Goal::NoDeadEnd, Goal::Unreachable(Lit::TRUE)];
    for leaves in [state, state, step] {
        let parts = [(); 3].map(|()| function(random, circuit, leaves, 1));
        goals.push(Goal::Unreachable(circuit.aig.all(parts)));
    }
    goals.push(Goal::Ltl(Formula::with(|to| to.not(Formula::<Lit>::TRUE))));
    for leaves in [state, state, state, step] {
        let atoms = [(); 3].map(|()| function(random, circuit, leaves, 1));
        let depth = random.usize(1..=3);
        goals.push(Goal::Ltl(Formula::with(|to| {
            formula(random, &atoms, to, depth)
        })));
    }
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
