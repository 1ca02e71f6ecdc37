//! Instantiates atoms.

use orbcheck_model::Span;

use super::code::{Meaning, Scope, is_boolean};
use super::priority::{Contender, Extent};
use super::table::Table;
use super::{Elaborator, Interface, Outlet, Way, check_arity, merged_outlet, named_offers};
use crate::library::Kind;
use crate::syntax::ast::{self, Data, Dialect, Name, Side};
use crate::system::{Atom, Component, Invariant, Moment, Offer, Port, Role, SlotId, Transition};
use crate::{Result, refuse};

fn positions(places: &Table<()>, names: &[Name]) -> Result<Vec<usize>> {
    let mut distinct = Table::new("place");
    for name in names {
        distinct
            .insert(name, ())
            .or_else(|_| refuse(name.span, format!("the place `{name}` is listed twice")))?;
    }
    names.iter().map(|name| places.position(name)).collect()
}

impl<'a> Elaborator<'a> {
    pub fn atom(&mut self, mut scope: Scope, ty: &ast::Atom, span: Span) -> Result<Interface> {
        let (id, first_slot) = (self.system.atoms.len(), self.system.slots.len());
        let mut exported_data = Vec::new();
        for data in &ty.data {
            let slot = self.declare(&mut scope, data, Role::Data(id))?;
            // BIP1's priorities can read any variable.
            if data.exported || self.dialect(&scope) == Dialect::Bip1 {
                exported_data.push((data.name.text.clone(), slot));
            }
        }
        let data = first_slot..self.system.slots.len();
        let mut ports = Table::new("port");
        for (index, port) in ty.ports.iter().enumerate() {
            let (fields, data) = self.port_data(&scope, port)?;
            let offer = self.add_offer(
                Offer::Port {
                    atom: id,
                    port: index + 1,
                },
                port.name.span,
            )?;
            ports.insert(
                &port.name,
                Outlet {
                    fields,
                    ways: vec![Way { offer, data }],
                },
            )?;
        }
        let atom = self.behaviour(&scope, ty, &ports, data, span)?;
        if !atom.ports[Atom::INTERNAL].transitions.is_empty() {
            let offer = self.add_offer(
                Offer::Port {
                    atom: id,
                    port: Atom::INTERNAL,
                },
                span,
            )?;
            self.add_step(&scope, &Name::new("internal", span), offer)?;
        }
        self.system.atoms.push(atom);
        self.rank_ports(&scope, ty, &mut ports)?;

        let mut interface = Interface {
            ports: Table::new("exported port"),
            data: exported_data,
        };
        let mut alone = vec![true; ty.ports.len()];
        for export in &ty.exports {
            let mut outlets = Vec::new();
            for source in &export.sources {
                let position = ports.position(source)?;
                alone[position] = false;
                outlets.push(ports[position].clone());
            }
            interface
                .ports
                .insert(&export.name, merged_outlet(&export.name, outlets)?)?;
        }
        for ((name, outlet), _) in ports.iter().zip(alone).filter(|&(_, alone)| alone) {
            self.add_step(&scope, name, outlet.ways[0].offer)?;
        }
        let hidden = ports
            .iter()
            .filter(|(name, _)| interface.ports.find(&name.text).is_none());
        let ports = named_offers(interface.ports.iter().chain(hidden));
        self.add_component(Component {
            prefix: scope.prefix,
            span,
            atoms: id..id + 1,
            ports,
            exported_data: Vec::new(),
        })?;
        Ok(interface)
    }

    fn behaviour(
        &mut self,
        scope: &Scope,
        ty: &ast::Atom,
        outlets: &Table<Outlet>,
        data: std::ops::Range<SlotId>,
        span: Span,
    ) -> Result<Atom> {
        let mut places = Table::new("place");
        ty.places
            .iter()
            .try_for_each(|place| places.insert(place, ()))?;
        self.budget
            .spend(ty.places.len() * (4 + scope.prefix.len()), span)?;
        let names =
            std::iter::once("internal").chain(ty.ports.iter().map(|port| port.name.text.as_str()));
        let mut ports: Vec<_> = names
            .map(|name| Port {
                name: name.to_owned(),
                transitions: Vec::new(),
            })
            .collect();
        for transition in &ty.transitions {
            self.budget.spend(
                10 + transition.from.len() + transition.to.len(),
                transition.span,
            )?;
            let port = match &transition.port {
                Some(name) => outlets.position(name)? + 1,
                None => Atom::INTERNAL,
            };
            ports[port].transitions.push(Transition {
                span: transition.span,
                from: positions(&places, &transition.from)?,
                to: positions(&places, &transition.to)?,
                guard: self.guard(scope, transition.guard.as_ref())?,
                action: self.actions(scope, &transition.action, Moment::Step)?,
            });
        }
        let mut initial_action = self.initialisers(scope, &ty.data, Moment::Start)?;
        initial_action.extend(self.actions(scope, &ty.initial_action, Moment::Start)?);
        self.find_seeds(&initial_action);
        let mut invariants = Vec::new();
        for invariant in &ty.invariants {
            self.budget
                .spend(ty.places.len() + invariant.text.len(), invariant.name.span)?;
            invariants.push(Invariant {
                name: self.qualify(scope, &invariant.name)?,
                text: invariant.text.clone(),
                span: invariant.name.span,
                places: positions(&places, &invariant.places)?,
                exact: invariant.exact,
                holds: self.guard(scope, Some(&invariant.holds))?,
            });
        }
        Ok(Atom {
            name: scope.prefix.trim_end_matches('.').to_owned(),
            span,
            data,
            places: ty.places.iter().map(|place| place.text.clone()).collect(),
            initial: positions(&places, &ty.initial)?,
            initial_action,
            ports,
            invariants,
            deterministic: self.dialect(scope) == Dialect::Bip2,
        })
    }

    fn rank_ports(
        &mut self,
        scope: &Scope,
        ty: &ast::Atom,
        ports: &mut Table<Outlet>,
    ) -> Result<()> {
        let extent = |side: &Side| match side {
            Side::Others => Ok(Extent::Others),
            Side::Whole(port) => ports.position(port).map(Extent::Whole),
            Side::Interaction(name, _) => {
                refuse(name.span, "the priorities of an atom are between its ports")
            }
        };
        let rules = ty
            .priorities
            .iter()
            .map(|rule| Ok((rule, extent(&rule.low)?, extent(&rule.high)?)));
        let rules = rules.collect::<Result<Vec<_>>>()?;
        let contender = |(_, port): (_, &Outlet)| vec![Contender::plain(port.ways[0].offer)];
        let contenders: Vec<_> = ports.iter().map(contender).collect();
        let groups: Vec<_> = contenders.iter().map(Vec::as_slice).collect();
        for (position, offers) in self.rank(scope, &groups, &rules)?.into_iter().enumerate() {
            ports[position].ways[0].offer = offers[0];
        }
        Ok(())
    }

    pub fn port_fields(&self, scope: &Scope, ty: &Name) -> Result<&'a [Data]> {
        // BIP1 has one port type built in.
        if ty.text == "Port"
            && self.dialect(scope) == Dialect::Bip1
            && self.library.find(scope.package, Kind::Port, ty)?.is_none()
        {
            return Ok(&[]);
        }
        Ok(&self.library.port_type(scope.package, ty)?.fields)
    }

    /// Which of a port's fields are boolean, and the variables that it binds them to.
    pub fn port_data(
        &mut self,
        scope: &Scope,
        port: &ast::Port,
    ) -> Result<(Vec<bool>, Vec<SlotId>)> {
        let Some(ty) = &port.ty else {
            return Ok(Default::default());
        };
        let fields = self.port_fields(scope, ty)?;
        check_arity(ty, fields.len(), port.data.len(), "variable")?;
        self.budget.spend(fields.len(), ty.span)?;
        let bind = |(field, name): (&Data, &Name)| {
            let boolean = is_boolean(&field.ty, &field.name)?;
            match *scope.names.get(name)? {
                Meaning::Slot(slot) if self.system.slots[slot].boolean == boolean => {
                    Ok((boolean, slot))
                }
                _ => refuse(
                    name.span,
                    format!("`{ty}` needs a variable of the type `{}` here", field.ty),
                ),
            }
        };
        fields.iter().zip(&port.data).map(bind).collect()
    }
}
