//! The ports and connectors inside one compound, while it is being instantiated.

use rustc_hash::FxHashSet;

use super::composition::{Composition, PortId};
use super::ports::{Interface, PortData, PortInstance};
use super::priority::Candidate;
use super::symbols::{Scope, Symbol, SymbolTable};
use crate::syntax::ast::Name;
use crate::system::OfferId;
use crate::{Result, refuse};

/// Where a connector or an export takes a port from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum PortSource {
    /// A port that a component exports.
    Component(PortId),
    /// The port that the connector with this index exports.
    Connector(usize),
}

impl PortSource {
    pub fn component_port(self) -> Option<PortId> {
        match self {
            Self::Component(port) => Some(port),
            Self::Connector(_) => None,
        }
    }
}

/// An instance of a connector type.
pub struct Connector {
    /// The sets of ports that its `define` allows, as sorted positions.
    pub defined: Vec<Vec<usize>>,
    /// Its interactions before priorities, one for each way to take the ports of a defined set.
    pub interactions: Vec<Candidate>,
    /// The number of ports of components at the bottom of its hierarchy.
    pub leaf_count: usize,
    /// The data of its exported port, if it has one.
    pub export: Option<PortData>,
}

impl Connector {
    /// The offers of its interactions, before priorities.
    pub fn offers(&self) -> impl Iterator<Item = OfferId> {
        self.interactions.iter().map(|candidate| candidate.offer)
    }

    /// Its exported port, with these offers.
    pub fn exported_port(&self, offers: impl IntoIterator<Item = OfferId>) -> PortInstance {
        self.export.clone().unwrap_or_default().with_offers(offers)
    }
}

/// What a compound has to connect, and the connectors built so far.
pub struct Netlist {
    /// The components' exported ports, by names such as `a.p`. A [`PortId`] is a position here.
    pub component_ports: SymbolTable<PortInstance>,
    /// The connectors' exported ports, by such names too, each with its connector's index.
    pub connector_ports: SymbolTable<usize>,
    /// In the order of their declaration; `None` until built.
    pub connectors: SymbolTable<Option<Connector>>,
    /// The connectors that the compound's architectures ask for.
    pub composition: Composition,
    /// The ports that some interaction or export takes.
    pub taken: FxHashSet<PortId>,
}

impl Netlist {
    pub fn new() -> Self {
        Self {
            component_ports: SymbolTable::new("exported port"),
            connector_ports: SymbolTable::new("port"),
            connectors: SymbolTable::new("connector"),
            composition: Composition::default(),
            taken: FxHashSet::default(),
        }
    }

    /// Resolves a name such as `a.p`, where `a` is a component or a connector.
    pub fn source(&self, name: &Name) -> Result<PortSource> {
        let of_component = self.component_ports.position(name);
        let of_connector = self.connector_ports.get(name);
        match (of_component, of_connector) {
            (Ok(_), Ok(_)) => refuse(
                name.span,
                format!("both a component and a connector export `{name}`"),
            ),
            (Ok(port), Err(_)) => Ok(PortSource::Component(port)),
            (Err(_), Ok(&connector)) => Ok(PortSource::Connector(connector)),
            (Err(unknown), Err(_)) => Err(unknown),
        }
    }

    /// Whether `port` is exported by a connector that is not built yet.
    pub fn is_pending(&self, port: &Name) -> bool {
        match self.source(port) {
            Ok(PortSource::Connector(index)) => self.connectors[index].is_none(),
            _ => false,
        }
    }

    /// The connector with this index.
    ///
    /// # Panics
    ///
    /// If it is not built yet.
    pub fn connector(&self, index: usize) -> &Connector {
        self.connectors[index]
            .as_ref()
            .expect("connectors are built from the bottom up")
    }

    /// Makes what the component `name` exports known: its ports here, and its data in `scope`.
    pub fn add_component(
        &mut self,
        scope: &mut Scope,
        name: &Name,
        interface: Interface,
    ) -> Result<()> {
        let qualified = |member: &str| Name::new(format!("{name}.{member}"), name.span);
        for (port_name, port) in interface.ports.iter() {
            self.component_ports
                .insert(&qualified(&port_name.text), port.clone())?;
        }
        for (variable, slot) in &interface.data {
            scope
                .names
                .insert(&qualified(variable), Symbol::Slot(*slot))?;
        }
        Ok(())
    }
}
