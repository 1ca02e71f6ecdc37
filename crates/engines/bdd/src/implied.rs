//! Structure that three-valued simulation brings out: latches that stick, and inputs that exclude
//! each other.

use orbcheck_circuit::{Circuit, Lit, Node};

const MOST_EXCLUSIVE_INPUTS: usize = 512;

/// Runs 64 partial assignments at once. For each node, it holds the lanes where it is surely false,
/// and true.
struct Lanes<'a> {
    circuit: &'a Circuit,
    order: Vec<usize>,
    sure: Vec<[u64; 2]>,
}

impl<'a> Lanes<'a> {
    fn over(circuit: &'a Circuit, roots: &[Lit]) -> Self {
        let order = circuit.postorder(roots.iter().copied(), |_| None);
        Self {
            circuit,
            order,
            sure: vec![[0; 2]; circuit.aig.nodes().len()],
        }
    }

    fn surely(&self, lit: Lit) -> u64 {
        self.sure[lit.node()][usize::from(!lit.is_negated())]
    }

    /// Each of `facts` is a literal and the lanes in which it is true.
    fn run(&mut self, facts: impl IntoIterator<Item = (Lit, u64)>) {
        self.order.iter().for_each(|&node| self.sure[node] = [0; 2]);
        self.sure[0] = [!0, 0];
        facts.into_iter().for_each(|(lit, lanes)| {
            self.sure[lit.node()][usize::from(!lit.is_negated())] |= lanes
        });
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
pub fn irreversible(circuit: &Circuit, bad: &[Lit]) -> Vec<(Lit, Lit)> {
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
    let candidates: Vec<_> = needed
        .first()
        .into_iter()
        .flatten()
        .filter_map(with_next)
        .take(64)
        .collect();
    let mut lanes = Lanes::over(
        circuit,
        &candidates.iter().map(|&(_, next)| next).collect::<Vec<_>>(),
    );
    lanes.run(
        candidates
            .iter()
            .zip(0..)
            .map(|(&(lit, _), lane)| (!lit, 1 << lane)),
    );
    candidates
        .into_iter()
        .zip(0..)
        .filter(|&((_, next), lane)| lanes.surely(!next) >> lane & 1 == 1)
        .map(|it| it.0)
        .collect()
}

/// Inputs of which `constraints` let at most one be true.
pub fn exclusive_inputs(circuit: &Circuit, constraints: &[Lit]) -> Vec<Lit> {
    let mut lanes = Lanes::over(circuit, constraints);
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
    candidates.truncate(MOST_EXCLUSIVE_INPUTS);
    let mut chosen = Vec::new();
    while let Some(first) = candidates.pop() {
        let mut excluded = Vec::new();
        for batch in candidates.chunks(64) {
            lanes.run(
                batch
                    .iter()
                    .zip(0..)
                    .map(|(&other, lane)| (other, 1 << lane))
                    .chain([(first, !0)]),
            );
            let refuted = constraints
                .iter()
                .fold(0, |all, &constraint| all | lanes.surely(!constraint));
            excluded.extend(
                batch
                    .iter()
                    .zip(0..)
                    .filter(|&(_, lane)| refuted >> lane & 1 == 1)
                    .map(|it| *it.0),
            );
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
    let mut lanes = Lanes::over(circuit, constraints);
    lanes.run(
        circuit
            .latches
            .iter()
            .filter_map(|it| Some((it.primed.negate_if(!it.init?.as_constant()?), 1))),
    );
    constraints
        .iter()
        .copied()
        .filter(|&lit| lanes.surely(lit) & 1 == 1)
        .collect()
}
