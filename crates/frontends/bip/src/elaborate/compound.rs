//! Instantiates compounds: components first, then connectors, priorities and exports.

use std::collections::BTreeSet;

use orbcheck_model::Span;

use super::Elaborator;
use super::architecture::MergedInteraction;
use super::netlist::{Netlist, PortSource};
use super::ports::{Alternative, Interface, PortInstance, merged_export, named_offers};
use super::priority::{RuleSide, resolve_rules};
use super::symbols::{Scope, Symbol, SymbolTable};
use crate::syntax::ast::{Compound, Dialect, Name, PrioritySide};
use crate::system::{Component, OfferId};
use crate::{Result, limits, refuse};

/// What takes a connector's exported port.
#[derive(Clone, Copy, Default)]
struct ConnectorUse {
    by_connector: bool,
    by_export: bool,
}

impl ConnectorUse {
    fn is_unused(self) -> bool {
        !self.by_connector && !self.by_export
    }

    /// Priorities and maximal progress apply at the top of a hierarchy of connectors, and where
    /// the compound exports a connector's port.
    fn has_priorities(self) -> bool {
        self.by_export || !self.by_connector
    }
}

/// A compound's interactions after priorities.
struct MaximalOffers {
    /// For each connector, its interactions. One that priorities do not apply to has none here.
    of_connectors: Vec<Vec<OfferId>>,
    /// One for each merged interaction of the architectures.
    of_merged: Vec<OfferId>,
}

impl Elaborator<'_> {
    /// Instantiates a compound type, whose parameters are in `scope` already.
    pub fn compound(&mut self, mut scope: Scope, ty: &Compound, span: Span) -> Result<Interface> {
        let first_atom = self.system.atoms.len();
        let mut netlist = Netlist::new();
        let names = self.subcomponents(&mut scope, ty, &mut netlist)?;
        let rendezvous = self.apply_architectures(&mut scope, ty, &mut netlist, names)?;

        self.declare_connectors(&scope, ty, &mut netlist)?;
        let uses = record_port_uses(ty, &mut netlist)?;
        self.build_connectors(&scope, ty, &mut netlist)?;
        let merged = self.merged_interactions(ty, &mut netlist, &rendezvous)?;

        let maximal = self.prioritise_connectors(&scope, ty, &netlist, &uses, &merged)?;
        self.add_connector_steps(&scope, &netlist, &uses, &maximal)?;
        for (interaction, &offer) in merged.iter().zip(&maximal.of_merged) {
            self.add_step(&scope, &interaction.name, offer)?;
        }

        let interface = self.compound_interface(&scope, ty, &mut netlist, &maximal)?;
        self.warn_of_blocked_ports(ty, &netlist, &rendezvous, span);

        // Properties can name a connector like a port, unless an exported port has its name.
        let mut ports = named_offers(interface.ports.iter());
        for (index, (name, _)) in netlist.connectors.iter().enumerate() {
            if interface.ports.find(&name.text).is_none() {
                let offers = netlist.connector(index).offers().collect();
                ports.push((name.text.clone(), offers));
            }
        }
        self.add_component(Component {
            prefix: scope.prefix,
            span,
            atoms: first_atom..self.system.atoms.len(),
            ports,
            exported_data: interface.data.clone(),
        })?;
        Ok(interface)
    }

    /// Instantiates the components, and returns their names.
    fn subcomponents(
        &mut self,
        scope: &mut Scope,
        ty: &Compound,
        netlist: &mut Netlist,
    ) -> Result<SymbolTable<()>> {
        let mut names = SymbolTable::new("component");
        for instance in &ty.components {
            names.insert(&instance.name, ())?;
            let prefix = self.qualify(scope, &instance.name)? + ".";
            let interface = self.component(scope, instance, prefix)?;
            netlist.add_component(scope, &instance.name, interface)?;
        }
        Ok(names)
    }

    /// Enters the names of all connectors and their ports, since one may take a later one's port.
    fn declare_connectors(
        &self,
        scope: &Scope,
        ty: &Compound,
        netlist: &mut Netlist,
    ) -> Result<()> {
        for (index, instance) in ty.connectors.iter().enumerate() {
            let name = &instance.name;
            netlist.connectors.insert(name, None)?;
            let (_, connector_type) = self.library.connector_type(scope.package, &instance.ty)?;
            if let Some(port) = &connector_type.export {
                let port_name = Name::new(format!("{name}.{}", port.name), name.span);
                netlist.connector_ports.insert(&port_name, index)?;
            }
        }
        Ok(())
    }

    /// Builds the connectors in topological order, one level of the hierarchy at a time.
    fn build_connectors(
        &mut self,
        scope: &Scope,
        ty: &Compound,
        netlist: &mut Netlist,
    ) -> Result<()> {
        let mut waiting: Vec<_> = (0..ty.connectors.len()).collect();
        let mut level = 0;
        while let Some(&first) = waiting.first() {
            let name = &ty.connectors[first].name;
            limits::at_most(level, limits::HIERARCHY, "levels of connectors", name.span)?;
            let is_ready = |&index: &usize| {
                let ports = &ty.connectors[index].arguments;
                !ports.iter().any(|port| netlist.is_pending(port))
            };
            let (ready, blocked): (Vec<_>, Vec<_>) = waiting.into_iter().partition(is_ready);
            if ready.is_empty() {
                return refuse(
                    name.span,
                    format!("the connectors below `{name}` take each other's ports in a circle"),
                );
            }
            for index in ready {
                let connector = self.connector(scope, netlist, &ty.connectors[index])?;
                netlist.connectors[index] = Some(connector);
            }
            waiting = blocked;
            level += 1;
        }
        Ok(())
    }

    /// Applies the compound's priority rules, and maximal progress.
    fn prioritise_connectors(
        &mut self,
        scope: &Scope,
        ty: &Compound,
        netlist: &Netlist,
        uses: &[ConnectorUse],
        merged: &[MergedInteraction],
    ) -> Result<MaximalOffers> {
        let top_level: Vec<_> = (0..uses.len())
            .filter(|&index| uses[index].has_priorities())
            .collect();
        let rules = resolve_rules(&ty.priorities, |side| {
            resolve_side(side, ty, netlist, &top_level)
        })?;
        // No rule can name a merged interaction, but `*:*` covers it. Each is a group of its own.
        let mut groups = Vec::new();
        for &index in &top_level {
            groups.push(&netlist.connector(index).interactions[..]);
        }
        for interaction in merged {
            groups.push(std::slice::from_ref(&interaction.candidate));
        }

        let mut by_group = self.apply_priorities(scope, &groups, &rules)?;
        let of_merged = by_group.split_off(top_level.len()).concat();
        let mut of_connectors = vec![Vec::new(); uses.len()];
        for (index, offers) in top_level.into_iter().zip(by_group) {
            of_connectors[index] = offers;
        }
        Ok(MaximalOffers {
            of_connectors,
            of_merged,
        })
    }

    /// Makes a step of each interaction of the connectors that export no port. In BIP1, a
    /// connector whose port nothing takes runs too.
    fn add_connector_steps(
        &mut self,
        scope: &Scope,
        netlist: &Netlist,
        uses: &[ConnectorUse],
        maximal: &MaximalOffers,
    ) -> Result<()> {
        for (index, (name, _)) in netlist.connectors.iter().enumerate() {
            let exports_port = netlist.connector(index).export.is_some();
            let is_unused = uses[index].is_unused();
            if !exports_port || (is_unused && self.dialect(scope) == Dialect::Bip1) {
                for &offer in &maximal.of_connectors[index] {
                    self.add_step(scope, name, offer)?;
                }
            } else if is_unused {
                self.warn(
                    name.span,
                    format!("`{name}` never runs: it exports a port that nothing takes"),
                );
            }
        }
        Ok(())
    }

    /// Resolves the ports and the data that the compound exports.
    fn compound_interface(
        &mut self,
        scope: &Scope,
        ty: &Compound,
        netlist: &mut Netlist,
        maximal: &MaximalOffers,
    ) -> Result<Interface> {
        let mut ports = SymbolTable::new("exported port");
        for export in &ty.exports {
            let mut sources = Vec::new();
            for source in &export.sources {
                sources.push(self.export_port(source, &export.name, netlist, maximal)?);
            }
            ports.insert(&export.name, merged_export(&export.name, sources)?)?;
        }
        let mut data = Vec::new();
        for export in &ty.data_exports {
            match scope.names.get(&export.sources[0])? {
                &Symbol::Slot(slot) if export.sources.len() == 1 => {
                    data.push((export.name.text.clone(), slot));
                }
                _ => {
                    return refuse(
                        export.name.span,
                        "a compound can export one variable of a component under a name",
                    );
                }
            }
        }
        Ok(Interface { ports, data })
    }

    /// The inner port `source` as it is seen from outside, under the name `export`.
    fn export_port(
        &mut self,
        source: &Name,
        export: &Name,
        netlist: &mut Netlist,
        maximal: &MaximalOffers,
    ) -> Result<PortInstance> {
        let inner;
        let completions;
        match netlist.source(source)? {
            PortSource::Component(port) => {
                inner = netlist.component_ports[port].clone();
                completions = self.completing_offers(netlist, &[port], source.span)?;
            }
            PortSource::Connector(index) => {
                let offers = maximal.of_connectors[index].iter().copied();
                inner = netlist.connector(index).exported_port(offers);
                // A connector's interactions include what the architectures require already.
                completions = vec![Vec::new()];
            }
        }
        // Each export has offers of its own, so that properties can tell it from other uses.
        let mut alternatives = Vec::new();
        for alternative in &inner.alternatives {
            for completion in &completions {
                let parts = [&[alternative.offer], &completion[..]].concat();
                alternatives.push(Alternative {
                    offer: self.add_interaction(parts, None, export)?,
                    data: alternative.data.clone(),
                });
            }
        }
        Ok(PortInstance {
            fields: inner.fields,
            alternatives,
        })
    }
}

/// Finds what the user's connectors and exports take. Ports of components are recorded in the
/// composition, and the use of each connector's port is returned.
fn record_port_uses(ty: &Compound, netlist: &mut Netlist) -> Result<Vec<ConnectorUse>> {
    let mut uses = vec![ConnectorUse::default(); ty.connectors.len()];
    for name in ty
        .connectors
        .iter()
        .flat_map(|instance| &instance.arguments)
    {
        match netlist.source(name)? {
            PortSource::Component(port) => _ = netlist.composition.user_ports.insert(port),
            PortSource::Connector(index) => uses[index].by_connector = true,
        }
    }
    for name in ty.exports.iter().flat_map(|export| &export.sources) {
        match netlist.source(name)? {
            PortSource::Component(port) => _ = netlist.composition.user_ports.insert(port),
            PortSource::Connector(index) => uses[index].by_export = true,
        }
    }
    Ok(uses)
}

/// Resolves one side of a priority rule. `top_level` holds the sorted indices of the connectors
/// that can have priorities, and a connector's group is its position there.
fn resolve_side(
    side: &PrioritySide,
    ty: &Compound,
    netlist: &Netlist,
    top_level: &[usize],
) -> Result<RuleSide> {
    let (PrioritySide::Whole(name) | PrioritySide::Interaction(name, _)) = side else {
        return Ok(RuleSide::Others);
    };
    let index = netlist.connectors.position(name)?;
    let Ok(group) = top_level.binary_search(&index) else {
        return refuse(
            name.span,
            format!("`{name}` is below another connector, and can have no priority"),
        );
    };
    let PrioritySide::Interaction(_, ports) = side else {
        return Ok(RuleSide::Whole(group));
    };
    let arguments = &ty.connectors[index].arguments;
    let position = |port: &Name| {
        arguments
            .iter()
            .position(|argument| argument.text == port.text)
    };
    let positions: Option<BTreeSet<_>> = ports.iter().map(position).collect();
    match positions.map(Vec::from_iter) {
        Some(positions) if netlist.connector(index).defined.contains(&positions) => {
            Ok(RuleSide::Interaction(group, positions))
        }
        _ => refuse(
            name.span,
            format!("the connector `{name}` has no interaction of these ports"),
        ),
    }
}
