//! Disjunctive partitioning: splits the transition relation into events, each of which changes only
//! some latches.
//!
//! An interleaved model is a disjunction: over the values of a selector or a program counter, or
//! spelt out in a constraint. Its events need no frame conditions, and can be applied in any order.
//! A synchronous model is one event. All of this happens on gates, before any diagram is built.

use orbcheck_circuit::{Circuit, Lit, Node};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::frame_conditions::FrameConditions;
use crate::ternary::{exclusive_inputs, true_of_initial_values};
use crate::tuning::{
    ALWAYS_TRIED_SELECTOR_BITS, EXPLICIT_SELECTOR_WEIGHT, GOOD_CHANGED_SHARE,
    GUESSED_SELECTOR_BITS, GUESSED_SELECTORS, MAX_CHANGED_SHARE, MAX_COFACTORING_WORK,
    MAX_DECLARED_SELECTOR_BITS, MAX_DISJUNCT_WORK, MAX_SAMPLED_SHARE, MAX_SELECTOR_CANDIDATES,
    MIN_EXCLUSIVE_INPUTS, MIN_LATCHES_TO_SPLIT, SAMPLED_SELECTOR_VALUES,
};

/// One event, as gates.
#[derive(Clone)]
pub struct EventGates {
    /// Their conjunction relates the current state, the inputs and the primed latches in `changed`.
    pub parts: Vec<Lit>,
    /// Sorted.
    pub changed: Vec<usize>,
}

/// The events whose disjunction is the transition relation.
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

/// A way to split the relation.
enum Candidate {
    /// By the disjuncts of a constraint.
    Disjuncts,
    /// By the value of the variable that the frontend names as the selector.
    DeclaredSelector(Vec<Lit>),
    /// By which of some mutually exclusive inputs is true, if any.
    ExclusiveInputs(Vec<Lit>),
    /// By the value of a small variable that much of the relation reads.
    GuessedSelector(Vec<Lit>),
}

/// How the bits of a selector spell its values.
#[derive(Clone, Copy)]
enum Code {
    Binary,
    /// Value `i` sets bit `i` alone, and the value after the last sets none.
    OneHot,
}

impl Code {
    fn is_set(self, value: usize, bit: usize) -> bool {
        match self {
            Self::Binary => value >> bit & 1 == 1,
            Self::OneHot => value == bit,
        }
    }
}

struct Split {
    relations: Vec<Relation>,
    /// Empty if no variable tells the relations apart.
    selector: Vec<Lit>,
}

struct Splitter<'a> {
    circuit: &'a mut Circuit,
    /// The latches that take part; the others are transient or belong to a tableau.
    persistent: &'a [bool],
    /// The latches whose primed variable something besides the relation reads.
    primed_is_observed: &'a [bool],
    frame_conditions: FrameConditions,
    /// Constraints on the next state that every state satisfies already, with the latches that they
    /// read. An event that changes none of those needs no such constraint, and stays local.
    already_satisfied: FxHashMap<Lit, Vec<usize>>,
}

/// Splits the relation over the `persistent` latches. A latch whose primed variable is observed
/// counts as changed by every event.
pub fn partition(
    circuit: &mut Circuit,
    persistent: &[bool],
    primed_is_observed: &[bool],
) -> Partition {
    let frame_conditions = FrameConditions::new(circuit);
    let next = circuit
        .latches
        .iter()
        .zip(persistent)
        .map(|(latch, &is_persistent)| latch.next.filter(|_| is_persistent))
        .collect();
    let (constraints, already_satisfied) = constraints(circuit, persistent);
    let mut splitter = Splitter {
        circuit,
        persistent,
        primed_is_observed,
        frame_conditions,
        already_satisfied,
    };
    let whole = Relation { next, constraints };

    let Split {
        relations,
        selector,
    } = splitter.best_split(whole);
    let domains = splitter.domains();
    Partition {
        events: relations
            .iter()
            .map(|relation| splitter.event(relation, &domains))
            .collect(),
        selector,
    }
}

/// The conjuncts that a step has to satisfy, and [`Splitter::already_satisfied`].
fn constraints(
    circuit: &mut Circuit,
    persistent: &[bool],
) -> (Vec<Lit>, FxHashMap<Lit, Vec<usize>>) {
    let is_persistent = |leaf: Lit| match circuit.aig.node(leaf) {
        Node::Latch(latch) => persistent[latch as usize],
        _ => false,
    };
    let invar = circuit.aig.conjuncts(circuit.invar.iter().copied());
    // An invariant over persistent latches constrains a step's target, and any other its source.
    let (on_target, mut all): (Vec<_>, Vec<_>) = invar
        .into_iter()
        .partition(|&lit| circuit.support(lit).into_iter().all(is_persistent));
    let mut candidates = circuit.primed(&on_target);
    let trans = circuit.aig.conjuncts(circuit.trans.iter().copied());
    all.extend(candidates.iter().chain(&trans));
    candidates.extend(true_of_initial_values(circuit, &trans));
    let primed_latch = |leaf: Lit| match circuit.aig.node(leaf) {
        Node::Primed(latch) if persistent[latch as usize] => Some(latch as usize),
        _ => None,
    };
    let mut already_satisfied = FxHashMap::default();
    for lit in candidates {
        let read: Option<Vec<usize>> = circuit.support(lit).into_iter().map(primed_latch).collect();
        if let Some(read) = read
            && !read.is_empty()
        {
            already_satisfied.insert(lit, read);
        }
    }
    (all, already_satisfied)
}

impl Splitter<'_> {
    /// The split whose average event changes the fewest latches, or none if none is local enough.
    fn best_split(&mut self, whole: Relation) -> Split {
        let changing = self.changed(&whole).len();
        let mut best = None;
        let mut best_score = MAX_CHANGED_SHARE;
        if changing >= MIN_LATCHES_TO_SPLIT {
            for candidate in self.candidates(&whole) {
                // Where the model itself takes turns, even events that share most latches pay.
                let weight = match candidate {
                    Candidate::DeclaredSelector(_) | Candidate::ExclusiveInputs(_) => {
                        EXPLICIT_SELECTOR_WEIGHT
                    }
                    Candidate::Disjuncts | Candidate::GuessedSelector(_) => 1.0,
                };
                if let Candidate::GuessedSelector(bits) = &candidate
                    && !self.is_worth_trying(&whole, bits, changing, best_score)
                {
                    continue;
                }
                let split = self.split(&whole, candidate);
                let score = self.changed_share(&split.relations, changing) * weight;
                if split.relations.len() > 1 && score < best_score {
                    best_score = score;
                    best = Some(split);
                }
            }
        }
        best.unwrap_or_else(|| Split {
            relations: vec![whole],
            selector: Vec::new(),
        })
    }

    fn candidates(&self, whole: &Relation) -> Vec<Candidate> {
        let declared = self
            .circuit
            .groups
            .iter()
            .find(|group| group.selector && group.bits.len() <= MAX_DECLARED_SELECTOR_BITS);
        if let Some(declared) = declared {
            return vec![Candidate::DeclaredSelector(declared.bits.clone())];
        }
        let mut candidates = vec![Candidate::Disjuncts];
        let inputs = exclusive_inputs(self.circuit, &whole.constraints);
        if inputs.len() >= MIN_EXCLUSIVE_INPUTS {
            candidates.push(Candidate::ExclusiveInputs(inputs));
        }
        let guesses = self.likely_selectors(whole);
        candidates.extend(guesses.into_iter().map(Candidate::GuessedSelector));
        candidates
    }

    /// Whether a guessed selector may beat `best_score`, going by its first few values.
    fn is_worth_trying(
        &mut self,
        whole: &Relation,
        bits: &[Lit],
        changing: usize,
        best_score: f64,
    ) -> bool {
        if best_score <= GOOD_CHANGED_SHARE {
            return false;
        }
        let sample = self.by_value(whole, bits, SAMPLED_SELECTOR_VALUES, Code::Binary);
        let is_hopeless = bits.len() > ALWAYS_TRIED_SELECTOR_BITS
            && self.changed_share(&sample, changing) > best_score.max(MAX_SAMPLED_SHARE);
        !is_hopeless
    }

    fn split(&mut self, whole: &Relation, candidate: Candidate) -> Split {
        match candidate {
            Candidate::Disjuncts => Split {
                relations: self.by_disjunct(whole),
                selector: Vec::new(),
            },
            Candidate::DeclaredSelector(bits) | Candidate::GuessedSelector(bits) => Split {
                relations: self.by_value(whole, &bits, 1 << bits.len(), Code::Binary),
                selector: bits,
            },
            Candidate::ExclusiveInputs(inputs) => Split {
                relations: self.by_value(whole, &inputs, inputs.len() + 1, Code::OneHot),
                selector: inputs,
            },
        }
    }

    /// The share of the `changing` latches that one of `relations` changes, on average.
    fn changed_share(&mut self, relations: &[Relation], changing: usize) -> f64 {
        let changes: usize = relations
            .iter()
            .map(|relation| self.changed(relation).len())
            .sum();
        changes as f64 / (relations.len() * changing) as f64
    }

    /// The persistent latches that `relation` is not known to keep.
    fn changed(&mut self, relation: &Relation) -> Vec<usize> {
        let is_kept = self
            .frame_conditions
            .kept_by(self.circuit, &relation.constraints);
        let stays = |latch: usize| {
            let own = self.circuit.latches[latch].current;
            relation.next[latch].map_or(is_kept(latch), |next| next == own)
        };
        (0..self.persistent.len())
            .filter(|&latch| {
                self.persistent[latch] && (self.primed_is_observed[latch] || !stays(latch))
            })
            .collect()
    }

    /// The small variables that the most functions and constraints read.
    fn likely_selectors(&self, whole: &Relation) -> Vec<Vec<Lit>> {
        let candidates: Vec<_> = self
            .circuit
            .groups
            .iter()
            .filter(|group| GUESSED_SELECTOR_BITS.contains(&group.bits.len()))
            .take(MAX_SELECTOR_CANDIDATES)
            .collect();
        let nodes = self.circuit.aig.nodes();
        let mut scored = Vec::new();
        // Each gate gets the mask of the candidates under it, 64 candidates at a time.
        for batch in candidates.chunks(64) {
            let mut masks = vec![0u64; nodes.len()];
            for (position, group) in batch.iter().enumerate() {
                for bit in &group.bits {
                    masks[bit.node()] = 1 << position;
                }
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
                // More readers rank higher, then inputs, then more bits.
                let rank = (readers(position), is_input, group.bits.len());
                scored.push((rank, &group.bits));
            }
        }
        scored.sort_by_key(|&(rank, _)| std::cmp::Reverse(rank));
        scored
            .into_iter()
            .take(GUESSED_SELECTORS)
            .map(|(_, bits)| bits.clone())
            .collect()
    }

    /// The cofactors of the relation for the first `values` values of `selector`, without those
    /// that allow no step. Empty if that is too much work.
    fn by_value(
        &mut self,
        whole: &Relation,
        selector: &[Lit],
        values: usize,
        code: Code,
    ) -> Vec<Relation> {
        let own_domains = self
            .circuit
            .domains
            .iter()
            .filter(|&&domain| selector.contains(&self.circuit.support(domain)[0]));
        let constraints: Vec<_> = own_domains.chain(&whole.constraints).copied().collect();
        let roots = whole.next.iter().flatten().chain(&constraints).copied();
        let mut depends = vec![false; self.circuit.aig.nodes().len()];
        for bit in selector {
            depends[bit.node()] = true;
        }
        // Only the gates that read the selector are rebuilt for each value.
        let mut gates = Vec::new();
        for node in self.circuit.postorder(roots, |_| None) {
            if let Node::And(a, b) = self.circuit.aig.nodes()[node]
                && (depends[a.node()] || depends[b.node()])
            {
                depends[node] = true;
                gates.push((node, a, b));
            }
        }
        if gates.len() * values > MAX_COFACTORING_WORK {
            return Vec::new();
        }
        let mut map: Vec<_> = (0..depends.len())
            .map(|node| Lit::new(node, false))
            .collect();
        let mut relations = Vec::new();
        for value in 0..values {
            let is_set = |position: usize| code.is_set(value, position);
            for (position, bit) in selector.iter().enumerate() {
                map[bit.node()] = Lit::constant(is_set(position));
            }
            for &(node, a, b) in &gates {
                map[node] = self.circuit.aig.and(a.through(&map), b.through(&map));
            }
            let chosen = selector
                .iter()
                .enumerate()
                .map(|(position, bit)| bit.negate_if(!is_set(position)));
            let constraints = self.circuit.aig.conjuncts(
                constraints
                    .iter()
                    .map(|lit| lit.through(&map))
                    .chain(chosen),
            );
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

    /// One relation for each disjunct of the constraint that has the most. Empty if that is too
    /// much work.
    fn by_disjunct(&self, whole: &Relation) -> Vec<Relation> {
        let aig = &self.circuit.aig;
        let widest = whole
            .constraints
            .iter()
            .map(|&lit| (lit, aig.conjuncts([!lit])))
            .max_by_key(|(_, negated_disjuncts)| negated_disjuncts.len());
        let Some((disjunction, negated_disjuncts)) = widest else {
            return Vec::new();
        };
        if negated_disjuncts.len() * whole.next.len() > MAX_DISJUNCT_WORK {
            return Vec::new();
        }
        let others = whole
            .constraints
            .iter()
            .copied()
            .filter(|&lit| lit != disjunction);
        let relation = |negated: Lit| Relation {
            next: whole.next.clone(),
            constraints: aig.conjuncts(others.clone().chain([!negated])),
        };
        negated_disjuncts.into_iter().map(relation).collect()
    }

    /// For each leaf, the constraint that keeps a step from choosing an unused code with it.
    fn domains(&mut self) -> FxHashMap<Lit, Lit> {
        let now = self.circuit.domains.clone();
        let next = self.circuit.primed(&now);
        let mut by_leaf = FxHashMap::default();
        for (now, next) in now.into_iter().zip(next) {
            let is_persistent = |leaf: Lit| match self.circuit.aig.node(leaf) {
                Node::Latch(latch) => self.persistent[latch as usize],
                _ => false,
            };
            let domain = if self.circuit.support(now).into_iter().any(is_persistent) {
                next
            } else {
                now
            };
            by_leaf.extend(
                self.circuit
                    .support(domain)
                    .into_iter()
                    .map(|leaf| (leaf, domain)),
            );
        }
        by_leaf
    }

    /// The conjuncts of one event: its constraints, the functions of the latches that it changes,
    /// and the domains of what those read.
    fn event(&mut self, relation: &Relation, domains: &FxHashMap<Lit, Lit>) -> EventGates {
        let changed = self.changed(relation);
        let is_idle = |latches: &Vec<usize>| {
            latches
                .iter()
                .all(|latch| changed.binary_search(latch).is_err())
        };
        let mut parts = relation.constraints.clone();
        parts.retain(|lit| !self.already_satisfied.get(lit).is_some_and(is_idle));
        let mut leaves = Vec::new();
        for &latch in &changed {
            let primed = self.circuit.latches[latch].primed;
            parts.extend(relation.next[latch].map(|next| self.circuit.aig.iff(primed, next)));
            leaves.push(primed);
        }
        leaves.extend(self.circuit.support_of(parts.iter().copied()));
        let mut seen = FxHashSet::default();
        for leaf in leaves {
            if let Some(&domain) = domains.get(&leaf)
                && seen.insert(domain)
            {
                parts.push(domain);
            }
        }

        // In place of a frame condition, a latch that stays is read through its current variable.
        let idle = |leaf: Lit| match self.circuit.aig.node(leaf) {
            Node::Primed(latch) if changed.binary_search(&(latch as usize)).is_err() => {
                Some((leaf, self.circuit.latches[latch as usize].current))
            }
            _ => None,
        };
        let unprimed: FxHashMap<_, _> = self
            .circuit
            .support_of(parts.iter().copied())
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
