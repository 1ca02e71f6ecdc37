//! Lists the interactions of connectors.

use std::rc::Rc;

use orbcheck_model::{Span, deep};
use rustc_hash::FxHashMap;

use super::code::{Meaning, Scope, is_boolean};
use super::compound::{Assembly, Source};
use super::priority::Contender;
use super::{Elaborator, Outlet, Way, check_arity};
use crate::limits::{self, CONNECTOR_INTERACTIONS};
use crate::syntax::ast::{Clause, ConnectorType, Data, Factor, FactorKind, Instance, Name};
use crate::system::{Moment, Offer, OfferId, Role, SlotId, Transfer};
use crate::{Result, refuse};

/// An instance of a connector type.
pub struct Connector {
    /// The sets of ports that its `define` allows.
    pub defined: Vec<Vec<usize>>,
    pub contenders: Vec<Contender>,
    /// The number of component ports below it.
    pub width: usize,
    /// Which fields of its exported port are boolean, and their variables.
    pub export: Option<(Vec<bool>, Vec<SlotId>)>,
}

impl Connector {
    /// Its exported port, with these offers.
    pub fn outlet(&self, offers: impl Iterator<Item = OfferId>) -> Outlet {
        let (fields, data) = self.export.clone().unwrap_or_default();
        Outlet {
            fields,
            ways: offers
                .map(|offer| Way {
                    offer,
                    data: data.clone(),
                })
                .collect(),
        }
    }
}

/// One of a connector's ports, bound.
struct Input<'a> {
    name: &'a Name,
    fields: &'a [Data],
    source: Source,
    outlet: Outlet,
    /// One for each of the outlet's ways.
    footprints: Vec<Vec<usize>>,
}

fn too_many(count: usize, span: Span) -> Result<()> {
    limits::at_most(
        count,
        CONNECTOR_INTERACTIONS,
        "interactions in one connector",
        span,
    )
}

/// Every way to pick one index below each of `sizes`.
pub fn combinations(sizes: impl IntoIterator<Item = usize>, span: Span) -> Result<Vec<Vec<usize>>> {
    let sizes: Vec<_> = sizes.into_iter().collect();
    let count = sizes
        .iter()
        .fold(1, |count: usize, &size| count.saturating_mul(size));
    too_many(count, span)?;
    let digits = |mut number: usize| {
        let digit = |&size: &usize| {
            let digit = number % size;
            number /= size;
            digit
        };
        sizes.iter().map(digit).collect()
    };
    Ok((0..count).map(digits).collect())
}

/// The sets of ports that a `define` expression allows.
fn defined(factors: &[Factor], span: Span) -> Result<Vec<Vec<usize>>> {
    let broadcast = factors.iter().any(|factor| factor.trigger);
    // Each set so far, and whether it has a trigger.
    let mut sets = vec![(Vec::new(), false)];
    for factor in factors {
        let options = match &factor.kind {
            &FactorKind::Port(position) => vec![vec![position]],
            FactorKind::Group(group) => deep(|| defined(group, span))?,
        };
        // At least half of the sets end up with a trigger.
        too_many(
            sets.len() * (options.len() + usize::from(broadcast)) / 2,
            span,
        )?;
        let mut longer = if broadcast { sets.clone() } else { Vec::new() };
        for (set, triggered) in sets {
            longer.extend(
                options
                    .iter()
                    .map(|option| ([&set[..], option].concat(), triggered || factor.trigger)),
            );
        }
        sets = longer;
    }
    sets.retain(|&(_, triggered)| triggered || !broadcast);
    too_many(sets.len(), span)?;
    sets.iter_mut().for_each(|(set, _)| set.sort_unstable());
    Ok(sets.into_iter().map(|(set, _)| set).collect())
}

/// The clause, if any, of each defined interaction.
fn clauses<'a>(ty: &'a ConnectorType, defined: &[Vec<usize>]) -> Result<Vec<Option<&'a Clause>>> {
    let positions: FxHashMap<_, _> = defined.iter().zip(0..).collect();
    let mut clauses = vec![None; defined.len()];
    for clause in &ty.clauses {
        let Some(&position): Option<&usize> = positions.get(&clause.ports) else {
            return refuse(
                clause.span,
                "the connector's `define` does not allow this interaction",
            );
        };
        if clauses[position].replace(clause).is_some() {
            return refuse(clause.span, "this interaction has two `on` clauses");
        }
    }
    Ok(clauses)
}

impl<'a> Elaborator<'a> {
    /// The connectors that this one takes ports from must be in `assembly` already.
    pub fn connector(
        &mut self,
        outer: &Scope,
        assembly: &mut Assembly,
        instance: &Instance<Name>,
    ) -> Result<Connector> {
        let (package, ty) = self.library.connector_type(outer.package, &instance.ty)?;
        check_arity(
            &instance.ty,
            ty.ports.len(),
            instance.arguments.len(),
            "port",
        )?;
        let span = instance.name.span;
        let mut scope = Scope::new(package, &format!("{}{}.", outer.prefix, instance.name));
        let own = ty
            .data
            .iter()
            .map(|data| self.declare(&mut scope, data, Role::Scratch));
        let own = own.collect::<Result<Vec<_>>>()?;
        let export = ty
            .export
            .as_ref()
            .map(|port| self.port_data(&scope, port))
            .transpose()?;
        let (mut inputs, mut width) = (Vec::new(), 0);
        for (formal, actual) in ty.ports.iter().zip(&instance.arguments) {
            inputs.push(self.input(&scope, assembly, formal, actual, &mut width)?);
        }

        let defined = defined(&ty.define, span)?;
        let mut contenders = Vec::new();
        // An interaction with no clause still sets the connector's data to its initial values.
        let empty = Clause {
            span,
            ports: Vec::new(),
            guard: None,
            up: Vec::new(),
            down: Vec::new(),
        };
        for (ports, clause) in defined.iter().zip(clauses(ty, &defined)?) {
            let clause = clause.or((!own.is_empty()).then_some(&empty));
            let inputs: Vec<_> = ports.iter().map(|&position| &inputs[position]).collect();
            let seed: Vec<_> = inputs
                .iter()
                .filter_map(|input| input.source.port())
                .collect();
            let escorts = self.escorts(assembly, &seed, span)?;
            for picks in combinations(inputs.iter().map(|input| input.outlet.ways.len()), span)? {
                let taken: Vec<_> = inputs.iter().copied().zip(picks).collect();
                let transfer = clause
                    .map(|it| self.transfer(&scope, ty, &own, it, &taken))
                    .transpose()?;
                let footprint: Vec<_> = taken
                    .iter()
                    .flat_map(|&(input, way)| &input.footprints[way])
                    .copied()
                    .collect();
                for escort in &escorts {
                    let parts = taken
                        .iter()
                        .map(|&(input, way)| input.outlet.ways[way].offer);
                    let offer = self.interaction(
                        parts.chain(escort.clone()).collect(),
                        transfer.clone(),
                        &instance.name,
                    )?;
                    contenders.push(Contender {
                        offer,
                        ports: ports.clone(),
                        footprint: footprint.clone(),
                    });
                }
                too_many(contenders.len(), span)?;
            }
        }
        Ok(Connector {
            defined,
            contenders,
            width,
            export,
        })
    }

    fn input(
        &mut self,
        scope: &Scope,
        assembly: &Assembly,
        formal: &'a Data,
        actual: &Name,
        width: &mut usize,
    ) -> Result<Input<'a>> {
        let (source, first) = (assembly.source(actual)?, *width);
        let (outlet, footprints) = match source {
            Source::Port(port) => {
                *width += 1;
                let outlet = assembly.ports[port].clone();
                let footprints = vec![vec![first]; outlet.ways.len()];
                (outlet, footprints)
            }
            Source::Connector(index) => {
                let below = assembly.connector(index);
                *width = width.saturating_add(below.width);
                let shifted = |it: &Contender| it.footprint.iter().map(|at| at + first).collect();
                let footprints: Vec<Vec<_>> = below.contenders.iter().map(shifted).collect();
                (
                    below.outlet(below.contenders.iter().map(|it| it.offer)),
                    footprints,
                )
            }
        };
        self.budget.spend(
            *width - first + footprints.iter().map(Vec::len).sum::<usize>(),
            actual.span,
        )?;
        let fields = self.port_fields(scope, &formal.ty)?;
        let kinds = fields
            .iter()
            .map(|field| is_boolean(&field.ty, &field.name));
        if kinds.collect::<Result<Vec<_>>>()? != outlet.fields {
            return refuse(
                actual.span,
                format!("`{actual}` does not carry the data of a `{}`", formal.ty),
            );
        }
        Ok(Input {
            name: &formal.name,
            fields,
            source,
            outlet,
            footprints,
        })
    }

    fn transfer(
        &mut self,
        connector: &Scope,
        ty: &ConnectorType,
        own: &[SlotId],
        clause: &Clause,
        taken: &[(&Input, usize)],
    ) -> Result<Rc<Transfer>> {
        let mut scope = Scope::new(connector.package, &connector.prefix);
        for &(input, way) in taken {
            for (field, &slot) in input.fields.iter().zip(&input.outlet.ways[way].data) {
                let name = Name::new(format!("{}.{}", input.name, field.name), field.name.span);
                scope.names.insert(&name, Meaning::Slot(slot))?;
            }
        }
        // The guard comes before `up`, so the connector's own data means nothing to it.
        let guard = self.guard(&scope, clause.guard.as_ref())?;
        for (data, &slot) in ty.data.iter().zip(own) {
            scope.names.insert(&data.name, Meaning::Slot(slot))?;
        }
        self.budget.spend(scope.names.iter().len(), clause.span)?;
        let mut up = self.initialisers(&scope, &ty.data, Moment::Guard)?;
        up.extend(self.actions(&scope, &clause.up, Moment::Guard)?);
        Ok(Rc::new(Transfer {
            guard,
            up,
            down: self.actions(&scope, &clause.down, Moment::Step)?,
        }))
    }

    pub fn interaction(
        &mut self,
        parts: Vec<OfferId>,
        transfer: Option<Rc<Transfer>>,
        name: &Name,
    ) -> Result<OfferId> {
        let offer = self.add_offer(Offer::Interaction { parts, transfer }, name.span)?;
        let mut movers = self.system.movers(offer);
        self.budget
            .spend(self.system.tree(offer).len(), name.span)?;
        movers.sort_unstable();
        if let Some(pair) = movers.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            let atom = &self.system.atoms[pair[0].0];
            let [first, second] = [0, 1].map(|at| &atom.ports[pair[at].1].name);
            let message = format!(
                "`{name}` takes two ports of `{}` at once: `{first}` and `{second}`",
                atom.name
            );
            return refuse(name.span, message);
        }
        Ok(offer)
    }
}
