//! Structure that ternary simulation brings out: irreversible latches, and inputs that exclude each
//! other.

use orbcheck_circuit::{Circuit, Lit, Node};

use crate::tuning::MAX_EXCLUSIVE_INPUTS;

/// The assignments that run at once, one in each bit of a word.
const LANES: usize = 64;

/// Simulates partial assignments in parallel, one a lane.
struct TernarySimulator<'a> {
    circuit: &'a Circuit,
    /// The nodes under the roots, each after its operands.
    order: Vec<usize>,
    /// For each node, and indexed by a truth value, the lanes in which it surely has that value.
    sure: Vec<[u64; 2]>,
}

impl<'a> TernarySimulator<'a> {
    fn over(circuit: &'a Circuit, roots: &[Lit]) -> Self {
        let order = circuit.postorder(roots.iter().copied(), |_| None);
        Self {
            circuit,
            order,
            sure: vec![[0; 2]; circuit.aig.nodes().len()],
        }
    }

    /// The lanes in which `lit` is true whatever the unassigned leaves are.
    fn surely(&self, lit: Lit) -> u64 {
        self.sure[lit.node()][usize::from(!lit.is_negated())]
    }

    /// Each of `facts` is a literal and the lanes in which it is true.
    fn run(&mut self, facts: impl IntoIterator<Item = (Lit, u64)>) {
        for &node in &self.order {
            self.sure[node] = [0; 2];
        }
        // Node 0 is the constant false.
        self.sure[0] = [!0, 0];
        for (lit, lanes) in facts {
            self.sure[lit.node()][usize::from(!lit.is_negated())] |= lanes;
        }
        for &node in &self.order {
            if let Node::And(a, b) = self.circuit.aig.nodes()[node] {
                self.sure[node] = [
                    self.surely(!a) | self.surely(!b),
                    self.surely(a) & self.surely(b),
                ];
            }
        }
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
    let mut simulator = TernarySimulator::over(circuit, &functions);
    // Each lane makes one candidate false, to see whether it stays so.
    let lanes = candidates.iter().zip(0..);
    simulator.run(lanes.clone().map(|(&(lit, _), lane)| (!lit, 1 << lane)));
    lanes
        .filter(|&(&(_, next), lane)| simulator.surely(!next) >> lane & 1 == 1)
        .map(|(&candidate, _)| candidate)
        .collect()
}

/// Inputs of which `constraints` let at most one be true.
pub fn exclusive_inputs(circuit: &Circuit, constraints: &[Lit]) -> Vec<Lit> {
    let mut simulator = TernarySimulator::over(circuit, constraints);
    let flags = circuit.groups.iter().filter_map(|group| {
        if let [only] = group.bits[..] {
            Some(only)
        } else {
            None
        }
    });
    let read = circuit.leaves_of(constraints.iter().copied());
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
            simulator.run(others.chain([(first, !0)]));
            let refuted = constraints
                .iter()
                .fold(0, |all, &constraint| all | simulator.surely(!constraint));
            for (other, lane) in lanes {
                if refuted >> lane & 1 == 1 {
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
    let mut simulator = TernarySimulator::over(circuit, constraints);
    let facts = circuit.latches.iter().filter_map(|latch| {
        let value = latch.init?.as_constant()?;
        Some((latch.primed.negate_if(!value), 1))
    });
    simulator.run(facts);
    constraints
        .iter()
        .copied()
        .filter(|&lit| simulator.surely(lit) & 1 == 1)
        .collect()
}
