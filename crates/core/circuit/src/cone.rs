//! The cone of influence.
//!
//! Only latches and inputs that no constraint can see are dropped. What is dropped has a value for
//! every run of what is kept, so the cone has the same verdicts, and each of its witnesses extends
//! to the whole.

use rustc_hash::FxHashMap;

use crate::aig::{Lit, Node};
use crate::circuit::{Circuit, Frame, Group, Witness};

pub struct Cone {
    pub circuit: Circuit,
    /// For each of the cone's latches, its index in the original circuit.
    pub latch_origins: Vec<usize>,
    pub input_origins: Vec<usize>,
    map: Vec<Lit>,
    original_size: (usize, usize),
}

/// For each node, whether `roots`, the constraints or, if `fair`, the fairness conditions depend on
/// it.
pub fn influence(circuit: &Circuit, roots: impl IntoIterator<Item = Lit>, fair: bool) -> Vec<bool> {
    let mut domain_of = FxHashMap::default();
    for &domain in &circuit.domains {
        domain_of.extend(
            circuit
                .leaves(domain)
                .into_iter()
                .map(|leaf| (leaf.node(), domain)),
        );
    }
    let mut stack: Vec<_> = roots.into_iter().collect();
    stack.extend(
        [&circuit.init, &circuit.invar, &circuit.trans]
            .into_iter()
            .flatten(),
    );
    if fair {
        stack.extend(&circuit.justice);
        stack.extend(
            circuit
                .compassion
                .iter()
                .flat_map(|&(often, then)| [often, then]),
        );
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
                stack.extend(
                    [latch.init, latch.next, domain_of.get(&lit.node()).copied()]
                        .into_iter()
                        .flatten(),
                );
            }
            _ => stack.extend(domain_of.get(&lit.node())),
        }
    }
    kept
}

/// The part of `circuit` that `roots` depend on. Unless `fair`, it has no fairness conditions.
pub fn cone(circuit: &Circuit, roots: impl IntoIterator<Item = Lit>, fair: bool) -> Cone {
    let kept = influence(circuit, roots, fair);
    let (mut small, mut map) = (Circuit::default(), vec![Lit::FALSE; kept.len()]);
    let (mut latch_origins, mut input_origins) = (Vec::new(), Vec::new());
    for (node, &kind) in circuit
        .aig
        .nodes()
        .iter()
        .enumerate()
        .filter(|&(node, _)| kept[node])
    {
        match kind {
            Node::And(a, b) => map[node] = small.aig.and(a.through(&map), b.through(&map)),
            Node::Input(input) => {
                input_origins.push(input as usize);
                map[node] = small.add_input();
            }
            Node::Latch(latch) => {
                latch_origins.push(latch as usize);
                let copy = small.add_latch();
                map[node] = small.latches[copy].current;
                map[circuit.latches[latch as usize].primed.node()] = small.latches[copy].primed;
            }
            Node::False | Node::Primed(_) => {}
        }
    }
    let copy = |lit: Lit| lit.through(&map);
    let copy_all = |lits: &[Lit]| {
        lits.iter()
            .filter(|lit| kept[lit.node()])
            .map(|&lit| copy(lit))
            .collect::<Vec<_>>()
    };
    for (latch, &origin) in small.latches.iter_mut().zip(&latch_origins) {
        (latch.init, latch.next) = (
            circuit.latches[origin].init.map(copy),
            circuit.latches[origin].next.map(copy),
        );
    }
    small.domains = copy_all(&circuit.domains);
    small.init = copy_all(&circuit.init);
    small.invar = copy_all(&circuit.invar);
    small.trans = copy_all(&circuit.trans);
    if fair {
        small.justice = copy_all(&circuit.justice);
        small.compassion = circuit
            .compassion
            .iter()
            .map(|&(often, then)| (copy(often), copy(then)))
            .collect();
    }
    let groups = circuit
        .groups
        .iter()
        .map(|group| (group, copy_all(&group.bits)))
        .filter(|(_, bits)| !bits.is_empty());
    small.groups = groups
        .map(|(group, bits)| Group {
            bits,
            name: group.name.clone(),
            ..*group
        })
        .collect();
    let original_size = (circuit.latches.len(), circuit.inputs.len());
    Cone {
        circuit: small,
        latch_origins,
        input_origins,
        map,
        original_size,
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
            origins
                .iter()
                .zip(values)
                .for_each(|(&origin, &value)| all[origin] = value);
            all
        };
        let frames = witness.frames.iter().map(|frame| Frame {
            latches: spread(&frame.latches, &self.latch_origins, self.original_size.0),
            inputs: spread(&frame.inputs, &self.input_origins, self.original_size.1),
        });
        Witness {
            frames: frames.collect(),
            loop_start: witness.loop_start,
        }
    }
}
