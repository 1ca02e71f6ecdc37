//! Splits the transition relation into events, each of which changes only some latches.
//!
//! An interleaved model is a disjunction: over the values of a selector or a program counter, or
//! spelt out in a constraint. Its events need no frame conditions, and can be applied in any order.
//! A synchronous model is one event. All of this happens on gates, before any diagram is built.

use orbcheck_circuit::{Circuit, Lit, Node};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::frames::Frames;
use crate::implied::{exclusive_inputs, true_of_initial_values};

const MOST_SELECTOR_BITS: usize = 12;
const MOST_GUESSED_BITS: usize = 9;
const SELECTORS_TRIED: usize = 3;
const FEWEST_LATCHES: usize = 8;
/// A split is taken if the average event changes less than this share of the latches.
const WORST_SHARE: f64 = 0.7;
/// Once the average event changes this share of the latches or less, no selector is guessed.
const GOOD_SHARE: f64 = 0.25;
/// Gates visited while cofactoring on one selector.
const MOST_WORK: usize = 30_000_000;

#[derive(Clone)]
pub struct EventGates {
    /// Their conjunction relates the current state, the inputs and the primed latches in `changed`.
    pub parts: Vec<Lit>,
    pub changed: Vec<usize>,
}

pub struct Partition {
    pub events: Vec<EventGates>,
    /// The leaves that tell the events apart, if a variable does.
    pub selector: Vec<Lit>,
}

/// Next functions and constraints, possibly specialised to one event.
#[derive(Clone)]
struct Relation {
    next: Vec<Option<Lit>>,
    constraints: Vec<Lit>,
}

enum Way {
    Disjuncts,
    Declared(Vec<Lit>),
    Flags(Vec<Lit>),
    Guessed(Vec<Lit>),
}

struct Splitter<'a> {
    circuit: &'a mut Circuit,
    /// The latches that take part; the others are transient or belong to a tableau.
    stateful: &'a [bool],
    /// The latches whose primed variable something besides the relation reads.
    watched: &'a [bool],
    frames: Frames,
    /// Constraints on the next state that every state satisfies already, with the latches that they
    /// read. An event that changes none of those needs no such constraint, and stays local.
    standing: FxHashMap<Lit, Vec<usize>>,
}

pub fn partition(circuit: &mut Circuit, stateful: &[bool], watched: &[bool]) -> Partition {
    let frames = Frames::new(circuit);
    let next = circuit
        .latches
        .iter()
        .zip(stateful)
        .map(|(latch, &counts)| latch.next.filter(|_| counts))
        .collect();
    let (constraints, standing) = constraints(circuit, stateful);
    let mut splitter = Splitter {
        circuit,
        stateful,
        watched,
        frames,
        standing,
    };
    let whole = Relation { next, constraints };

    let (relations, selector) = splitter.best_split(whole);
    let domains = splitter.domains();
    Partition {
        events: relations
            .iter()
            .map(|relation| splitter.event(relation, &domains))
            .collect(),
        selector,
    }
}

/// The conjuncts that a step has to satisfy, and those among them that are standing.
fn constraints(circuit: &mut Circuit, stateful: &[bool]) -> (Vec<Lit>, FxHashMap<Lit, Vec<usize>>) {
    let latches = |circuit: &Circuit, lit: Lit, primed: bool| -> Option<Vec<usize>> {
        let latch = |leaf: Lit| match (circuit.aig.node(leaf), primed) {
            (Node::Latch(it), false) | (Node::Primed(it), true) => {
                Some(it as usize).filter(|&it| stateful[it])
            }
            _ => None,
        };
        circuit.leaves(lit).into_iter().map(latch).collect()
    };
    let invar = circuit.aig.conjuncts(circuit.invar.iter().copied());
    let (of_cores, mut all): (Vec<_>, Vec<_>) = invar
        .into_iter()
        .partition(|&lit| latches(circuit, lit, false).is_some());
    let mut standing = circuit.primed(&of_cores);
    let trans = circuit.aig.conjuncts(circuit.trans.iter().copied());
    all.extend(standing.iter().chain(&trans));
    standing.extend(true_of_initial_values(circuit, &trans));
    let read = |lit: Lit| {
        Some((
            lit,
            latches(circuit, lit, true).filter(|read| !read.is_empty())?,
        ))
    };
    (all, standing.into_iter().filter_map(read).collect())
}

impl Splitter<'_> {
    fn best_split(&mut self, whole: Relation) -> (Vec<Relation>, Vec<Lit>) {
        let moving = self.changed(&whole).len();
        let mut best = (WORST_SHARE, Vec::new(), Vec::new());
        if moving < FEWEST_LATCHES {
            return (vec![whole], Vec::new());
        }
        let share = |this: &mut Self, relations: &[Relation]| {
            let changes: usize = relations
                .iter()
                .map(|relation| this.changed(relation).len())
                .sum();
            changes as f64 / (relations.len() * moving) as f64
        };
        let digit = |value: usize, bit: usize| value >> bit & 1 == 1;
        let declared = self
            .circuit
            .groups
            .iter()
            .find(|it| it.selector && it.bits.len() <= MOST_SELECTOR_BITS);
        let mut ways = vec![Way::Disjuncts];
        if let Some(declared) = declared {
            ways = vec![Way::Declared(declared.bits.clone())];
        } else {
            ways.push(Way::Flags(exclusive_inputs(
                self.circuit,
                &whole.constraints,
            )));
            ways.extend(self.likely_selectors(&whole).into_iter().map(Way::Guessed));
        }
        for way in ways {
            // Where the model itself takes turns, even events that share most latches pay.
            let (relations, selector, weight) = match way {
                Way::Disjuncts => (self.by_disjunct(&whole), Vec::new(), 1.0),
                Way::Declared(bits) => (
                    self.by_value(&whole, &bits, 1 << bits.len(), digit),
                    bits,
                    0.5,
                ),
                Way::Flags(flags) if flags.len() > 2 => (
                    self.by_value(&whole, &flags, flags.len() + 1, |value, flag| value == flag),
                    flags,
                    0.5,
                ),
                Way::Guessed(bits) if best.0 > GOOD_SHARE => {
                    let sample = self.by_value(&whole, &bits, 4, digit);
                    if bits.len() > 3 && share(self, &sample) > best.0.max(0.8) {
                        continue;
                    }
                    (
                        self.by_value(&whole, &bits, 1 << bits.len(), digit),
                        bits,
                        1.0,
                    )
                }
                _ => continue,
            };
            let score = share(self, &relations) * weight;
            if relations.len() > 1 && score < best.0 {
                best = (score, relations, selector);
            }
        }
        if best.1.is_empty() {
            (vec![whole], Vec::new())
        } else {
            (best.1, best.2)
        }
    }

    fn changed(&mut self, relation: &Relation) -> Vec<usize> {
        let is_kept = self.frames.kept_by(self.circuit, &relation.constraints);
        let stays = |latch: usize| {
            let own = self.circuit.latches[latch].current;
            relation.next[latch].map_or(is_kept(latch), |next| next == own)
        };
        (0..self.stateful.len())
            .filter(|&it| self.stateful[it] && (self.watched[it] || !stays(it)))
            .collect()
    }

    /// The small variables that the most functions and constraints read.
    fn likely_selectors(&self, whole: &Relation) -> Vec<Vec<Lit>> {
        let small = self
            .circuit
            .groups
            .iter()
            .filter(|group| group.bits.len() <= MOST_GUESSED_BITS);
        // Each gate gets the mask of the candidates under it, 64 candidates at a time.
        let candidates: Vec<_> = small
            .filter(|group| group.bits.len() >= 2)
            .take(64 * 16)
            .collect();
        let nodes = self.circuit.aig.nodes();
        let mut scored = Vec::new();
        for batch in candidates.chunks(64) {
            let mut masks = vec![0u64; nodes.len()];
            for (position, group) in batch.iter().enumerate() {
                group
                    .bits
                    .iter()
                    .for_each(|bit| masks[bit.node()] = 1 << position);
            }
            for (index, &node) in nodes.iter().enumerate() {
                if let Node::And(a, b) = node {
                    masks[index] = masks[a.node()] | masks[b.node()];
                }
            }
            let roots = || whole.next.iter().flatten().chain(&whole.constraints);
            let readers = |position: usize| {
                roots()
                    .filter(|root| masks[root.node()] >> position & 1 == 1)
                    .count()
            };
            for (position, group) in batch.iter().enumerate() {
                let is_input = matches!(self.circuit.aig.node(group.bits[0]), Node::Input(_));
                scored.push((readers(position), is_input, group.bits.len(), &group.bits));
            }
        }
        scored.sort_by_key(|&(readers, is_input, width, _)| {
            std::cmp::Reverse((readers, is_input, width))
        });
        scored
            .into_iter()
            .take(SELECTORS_TRIED)
            .map(|(.., bits)| bits.clone())
            .collect()
    }

    /// One relation for each value of `selector` that allows a step. `is_set` spells a value in its
    /// bits.
    fn by_value(
        &mut self,
        whole: &Relation,
        selector: &[Lit],
        values: usize,
        is_set: fn(usize, usize) -> bool,
    ) -> Vec<Relation> {
        let own_domains = self
            .circuit
            .domains
            .iter()
            .filter(|&&it| selector.contains(&self.circuit.leaves(it)[0]));
        let constraints: Vec<_> = own_domains.chain(&whole.constraints).copied().collect();
        let roots = whole.next.iter().flatten().chain(&constraints).copied();
        let mut depends = vec![false; self.circuit.aig.nodes().len()];
        selector.iter().for_each(|bit| depends[bit.node()] = true);
        let mut gates = Vec::new();
        for node in self.circuit.postorder(roots, |_| None) {
            if let Node::And(a, b) = self.circuit.aig.nodes()[node]
                && (depends[a.node()] || depends[b.node()])
            {
                depends[node] = true;
                gates.push((node, a, b));
            }
        }
        if gates.len() * values > MOST_WORK {
            return Vec::new();
        }
        let mut map: Vec<_> = (0..depends.len())
            .map(|node| Lit::new(node, false))
            .collect();
        let mut relations = Vec::new();
        for value in 0..values {
            let is_set = |position: usize| is_set(value, position);
            selector
                .iter()
                .enumerate()
                .for_each(|(position, bit)| map[bit.node()] = Lit::constant(is_set(position)));
            gates.iter().for_each(|&(node, a, b)| {
                map[node] = self.circuit.aig.and(a.through(&map), b.through(&map))
            });
            let chosen = selector
                .iter()
                .enumerate()
                .map(|(position, bit)| bit.negate_if(!is_set(position)));
            let constraints = self
                .circuit
                .aig
                .conjuncts(constraints.iter().map(|it| it.through(&map)).chain(chosen));
            if !constraints.contains(&Lit::FALSE) {
                let next = whole
                    .next
                    .iter()
                    .map(|next| next.map(|lit| lit.through(&map)))
                    .collect();
                relations.push(Relation { next, constraints });
            }
        }
        relations
    }

    /// One relation for each disjunct of the constraint that has the most.
    fn by_disjunct(&mut self, whole: &Relation) -> Vec<Relation> {
        let disjuncts = |&lit: &Lit| (lit, self.circuit.aig.conjuncts([!lit]));
        let widest = whole
            .constraints
            .iter()
            .map(disjuncts)
            .max_by_key(|(_, denied)| denied.len());
        let Some((split, denied)) =
            widest.filter(|(_, denied)| denied.len() * whole.next.len() <= MOST_WORK / 4)
        else {
            return Vec::new();
        };
        let others = || {
            whole
                .constraints
                .iter()
                .copied()
                .filter(move |&lit| lit != split)
        };
        let relation = |denied: Lit| Relation {
            next: whole.next.clone(),
            constraints: self.circuit.aig.conjuncts(others().chain([!denied])),
        };
        denied.into_iter().map(relation).collect()
    }

    /// For each leaf, the constraint that keeps a step from choosing an unused code with it.
    fn domains(&mut self) -> FxHashMap<Lit, Lit> {
        let now = self.circuit.domains.clone();
        let next = self.circuit.primed(&now);
        let mut by_leaf = FxHashMap::default();
        for (now, next) in now.into_iter().zip(next) {
            let is_stateful = |leaf| matches!(self.circuit.aig.node(leaf), Node::Latch(it) if self.stateful[it as usize]);
            let domain = if self.circuit.leaves(now).into_iter().any(is_stateful) {
                next
            } else {
                now
            };
            by_leaf.extend(
                self.circuit
                    .leaves(domain)
                    .into_iter()
                    .map(|leaf| (leaf, domain)),
            );
        }
        by_leaf
    }

    fn event(&mut self, relation: &Relation, domains: &FxHashMap<Lit, Lit>) -> EventGates {
        let changed = self.changed(relation);
        let is_idle = |latches: &Vec<usize>| {
            latches
                .iter()
                .all(|latch| changed.binary_search(latch).is_err())
        };
        let mut parts = relation.constraints.clone();
        parts.retain(|lit| !self.standing.get(lit).is_some_and(is_idle));
        let mut leaves = Vec::new();
        for &latch in &changed {
            let primed = self.circuit.latches[latch].primed;
            parts.extend(relation.next[latch].map(|next| self.circuit.aig.iff(primed, next)));
            leaves.push(primed);
        }
        leaves.extend(self.circuit.leaves_of(parts.iter().copied()));
        let mut seen = FxHashSet::default();
        parts.extend(
            leaves
                .iter()
                .filter_map(|leaf| domains.get(leaf))
                .filter(|&&domain| seen.insert(domain)),
        );

        let idle = |leaf: Lit| match self.circuit.aig.node(leaf) {
            Node::Primed(latch) if changed.binary_search(&(latch as usize)).is_err() => {
                Some((leaf, self.circuit.latches[latch as usize].current))
            }
            _ => None,
        };
        let unprimed: FxHashMap<_, _> = self
            .circuit
            .leaves_of(parts.iter().copied())
            .into_iter()
            .filter_map(idle)
            .collect();
        if !unprimed.is_empty() {
            parts = self
                .circuit
                .substitute(&parts, |leaf| unprimed.get(&leaf).copied());
        }
        EventGates {
            parts: self.circuit.aig.conjuncts(parts),
            changed,
        }
    }
}
