//! Instantiates compounds.

use std::collections::BTreeSet;

use orbcheck_model::Span;
use rustc_hash::FxHashSet;

use super::code::{Meaning, Scope};
use super::connector::{Connector, combinations};
use super::merge::{Composition, PortId};
use super::priority::{Contender, Extent};
use super::table::Table;
use super::{Elaborator, Interface, Outlet, Way, merged_outlet, named_offers};
use crate::syntax::ast::{Compound, Dialect, Name, Side};
use crate::system::{Claim, Component, OfferId};
use crate::{Result, limits, refuse, styles};

/// Where a connector or an export takes a port from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Source {
    Port(PortId),
    Connector(usize),
}

impl Source {
    pub fn port(self) -> Option<PortId> {
        if let Self::Port(port) = self {
            Some(port)
        } else {
            None
        }
    }
}

/// A compound in the making.
pub struct Assembly {
    /// The components' exported ports, by names such as `a.p`.
    pub ports: Table<Outlet>,
    /// The connectors' exported ports, by such names too.
    exports: Table<usize>,
    /// In the order of their declaration; `None` until built.
    connectors: Table<Option<Connector>>,
    composition: Composition,
    /// The ports that some interaction or export takes.
    taken: FxHashSet<PortId>,
}

impl Assembly {
    pub fn source(&self, name: &Name) -> Result<Source> {
        match (self.ports.position(name), self.exports.get(name)) {
            (Ok(_), Ok(_)) => refuse(
                name.span,
                format!("both a component and a connector export `{name}`"),
            ),
            (_, Ok(&connector)) => Ok(Source::Connector(connector)),
            (port, _) => port.map(Source::Port),
        }
    }

    pub fn connector(&self, index: usize) -> &Connector {
        self.connectors[index]
            .as_ref()
            .expect("connectors are built from the bottom up")
    }

    fn add_component(
        &mut self,
        scope: &mut Scope,
        name: &Name,
        interface: Interface,
    ) -> Result<()> {
        let inner = |text: &str| Name::new(format!("{name}.{text}"), name.span);
        for (port, outlet) in interface.ports.iter() {
            self.ports.insert(&inner(&port.text), outlet.clone())?;
        }
        interface
            .data
            .iter()
            .try_for_each(|(data, slot)| scope.names.insert(&inner(data), Meaning::Slot(*slot)))
    }
}

/// How a connector's exported port is used.
#[derive(Clone, Copy, Default)]
struct Use {
    by_connector: bool,
    by_export: bool,
}

impl Use {
    /// Priorities apply at the top of a hierarchy, and at the compound's border.
    fn is_ranked(self) -> bool {
        self.by_export || !self.by_connector
    }
}

impl Elaborator<'_> {
    pub fn compound(&mut self, mut scope: Scope, ty: &Compound, span: Span) -> Result<Interface> {
        let first_atom = self.system.atoms.len();
        let mut assembly = Assembly {
            ports: Table::new("exported port"),
            exports: Table::new("port"),
            connectors: Table::new("connector"),
            composition: Composition::default(),
            taken: FxHashSet::default(),
        };
        let styled = self.components(&mut scope, ty, &mut assembly)?;
        let uses = self.connectors(&scope, ty, &mut assembly)?;
        let merged = self.merged_connectors(ty, &mut assembly, &styled)?;
        let ranked = self.rank_connectors(&scope, ty, &assembly, &uses, &merged)?;

        let mut ports = Vec::new();
        for (index, (name, _)) in assembly.connectors.iter().enumerate() {
            let connector = assembly.connector(index);
            let unused = !uses[index].by_connector && !uses[index].by_export;
            if connector.export.is_none() || (unused && self.dialect(&scope) == Dialect::Bip1) {
                ranked[index]
                    .iter()
                    .try_for_each(|&offer| self.add_step(&scope, name, offer))?;
            } else if unused {
                self.warn(
                    name.span,
                    format!("`{name}` never runs: it exports a port that nothing takes"),
                );
            }
            ports.push((
                name.text.clone(),
                connector.contenders.iter().map(|it| it.offer).collect(),
            ));
        }
        for ((name, _), offers) in merged.iter().zip(&ranked[uses.len()..]) {
            self.add_step(&scope, name, offers[0])?;
        }

        let interface = self.exports(&scope, ty, &mut assembly, &ranked)?;
        for port in styled
            .iter()
            .flat_map(|(_, ports)| ports)
            .filter(|port| !assembly.taken.contains(port))
        {
            let (name, architectures) = (
                assembly.ports.name(*port),
                assembly.composition.architectures(&[*port]),
            );
            let place = architectures
                .first()
                .map_or(span, |&first| ty.architectures[first].head.name.span);
            self.warn(
                place,
                format!(
                    "`{name}` never runs: its architectures and connectors agree on no interaction"
                ),
            );
        }
        let mut named = named_offers(interface.ports.iter());
        named.extend(
            ports
                .into_iter()
                .filter(|(name, _)| interface.ports.find(name).is_none()),
        );
        let (atoms, exported_data) = (first_atom..self.system.atoms.len(), interface.data.clone());
        self.add_component(Component {
            prefix: scope.prefix,
            span,
            atoms,
            ports: named,
            exported_data,
        })?;
        Ok(interface)
    }

    /// Instantiates components and coordinators. Returns the architectures' connectors, unmerged.
    fn components(
        &mut self,
        scope: &mut Scope,
        ty: &Compound,
        assembly: &mut Assembly,
    ) -> Result<Vec<(Span, Vec<PortId>)>> {
        let mut names = Table::new("component");
        for instance in &ty.components {
            names.insert(&instance.name, ())?;
            let prefix = self.qualify(scope, &instance.name)? + ".";
            let interface = self.component(scope, instance, prefix)?;
            assembly.add_component(scope, &instance.name, interface)?;
        }
        let mut connectors = Vec::new();
        for (index, architecture) in ty.architectures.iter().enumerate() {
            let name = &architecture.head.name;
            names.insert(name, ())?;
            let arguments = architecture
                .head
                .arguments
                .iter()
                .map(|it| self.integer(scope, it));
            let design = styles::apply(
                architecture,
                &arguments.collect::<Result<Vec<_>>>()?,
                &mut self.budget,
            )?;
            let prefix = self.qualify(scope, name)? + ".";
            if let Some(coordinator) = &design.coordinator {
                let interface =
                    self.atom(Scope::new(scope.package, &prefix), coordinator, name.span)?;
                assembly.add_component(scope, name, interface)?;
            }
            for (label, shape) in design.claims {
                self.budget.spend(prefix.len(), name.span)?;
                let claim = Claim {
                    name: format!("{prefix}{label}"),
                    span: name.span,
                    scope: scope.prefix.clone(),
                    shape,
                };
                self.system.claims.push(claim);
            }
            connectors.extend(design.connectors.into_iter().map(|ports| (index, ports)));
        }
        // An architecture may name the coordinator of a later one.
        let mut resolved = Vec::new();
        for (index, names) in connectors {
            let ports = names
                .iter()
                .map(|name| assembly.ports.position(name))
                .collect::<Result<Vec<_>>>()?;
            assembly.composition.add(index, ports.clone());
            resolved.push((ty.architectures[index].head.name.span, ports));
        }
        Ok(resolved)
    }

    fn connectors(
        &mut self,
        scope: &Scope,
        ty: &Compound,
        assembly: &mut Assembly,
    ) -> Result<Vec<Use>> {
        for (index, instance) in ty.connectors.iter().enumerate() {
            assembly.connectors.insert(&instance.name, None)?;
            if let Some(port) = &self
                .library
                .connector_type(scope.package, &instance.ty)?
                .1
                .export
            {
                let name = Name::new(
                    format!("{}.{}", instance.name, port.name),
                    instance.name.span,
                );
                assembly.exports.insert(&name, index)?;
            }
        }
        let mut uses = vec![Use::default(); ty.connectors.len()];
        let connected = ty
            .connectors
            .iter()
            .flat_map(|it| &it.arguments)
            .map(|name| (name, false));
        for (name, exported) in connected.chain(
            ty.exports
                .iter()
                .flat_map(|it| &it.sources)
                .map(|name| (name, true)),
        ) {
            match assembly.source(name)? {
                Source::Port(port) => _ = assembly.composition.claimed.insert(port),
                Source::Connector(index) if exported => uses[index].by_export = true,
                Source::Connector(index) => uses[index].by_connector = true,
            }
        }
        // Each round builds one level of the hierarchy at least.
        let mut waiting: Vec<_> = (0..ty.connectors.len()).collect();
        for level in 0.. {
            let Some(&first) = waiting.first() else { break };
            let name = &ty.connectors[first].name;
            limits::at_most(level, limits::HIERARCHY, "levels of connectors", name.span)?;
            let built = |port| !matches!(assembly.source(port), Ok(Source::Connector(it)) if assembly.connectors[it].is_none());
            let ready: Vec<_>;
            (ready, waiting) = waiting
                .into_iter()
                .partition(|&index| ty.connectors[index].arguments.iter().all(built));
            if ready.is_empty() {
                return refuse(
                    name.span,
                    format!("the connectors below `{name}` take each other's ports in a circle"),
                );
            }
            for index in ready {
                assembly.connectors[index] =
                    Some(self.connector(scope, assembly, &ty.connectors[index])?);
            }
        }
        Ok(uses)
    }

    /// Each set of offers that the architectures let `seed` run with.
    pub fn escorts(
        &mut self,
        assembly: &mut Assembly,
        seed: &[PortId],
        span: Span,
    ) -> Result<Vec<Vec<OfferId>>> {
        let mut escorts = Vec::new();
        for ports in assembly
            .composition
            .completions(seed, &mut self.budget, span)?
        {
            assembly.taken.extend(seed.iter().chain(&ports));
            escorts.extend(self.offers_of(assembly, &ports, span)?);
        }
        Ok(escorts)
    }

    /// Each way to take all of `ports`.
    fn offers_of(
        &mut self,
        assembly: &Assembly,
        ports: &[PortId],
        span: Span,
    ) -> Result<Vec<Vec<OfferId>>> {
        let ways = |&port: &PortId| &assembly.ports[port].ways;
        let picks = combinations(ports.iter().map(|port| ways(port).len()), span)?;
        self.budget.spend(picks.len() * (1 + ports.len()), span)?;
        let offers = |picks: Vec<usize>| {
            ports
                .iter()
                .zip(picks)
                .map(|(port, at)| ways(port)[at].offer)
                .collect()
        };
        Ok(picks.into_iter().map(offers).collect())
    }

    /// The interactions of the architectures that take no port of the user's connectors and
    /// exports.
    fn merged_connectors(
        &mut self,
        ty: &Compound,
        assembly: &mut Assembly,
        styled: &[(Span, Vec<PortId>)],
    ) -> Result<Vec<(Name, Contender)>> {
        let (mut seen, mut merged) = (FxHashSet::default(), Vec::new());
        for (span, seed) in styled {
            if seed
                .iter()
                .any(|port| assembly.composition.claimed.contains(port))
            {
                continue;
            }
            for rest in assembly
                .composition
                .completions(seed, &mut self.budget, *span)?
            {
                let ports = [seed.clone(), rest].concat();
                if !seen.insert(ports.iter().copied().collect::<BTreeSet<_>>()) {
                    continue;
                }
                assembly.taken.extend(&ports);
                let architectures = assembly.composition.architectures(&ports).into_iter();
                let names: Vec<_> = architectures
                    .map(|it| ty.architectures[it].head.name.text.as_str())
                    .collect();
                let name = Name::new(names.join("+"), *span);
                for parts in self.offers_of(assembly, &ports, *span)? {
                    merged.push((
                        name.clone(),
                        Contender::plain(self.interaction(parts, None, &name)?),
                    ));
                }
            }
        }
        Ok(merged)
    }

    /// The maximal offers of each connector, and then of each merged one.
    fn rank_connectors(
        &mut self,
        scope: &Scope,
        ty: &Compound,
        assembly: &Assembly,
        uses: &[Use],
        merged: &[(Name, Contender)],
    ) -> Result<Vec<Vec<OfferId>>> {
        let tops: Vec<_> = (0..uses.len())
            .filter(|&index| uses[index].is_ranked())
            .collect();
        let group = |name: &Name| {
            let inner = |_| {
                refuse(
                    name.span,
                    format!("`{name}` is below another connector, and can have no priority"),
                )
            };
            tops.binary_search(&assembly.connectors.position(name)?)
                .or_else(inner)
        };
        let extent = |side: &Side| match side {
            Side::Others => Ok(Extent::Others),
            Side::Whole(name) => group(name).map(Extent::Whole),
            Side::Interaction(name, ports) => {
                let group = group(name)?;
                let arguments = &ty.connectors[tops[group]].arguments;
                let position = |port: &Name| arguments.iter().position(|it| it.text == port.text);
                let positions: Option<BTreeSet<_>> = ports.iter().map(position).collect();
                match positions
                    .map(Vec::from_iter)
                    .filter(|it| assembly.connector(tops[group]).defined.contains(it))
                {
                    Some(positions) => Ok(Extent::Interaction(group, positions)),
                    None => refuse(
                        name.span,
                        format!("the connector `{name}` has no interaction of these ports"),
                    ),
                }
            }
        };
        let rules = ty
            .priorities
            .iter()
            .map(|rule| Ok((rule, extent(&rule.low)?, extent(&rule.high)?)));
        let rules = rules.collect::<Result<Vec<_>>>()?;
        let mut groups: Vec<_> = tops
            .iter()
            .map(|&index| &assembly.connector(index).contenders[..])
            .collect();
        groups.extend(
            merged
                .iter()
                .map(|(_, contender)| std::slice::from_ref(contender)),
        );
        let mut ranked = self.rank(scope, &groups, &rules)?.into_iter();
        let mut all: Vec<_> = uses
            .iter()
            .map(|it| {
                it.is_ranked()
                    .then(|| ranked.next())
                    .flatten()
                    .unwrap_or_default()
            })
            .collect();
        all.extend(ranked);
        Ok(all)
    }

    fn exports(
        &mut self,
        scope: &Scope,
        ty: &Compound,
        assembly: &mut Assembly,
        ranked: &[Vec<OfferId>],
    ) -> Result<Interface> {
        let mut interface = Interface {
            ports: Table::new("exported port"),
            data: Vec::new(),
        };
        for export in &ty.exports {
            let mut outlets = Vec::new();
            for source in &export.sources {
                let (inner, escorts) = match assembly.source(source)? {
                    Source::Port(port) => (
                        assembly.ports[port].clone(),
                        self.escorts(assembly, &[port], source.span)?,
                    ),
                    Source::Connector(it) => (
                        assembly.connector(it).outlet(ranked[it].iter().copied()),
                        vec![Vec::new()],
                    ),
                };
                // Each export has offers of its own, so that properties can tell it from other
                // uses.
                let mut ways = Vec::new();
                for (way, escort) in inner
                    .ways
                    .iter()
                    .flat_map(|way| escorts.iter().map(move |it| (way, it)))
                {
                    let offer =
                        self.interaction([&[way.offer], &escort[..]].concat(), None, &export.name)?;
                    ways.push(Way {
                        offer,
                        data: way.data.clone(),
                    });
                }
                outlets.push(Outlet {
                    fields: inner.fields,
                    ways,
                });
            }
            interface
                .ports
                .insert(&export.name, merged_outlet(&export.name, outlets)?)?;
        }
        for export in &ty.data_exports {
            match (scope.names.get(&export.sources[0])?, export.sources.len()) {
                (&Meaning::Slot(slot), 1) => interface.data.push((export.name.text.clone(), slot)),
                _ => {
                    return refuse(
                        export.name.span,
                        "a compound can export one variable of a component under a name",
                    );
                }
            }
        }
        Ok(interface)
    }
}
