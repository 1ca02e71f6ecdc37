//! Syntax trees to a flat [`System`].

mod atom;
mod call;
mod code;
mod compound;
mod connector;
mod merge;
mod priority;
mod table;

use orbcheck_model::{Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use self::code::{Meaning, Scope};
use self::table::Table;
use crate::library::{Library, PackageId};
use crate::limits::{self, Budget};
use crate::syntax::ast::{Body, Dialect, Expr, Instance, Name};
use crate::system::{Offer, OfferId, SlotId, Step, System};
use crate::{Result, refuse};

/// One way to take a port, and the variables that the port's fields then stand for.
#[derive(Clone)]
struct Way {
    offer: OfferId,
    data: Vec<SlotId>,
}

/// A port, as a connector sees it.
#[derive(Clone)]
struct Outlet {
    /// For each field, whether it is a boolean.
    fields: Vec<bool>,
    ways: Vec<Way>,
}

/// What a component exports.
struct Interface {
    ports: Table<Outlet>,
    data: Vec<(String, SlotId)>,
}

struct Elaborator<'a> {
    library: &'a Library,
    int_bits: u32,
    system: System,
    budget: Budget,
    /// `None` while the constant is being evaluated.
    constants: FxHashMap<(PackageId, usize), Option<Meaning>>,
    /// The slot for each call of an external function, by the name of the instance that makes it.
    results: FxHashMap<(String, Span), SlotId>,
    /// The component types being instantiated, outermost first.
    enclosing: Vec<Span>,
    warned: FxHashSet<Span>,
}

pub fn system(library: &Library, root: Option<&Instance<Expr>>, int_bits: u32) -> Result<System> {
    if !(1..=32).contains(&int_bits) {
        return Err(Diagnostic::error(
            None,
            format!("integers have 1 to 32 bits, not {int_bits}"),
        ));
    }
    let sole;
    let root = match root.or(library.packages[0].root.as_ref()) {
        Some(root) => root,
        None => {
            sole = library.sole_root()?;
            &sole
        }
    };
    let ty = library.component_type(0, &root.ty)?.1;
    let mut elaborator = Elaborator {
        library,
        int_bits,
        system: System {
            span: ty.name.span,
            ..System::default()
        },
        budget: Budget::default(),
        constants: FxHashMap::default(),
        results: FxHashMap::default(),
        enclosing: Vec::new(),
        warned: FxHashSet::default(),
    };
    let prefix = if matches!(ty.body, Body::Atom(_)) {
        format!("{}.", root.name)
    } else {
        String::new()
    };
    let interface = elaborator.component(&Scope::new(0, ""), root, prefix)?;
    if let Some((port, _)) = interface.ports.iter().next() {
        let message =
            format!("the top component exports `{port}`, and nothing can take a port from outside");
        elaborator.warn(port.span, message);
    }
    Ok(elaborator.system)
}

impl Elaborator<'_> {
    /// `prefix` goes before the name of everything inside the component.
    fn component(
        &mut self,
        outer: &Scope,
        instance: &Instance<Expr>,
        prefix: String,
    ) -> Result<Interface> {
        let (package, ty) = self.library.component_type(outer.package, &instance.ty)?;
        let span = instance.name.span;
        if self.enclosing.contains(&ty.name.span) {
            return refuse(
                instance.ty.span,
                format!("the compound type `{}` contains itself", ty.name),
            );
        }
        limits::at_most(
            self.enclosing.len(),
            limits::HIERARCHY,
            "levels of compounds",
            span,
        )?;
        check_arity(
            &instance.ty,
            ty.parameters.len(),
            instance.arguments.len(),
            "argument",
        )?;
        let mut scope = Scope::new(package, &prefix);
        for (parameter, argument) in ty.parameters.iter().zip(&instance.arguments) {
            let value = self.constant_of_type(outer, parameter, argument)?;
            scope.names.insert(&parameter.name, value)?;
        }
        self.enclosing.push(ty.name.span);
        let interface = orbcheck_model::deep(|| match &ty.body {
            Body::Atom(atom) => self.atom(scope, atom, span),
            Body::Compound(compound) => self.compound(scope, compound, span),
        });
        self.enclosing.pop();
        interface
    }

    fn dialect(&self, scope: &Scope) -> Dialect {
        self.library.packages[scope.package].dialect
    }

    /// Warns once, however many instances share the text.
    fn warn(&mut self, span: Span, message: String) {
        if self.warned.insert(span) {
            self.system
                .warnings
                .push(Diagnostic::warning(span, message));
        }
    }

    /// Pays for a name, whose length grows with the hierarchy.
    fn qualify(&mut self, scope: &Scope, name: &Name) -> Result<String> {
        self.budget
            .spend(4 + (scope.prefix.len() + name.text.len()) / 4, name.span)?;
        Ok(format!("{}{name}", scope.prefix))
    }

    fn add_offer(&mut self, offer: Offer, span: Span) -> Result<OfferId> {
        let size = match &offer {
            Offer::Port { .. } => 0,
            Offer::Interaction { parts, .. } => parts.len(),
            Offer::Maximal { larger, rules, .. } => larger.len() + rules.len(),
        };
        self.budget.spend(10 + size, span)?;
        self.system.offers.push(offer);
        Ok(self.system.offers.len() - 1)
    }

    fn add_step(&mut self, scope: &Scope, name: &Name, offer: OfferId) -> Result<()> {
        let step = Step {
            name: self.qualify(scope, name)?,
            span: name.span,
            offer,
        };
        self.system.steps.push(step);
        limits::at_most(
            self.system.steps.len(),
            limits::INTERACTIONS,
            "interactions",
            name.span,
        )
    }

    fn add_component(&mut self, component: crate::system::Component) -> Result<()> {
        let span = component.span;
        self.budget
            .spend(component.ports.len() * (1 + component.prefix.len()), span)?;
        self.system.components.push(component);
        limits::at_most(
            self.system.components.len(),
            limits::COMPONENTS,
            "components",
            span,
        )
    }
}

fn check_arity(name: &Name, wanted: usize, given: usize, noun: &str) -> Result<()> {
    let plural = if wanted == 1 { "" } else { "s" };
    if wanted != given {
        return refuse(
            name.span,
            format!("`{name}` takes {wanted} {noun}{plural}, not {given}"),
        );
    }
    Ok(())
}

/// The port that offers what any of `outlets` does.
fn merged_outlet(name: &Name, outlets: Vec<Outlet>) -> Result<Outlet> {
    let fields = outlets[0].fields.clone();
    if outlets.iter().any(|outlet| outlet.fields != fields) {
        return refuse(
            name.span,
            format!("the ports exported as `{name}` carry different data"),
        );
    }
    Ok(Outlet {
        fields,
        ways: outlets.into_iter().flat_map(|outlet| outlet.ways).collect(),
    })
}

fn named_offers<'a>(
    ports: impl Iterator<Item = (&'a Name, &'a Outlet)>,
) -> Vec<(String, Vec<OfferId>)> {
    ports
        .map(|(name, outlet)| {
            (
                name.text.clone(),
                outlet.ways.iter().map(|way| way.offer).collect(),
            )
        })
        .collect()
}
