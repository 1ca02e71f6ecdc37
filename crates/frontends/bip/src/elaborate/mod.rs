//! Elaboration: instantiates the top component's syntax tree as a flat [`System`].
//!
//! Components are built from the bottom up. Each adds its slots, atoms, offers and steps to the
//! system, and hands the compound around it an [`Interface`] to connect.

mod architecture;
mod atom;
mod call;
mod code;
mod composition;
mod compound;
mod connector;
mod declarations;
mod define;
mod netlist;
mod ports;
mod priority;
mod symbols;

use orbcheck_model::{Diagnostic, Span, deep};
use rustc_hash::{FxHashMap, FxHashSet};

use self::declarations::ConstantState;
use self::ports::Interface;
use self::symbols::Scope;
use crate::library::{DeclarationId, Library, MAIN_PACKAGE};
use crate::limits::{self, SizeBudget};
use crate::syntax::ast::{Body, Dialect, Expr, Instance, Name};
use crate::system::{Component, Offer, OfferId, SlotId, Step, System};
use crate::{Result, refuse};

/// The state of one elaboration. Each construct of the language has its methods in its own file.
struct Elaborator<'a> {
    library: &'a Library,
    /// The width of integers that have no annotation.
    int_bits: u32,
    /// What has been built so far.
    system: System,
    budget: SizeBudget,
    /// The packages' constants that have been used.
    constants: FxHashMap<DeclarationId, ConstantState>,
    /// The slot for each call of an external function, by the calling instance's prefix and the
    /// call's place in the text.
    call_results: FxHashMap<(String, Span), SlotId>,
    /// The component types being instantiated, outermost first, each as the span of its name.
    enclosing: Vec<Span>,
    /// The places in the text that have a warning already.
    warned: FxHashSet<Span>,
}

/// Instantiates `root`. The default is the main package's own top component, or else its only
/// compound type that is part of no other.
pub fn system(library: &Library, root: Option<&Instance<Expr>>, int_bits: u32) -> Result<System> {
    if !(1..=32).contains(&int_bits) {
        return Err(Diagnostic::error(
            None,
            format!("integers have 1 to 32 bits, not {int_bits}"),
        ));
    }
    let sole;
    let root = match root.or(library.packages[MAIN_PACKAGE].root.as_ref()) {
        Some(root) => root,
        None => {
            sole = library.sole_root()?;
            &sole
        }
    };
    let (_, ty) = library.component_type(MAIN_PACKAGE, &root.ty)?;
    let mut elaborator = Elaborator {
        library,
        int_bits,
        system: System {
            span: ty.name.span,
            ..System::default()
        },
        budget: SizeBudget::default(),
        constants: FxHashMap::default(),
        call_results: FxHashMap::default(),
        enclosing: Vec::new(),
        warned: FxHashSet::default(),
    };
    // Names leave out a top compound, but an atom always needs one.
    let prefix = if matches!(ty.body, Body::Atom(_)) {
        format!("{}.", root.name)
    } else {
        String::new()
    };
    let interface = elaborator.component(&Scope::new(MAIN_PACKAGE, ""), root, prefix)?;
    if let Some((port, _)) = interface.ports.iter().next() {
        let message =
            format!("the top component exports `{port}`, and nothing can take a port from outside");
        elaborator.warn(port.span, message);
    }
    Ok(elaborator.system)
}

impl Elaborator<'_> {
    /// Instantiates an atom or a compound, with its arguments evaluated in `outer`. `prefix` goes
    /// before the name of everything inside it.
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
            let value = self.constant_symbol(outer, parameter, argument)?;
            scope.names.insert(&parameter.name, value)?;
        }
        self.enclosing.push(ty.name.span);
        let interface = deep(|| match &ty.body {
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

    /// The full name of `name`. It is charged to the budget, since it grows with the hierarchy.
    fn qualify(&mut self, scope: &Scope, name: &Name) -> Result<String> {
        self.budget
            .spend(4 + (scope.prefix.len() + name.text.len()) / 4, name.span)?;
        Ok(format!("{}{name}", scope.prefix))
    }

    fn add_offer(&mut self, offer: Offer, span: Span) -> Result<OfferId> {
        let size = match &offer {
            Offer::Port(_) => 0,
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

    fn add_component(&mut self, component: Component) -> Result<()> {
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

/// Refuses a wrong number of arguments. `noun` is the singular of what `name` takes.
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
