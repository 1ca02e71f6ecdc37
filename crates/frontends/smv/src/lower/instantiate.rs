//! Module instantiation: expands the hierarchy of instances, from `main` down.

use orbcheck_model::{Diagnostic, FileId, Span, VarKind};
use rustc_hash::{FxHashMap, FxHashSet};

use super::scope::{EntityId, InstanceItem, Meaning, ROOT};
use super::{Lowerer, Result, error};
use crate::syntax::ast::{ElementType, Item, ItemKind, Name, NodeId, NodeKind, TypeSpec};
use crate::syntax::foreign_type;
use crate::text::quoted;
use crate::{hints, limits};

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

    /// Adds the body of the module `name` to `instance`, for a declaration or an `ISA` at `span`.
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
            let placed = InstanceItem {
                item,
                instance,
                process,
            };
            self.nested(item.span, |this| this.instantiate_item(placed, out))?;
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
}
