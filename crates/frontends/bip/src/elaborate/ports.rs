//! Ports as connectors see them, whether an atom, a compound or another connector provides them.

use super::symbols::SymbolTable;
use crate::syntax::ast::Name;
use crate::system::{DataType, OfferId, SlotId};
use crate::{Result, refuse};

/// A port of an instance.
#[derive(Clone)]
pub struct PortInstance {
    /// The type of each field. Two port types match if these are equal.
    pub fields: Vec<DataType>,
    /// A port of an atom has one. An exported port has one for each port or interaction behind it.
    pub alternatives: Vec<Alternative>,
}

/// One way to take a port.
#[derive(Clone)]
pub struct Alternative {
    pub offer: OfferId,
    /// The variable that each of the port's fields then stands for.
    pub data: Vec<SlotId>,
}

/// The fields of a declared port, each bound to a variable, as in `port P out(x, y)`.
#[derive(Clone, Default)]
pub struct PortData {
    pub fields: Vec<DataType>,
    pub slots: Vec<SlotId>,
}

impl PortData {
    /// The port that carries this data whichever of `offers` is taken.
    pub fn with_offers(self, offers: impl IntoIterator<Item = OfferId>) -> PortInstance {
        let alternative = |offer| Alternative {
            offer,
            data: self.slots.clone(),
        };
        PortInstance {
            alternatives: offers.into_iter().map(alternative).collect(),
            fields: self.fields,
        }
    }
}

/// What a component exports.
pub struct Interface {
    pub ports: SymbolTable<PortInstance>,
    pub data: Vec<(String, SlotId)>,
}

/// The merged export `name`, which offers whatever any of `ports` does.
///
/// # Panics
///
/// If `ports` is empty.
pub fn merged_export(name: &Name, ports: Vec<PortInstance>) -> Result<PortInstance> {
    let fields = ports[0].fields.clone();
    if ports.iter().any(|port| port.fields != fields) {
        return refuse(
            name.span,
            format!("the ports exported as `{name}` carry different data"),
        );
    }
    let alternatives = ports.into_iter().flat_map(|port| port.alternatives);
    Ok(PortInstance {
        fields,
        alternatives: alternatives.collect(),
    })
}

/// The name and the offers of each port, which is all that properties need of it.
pub fn named_offers<'a>(
    ports: impl Iterator<Item = (&'a Name, &'a PortInstance)>,
) -> Vec<(String, Vec<OfferId>)> {
    let mut named = Vec::new();
    for (name, port) in ports {
        let offers = port
            .alternatives
            .iter()
            .map(|alternative| alternative.offer);
        named.push((name.text.clone(), offers.collect()));
    }
    named
}
