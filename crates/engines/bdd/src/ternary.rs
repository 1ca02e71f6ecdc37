//! Structure that ternary simulation brings out: irreversible latches, and inputs that exclude each
//! other.

use orbcheck_circuit::simulate::{Gates, LANES, Lanes, Simulator, Ternary, in_lane};
use orbcheck_circuit::{Circuit, Lit, Node};

use crate::tuning::MAX_EXCLUSIVE_INPUTS;

/// What partial assignments, one in each lane, imply for some literals.
struct Implications {
    gates: Gates,
    simulator: Simulator<Ternary<Lanes>>,
    /// The leaves that the last assignments gave a value.
    assigned: Vec<Lit>,
}

impl Implications {
    fn for_roots(circuit: &Circuit, roots: &[Lit]) -> Self {
        Self {
            gates: Gates::under(circuit, roots.iter().copied(), |_| None),
            simulator: Simulator::new(circuit, Ternary::unknown()),
            assigned: Vec::new(),
        }
    }

    /// The lanes in which `lit` is true whatever the unassigned leaves are.
    fn surely(&self, lit: Lit) -> Lanes {
        self.simulator.get(lit).surely_true
    }

    /// Each of `facts` is the literal of a leaf, and the lanes in which it is true.
    fn assume(&mut self, facts: impl IntoIterator<Item = (Lit, Lanes)>) {
        for leaf in self.assigned.drain(..) {
            self.simulator.set(leaf, Ternary::unknown());
        }
        for (lit, lanes) in facts {
            let mut value = self.simulator.get(lit);
            value.surely_true |= lanes;
            self.simulator.set(lit, value);
            self.assigned.push(lit);
        }
        self.simulator.evaluate(&self.gates);
    }
}

/// The latch literals that every one of `bad` needs, and that never become true again once they are
/// false, each with its next function. Generated models use such a latch to discard runs.
pub fn irreversible_latches(circuit: &Circuit, bad: &[Lit]) -> Vec<(Lit, Lit)> {
    let needed: Vec<_> = bad
        .iter()
        .map(|&lit| circuit.aig.conjuncts([lit]))
        .collect();
    let with_next = |&lit: &Lit| {
        let Node::Latch(latch) = circuit.aig.node(lit) else {
            return None;
        };
        let next = circuit.latches[latch as usize]
            .next?
            .negate_if(lit.is_negated());
        needed
            .iter()
            .all(|conjuncts| conjuncts.contains(&lit))
            .then_some((lit, next))
    };
    let Some(needed_by_first) = needed.first() else {
        return Vec::new();
    };
    let candidates: Vec<_> = needed_by_first
        .iter()
        .filter_map(with_next)
        .take(LANES)
        .collect();
    let functions: Vec<_> = candidates.iter().map(|&(_, next)| next).collect();
    let mut implied = Implications::for_roots(circuit, &functions);
    // Each lane makes one candidate false, to see whether it stays so.
    let lanes = candidates.iter().zip(0..);
    implied.assume(lanes.clone().map(|(&(lit, _), lane)| (!lit, 1 << lane)));
    lanes
        .filter(|&(&(_, next), lane)| in_lane(implied.surely(!next), lane))
        .map(|(&candidate, _)| candidate)
        .collect()
}

/// Inputs of which `constraints` let at most one be true.
pub fn exclusive_inputs(circuit: &Circuit, constraints: &[Lit]) -> Vec<Lit> {
    let mut implied = Implications::for_roots(circuit, constraints);
    let flags = circuit.groups.iter().filter_map(|group| {
        if let [only] = group.bits[..] {
            Some(only)
        } else {
            None
        }
    });
    let read = circuit.support_of(constraints.iter().copied());
    let mut candidates: Vec<_> = flags
        .filter(|&flag| matches!(circuit.aig.node(flag), Node::Input(_)))
        .collect();
    candidates.retain(|flag| read.contains(flag));
    candidates.truncate(MAX_EXCLUSIVE_INPUTS);
    let mut chosen = Vec::new();
    while let Some(first) = candidates.pop() {
        let mut excluded = Vec::new();
        for batch in candidates.chunks(LANES) {
            // Each lane sets `first` and one other input.
            let lanes = batch.iter().copied().zip(0..);
            let others = lanes.clone().map(|(other, lane)| (other, 1 << lane));
            implied.assume(others.chain([(first, !0)]));
            let refuted = constraints
                .iter()
                .fold(0, |all, &constraint| all | implied.surely(!constraint));
            for (other, lane) in lanes {
                if in_lane(refuted, lane) {
                    excluded.push(other);
                }
            }
        }
        // An input that excludes no other does not start the set.
        if !chosen.is_empty() || !excluded.is_empty() {
            chosen.push(first);
            candidates = excluded;
        }
    }
    chosen.reverse();
    chosen
}

/// Those of `constraints` that are true if the primed latches have their constant initial values.
pub fn true_of_initial_values(circuit: &Circuit, constraints: &[Lit]) -> Vec<Lit> {
    let mut implied = Implications::for_roots(circuit, constraints);
    let facts = circuit.latches.iter().filter_map(|latch| {
        let value = latch.init?.as_constant()?;
        Some((latch.primed.negate_if(!value), 1))
    });
    implied.assume(facts);
    constraints
        .iter()
        .copied()
        .filter(|&lit| in_lane(implied.surely(lit), 0))
        .collect()
}
