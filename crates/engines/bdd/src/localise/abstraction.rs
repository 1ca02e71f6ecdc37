//! A circuit in which only some variables keep their functions.

use orbcheck_circuit::{Circuit, Lit, Node};

const CUT_VARIABLES: usize = 3;

/// The circuit's latches, grouped into the variables that are shown or hidden together.
pub struct Variables {
    pub of_latch: Vec<usize>,
    /// For each variable, the others that its functions read.
    reads: Vec<Vec<usize>>,
}

pub fn latch_of(circuit: &Circuit, lit: Lit) -> Option<usize> {
    match circuit.aig.node(lit) {
        Node::Latch(latch) | Node::Primed(latch) => Some(latch as usize),
        _ => None,
    }
}

impl Variables {
    /// A variable goes by the index of its first latch.
    pub fn of(circuit: &Circuit) -> Self {
        let mut of_latch: Vec<_> = (0..circuit.latches.len()).collect();
        for group in &circuit.groups {
            let latches: Vec<_> = group
                .bits
                .iter()
                .filter_map(|&bit| latch_of(circuit, bit))
                .collect();
            latches
                .iter()
                .for_each(|&latch| of_latch[latch] = latches[0]);
        }
        let mut functions = vec![Vec::new(); of_latch.len()];
        for (latch, &variable) in circuit.latches.iter().zip(&of_latch) {
            functions[variable].extend(latch.next);
        }
        let reads = functions.into_iter().map(|functions| {
            let leaves = if functions.is_empty() {
                Vec::new()
            } else {
                circuit.leaves_of(functions)
            };
            let mut read: Vec<_> = leaves
                .into_iter()
                .filter_map(|leaf| Some(of_latch[latch_of(circuit, leaf)?]))
                .collect();
            read.sort_unstable();
            read.dedup();
            read
        });
        Self {
            reads: reads.collect(),
            of_latch,
        }
    }
}

#[derive(Clone)]
pub struct Abstraction<'a> {
    pub whole: &'a Circuit,
    pub variables: &'a Variables,
    shown: Vec<bool>,
}

impl<'a> Abstraction<'a> {
    pub fn new(whole: &'a Circuit, variables: &'a Variables) -> Self {
        Self {
            whole,
            variables,
            shown: vec![false; whole.latches.len()],
        }
    }

    pub fn show(&mut self, variable: usize) {
        self.shown[variable] = true;
    }

    /// Shows the variables that `roots` read.
    pub fn show_all(&mut self, roots: impl IntoIterator<Item = Lit>) {
        for leaf in self.whole.leaves_of(roots) {
            latch_of(self.whole, leaf).inspect(|&latch| self.show(self.variables.of_latch[latch]));
        }
    }

    /// Whether the latch has lost a function.
    pub fn hides(&self, latch: usize) -> bool {
        let functions = self.whole.latches[latch];
        !self.shown[self.variables.of_latch[latch]] && functions.init.or(functions.next).is_some()
    }

    pub fn shown_latches(&self) -> usize {
        (0..self.shown.len())
            .filter(|&latch| !self.hides(latch))
            .count()
    }

    /// An abstraction that hides little only repeats the work of the engines on the whole circuit.
    pub fn is_worth_checking(&self) -> bool {
        self.shown_latches() * 3 <= self.shown.len() * 2
    }

    /// For each variable, how many of those shown read it.
    pub fn readers(&self) -> Vec<u32> {
        let mut readers = vec![0; self.shown.len()];
        let shown = self
            .variables
            .reads
            .iter()
            .zip(&self.shown)
            .filter(|(_, shown)| **shown);
        shown
            .flat_map(|(reads, _)| reads)
            .for_each(|&variable| readers[variable] += 1);
        readers
    }

    /// The abstract circuit, which keeps the literals of the whole, and the gate behind each input
    /// that it adds.
    ///
    /// A gate over many hidden variables and nothing else becomes an input too, in the next-state
    /// functions. It is about as free as one, and would keep all those variables in the cone.
    pub fn circuit(&self) -> (Circuit, Vec<Lit>) {
        let mut circuit = self.whole.clone();
        for (_, latch) in circuit
            .latches
            .iter_mut()
            .enumerate()
            .filter(|&(index, _)| self.hides(index))
        {
            (latch.init, latch.next) = (None, None);
        }
        let (support, mut cuts) = (self.hidden_supports(), Vec::new());
        let is_cut = |node: usize| {
            support[node]
                .as_ref()
                .is_some_and(|variables| variables.len() >= CUT_VARIABLES)
        };
        let mut needed = vec![false; support.len()];
        circuit
            .latches
            .iter()
            .filter_map(|latch| latch.next)
            .for_each(|next| needed[next.node()] = true);
        for (node, &kind) in self.whole.aig.nodes().iter().enumerate().rev() {
            if let (Node::And(a, b), true) = (kind, needed[node] && !is_cut(node)) {
                (needed[a.node()], needed[b.node()]) = (true, true);
            }
        }
        let mut map = Vec::new();
        for (node, &kind) in self.whole.aig.nodes().iter().enumerate() {
            map.push(match kind {
                Node::And(..) if needed[node] && is_cut(node) => {
                    cuts.push(Lit::new(node, false));
                    circuit.add_input()
                }
                Node::And(a, b) if needed[node] => {
                    circuit.aig.and(a.through(&map), b.through(&map))
                }
                _ => Lit::new(node, false),
            });
        }
        circuit
            .latches
            .iter_mut()
            .for_each(|latch| latch.next = latch.next.map(|next| next.through(&map)));
        (circuit, cuts)
    }

    /// For each node that reads hidden variables only, up to [`CUT_VARIABLES`] of them.
    fn hidden_supports(&self) -> Vec<Option<Vec<usize>>> {
        let mut supports: Vec<Option<Vec<usize>>> = Vec::new();
        for &node in self.whole.aig.nodes() {
            supports.push(match node {
                Node::And(a, b) => supports[a.node()]
                    .as_ref()
                    .zip(supports[b.node()].as_ref())
                    .map(|(a, b)| {
                        a.iter()
                            .chain(b.iter().filter(|it| !a.contains(it)))
                            .copied()
                            .take(CUT_VARIABLES)
                            .collect()
                    }),
                Node::Latch(latch) | Node::Primed(latch) if self.hides(latch as usize) => {
                    Some(vec![self.variables.of_latch[latch as usize]])
                }
                _ => None,
            });
        }
        supports
    }
}
