//! The first variable order, from the circuit's structure.
//!
//! Variables that the same piece of the relation reads are pulled together by FORCE. The selector
//! goes on top. Wide numbers that meet in arithmetic have their digits interleaved and go to the
//! bottom, below what controls them.

use orbcheck_circuit::{Circuit, Lit, Node};
use rustc_hash::FxHashMap;

use crate::force::force_order;
use crate::partition::Partition;
use crate::symbolic::pair_of;
use crate::tuning::{MAX_ORDERING_WORK, MIN_INTERLEAVED_BITS};

/// What is placed as a whole: one variable, or a family of interleaved numbers.
#[derive(Default)]
struct Unit {
    /// The pairs of each variable, least significant first.
    members: Vec<Vec<usize>>,
    /// Where the user's order file puts it.
    rank: Option<usize>,
    is_selector: bool,
}

impl Unit {
    /// The members interleaved, most significant digit first. A selector is sifted as one block.
    fn blocks(&self) -> Vec<Vec<usize>> {
        let width = self.members.iter().map(Vec::len).max().unwrap_or(0);
        let digit = |position: usize| {
            self.members
                .iter()
                .filter_map(move |member| member.get(position).copied())
        };
        let pairs = (0..width).rev().flat_map(digit);
        if self.is_selector {
            vec![pairs.collect()]
        } else {
            pairs.map(|pair| vec![pair]).collect()
        }
    }
}

/// Blocks of pairs, top first.
pub type Order = Vec<Vec<usize>>;

/// The units, and the one that each pair of variables is in.
struct Units {
    list: Vec<Unit>,
    of_pair: Vec<Option<usize>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Numbers {
    Interleaved,
    Apart,
}

/// Orders worth trying, the likeliest first. `observed` lists more literals whose leaves belong
/// together, and `wanted` the names of the variables to start with.
pub fn initial_orders(
    circuit: &Circuit,
    partition: &Partition,
    observed: &[Lit],
    wanted: &[String],
) -> Vec<Order> {
    let supports = supports(circuit, partition, observed);
    let interleaved = Units::new(circuit, partition, wanted, Numbers::Interleaved);
    let apart = Units::new(circuit, partition, wanted, Numbers::Apart);
    // Interleaving is what arithmetic needs, and the worst case for an array or a multiplexer.
    let differ = apart.list.len() != interleaved.list.len();
    let mut orders = vec![arrange(circuit, &supports, interleaved)];
    if differ {
        orders.push(arrange(circuit, &supports, apart));
    }
    orders
}

/// The names of the circuit's variables, in the order of their topmost bits. Wide numbers are
/// left out, since naming them would keep them from being interleaved.
pub fn variable_names(circuit: &Circuit, order: &Order) -> Vec<String> {
    let rank_of: FxHashMap<_, usize> = order.iter().flatten().copied().zip(0..).collect();
    let mut ranked = Vec::new();
    for group in &circuit.groups {
        if group.family.is_some() && group.bits.len() >= MIN_INTERLEAVED_BITS {
            continue;
        }
        let pairs = group.bits.iter().map(|&bit| pair_of(circuit, bit));
        if let Some(top) = pairs.filter_map(|pair| rank_of.get(&pair)).min() {
            ranked.push((top, &group.name));
        }
    }
    ranked.sort_unstable();
    ranked.into_iter().map(|(_, name)| name.clone()).collect()
}

fn arrange(circuit: &Circuit, supports: &[Vec<usize>], mut units: Units) -> Order {
    let mut is_placed: Vec<_> = units.of_pair.iter().map(Option::is_some).collect();
    let choices = if supports.is_empty() {
        FxHashMap::default()
    } else {
        attach_choices(circuit, &mut is_placed)
    };
    for pair in (0..is_placed.len()).filter(|&pair| !is_placed[pair]) {
        units.of_pair[pair] = Some(units.list.len());
        units.list.push(Unit {
            members: vec![vec![pair]],
            ..Unit::default()
        });
    }
    let mut order = force_order(units.list.len(), &units.hyperedges(supports));
    // The user's order, then the selector, then single variables, then interleaved numbers.
    order.sort_by_key(|&unit| {
        let unit = &units.list[unit];
        (
            unit.rank.unwrap_or(usize::MAX),
            !unit.is_selector,
            unit.members.len() > 1,
        )
    });
    let with_choices = |block: Vec<usize>| {
        let mut pairs = Vec::new();
        for pair in block {
            if let Some(inputs) = choices.get(&pair) {
                pairs.extend(inputs);
            }
            pairs.push(pair);
        }
        pairs
    };
    order
        .into_iter()
        .flat_map(|unit| units.list[unit].blocks())
        .map(with_choices)
        .collect()
}

impl Units {
    /// The units of the circuit's variables. Leaves that belong to none are left out.
    fn new(circuit: &Circuit, partition: &Partition, wanted: &[String], numbers: Numbers) -> Self {
        let ranks: FxHashMap<_, _> = wanted
            .iter()
            .enumerate()
            .map(|(rank, name)| (name.as_str(), rank))
            .collect();
        let mut list = Vec::<Unit>::new();
        let mut of_family = FxHashMap::default();
        let mut of_pair = vec![None; circuit.latches.len() + circuit.inputs.len()];
        for group in &circuit.groups {
            let rank = ranks.get(group.name.as_str()).copied();
            let is_selector = group.selector || partition.selector.contains(&group.bits[0]);
            let may_interleave = numbers == Numbers::Interleaved
                && group.bits.len() >= MIN_INTERLEAVED_BITS
                && !is_selector
                && rank.is_none();
            let unit = match group.family {
                Some(family) if may_interleave => *of_family.entry(family).or_insert(list.len()),
                _ => list.len(),
            };
            if unit == list.len() {
                list.push(Unit {
                    members: Vec::new(),
                    rank,
                    is_selector,
                });
            }
            let pairs: Vec<_> = group
                .bits
                .iter()
                .map(|&bit| pair_of(circuit, bit))
                .collect();
            for &pair in &pairs {
                of_pair[pair] = Some(unit);
            }
            list[unit].members.push(pairs);
        }
        Self { list, of_pair }
    }

    /// The distinct sets of units that are read together. The selector's place is fixed, so it is
    /// left out.
    fn hyperedges(&self, supports: &[Vec<usize>]) -> Vec<Vec<usize>> {
        let mut edges = Vec::new();
        for support in supports {
            let mut edge: Vec<_> = support
                .iter()
                .filter_map(|&pair| self.of_pair[pair])
                .collect();
            edge.retain(|&unit| !self.list[unit].is_selector);
            edge.sort_unstable();
            edge.dedup();
            if edge.len() > 1 {
                edges.push(edge);
            }
        }
        edges.sort_unstable();
        edges.dedup();
        edges
    }
}

/// The pairs that each piece of the relation reads: whole events first, then single conjuncts.
fn supports(circuit: &Circuit, partition: &Partition, observed: &[Lit]) -> Vec<Vec<usize>> {
    let parts = partition
        .events
        .iter()
        .flat_map(|event| &event.parts)
        .chain(observed)
        .chain(&circuit.init);
    let whole_events = partition
        .events
        .iter()
        .filter(|_| partition.events.len() > 1)
        .map(|event| &event.parts[..]);
    let mut work = 0;
    let mut supports = Vec::new();
    for roots in whole_events.chain(parts.map(std::slice::from_ref)) {
        let (leaves, gates) = circuit.support_and_size(roots.iter().copied());
        work += gates;
        if work >= MAX_ORDERING_WORK {
            break;
        }
        let pairs = leaves.into_iter().map(|leaf| pair_of(circuit, leaf));
        supports.push(pairs.collect());
    }
    supports
}

/// For each latch, the choice inputs that go directly above it, which are then marked as placed.
///
/// A choice input belongs to no variable, and picks a value for one. It goes to the latch whose
/// function reads the fewest such inputs.
fn attach_choices(circuit: &Circuit, is_placed: &mut [bool]) -> FxHashMap<usize, Vec<usize>> {
    let mut attached = FxHashMap::<usize, Vec<usize>>::default();
    let first_input = circuit.latches.len();
    if !is_placed[first_input..].contains(&false) {
        return attached;
    }
    // Only the functions that lead to a choice are searched.
    let mut reads_choice = vec![false; circuit.aig.nodes().len()];
    for (index, &node) in circuit.aig.nodes().iter().enumerate() {
        reads_choice[index] = match node {
            Node::And(a, b) => reads_choice[a.node()] || reads_choice[b.node()],
            Node::Input(input) => !is_placed[first_input + input as usize],
            _ => false,
        };
    }
    let mut readers = Vec::new();
    for (index, latch) in circuit.latches.iter().enumerate().rev() {
        for function in [latch.init, latch.next].into_iter().flatten() {
            if is_placed[index] && reads_choice[function.node()] {
                let mut choices = circuit.support(function);
                choices.retain(|leaf| reads_choice[leaf.node()]);
                readers.push((index, choices));
            }
        }
    }
    readers.sort_by_key(|(_, choices)| choices.len());
    for (latch, choices) in readers {
        for choice in choices {
            let pair = pair_of(circuit, choice);
            if !is_placed[pair] {
                is_placed[pair] = true;
                attached.entry(latch).or_default().push(pair);
            }
        }
    }
    attached
}
