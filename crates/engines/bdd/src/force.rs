//! FORCE (Aloul, Markov and Sakallah, GLSVLSI 2003): orders the vertices of a hypergraph so that
//! its hyperedges have a small total span.
//!
//! Each round moves every vertex to the mean of the centres of gravity of its hyperedges. Here that
//! mean is weighted against large hyperedges.

use std::cmp::Reverse;

use crate::tuning::{FORCE_INERTIA, FORCE_ROUNDS};

/// The vertices `0..count`, in the better of the orders found from two starts. Each hyperedge has
/// at least two vertices.
pub fn force_order(count: usize, edges: &[Vec<usize>]) -> Vec<usize> {
    let from_given = force((0..count).collect(), edges);
    let from_depth_first = force(depth_first_order(count, edges), edges);
    if total_span(&from_depth_first, edges) < total_span(&from_given, edges) {
        from_depth_first
    } else {
        from_given
    }
}

/// Follows the smallest hyperedges first, so that neighbours start close.
fn depth_first_order(count: usize, edges: &[Vec<usize>]) -> Vec<usize> {
    let mut largest_first: Vec<_> = edges.iter().enumerate().collect();
    largest_first.sort_by_key(|(_, edge)| Reverse(edge.len()));
    let mut incident = vec![Vec::new(); count];
    for (index, edge) in largest_first {
        for &vertex in edge {
            incident[vertex].push(index);
        }
    }
    let mut is_seen = vec![false; count];
    let mut is_followed = vec![false; edges.len()];
    let mut order = Vec::new();
    let mut stack: Vec<_> = (0..count).rev().collect();
    while let Some(vertex) = stack.pop() {
        if is_seen[vertex] {
            continue;
        }
        is_seen[vertex] = true;
        order.push(vertex);
        for &edge in &incident[vertex] {
            if !is_followed[edge] {
                is_followed[edge] = true;
                stack.extend(edges[edge].iter().rev());
            }
        }
    }
    order
}

/// The place of each vertex in `order`.
fn positions(order: &[usize]) -> Vec<f64> {
    let mut positions = vec![0.0; order.len()];
    for (position, &vertex) in order.iter().enumerate() {
        positions[vertex] = position as f64;
    }
    positions
}

/// A hyperedge that holds many vertices says little about any two of them.
fn weight(edge: &[usize]) -> f64 {
    1.0 / (edge.len() - 1) as f64
}

/// The weighted sum of the distances between the first and the last vertex of each hyperedge.
fn total_span(order: &[usize], edges: &[Vec<usize>]) -> f64 {
    let positions = positions(order);
    let span = |edge: &Vec<usize>| {
        let places = edge.iter().map(|&vertex| positions[vertex]);
        let first = places.clone().fold(f64::MAX, f64::min);
        let last = places.fold(0.0, f64::max);
        (last - first) * weight(edge)
    };
    edges.iter().map(span).sum()
}

/// The weighted mean of the places that a vertex is pulled to.
struct Pull {
    weighted_sum: f64,
    total_weight: f64,
}

impl Pull {
    fn mean(&self) -> f64 {
        self.weighted_sum / self.total_weight
    }
}

/// The order with the least total span among `order` and those that the rounds make of it.
fn force(mut order: Vec<usize>, edges: &[Vec<usize>]) -> Vec<usize> {
    let mut best_order = order.clone();
    let mut best_span = total_span(&order, edges);
    for _ in 0..FORCE_ROUNDS {
        let positions = positions(&order);
        let mut pulls: Vec<_> = positions
            .iter()
            .map(|&position| Pull {
                weighted_sum: FORCE_INERTIA * position,
                total_weight: FORCE_INERTIA,
            })
            .collect();
        for edge in edges {
            let sum: f64 = edge.iter().map(|&vertex| positions[vertex]).sum();
            let centre_of_gravity = sum / edge.len() as f64;
            for &vertex in edge {
                pulls[vertex].weighted_sum += centre_of_gravity * weight(edge);
                pulls[vertex].total_weight += weight(edge);
            }
        }
        let before = order.clone();
        order.sort_by(|&a, &b| pulls[a].mean().total_cmp(&pulls[b].mean()));
        if order == before {
            break;
        }
        let span = total_span(&order, edges);
        if span < best_span {
            best_span = span;
            best_order = order.clone();
        }
    }
    best_order
}
