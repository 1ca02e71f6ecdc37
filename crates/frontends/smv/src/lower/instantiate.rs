//! Module instantiation, from `main` down, and the declaration of names in the symbol table.

use orbcheck_model::{Diagnostic, FileId, Span, VarKind};
use rustc_hash::{FxHashMap, FxHashSet};

use super::scope::{EntityId, Key, Meaning, ROOT};
use super::{Lowerer, Result, error};
use crate::syntax::ast::{ElementType, Item, ItemKind, Name, NodeId, NodeKind, TypeSpec};
use crate::syntax::foreign_type;
use crate::text::quoted;
use crate::{hints, limits};

/// An item in one instance of its module.
#[derive(Clone, Copy)]
pub struct InstanceItem<'a> {
    pub item: &'a Item,
    pub instance: EntityId,
    /// The nearest enclosing process, or `main`.
    pub process: EntityId,
}

/// A variable whose type is yet to be lowered.
pub struct VarDeclaration<'a> {
    pub entity: EntityId,
    pub kind: VarKind,
    pub ty: &'a TypeSpec,
    pub instance: EntityId,
}

#[derive(Clone, Copy)]
struct Module<'a> {
    parameters: &'a [NodeId],
    body: &'a [Item],
    span: Span,
}

/// The contents of all instances, each in the place of its declaration.
#[derive(Default)]
pub struct Hierarchy<'a> {
    pub items: Vec<InstanceItem<'a>>,
    pub variables: Vec<VarDeclaration<'a>>,
    /// Without `main`.
    pub processes: Vec<EntityId>,
    modules: FxHashMap<Name, Module<'a>>,
    /// The modules that are being instantiated. To meet one again is to find a recursive module.
    open: FxHashSet<Name>,
    instances: usize,
}

impl<'a> Lowerer<'a> {
    pub(super) fn instantiate(&mut self, file: FileId, items: &'a [Item]) -> Result<Hierarchy<'a>> {
        let mut out = Hierarchy::default();
        for group in items.chunk_by(|_, item| !matches!(item.kind, ItemKind::Module(..))) {
            let span = group[0].span;
            let ItemKind::Module(name, parameters) = group[0].kind else {
                return Err(Diagnostic::error(span, "this stands outside any module")
                    .with_help("a model starts with `MODULE main`"));
            };
            let module = Module {
                parameters: &self.ast[parameters],
                body: &group[1..],
                span,
            };
            if let Some(first) = out.modules.insert(name, module) {
                let name = quoted(self.names.text(name));
                let place = self.place_of(first.span, span);
                return error(
                    span,
                    format!("the module {name} is already declared, at {place}"),
                );
            }
        }
        let Some(&main) = out.modules.get(&Name::MAIN) else {
            let span = items
                .first()
                .map_or(Span::new(file, 0, 0), |item| item.span);
            return error(span, "there is no `MODULE main`");
        };
        if !main.parameters.is_empty() {
            return error(main.span, "the module `main` cannot have parameters");
        }
        self.scope[ROOT].span = main.span;
        self.instantiate_body(Name::MAIN, main.span, ROOT, ROOT, &mut out)?;
        Ok(out)
    }

    /// Looks up a module, and checks the number of arguments.
    fn module(
        &self,
        name: Name,
        arguments: usize,
        span: Span,
        out: &Hierarchy<'a>,
    ) -> Result<Module<'a>> {
        let text = self.names.text(name);
        let Some(&module) = out.modules.get(&name) else {
            if let Some(foreign) = foreign_type(text, span) {
                return Err(foreign);
            }
            let known: Vec<_> = out
                .modules
                .keys()
                .map(|&name| self.names.text(name))
                .chain(["boolean"])
                .collect();
            let help = hints::for_unknown_name(text, "", &known);
            let undefined =
                Diagnostic::error(span, format!("there is no module or type {}", quoted(text)));
            return Err(Diagnostic { help, ..undefined });
        };
        let wanted = module.parameters.len();
        if wanted != arguments {
            let plural = if wanted == 1 { "" } else { "s" };
            let name = quoted(text);
            return error(
                span,
                format!("the module {name} takes {wanted} parameter{plural}, not {arguments}"),
            );
        }
        Ok(module)
    }

    fn instantiate_body(
        &mut self,
        name: Name,
        span: Span,
        instance: EntityId,
        process: EntityId,
        out: &mut Hierarchy<'a>,
    ) -> Result<()> {
        if !out.open.insert(name) {
            return error(
                span,
                format!(
                    "the module {} contains itself",
                    quoted(self.names.text(name))
                ),
            );
        }
        out.instances = limits::INSTANCES.check(out.instances + 1, span)?;
        let body = out.modules[&name].body;
        self.spend(4 * body.len(), span)?;
        for item in body {
            if let ItemKind::Define(name, _) = item.kind
                && let NodeKind::Name(bare) = self.ast[name].kind
            {
                self.refuse_constant(bare, self.ast[name].span)?;
            }
        }
        for item in body {
            self.nested(item.span, |this| {
                this.instantiate_item(
                    InstanceItem {
                        item,
                        instance,
                        process,
                    },
                    out,
                )
            })?;
        }
        out.open.remove(&name);
        Ok(())
    }

    fn instantiate_item(
        &mut self,
        placed: InstanceItem<'a>,
        out: &mut Hierarchy<'a>,
    ) -> Result<()> {
        let ast = self.ast;
        let InstanceItem {
            item,
            instance,
            process: enclosing,
        } = placed;
        match item.kind {
            ItemKind::Variable(kind, name, ref ty) => {
                let ElementType::Instance {
                    module,
                    arguments,
                    process,
                } = ty.element
                else {
                    let entity = self.declare_variable(name, instance, Meaning::Untyped)?;
                    out.variables.push(VarDeclaration {
                        entity,
                        kind,
                        ty,
                        instance,
                    });
                    if let ElementType::Enum(values) = ty.element {
                        self.declare_constants(&ast[values])?;
                    }
                    return Ok(());
                };
                let parameters = self
                    .module(module, ast[arguments].len(), ty.span, out)?
                    .parameters;
                if kind != VarKind::State {
                    return error(ty.span, "a module can be instantiated only under `VAR`");
                } else if !ty.dimensions.is_empty() {
                    return error(ty.span, "the cells of an array cannot be module instances");
                }
                let child = self.declare_variable(name, instance, Meaning::Instance)?;
                for (&parameter, &argument) in parameters.iter().zip(&ast[arguments]) {
                    self.declare(parameter, child, Meaning::Parameter(argument, instance))?;
                }
                if process {
                    out.processes.push(child);
                }
                let process = if process { child } else { enclosing };
                self.instantiate_body(module, ty.span, child, process, out)
            }
            ItemKind::Isa(module) => {
                self.module(module, 0, item.span, out)?;
                self.instantiate_body(module, item.span, instance, enclosing, out)
            }
            ItemKind::Constants(values) => self.declare_constants(&ast[values]),
            _ => {
                out.items.push(placed);
                Ok(())
            }
        }
    }

    /// Declares the names among `values` as symbolic constants.
    pub(super) fn declare_constants(&mut self, values: &[NodeId]) -> Result<()> {
        for &value in values {
            self.spend(1, self.ast[value].span)?;
            match self.ast[value].kind {
                NodeKind::Name(name) => {
                    self.scope
                        .constants
                        .insert(name, self.model.symbols.intern(self.names.text(name)));
                }
                NodeKind::Field(_, tail) => {
                    self.model.symbols.intern(&self.spelling(value));
                    self.scope.constant_tails.insert(self.names.canonical(tail));
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Plain names come first, because a name such as `left.ack` or `table[size]` may need them.
    pub(super) fn declare_defines(&mut self, items: &[InstanceItem]) -> Result<Vec<EntityId>> {
        let mut defines = Vec::new();
        for plain in [true, false] {
            for (position, &InstanceItem { item, instance, .. }) in items.iter().enumerate() {
                if let ItemKind::Define(name, value) = item.kind
                    && plain == matches!(self.ast[name].kind, NodeKind::Name(_))
                {
                    if let NodeKind::Name(bare) = self.ast[name].kind
                        && instance == ROOT
                    {
                        self.refuse_constant(bare, self.ast[name].span)?;
                    }
                    defines.push((
                        position,
                        self.declare(name, instance, Meaning::Define(value, instance))?,
                    ));
                }
            }
        }
        defines.sort_by_key(|&(position, _)| position);
        Ok(defines.into_iter().map(|(_, entity)| entity).collect())
    }

    /// As in NuSMV, a variable may come before a constant of its name, but not after one.
    fn declare_variable(
        &mut self,
        name: NodeId,
        instance: EntityId,
        meaning: Meaning,
    ) -> Result<EntityId> {
        if let NodeKind::Name(bare) = self.ast[name].kind {
            self.refuse_constant(bare, self.ast[name].span)?;
        }
        self.declare(name, instance, meaning)
    }

    pub(super) fn refuse_constant(&self, name: Name, span: Span) -> Result<()> {
        if !self.scope.constants.contains_key(&name) {
            return Ok(());
        }
        let message = format!(
            "{} is also declared as a symbolic constant",
            quoted(self.names.text(name))
        );
        Err(Diagnostic::error(span, message)
            .with_help("constants are visible in every module: rename one of the two"))
    }

    fn declare(&mut self, name: NodeId, instance: EntityId, meaning: Meaning) -> Result<EntityId> {
        let entity = self.entity_for(name, instance)?;
        self.declare_entity(entity, meaning, self.ast[name].span)?;
        Ok(entity)
    }

    /// Declares `entity`, and refuses a second declaration.
    pub(super) fn declare_entity(
        &mut self,
        entity: EntityId,
        meaning: Meaning,
        span: Span,
    ) -> Result<()> {
        limits::NAMES.check(self.scope.len(), span)?;
        if !matches!(self.scope[entity].meaning, Meaning::NamePrefix) {
            let name = if entity == ROOT {
                "self".into()
            } else {
                self.full_name(entity, span)?
            };
            let mut spans = [self.scope[entity].span, span];
            spans.sort();
            let place = self.place_of(spans[0], spans[1]);
            return error(
                spans[1],
                format!("{} is already declared, at {place}", quoted(&name)),
            );
        }
        self.scope[entity].meaning = meaning;
        self.scope[entity].span = span;
        Ok(())
    }

    /// The entity that a declaration names, made along with its prefixes if it is new.
    fn entity_for(&mut self, name: NodeId, instance: EntityId) -> Result<EntityId> {
        let span = self.ast[name].span;
        let (parent, key) = match self.ast[name].kind {
            NodeKind::This => return Ok(instance),
            NodeKind::Name(name) => (instance, Key::Field(name)),
            NodeKind::Field(base, name) => (
                self.owner_for(base, instance)?,
                Key::Field(self.names.canonical(name)),
            ),
            NodeKind::Index(base, index) => (
                self.owner_for(base, instance)?,
                Key::Index(self.constant_int(index, instance)?),
            ),
            _ => {
                return error(
                    span,
                    "a name is declared inside this, so it must be a module instance",
                );
            }
        };
        limits::NAMES.check(self.scope.len(), span)?;
        Ok(self.scope.child_or_insert(parent, key))
    }

    /// The entity in which a dotted name is declared, with parameters followed to their arguments.
    fn owner_for(&mut self, name: NodeId, instance: EntityId) -> Result<EntityId> {
        self.nested(self.ast[name].span, |this| {
            let entity = this.entity_for(name, instance)?;
            match this.scope[entity].meaning {
                Meaning::Parameter(argument, outside) => this.owner_for(argument, outside),
                _ => Ok(entity),
            }
        })
    }
}
