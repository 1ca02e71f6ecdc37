//! Unfolds the modules, from `main` down, into the tree of names.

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
pub struct Placed<'a> {
    pub item: &'a Item,
    pub at: EntityId,
    /// The nearest enclosing process, or `main`.
    pub process: EntityId,
}

pub struct Declared<'a> {
    pub entity: EntityId,
    pub kind: VarKind,
    pub ty: &'a TypeSpec,
    pub at: EntityId,
}

#[derive(Clone, Copy)]
struct Module<'a> {
    parameters: &'a [NodeId],
    body: &'a [Item],
    span: Span,
}

/// The contents of all instances, each in the place of its declaration.
#[derive(Default)]
pub struct Unfolded<'a> {
    pub items: Vec<Placed<'a>>,
    pub variables: Vec<Declared<'a>>,
    /// Without `main`.
    pub processes: Vec<EntityId>,
    modules: FxHashMap<Name, Module<'a>>,
    open: FxHashSet<Name>,
    instances: usize,
}

impl<'a> Lowerer<'a> {
    pub(super) fn unfold(&mut self, file: FileId, items: &'a [Item]) -> Result<Unfolded<'a>> {
        let mut out = Unfolded::default();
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
                let (name, place) = (
                    quoted(self.names.text(name)),
                    self.place_of(first.span, span),
                );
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
        self.unfold_body(Name::MAIN, main.span, ROOT, ROOT, &mut out)?;
        Ok(out)
    }

    fn module(
        &self,
        name: Name,
        arguments: usize,
        span: Span,
        out: &Unfolded<'a>,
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

    fn unfold_body(
        &mut self,
        name: Name,
        span: Span,
        at: EntityId,
        process: EntityId,
        out: &mut Unfolded<'a>,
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
                this.unfold_item(Placed { item, at, process }, out)
            })?;
        }
        out.open.remove(&name);
        Ok(())
    }

    fn unfold_item(&mut self, placed: Placed<'a>, out: &mut Unfolded<'a>) -> Result<()> {
        let (
            ast,
            Placed {
                item,
                at,
                process: enclosing,
            },
        ) = (self.ast, placed);
        match item.kind {
            ItemKind::Variable(kind, name, ref ty) => {
                let ElementType::Instance {
                    module,
                    arguments,
                    process,
                } = ty.element
                else {
                    let entity = self.declare_variable(name, at, Meaning::Untyped)?;
                    out.variables.push(Declared {
                        entity,
                        kind,
                        ty,
                        at,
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
                let instance = self.declare_variable(name, at, Meaning::Instance)?;
                for (&parameter, &argument) in parameters.iter().zip(&ast[arguments]) {
                    self.declare(parameter, instance, Meaning::Parameter(argument, at))?;
                }
                out.processes.extend(process.then_some(instance));
                self.unfold_body(
                    module,
                    ty.span,
                    instance,
                    if process { instance } else { enclosing },
                    out,
                )
            }
            ItemKind::Isa(module) => {
                self.module(module, 0, item.span, out)?;
                self.unfold_body(module, item.span, at, enclosing, out)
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
    pub(super) fn declare_defines(&mut self, items: &[Placed]) -> Result<Vec<EntityId>> {
        let mut defines = Vec::new();
        for plain in [true, false] {
            for (position, &Placed { item, at, .. }) in items.iter().enumerate() {
                if let ItemKind::Define(name, value) = item.kind
                    && plain == matches!(self.ast[name].kind, NodeKind::Name(_))
                {
                    if let (NodeKind::Name(bare), ROOT) = (self.ast[name].kind, at) {
                        self.refuse_constant(bare, self.ast[name].span)?;
                    }
                    defines.push((
                        position,
                        self.declare(name, at, Meaning::Define(value, at))?,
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
        at: EntityId,
        meaning: Meaning,
    ) -> Result<EntityId> {
        if let NodeKind::Name(bare) = self.ast[name].kind {
            self.refuse_constant(bare, self.ast[name].span)?;
        }
        self.declare(name, at, meaning)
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

    fn declare(&mut self, name: NodeId, at: EntityId, meaning: Meaning) -> Result<EntityId> {
        let entity = self.entity_for(name, at)?;
        self.give_meaning(entity, meaning, self.ast[name].span)?;
        Ok(entity)
    }

    pub(super) fn give_meaning(
        &mut self,
        entity: EntityId,
        meaning: Meaning,
        span: Span,
    ) -> Result<()> {
        limits::NAMES.check(self.scope.len(), span)?;
        if !matches!(self.scope[entity].meaning, Meaning::Stem) {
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
        (self.scope[entity].meaning, self.scope[entity].span) = (meaning, span);
        Ok(())
    }

    /// The entity that a declaration names, made along with its stems if it is new.
    fn entity_for(&mut self, name: NodeId, at: EntityId) -> Result<EntityId> {
        let span = self.ast[name].span;
        let (parent, key) = match self.ast[name].kind {
            NodeKind::This => return Ok(at),
            NodeKind::Name(name) => (at, Key::Field(name)),
            NodeKind::Field(base, name) => (
                self.stem_for(base, at)?,
                Key::Field(self.names.canonical(name)),
            ),
            NodeKind::Index(base, index) => (
                self.stem_for(base, at)?,
                Key::Index(self.constant(index, at)?),
            ),
            _ => {
                return error(
                    span,
                    "a name is declared inside this, so it must be a module instance",
                );
            }
        };
        limits::NAMES.check(self.scope.len(), span)?;
        Ok(self.scope.child_or_stem(parent, key))
    }

    fn stem_for(&mut self, name: NodeId, at: EntityId) -> Result<EntityId> {
        self.nested(self.ast[name].span, |this| {
            let entity = this.entity_for(name, at)?;
            match this.scope[entity].meaning {
                Meaning::Parameter(argument, outside) => this.stem_for(argument, outside),
                _ => Ok(entity),
            }
        })
    }
}
