//! Instantiates connectors: binds their ports, and makes an offer of each interaction.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::code::data_type;
use super::define::{check_interaction_count, combinations, defined_interactions};
use super::netlist::{Connector, Netlist, PortSource};
use super::ports::{Alternative, PortInstance};
use super::priority::Candidate;
use super::symbols::{Scope, Symbol};
use super::{Elaborator, check_arity};
use crate::syntax::ast::{Clause, ConnectorType, Data, Instance, Name};
use crate::system::{Offer, OfferId, Phase, SlotId, SlotKind, Transfer};
use crate::{Result, refuse};

/// A formal port of a connector type, bound to an actual one.
struct BoundPort<'a> {
    formal: &'a Name,
    /// The fields of the formal port's type.
    fields: &'a [Data],
    source: PortSource,
    actual: PortInstance,
    /// The number of ports of components at or below it.
    leaf_count: usize,
    /// For each alternative of `actual`, its part of [`Candidate::leaves`].
    leaves: Vec<Vec<usize>>,
}

/// A connector whose data is declared and whose ports are bound.
struct BoundConnector<'a> {
    name: &'a Name,
    ty: &'a ConnectorType,
    scope: Scope,
    /// The slots of its own variables.
    data: Vec<SlotId>,
    ports: Vec<BoundPort<'a>>,
}

/// A port that takes part in an interaction, and the alternative by which it does.
struct TakenPort<'a> {
    port: &'a BoundPort<'a>,
    alternative: &'a Alternative,
}

/// The `on` clause, if any, of each defined interaction.
fn match_clauses<'a>(
    ty: &'a ConnectorType,
    defined: &[Vec<usize>],
) -> Result<Vec<Option<&'a Clause>>> {
    let positions: FxHashMap<&Vec<usize>, usize> = defined.iter().zip(0..).collect();
    let mut clauses = vec![None; defined.len()];
    for clause in &ty.clauses {
        let Some(&position) = positions.get(&clause.ports) else {
            return refuse(
                clause.span,
                "the connector's `define` does not allow this interaction",
            );
        };
        if clauses[position].is_some() {
            return refuse(clause.span, "this interaction has two `on` clauses");
        }
        clauses[position] = Some(clause);
    }
    Ok(clauses)
}

impl<'a> Elaborator<'a> {
    /// Instantiates a connector of the compound whose scope is `outer`.
    ///
    /// # Panics
    ///
    /// If it takes the port of a connector that `netlist` has not built yet.
    pub fn connector(
        &mut self,
        outer: &Scope,
        netlist: &mut Netlist,
        instance: &Instance<Name>,
    ) -> Result<Connector> {
        let name = &instance.name;
        let (package, ty) = self.library.connector_type(outer.package, &instance.ty)?;
        check_arity(
            &instance.ty,
            ty.ports.len(),
            instance.arguments.len(),
            "port",
        )?;
        let mut scope = Scope::new(package, &format!("{}{name}.", outer.prefix));
        let mut data = Vec::new();
        for variable in &ty.data {
            data.push(self.declare(&mut scope, variable, SlotKind::ConnectorData)?);
        }
        let export = match &ty.export {
            Some(port) => Some(self.port_data(&scope, port)?),
            None => None,
        };
        let mut ports = Vec::new();
        let mut leaf_count = 0;
        for (formal, actual) in ty.ports.iter().zip(&instance.arguments) {
            let port = self.bind_port(&scope, netlist, formal, actual, leaf_count)?;
            leaf_count += port.leaf_count;
            ports.push(port);
        }
        let bound = BoundConnector {
            name,
            ty,
            scope,
            data,
            ports,
        };

        let defined = defined_interactions(&ty.define, name.span)?;
        // An interaction with no clause still sets the connector's data to its initial values.
        let empty_clause = Clause {
            span: name.span,
            ports: Vec::new(),
            guard: None,
            up: Vec::new(),
            down: Vec::new(),
        };
        let default_clause = (!ty.data.is_empty()).then_some(&empty_clause);
        let mut interactions = Vec::new();
        for (positions, clause) in defined.iter().zip(match_clauses(ty, &defined)?) {
            let clause = clause.or(default_clause);
            self.expand_interaction(&bound, positions, clause, netlist, &mut interactions)?;
        }
        Ok(Connector {
            defined,
            interactions,
            leaf_count,
            export,
        })
    }

    /// Binds a formal port, and checks the actual one's type. Its leaves are numbered from
    /// `first_leaf`.
    fn bind_port(
        &mut self,
        scope: &Scope,
        netlist: &Netlist,
        formal: &'a Data,
        actual_name: &Name,
        first_leaf: usize,
    ) -> Result<BoundPort<'a>> {
        let source = netlist.source(actual_name)?;
        let actual;
        let leaf_count;
        let leaves: Vec<Vec<usize>>;
        match source {
            PortSource::Component(port) => {
                actual = netlist.component_ports[port].clone();
                leaf_count = 1;
                leaves = vec![vec![first_leaf]; actual.alternatives.len()];
            }
            PortSource::Connector(index) => {
                let below = netlist.connector(index);
                let renumbered = |interaction: &Candidate| {
                    interaction
                        .leaves
                        .iter()
                        .map(|leaf| first_leaf + leaf)
                        .collect()
                };
                actual = below.exported_port(below.offers());
                leaf_count = below.leaf_count;
                leaves = below.interactions.iter().map(renumbered).collect();
            }
        }
        // Paying for each leaf also keeps the counts of leaves far from overflow.
        let listed: usize = leaves.iter().map(Vec::len).sum();
        self.budget.spend(leaf_count + listed, actual_name.span)?;
        let fields = self.port_fields(scope, &formal.ty)?;
        let field_types = fields
            .iter()
            .map(|field| data_type(&field.ty, &field.name))
            .collect::<Result<Vec<_>>>()?;
        if field_types != actual.fields {
            return refuse(
                actual_name.span,
                format!(
                    "`{actual_name}` does not carry the data of a `{}`",
                    formal.ty
                ),
            );
        }
        Ok(BoundPort {
            formal: &formal.name,
            fields,
            source,
            actual,
            leaf_count,
            leaves,
        })
    }

    /// Adds to `interactions` each way to run the ports at `positions` together: one for each
    /// choice among their alternatives, and among the offers that architectures add to them.
    fn expand_interaction(
        &mut self,
        connector: &BoundConnector,
        positions: &[usize],
        clause: Option<&Clause>,
        netlist: &mut Netlist,
        interactions: &mut Vec<Candidate>,
    ) -> Result<()> {
        let span = connector.name.span;
        let ports = positions.iter().map(|&position| &connector.ports[position]);
        let component_ports: Vec<_> = ports
            .clone()
            .filter_map(|port| port.source.component_port())
            .collect();
        let completions = self.completing_offers(netlist, &component_ports, span)?;
        let sizes = ports.clone().map(|port| port.actual.alternatives.len());
        for picks in combinations(sizes, span)? {
            let mut taken = Vec::new();
            let mut leaves = Vec::new();
            for (port, pick) in ports.clone().zip(picks) {
                let alternative = &port.actual.alternatives[pick];
                taken.push(TakenPort { port, alternative });
                leaves.extend_from_slice(&port.leaves[pick]);
            }
            let transfer = match clause {
                Some(clause) => Some(self.transfer(connector, clause, &taken)?),
                None => None,
            };
            for completion in &completions {
                let offers = taken.iter().map(|taken| taken.alternative.offer);
                let parts = offers.chain(completion.iter().copied()).collect();
                interactions.push(Candidate {
                    offer: self.add_interaction(parts, transfer.clone(), connector.name)?,
                    ports: positions.to_vec(),
                    leaves: leaves.clone(),
                });
            }
            check_interaction_count(interactions.len(), span)?;
        }
        Ok(())
    }

    /// Resolves a clause, in which `p.x` is the variable behind the alternative that `p` takes.
    fn transfer(
        &mut self,
        connector: &BoundConnector,
        clause: &Clause,
        taken: &[TakenPort],
    ) -> Result<Rc<Transfer>> {
        let mut scope = Scope::new(connector.scope.package, &connector.scope.prefix);
        for TakenPort { port, alternative } in taken {
            for (field, &slot) in port.fields.iter().zip(&alternative.data) {
                let name = Name::new(format!("{}.{}", port.formal, field.name), field.name.span);
                scope.names.insert(&name, Symbol::Slot(slot))?;
            }
        }
        // The guard comes before `up`, so the connector's own data means nothing to it.
        let guard = self.guard(&scope, clause.guard.as_ref())?;
        for (variable, &slot) in connector.ty.data.iter().zip(&connector.data) {
            scope.names.insert(&variable.name, Symbol::Slot(slot))?;
        }
        self.budget.spend(scope.names.iter().len(), clause.span)?;
        let mut up = self.initialisers(&scope, &connector.ty.data, Phase::Guard)?;
        up.extend(self.actions(&scope, &clause.up, Phase::Guard)?);
        let down = self.actions(&scope, &clause.down, Phase::Step)?;
        Ok(Rc::new(Transfer { guard, up, down }))
    }

    /// Adds the offer that synchronises `parts`. Two ports of one atom are an error of `name`.
    pub fn add_interaction(
        &mut self,
        parts: Vec<OfferId>,
        transfer: Option<Rc<Transfer>>,
        name: &Name,
    ) -> Result<OfferId> {
        let offer = self.add_offer(Offer::Interaction { parts, transfer }, name.span)?;
        let mut participants = self.system.participants(offer);
        self.budget
            .spend(self.system.subtree(offer).len(), name.span)?;
        participants.sort_unstable();
        if let Some(pair) = participants
            .windows(2)
            .find(|pair| pair[0].atom == pair[1].atom)
        {
            let atom = &self.system.atoms[pair[0].atom];
            let first = &atom.ports[pair[0].port].name;
            let second = &atom.ports[pair[1].port].name;
            let message = format!(
                "`{name}` takes two ports of `{}` at once: `{first}` and `{second}`",
                atom.name
            );
            return refuse(name.span, message);
        }
        Ok(offer)
    }
}
