//! Applies a compound's architectures: adds their coordinators and claims, and turns the
//! composition of their connectors into interactions.

use std::collections::BTreeSet;

use orbcheck_model::Span;
use rustc_hash::FxHashSet;

use super::Elaborator;
use super::composition::PortId;
use super::define::combinations;
use super::netlist::Netlist;
use super::priority::Candidate;
use super::symbols::{Scope, SymbolTable};
use crate::syntax::ast::{Architecture, Compound, Name};
use crate::system::{Claim, OfferId};
use crate::{Result, styles};

/// A rendezvous that one architecture asks for, before it is merged with those of the others.
pub struct Rendezvous {
    /// The architecture's name in the source.
    span: Span,
    ports: Vec<PortId>,
}

/// An interaction that comes from architectures alone, with no port of the user's connectors.
pub struct MergedInteraction {
    /// The names of the architectures that take part, joined by `+`.
    pub name: Name,
    pub candidate: Candidate,
}

impl Elaborator<'_> {
    /// Applies each architecture of `ty`. Its name must differ from all `component_names`.
    pub fn apply_architectures(
        &mut self,
        scope: &mut Scope,
        ty: &Compound,
        netlist: &mut Netlist,
        mut component_names: SymbolTable<()>,
    ) -> Result<Vec<Rendezvous>> {
        let mut unresolved = Vec::new();
        for architecture in &ty.architectures {
            component_names.insert(&architecture.head.name, ())?;
            unresolved.push(self.apply_architecture(scope, architecture, netlist)?);
        }
        // Ports are resolved only now, since an architecture may name a later one's coordinator.
        let mut resolved = Vec::new();
        for (index, connectors) in unresolved.into_iter().enumerate() {
            let span = ty.architectures[index].head.name.span;
            for names in connectors {
                let ports = names
                    .iter()
                    .map(|name| netlist.component_ports.position(name))
                    .collect::<Result<Vec<_>>>()?;
                netlist.composition.add(index, ports.clone());
                resolved.push(Rendezvous { span, ports });
            }
        }
        Ok(resolved)
    }

    /// Adds the coordinator and the claims. Returns the names of each connector's ports.
    fn apply_architecture(
        &mut self,
        scope: &mut Scope,
        architecture: &Architecture,
        netlist: &mut Netlist,
    ) -> Result<Vec<Vec<Name>>> {
        let name = &architecture.head.name;
        let mut arguments = Vec::new();
        for argument in &architecture.head.arguments {
            arguments.push(self.constant_integer(scope, argument)?);
        }
        let design = styles::apply(architecture, &arguments, &mut self.budget)?;
        let prefix = self.qualify(scope, name)? + ".";
        if let Some(coordinator) = &design.coordinator {
            let interface =
                self.atom(Scope::new(scope.package, &prefix), coordinator, name.span)?;
            netlist.add_component(scope, name, interface)?;
        }
        for (label, pattern) in design.claims {
            self.budget.spend(prefix.len(), name.span)?;
            self.system.claims.push(Claim {
                name: format!("{prefix}{label}"),
                span: name.span,
                scope: scope.prefix.clone(),
                pattern,
            });
        }
        Ok(design.connectors)
    }

    /// Each set of offers that must join `ports` for all architectures to allow the interaction.
    /// If no architecture has any of the ports, that is the empty set alone.
    pub fn completing_offers(
        &mut self,
        netlist: &mut Netlist,
        ports: &[PortId],
        span: Span,
    ) -> Result<Vec<Vec<OfferId>>> {
        let mut offer_sets = Vec::new();
        for added in netlist
            .composition
            .completions(ports, &mut self.budget, span)?
        {
            netlist.taken.extend(ports.iter().chain(&added));
            offer_sets.extend(self.offer_combinations(netlist, &added, span)?);
        }
        Ok(offer_sets)
    }

    /// Each way to pick one offer for each of `ports`.
    fn offer_combinations(
        &mut self,
        netlist: &Netlist,
        ports: &[PortId],
        span: Span,
    ) -> Result<Vec<Vec<OfferId>>> {
        let alternatives = |port: PortId| &netlist.component_ports[port].alternatives;
        let choices = combinations(ports.iter().map(|&port| alternatives(port).len()), span)?;
        self.budget.spend(choices.len() * (1 + ports.len()), span)?;
        let offers = |picks: Vec<usize>| {
            let picked = ports.iter().zip(picks);
            picked
                .map(|(&port, pick)| alternatives(port)[pick].offer)
                .collect()
        };
        Ok(choices.into_iter().map(offers).collect())
    }

    /// The interactions of the composition that take no port of the user's connectors and exports.
    /// Those that do take one are interactions of that connector or export.
    pub fn merged_interactions(
        &mut self,
        ty: &Compound,
        netlist: &mut Netlist,
        all_rendezvous: &[Rendezvous],
    ) -> Result<Vec<MergedInteraction>> {
        let mut seen = FxHashSet::default();
        let mut merged = Vec::new();
        for &Rendezvous { span, ref ports } in all_rendezvous {
            let composition = &netlist.composition;
            if ports
                .iter()
                .any(|port| composition.user_ports.contains(port))
            {
                continue;
            }
            for added in composition.completions(ports, &mut self.budget, span)? {
                let ports = [ports.clone(), added].concat();
                // Each rendezvous that is merged into an interaction leads to it again.
                if !seen.insert(BTreeSet::from_iter(ports.iter().copied())) {
                    continue;
                }
                netlist.taken.extend(&ports);
                let names: Vec<_> = composition
                    .architectures(&ports)
                    .into_iter()
                    .map(|index| ty.architectures[index].head.name.text.as_str())
                    .collect();
                let name = Name::new(names.join("+"), span);
                for parts in self.offer_combinations(netlist, &ports, span)? {
                    let offer = self.add_interaction(parts, None, &name)?;
                    merged.push(MergedInteraction {
                        name: name.clone(),
                        candidate: Candidate::incomparable(offer),
                    });
                }
            }
        }
        Ok(merged)
    }

    /// Warns of the ports that an architecture has, and that the composition leaves in no
    /// interaction.
    pub fn warn_of_blocked_ports(
        &mut self,
        ty: &Compound,
        netlist: &Netlist,
        all_rendezvous: &[Rendezvous],
        compound_span: Span,
    ) {
        for &port in all_rendezvous
            .iter()
            .flat_map(|rendezvous| &rendezvous.ports)
        {
            if netlist.taken.contains(&port) {
                continue;
            }
            let name = netlist.component_ports.name(port);
            let span = match netlist.composition.architectures(&[port]).first() {
                Some(&first) => ty.architectures[first].head.name.span,
                None => compound_span,
            };
            let cause = "its architectures and connectors agree on no interaction";
            self.warn(span, format!("`{name}` never runs: {cause}"));
        }
    }
}
