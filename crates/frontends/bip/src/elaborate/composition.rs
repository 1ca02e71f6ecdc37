//! The composition of architectures: connectors that share a port become one.
//!
//! A set of ports is an interaction of the composition if what it holds of each architecture's
//! ports is either nothing or one of that architecture's connectors (Attie and others, SEFM 2014).
//! The connectors and exports that the user wrote count as one more architecture.

use std::collections::BTreeSet;

use orbcheck_model::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Result;
use crate::limits::{self, SizeBudget};

/// A port of one of a compound's components.
pub type PortId = usize;

/// The connectors of all architectures of one compound. Architectures and connectors are known by
/// their index.
#[derive(Default)]
pub struct Composition {
    connectors: Vec<Vec<PortId>>,
    /// For each port, the architectures that have it.
    memberships: FxHashMap<PortId, Vec<Membership>>,
    /// The ports that the user's own connectors and exports take.
    pub user_ports: FxHashSet<PortId>,
}

/// The connectors of one architecture that have a given port.
struct Membership {
    architecture: usize,
    connectors: Vec<usize>,
}

/// A node of the backtracking search for interactions.
#[derive(Clone)]
struct PartialMerge {
    ports: Vec<PortId>,
    /// Each of the first so many ports is in the chosen connector of all its architectures.
    checked: usize,
    /// The connector chosen for each architecture so far.
    chosen: FxHashMap<usize, usize>,
}

/// What checking the ports of a [`PartialMerge`] ends in.
enum MergeStatus<'a> {
    /// The ports are an interaction.
    Complete,
    /// An architecture has one of the ports, but not in the connector that is chosen for it.
    Conflict,
    /// An architecture has one of the ports, and one of these connectors must be chosen for it.
    Undecided(&'a Membership),
}

impl Composition {
    /// Adds a connector. Those of one architecture must be added one after another.
    pub fn add(&mut self, architecture: usize, ports: Vec<PortId>) {
        let connector = self.connectors.len();
        for &port in &ports {
            let memberships = self.memberships.entry(port).or_default();
            match memberships.last_mut() {
                Some(last) if last.architecture == architecture => last.connectors.push(connector),
                _ => memberships.push(Membership {
                    architecture,
                    connectors: vec![connector],
                }),
            }
        }
        self.connectors.push(ports);
    }

    fn memberships(&self, port: PortId) -> &[Membership] {
        self.memberships.get(&port).map_or(&[], Vec::as_slice)
    }

    /// The architectures that have any of `ports`.
    pub fn architectures(&self, ports: &[PortId]) -> BTreeSet<usize> {
        ports
            .iter()
            .flat_map(|&port| self.memberships(port))
            .map(|membership| membership.architecture)
            .collect()
    }

    /// Each least set of further ports that makes `ports` an interaction of every architecture.
    /// None of the further ports is one of the user's.
    pub fn completions(
        &self,
        ports: &[PortId],
        budget: &mut SizeBudget,
        span: Span,
    ) -> Result<Vec<Vec<PortId>>> {
        let mut pending = vec![PartialMerge {
            ports: ports.to_vec(),
            checked: 0,
            chosen: FxHashMap::default(),
        }];
        let mut completions = Vec::new();
        while let Some(mut partial) = pending.pop() {
            match self.check_ports(&mut partial) {
                MergeStatus::Conflict => {}
                MergeStatus::Undecided(Membership {
                    architecture,
                    connectors,
                }) => {
                    budget.spend(connectors.len() * partial.ports.len(), span)?;
                    // In reverse, so that the first connector is popped first.
                    for &connector in connectors.iter().rev() {
                        pending.extend(self.choose(&partial, *architecture, connector));
                    }
                }
                MergeStatus::Complete => {
                    completions.push(partial.ports.split_off(ports.len()));
                    limits::at_most(
                        completions.len(),
                        limits::CONNECTOR_INTERACTIONS,
                        "ways to merge one connector",
                        span,
                    )?;
                }
            }
        }
        Ok(completions)
    }

    /// Advances `partial.checked` as far as the connectors chosen so far allow.
    fn check_ports(&self, partial: &mut PartialMerge) -> MergeStatus<'_> {
        while let Some(&port) = partial.ports.get(partial.checked) {
            for membership in self.memberships(port) {
                let Some(&chosen) = partial.chosen.get(&membership.architecture) else {
                    return MergeStatus::Undecided(membership);
                };
                if !self.connectors[chosen].contains(&port) {
                    return MergeStatus::Conflict;
                }
            }
            partial.checked += 1;
        }
        MergeStatus::Complete
    }

    /// `partial` with all ports of `connector`, or `None` if that adds one of the user's ports.
    fn choose(
        &self,
        partial: &PartialMerge,
        architecture: usize,
        connector: usize,
    ) -> Option<PartialMerge> {
        let mut extended = partial.clone();
        extended.chosen.insert(architecture, connector);
        for port in &self.connectors[connector] {
            if partial.ports.contains(port) {
                continue;
            }
            if self.user_ports.contains(port) {
                return None;
            }
            extended.ports.push(*port);
        }
        Some(extended)
    }
}
