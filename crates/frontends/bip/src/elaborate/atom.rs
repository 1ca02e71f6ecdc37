//! Instantiates atoms: their data, ports, behaviour and priorities.

use std::ops::Range;

use orbcheck_model::Span;

use super::code::data_type;
use super::ports::{Interface, PortData, PortInstance, merged_export, named_offers};
use super::priority::{Candidate, RuleSide, resolve_rules};
use super::symbols::{Scope, Symbol, SymbolTable};
use super::{Elaborator, check_arity};
use crate::library::DeclarationKind;
use crate::syntax::ast::{self, Data, Dialect, Name, PrioritySide};
use crate::system::{
    Atom, AtomId, AtomPort, Component, Invariant, Offer, OfferId, Phase, Port, SlotId, SlotKind,
    Transition,
};
use crate::{Result, refuse};

/// The indices of the places `names`, which must be distinct.
fn resolve_places(places: &SymbolTable<()>, names: &[Name]) -> Result<Vec<usize>> {
    let mut distinct = SymbolTable::new("place");
    for name in names {
        if distinct.insert(name, ()).is_err() {
            return refuse(name.span, format!("the place `{name}` is listed twice"));
        }
    }
    names.iter().map(|name| places.position(name)).collect()
}

/// The index in [`Atom::ports`] of the declared port at `position`: the internal one comes first.
fn port_index(position: usize) -> usize {
    Atom::INTERNAL + 1 + position
}

/// The offer of a port of an atom, which has a single alternative.
fn sole_offer(port: &PortInstance) -> OfferId {
    port.alternatives[0].offer
}

impl<'a> Elaborator<'a> {
    /// Instantiates an atom type, whose parameters are in `scope` already.
    pub fn atom(&mut self, mut scope: Scope, ty: &ast::Atom, span: Span) -> Result<Interface> {
        let id = self.system.atoms.len();
        let first_slot = self.system.slots.len();
        let mut exported_data = Vec::new();
        for data in &ty.data {
            let slot = self.declare(&mut scope, data, SlotKind::AtomData(id))?;
            // BIP1's priorities can read any variable.
            if data.exported || self.dialect(&scope) == Dialect::Bip1 {
                exported_data.push((data.name.text.clone(), slot));
            }
        }
        let data = first_slot..self.system.slots.len();
        let mut ports = self.declare_ports(&scope, ty, id)?;

        let atom = self.behaviour(&scope, ty, &ports, data, span)?;
        if !atom.ports[Atom::INTERNAL].transitions.is_empty() {
            let internal = AtomPort {
                atom: id,
                port: Atom::INTERNAL,
            };
            let offer = self.add_offer(Offer::Port(internal), span)?;
            self.add_step(&scope, &Name::new("internal", span), offer)?;
        }
        self.system.atoms.push(atom);
        self.prioritise_ports(&scope, ty, &mut ports)?;
        let exported = self.export_atom_ports(&scope, ty, &ports)?;

        // Properties can name every port, unless an export has taken its name.
        let unshadowed = ports
            .iter()
            .filter(|(name, _)| exported.find(&name.text).is_none());
        self.add_component(Component {
            prefix: scope.prefix,
            span,
            atoms: id..id + 1,
            ports: named_offers(exported.iter().chain(unshadowed)),
            exported_data: Vec::new(),
        })?;
        Ok(Interface {
            ports: exported,
            data: exported_data,
        })
    }

    /// Binds the data of each declared port, and gives it an offer.
    fn declare_ports(
        &mut self,
        scope: &Scope,
        ty: &ast::Atom,
        atom: AtomId,
    ) -> Result<SymbolTable<PortInstance>> {
        let mut ports = SymbolTable::new("port");
        for (position, declared) in ty.ports.iter().enumerate() {
            let data = self.port_data(scope, declared)?;
            let port = port_index(position);
            let offer = self.add_offer(Offer::Port(AtomPort { atom, port }), declared.name.span)?;
            ports.insert(&declared.name, data.with_offers([offer]))?;
        }
        Ok(ports)
    }

    /// Returns the exported ports. Each other port becomes a step, since it runs alone.
    fn export_atom_ports(
        &mut self,
        scope: &Scope,
        ty: &ast::Atom,
        ports: &SymbolTable<PortInstance>,
    ) -> Result<SymbolTable<PortInstance>> {
        let mut exported = SymbolTable::new("exported port");
        let mut is_exported = vec![false; ty.ports.len()];
        for export in &ty.exports {
            let mut sources = Vec::new();
            for source in &export.sources {
                let position = ports.position(source)?;
                is_exported[position] = true;
                sources.push(ports[position].clone());
            }
            exported.insert(&export.name, merged_export(&export.name, sources)?)?;
        }
        for (position, (name, port)) in ports.iter().enumerate() {
            if !is_exported[position] {
                self.add_step(scope, name, sole_offer(port))?;
            }
        }
        Ok(exported)
    }

    /// Resolves the places, the transitions and the invariants.
    fn behaviour(
        &mut self,
        scope: &Scope,
        ty: &ast::Atom,
        declared_ports: &SymbolTable<PortInstance>,
        data: Range<SlotId>,
        span: Span,
    ) -> Result<Atom> {
        let mut places = SymbolTable::new("place");
        for place in &ty.places {
            places.insert(place, ())?;
        }
        self.budget
            .spend(ty.places.len() * (4 + scope.prefix.len()), span)?;

        let new_port = |name: &str| Port {
            name: name.to_owned(),
            transitions: Vec::new(),
        };
        let mut ports = vec![new_port("internal")];
        ports.extend(ty.ports.iter().map(|port| new_port(&port.name.text)));
        for transition in &ty.transitions {
            let size = 10 + transition.from.len() + transition.to.len();
            self.budget.spend(size, transition.span)?;
            let port = match &transition.port {
                Some(name) => port_index(declared_ports.position(name)?),
                None => Atom::INTERNAL,
            };
            ports[port].transitions.push(Transition {
                span: transition.span,
                from: resolve_places(&places, &transition.from)?,
                to: resolve_places(&places, &transition.to)?,
                guard: self.guard(scope, transition.guard.as_ref())?,
                action: self.actions(scope, &transition.action, Phase::Step)?,
            });
        }

        let mut initial_action = self.initialisers(scope, &ty.data, Phase::Initial)?;
        initial_action.extend(self.actions(scope, &ty.initial_action, Phase::Initial)?);
        self.mark_initial_values(&initial_action);

        let mut invariants = Vec::new();
        for invariant in &ty.invariants {
            let size = ty.places.len() + invariant.text.len();
            self.budget.spend(size, invariant.name.span)?;
            invariants.push(Invariant {
                name: self.qualify(scope, &invariant.name)?,
                text: invariant.text.clone(),
                span: invariant.name.span,
                places: resolve_places(&places, &invariant.places)?,
                exact: invariant.exact,
                holds: self.guard(scope, Some(&invariant.holds))?,
            });
        }
        Ok(Atom {
            name: scope.prefix.trim_end_matches('.').to_owned(),
            span,
            data,
            places: ty.places.iter().map(|place| place.text.clone()).collect(),
            place_spans: ty.places.iter().map(|place| place.span).collect(),
            initial: resolve_places(&places, &ty.initial)?,
            initial_action,
            ports,
            invariants,
            deterministic: self.dialect(scope) == Dialect::Bip2,
        })
    }

    /// Replaces each port's offer by what the atom's priorities leave of it.
    fn prioritise_ports(
        &mut self,
        scope: &Scope,
        ty: &ast::Atom,
        ports: &mut SymbolTable<PortInstance>,
    ) -> Result<()> {
        let rules = resolve_rules(&ty.priorities, |side| match side {
            PrioritySide::Others => Ok(RuleSide::Others),
            PrioritySide::Whole(port) => ports.position(port).map(RuleSide::Whole),
            PrioritySide::Interaction(name, _) => {
                refuse(name.span, "the priorities of an atom are between its ports")
            }
        })?;
        let candidates: Vec<_> = ports
            .iter()
            .map(|(_, port)| Candidate::incomparable(sole_offer(port)))
            .collect();
        let groups: Vec<_> = candidates.iter().map(std::slice::from_ref).collect();
        let maximal = self.apply_priorities(scope, &groups, &rules)?;
        for (position, offers) in maximal.into_iter().enumerate() {
            ports[position].alternatives[0].offer = offers[0];
        }
        Ok(())
    }

    /// The fields of the port type `ty`.
    pub fn port_fields(&self, scope: &Scope, ty: &Name) -> Result<&'a [Data]> {
        // BIP1 has one port type built in.
        if ty.text == "Port"
            && self.dialect(scope) == Dialect::Bip1
            && self
                .library
                .find(scope.package, DeclarationKind::Port, ty)?
                .is_none()
        {
            return Ok(&[]);
        }
        Ok(&self.library.port_type(scope.package, ty)?.fields)
    }

    /// Binds the fields of a port of an atom or of a connector to the variables that it names.
    pub fn port_data(&mut self, scope: &Scope, port: &ast::Port) -> Result<PortData> {
        let mut data = PortData::default();
        let Some(ty) = &port.ty else {
            return Ok(data);
        };
        let fields = self.port_fields(scope, ty)?;
        check_arity(ty, fields.len(), port.data.len(), "variable")?;
        self.budget.spend(fields.len(), ty.span)?;
        for (field, variable) in fields.iter().zip(&port.data) {
            let field_type = data_type(&field.ty, &field.name)?;
            match *scope.names.get(variable)? {
                Symbol::Slot(slot) if self.system.slots[slot].ty == field_type => {
                    data.fields.push(field_type);
                    data.slots.push(slot);
                }
                _ => {
                    return refuse(
                        variable.span,
                        format!("`{ty}` needs a variable of the type `{}` here", field.ty),
                    );
                }
            }
        }
        Ok(data)
    }
}
