//! The composition of architectures: connectors that share a port become one.
//!
//! A set of ports is an interaction of the composition if what it holds of each architecture's
//! ports is either nothing or one of that architecture's connectors (Attie and others, SEFM 2014).
//! The connectors and exports that the user wrote count as one more architecture.

use std::collections::BTreeSet;

use orbcheck_model::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Result;
use crate::limits::{self, Budget};

/// A port of one of a compound's components.
pub type PortId = usize;

#[derive(Default)]
pub struct Composition {
    connectors: Vec<Vec<PortId>>,
    /// For each port, the architectures that have it, each with the connectors that do.
    users: FxHashMap<PortId, Vec<(usize, Vec<usize>)>>,
    /// The ports that the user's own connectors and exports take.
    pub claimed: FxHashSet<PortId>,
}

/// A set of ports on its way to being an interaction.
#[derive(Clone)]
struct Partial {
    ports: Vec<PortId>,
    /// How many of the ports each of their architectures has agreed to.
    settled: usize,
    /// The connector chosen for each architecture so far.
    chosen: FxHashMap<usize, usize>,
}

impl Composition {
    /// The connectors of one architecture are added one after another.
    pub fn add(&mut self, architecture: usize, ports: Vec<PortId>) {
        for &port in &ports {
            let users = self.users.entry(port).or_default();
            match users.last_mut() {
                Some((last, connectors)) if *last == architecture => {
                    connectors.push(self.connectors.len())
                }
                _ => users.push((architecture, vec![self.connectors.len()])),
            }
        }
        self.connectors.push(ports);
    }

    /// The architectures that have any of `ports`.
    pub fn architectures(&self, ports: &[PortId]) -> BTreeSet<usize> {
        ports
            .iter()
            .filter_map(|port| self.users.get(port))
            .flatten()
            .map(|user| user.0)
            .collect()
    }

    /// Each least set of unclaimed ports that makes `seed` acceptable to every architecture.
    pub fn completions(
        &self,
        seed: &[PortId],
        budget: &mut Budget,
        span: Span,
    ) -> Result<Vec<Vec<PortId>>> {
        let mut pending = vec![Partial {
            ports: seed.to_vec(),
            settled: 0,
            chosen: FxHashMap::default(),
        }];
        let mut complete = Vec::new();
        'search: while let Some(mut partial) = pending.pop() {
            while let Some(port) = partial.ports.get(partial.settled) {
                for (architecture, connectors) in self.users.get(port).into_iter().flatten() {
                    match partial.chosen.get(architecture) {
                        Some(&chosen) if self.connectors[chosen].contains(port) => continue,
                        Some(_) => continue 'search,
                        None => {}
                    }
                    budget.spend(connectors.len() * partial.ports.len(), span)?;
                    let extended = connectors
                        .iter()
                        .rev()
                        .map(|&it| self.extend(&partial, *architecture, it));
                    pending.extend(extended.flatten());
                    continue 'search;
                }
                partial.settled += 1;
            }
            complete.push(partial.ports.split_off(seed.len()));
            limits::at_most(
                complete.len(),
                limits::CONNECTOR_INTERACTIONS,
                "ways to merge one connector",
                span,
            )?;
        }
        Ok(complete)
    }

    fn extend(&self, partial: &Partial, architecture: usize, connector: usize) -> Option<Partial> {
        let mut extended = partial.clone();
        extended.chosen.insert(architecture, connector);
        for &port in self.connectors[connector]
            .iter()
            .filter(|port| !partial.ports.contains(port))
        {
            if self.claimed.contains(&port) {
                return None;
            }
            extended.ports.push(port);
        }
        Some(extended)
    }
}
