//! The first variable order, from the circuit's structure.
//!
//! Variables that the same piece of the relation reads are pulled together (FORCE, by Aloul, Markov
//! and Sakallah). The selector goes on top. Wide numbers that meet in arithmetic have their digits
//! interleaved and go to the bottom, below what controls them.

use orbcheck_circuit::{Circuit, Lit, Node};
use rustc_hash::FxHashMap;

use crate::partition::Partition;

/// Related numbers narrower than this are not interleaved.
const WIDE: usize = 5;
const FORCE_ROUNDS: usize = 24;
/// Leaves visited while collecting what the pieces of the relation read.
const MOST_WORK: usize = 20_000_000;

/// The pair of BDD variables for a leaf: latches first, then inputs.
pub fn pair_of(circuit: &Circuit, leaf: Lit) -> usize {
    match circuit.aig.node(leaf) {
        Node::Latch(latch) | Node::Primed(latch) => latch as usize,
        Node::Input(input) => circuit.latches.len() + input as usize,
        Node::False | Node::And(..) => unreachable!("not a leaf"),
    }
}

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

/// Orders worth trying, the likeliest first. `observed` lists more literals whose leaves belong
/// together.
pub fn initial_orders(
    circuit: &Circuit,
    partition: &Partition,
    observed: &[Lit],
    wanted: &[String],
) -> Vec<Order> {
    let pieces = pieces(circuit, partition, observed);
    let (joined, apart) = (
        units(circuit, partition, wanted, true),
        units(circuit, partition, wanted, false),
    );
    // Interleaving is what arithmetic needs, and the worst case for an array or a multiplexer.
    let alternative = (apart.0.len() != joined.0.len()).then_some(apart);
    [joined]
        .into_iter()
        .chain(alternative)
        .map(|(units, unit_of)| arrange(circuit, &pieces, units, unit_of))
        .collect()
}

fn arrange(
    circuit: &Circuit,
    pieces: &[Vec<usize>],
    mut units: Vec<Unit>,
    mut unit_of: Vec<Option<usize>>,
) -> Order {
    let followers = attach_choices(circuit, pieces, &mut units, &mut unit_of);
    let mut edges: Vec<Vec<usize>> = pieces
        .iter()
        .map(|piece| {
            let mut edge: Vec<_> = piece.iter().filter_map(|&pair| unit_of[pair]).collect();
            edge.retain(|&unit| !units[unit].is_selector);
            edge.sort_unstable();
            edge.dedup();
            edge
        })
        .filter(|edge| edge.len() > 1)
        .collect();
    edges.sort_unstable();
    edges.dedup();

    let starts = [
        (0..units.len()).collect(),
        by_first_use(&edges, units.len()),
    ];
    let pulled = starts.into_iter().map(|start| force(start, &edges));
    let mut order = pulled
        .min_by(|a, b| span(a, &edges).total_cmp(&span(b, &edges)))
        .unwrap_or_default();
    order.sort_by_key(|&unit| {
        let unit = &units[unit];
        (
            unit.rank.unwrap_or(usize::MAX),
            !unit.is_selector,
            unit.members.len() > 1,
        )
    });
    let with_followers = |block: Vec<usize>| -> Vec<usize> {
        block
            .into_iter()
            .flat_map(|pair| {
                followers
                    .get(&pair)
                    .into_iter()
                    .flatten()
                    .copied()
                    .chain([pair])
            })
            .collect()
    };
    order
        .into_iter()
        .flat_map(|unit| units[unit].blocks())
        .map(with_followers)
        .collect()
}

fn units(
    circuit: &Circuit,
    partition: &Partition,
    wanted: &[String],
    interleave: bool,
) -> (Vec<Unit>, Vec<Option<usize>>) {
    let ranks: FxHashMap<_, _> = wanted
        .iter()
        .enumerate()
        .map(|(rank, name)| (name.as_str(), rank))
        .collect();
    let (mut units, mut of_family) = (Vec::<Unit>::new(), FxHashMap::default());
    let mut unit_of = vec![None; circuit.latches.len() + circuit.inputs.len()];
    for group in &circuit.groups {
        let rank = ranks.get(group.name.as_str()).copied();
        let is_selector = group.selector || partition.selector.contains(&group.bits[0]);
        let family = group
            .family
            .filter(|_| interleave && group.bits.len() >= WIDE && !is_selector && rank.is_none());
        let unit = family.map_or(units.len(), |family| {
            *of_family.entry(family).or_insert(units.len())
        });
        if unit == units.len() {
            units.push(Unit {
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
        pairs.iter().for_each(|&pair| unit_of[pair] = Some(unit));
        units[unit].members.push(pairs);
    }
    (units, unit_of)
}

/// The pairs that each event, or each part of the only event, reads.
fn pieces(circuit: &Circuit, partition: &Partition, observed: &[Lit]) -> Vec<Vec<usize>> {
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
    let read = |roots: &[Lit]| {
        let (leaves, gates) = circuit.leaves_and_size(roots.iter().copied());
        work += gates;
        (work < MOST_WORK).then(|| {
            leaves
                .into_iter()
                .map(|leaf| pair_of(circuit, leaf))
                .collect()
        })
    };
    whole_events
        .chain(parts.map(std::slice::from_ref))
        .map_while(read)
        .collect()
}

/// Inputs that belong to no variable choose a value for one. Each goes directly above the latch
/// whose function reads the fewest of them. Whatever else has no unit gets its own.
fn attach_choices(
    circuit: &Circuit,
    pieces: &[Vec<usize>],
    units: &mut Vec<Unit>,
    unit_of: &mut [Option<usize>],
) -> FxHashMap<usize, Vec<usize>> {
    let mut followers = FxHashMap::<usize, Vec<usize>>::default();
    let mut placed: Vec<_> = unit_of.iter().map(Option::is_some).collect();
    if !pieces.is_empty() && placed[circuit.latches.len()..].contains(&false) {
        let functions = circuit
            .latches
            .iter()
            .enumerate()
            .rev()
            .filter(|&(latch, _)| unit_of[latch].is_some());
        let functions = functions.flat_map(|(index, latch)| {
            [latch.init, latch.next]
                .into_iter()
                .flatten()
                .map(move |it| (index, it))
        });
        // A choice is read close to the top of a function, so only gates that lead to one are
        // searched.
        let mut leads_to_choice = vec![false; circuit.aig.nodes().len()];
        for (index, &node) in circuit.aig.nodes().iter().enumerate() {
            leads_to_choice[index] = match node {
                Node::And(a, b) => leads_to_choice[a.node()] || leads_to_choice[b.node()],
                Node::Input(input) => !placed[circuit.latches.len() + input as usize],
                _ => false,
            };
        }
        let mut readers: Vec<_> = functions
            .filter(|(_, function)| leads_to_choice[function.node()])
            .map(|(latch, function)| (latch, circuit.leaves(function)))
            .collect();
        readers
            .iter_mut()
            .for_each(|(_, leaves)| leaves.retain(|leaf| leads_to_choice[leaf.node()]));
        readers.sort_by_key(|(_, choices)| choices.len());
        for (latch, choices) in readers {
            let fresh = choices.into_iter().map(|leaf| pair_of(circuit, leaf));
            let fresh: Vec<_> = fresh
                .filter(|&pair| !std::mem::replace(&mut placed[pair], true))
                .collect();
            followers.entry(latch).or_default().extend(fresh);
        }
    }
    for pair in (0..placed.len()).filter(|&pair| !placed[pair]) {
        unit_of[pair] = Some(units.len());
        units.push(Unit {
            members: vec![vec![pair]],
            ..Unit::default()
        });
    }
    followers
}

/// Walks from the smallest edges outwards, so that neighbours start close.
fn by_first_use(edges: &[Vec<usize>], count: usize) -> Vec<usize> {
    let mut incident = vec![Vec::new(); count];
    let mut sorted: Vec<_> = edges.iter().enumerate().collect();
    sorted.sort_by_key(|(_, edge)| std::cmp::Reverse(edge.len()));
    sorted
        .iter()
        .for_each(|&(index, edge)| edge.iter().for_each(|&unit| incident[unit].push(index)));
    let (mut seen, mut followed) = (vec![false; count], vec![false; edges.len()]);
    let (mut order, mut stack) = (Vec::new(), (0..count).rev().collect::<Vec<_>>());
    while let Some(unit) = stack.pop() {
        if !std::mem::replace(&mut seen[unit], true) {
            order.push(unit);
            let fresh = incident[unit]
                .iter()
                .filter(|&&edge| !std::mem::replace(&mut followed[edge], true));
            stack.extend(fresh.flat_map(|&edge| edges[edge].iter().rev()));
        }
    }
    order
}

fn positions(order: &[usize]) -> Vec<f64> {
    let mut positions = vec![0.0; order.len()];
    order
        .iter()
        .enumerate()
        .for_each(|(position, &unit)| positions[unit] = position as f64);
    positions
}

/// An edge that holds many units says little about any two of them.
fn weight(edge: &[usize]) -> f64 {
    1.0 / (edge.len() - 1) as f64
}

fn span(order: &[usize], edges: &[Vec<usize>]) -> f64 {
    let positions = positions(order);
    let width = |edge: &Vec<usize>| {
        let places = edge.iter().map(|&unit| positions[unit]);
        (places.clone().fold(0.0, f64::max) - places.fold(f64::MAX, f64::min)) * weight(edge)
    };
    edges.iter().map(width).sum()
}

fn force(mut order: Vec<usize>, edges: &[Vec<usize>]) -> Vec<usize> {
    let mut best = (span(&order, edges), order.clone());
    for _ in 0..FORCE_ROUNDS {
        let positions = positions(&order);
        let mut pulls: Vec<_> = positions
            .iter()
            .map(|&position| (1e-6 * position, 1e-6))
            .collect();
        for edge in edges {
            let centre = edge.iter().map(|&unit| positions[unit]).sum::<f64>() / edge.len() as f64;
            for &unit in edge {
                pulls[unit] = (
                    pulls[unit].0 + centre * weight(edge),
                    pulls[unit].1 + weight(edge),
                );
            }
        }
        let before = order.clone();
        order.sort_by(|&a, &b| (pulls[a].0 / pulls[a].1).total_cmp(&(pulls[b].0 / pulls[b].1)));
        if order == before {
            break;
        }
        let cost = span(&order, edges);
        if cost < best.0 {
            best = (cost, order.clone());
        }
    }
    best.1
}
