//! A circuit in which only some variables keep their functions.

use orbcheck_circuit::{Circuit, Lit, Node};

use crate::tuning::{CUT_POINT_VARIABLES, MAX_VISIBLE_THIRDS};

/// The circuit's latches, grouped into the variables that are visible or hidden together.
pub struct Variables {
    /// The variable that each latch belongs to.
    pub of_latch: Vec<usize>,
    /// For each variable, the others that its functions read.
    reads: Vec<Vec<usize>>,
}

/// The index of the latch, if `lit` is one, primed or not.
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
            for &latch in &latches {
                of_latch[latch] = latches[0];
            }
        }
        let mut functions = vec![Vec::new(); of_latch.len()];
        for (latch, &variable) in circuit.latches.iter().zip(&of_latch) {
            functions[variable].extend(latch.next);
        }
        let reads = functions.into_iter().map(|functions| {
            let leaves = if functions.is_empty() {
                Vec::new()
            } else {
                circuit.support_of(functions)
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

/// A choice of visible variables. The others are hidden: they lose their functions, and are free.
#[derive(Clone)]
pub struct Abstraction<'a> {
    pub whole: &'a Circuit,
    pub variables: &'a Variables,
    visible: Vec<bool>,
}

impl<'a> Abstraction<'a> {
    pub fn new(whole: &'a Circuit, variables: &'a Variables) -> Self {
        Self {
            whole,
            variables,
            visible: vec![false; whole.latches.len()],
        }
    }

    /// Makes a variable visible.
    pub fn show(&mut self, variable: usize) {
        self.visible[variable] = true;
    }

    /// Shows the variables that `roots` read.
    pub fn show_all(&mut self, roots: impl IntoIterator<Item = Lit>) {
        for leaf in self.whole.support_of(roots) {
            if let Some(latch) = latch_of(self.whole, leaf) {
                self.show(self.variables.of_latch[latch]);
            }
        }
    }

    /// Whether the latch has lost a function.
    pub fn hides(&self, latch: usize) -> bool {
        let functions = self.whole.latches[latch];
        !self.visible[self.variables.of_latch[latch]] && functions.init.or(functions.next).is_some()
    }

    pub fn visible_latches(&self) -> usize {
        (0..self.visible.len())
            .filter(|&latch| !self.hides(latch))
            .count()
    }

    /// An abstraction that hides little only repeats the work of the engines on the whole circuit.
    pub fn is_worth_checking(&self) -> bool {
        self.visible_latches() * 3 <= self.visible.len() * MAX_VISIBLE_THIRDS
    }

    /// For each variable, how many of the visible ones read it.
    pub fn readers(&self) -> Vec<u32> {
        let mut readers = vec![0; self.visible.len()];
        for (reads, &is_visible) in self.variables.reads.iter().zip(&self.visible) {
            if is_visible {
                for &variable in reads {
                    readers[variable] += 1;
                }
            }
        }
        readers
    }

    /// The abstract circuit, which keeps the literals of the whole, and the gate behind each input
    /// that it adds.
    ///
    /// Those gates are cut points: in the next-state functions, a gate over many hidden variables
    /// and nothing else becomes an input. It is about as free as one, and would keep all those
    /// variables in the cone.
    pub fn circuit(&self) -> (Circuit, Vec<Lit>) {
        let mut circuit = self.whole.clone();
        for (index, latch) in circuit.latches.iter_mut().enumerate() {
            if self.hides(index) {
                latch.init = None;
                latch.next = None;
            }
        }
        let support = self.hidden_supports();
        let mut cut_points = Vec::new();
        let is_cut = |node: usize| {
            support[node]
                .as_ref()
                .is_some_and(|variables| variables.len() >= CUT_POINT_VARIABLES)
        };
        let mut needed = vec![false; support.len()];
        for next in circuit.latches.iter().filter_map(|latch| latch.next) {
            needed[next.node()] = true;
        }
        for (node, &kind) in self.whole.aig.nodes().iter().enumerate().rev() {
            if let Node::And(a, b) = kind
                && needed[node]
                && !is_cut(node)
            {
                needed[a.node()] = true;
                needed[b.node()] = true;
            }
        }
        let mut map = Vec::new();
        for (node, &kind) in self.whole.aig.nodes().iter().enumerate() {
            map.push(match kind {
                Node::And(..) if needed[node] && is_cut(node) => {
                    cut_points.push(Lit::new(node, false));
                    circuit.add_input()
                }
                Node::And(a, b) if needed[node] => {
                    circuit.aig.and(a.through(&map), b.through(&map))
                }
                _ => Lit::new(node, false),
            });
        }
        for latch in &mut circuit.latches {
            latch.next = latch.next.map(|next| next.through(&map));
        }
        (circuit, cut_points)
    }

    /// For each node that reads hidden variables only, up to [`CUT_POINT_VARIABLES`] of them.
    fn hidden_supports(&self) -> Vec<Option<Vec<usize>>> {
        let mut supports: Vec<Option<Vec<usize>>> = Vec::new();
        for &node in self.whole.aig.nodes() {
            supports.push(match node {
                Node::And(a, b) => match (&supports[a.node()], &supports[b.node()]) {
                    (Some(left), Some(right)) => {
                        let only_right = right.iter().filter(|variable| !left.contains(variable));
                        let union = left.iter().chain(only_right).copied();
                        Some(union.take(CUT_POINT_VARIABLES).collect())
                    }
                    _ => None,
                },
                Node::Latch(latch) | Node::Primed(latch) if self.hides(latch as usize) => {
                    Some(vec![self.variables.of_latch[latch as usize]])
                }
                _ => None,
            });
        }
        supports
    }
}
