//! The cone of influence.
//!
//! Only latches and inputs that no constraint can see are dropped. What is dropped has a value for
//! every run of what is kept, so the cone has the same verdicts, and each of its witnesses extends
//! to the whole.

use rustc_hash::FxHashMap;

use crate::aig::{Lit, Node};
use crate::circuit::{Circuit, Frame, Group, Witness};

/// A circuit reduced to a cone of influence, with the maps to and from the original.
pub struct Cone {
    /// The reduced circuit.
    pub circuit: Circuit,
    /// For each of the cone's latches, its index in the original circuit.
    pub latch_origins: Vec<usize>,
    /// The same for its inputs.
    pub input_origins: Vec<usize>,
    /// For each original node in the cone, its literal there.
    map: Vec<Lit>,
    original_latch_count: usize,
    original_input_count: usize,
}

/// Whether a cone holds the fairness conditions. Only questions about infinite paths need them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fairness {
    /// With all that they depend on.
    Keep,
    /// The cone has none.
    Drop,
}

/// For each node, whether `roots`, the constraints or the kept fairness conditions depend on it.
pub fn influence(
    circuit: &Circuit,
    roots: impl IntoIterator<Item = Lit>,
    fairness: Fairness,
) -> Vec<bool> {
    let mut domain_of = FxHashMap::default();
    for &domain in &circuit.domains {
        for leaf in circuit.support(domain) {
            domain_of.insert(leaf.node(), domain);
        }
    }
    let mut stack: Vec<_> = roots.into_iter().collect();
    stack.extend(&circuit.init);
    stack.extend(&circuit.invar);
    stack.extend(&circuit.trans);
    if fairness == Fairness::Keep {
        stack.extend(&circuit.justice);
        for &(premise, response) in &circuit.compassion {
            stack.extend([premise, response]);
        }
    }
    let mut kept = vec![false; circuit.aig.nodes().len()];
    while let Some(lit) = stack.pop() {
        if std::mem::replace(&mut kept[lit.node()], true) {
            continue;
        }
        match circuit.aig.node(lit) {
            Node::And(a, b) => stack.extend([a, b]),
            Node::Primed(latch) => stack.push(circuit.latches[latch as usize].current),
            Node::Latch(latch) => {
                let latch = circuit.latches[latch as usize];
                stack.extend(latch.init);
                stack.extend(latch.next);
                stack.extend(domain_of.get(&lit.node()));
            }
            _ => stack.extend(domain_of.get(&lit.node())),
        }
    }
    kept
}

/// The part of `circuit` that `roots` depend on.
pub fn cone(circuit: &Circuit, roots: impl IntoIterator<Item = Lit>, fairness: Fairness) -> Cone {
    let kept = influence(circuit, roots, fairness);
    let mut cone = copy_nodes(circuit, &kept);
    let reduced = &mut cone.circuit;
    let copy = |lit: Lit| lit.through(&cone.map);
    let copy_kept = |lits: &[Lit]| -> Vec<Lit> {
        lits.iter()
            .filter(|lit| kept[lit.node()])
            .map(|&lit| copy(lit))
            .collect()
    };
    for (latch, &origin) in reduced.latches.iter_mut().zip(&cone.latch_origins) {
        latch.init = circuit.latches[origin].init.map(copy);
        latch.next = circuit.latches[origin].next.map(copy);
    }
    reduced.domains = copy_kept(&circuit.domains);
    reduced.init = copy_kept(&circuit.init);
    reduced.invar = copy_kept(&circuit.invar);
    reduced.trans = copy_kept(&circuit.trans);
    if fairness == Fairness::Keep {
        reduced.justice = copy_kept(&circuit.justice);
        for &(premise, response) in &circuit.compassion {
            reduced.compassion.push((copy(premise), copy(response)));
        }
    }
    for group in &circuit.groups {
        let bits = copy_kept(&group.bits);
        if !bits.is_empty() {
            reduced.groups.push(Group {
                bits,
                name: group.name.clone(),
                ..*group
            });
        }
    }
    cone
}

/// A cone that has the `kept` nodes, in their order, but no functions or constraints yet.
fn copy_nodes(circuit: &Circuit, kept: &[bool]) -> Cone {
    let mut reduced = Circuit::default();
    let mut map = vec![Lit::FALSE; kept.len()];
    let mut latch_origins = Vec::new();
    let mut input_origins = Vec::new();
    for (index, &node) in circuit.aig.nodes().iter().enumerate() {
        if !kept[index] {
            continue;
        }
        match node {
            Node::And(a, b) => map[index] = reduced.aig.and(a.through(&map), b.through(&map)),
            Node::Input(input) => {
                input_origins.push(input as usize);
                map[index] = reduced.add_input();
            }
            Node::Latch(latch) => {
                latch_origins.push(latch as usize);
                let copy = reduced.add_latch();
                map[index] = reduced.latches[copy].current;
                map[circuit.latches[latch as usize].primed.node()] = reduced.latches[copy].primed;
            }
            Node::False | Node::Primed(_) => {}
        }
    }
    Cone {
        circuit: reduced,
        latch_origins,
        input_origins,
        map,
        original_latch_count: circuit.latches.len(),
        original_input_count: circuit.inputs.len(),
    }
}

impl Cone {
    /// The cone's literal for one of the roots, or for anything else in the cone.
    pub fn lit(&self, original: Lit) -> Lit {
        original.through(&self.map)
    }

    /// A witness of the cone as one of the original circuit. Latches and inputs added to the cone
    /// are left out.
    pub fn lift(&self, witness: &Witness) -> Witness {
        let spread = |values: &[Option<bool>], origins: &[usize], size: usize| {
            let mut all = vec![None; size];
            for (&origin, &value) in origins.iter().zip(values) {
                all[origin] = value;
            }
            all
        };
        let frames = witness.frames.iter().map(|frame| Frame {
            latches: spread(
                &frame.latches,
                &self.latch_origins,
                self.original_latch_count,
            ),
            inputs: spread(
                &frame.inputs,
                &self.input_origins,
                self.original_input_count,
            ),
        });
        Witness {
            frames: frames.collect(),
            loop_start: witness.loop_start,
        }
    }
}
