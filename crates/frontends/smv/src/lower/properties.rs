//! Specifications, in a model or in a file of their own.

use orbcheck_model::{Diagnostic, Property, Span, Spec};

use super::scope::{EntityId, InstanceItem, Meaning, ROOT, Resolved};
use super::temporal::Logic;
use super::{Lowerer, Result, error};
use crate::syntax::ast::{Item, ItemKind, Name, NodeId, SpecBody, Specification};
use crate::syntax::one_line;
use crate::text::quoted;

impl Lowerer<'_> {
    pub fn property_file(&mut self, items: &[Item]) -> Result<()> {
        let ast = self.ast;
        for (position, item) in items.iter().enumerate() {
            match item.kind {
                ItemKind::Specification(_) | ItemKind::Define(..) => {}
                ItemKind::Constants(values) => self.declare_constants(&ast[values])?,
                ItemKind::Module(Name::MAIN, parameters)
                    if position == 0 && ast[parameters].is_empty() => {}
                _ => {
                    return Err(Diagnostic::error(
                        item.span,
                        "this cannot stand in a property file",
                    )
                    .with_help("a property file holds only specifications and `DEFINE`s"));
                }
            }
        }
        let items: Vec<_> = items
            .iter()
            .map(|item| InstanceItem {
                item,
                instance: ROOT,
                process: ROOT,
            })
            .collect();
        let defines = self.declare_defines(&items)?;
        self.record_defines(&defines)?;
        self.constraints_and_properties(&items)
    }

    pub(super) fn property(
        &mut self,
        specification: Specification,
        span: Span,
        mut instance: EntityId,
    ) -> Result<()> {
        let Specification {
            kind,
            name,
            body,
            context,
        } = specification;
        let owner = self.full_name(instance, span)?;
        let name = match name {
            Some(node) => Some(self.declare_property_name(node, &owner)?),
            None => None,
        };
        if let Some(context) = context {
            instance = match self.resolve(context, instance)? {
                Resolved::Entity(entity)
                    if matches!(
                        self.scope[entity].meaning,
                        Meaning::Instance | Meaning::NamePrefix
                    ) =>
                {
                    entity
                }
                _ => return error(self.ast[context].span, "`IN` needs a module instance"),
            };
        }
        let spec = match body {
            SpecBody::Unsupported(construct) => {
                Spec::Unsupported(format!("PSL with {construct} is not supported"))
            }
            SpecBody::Invariant(node) => Spec::Invariant(self.invariant(node, instance)?),
            SpecBody::Ltl(node) => Spec::Ltl(self.formula(node, instance, Logic::Linear)?),
            SpecBody::Ctl(node) => Spec::Ctl(self.formula(node, instance, Logic::Branching)?),
            SpecBody::Compute { longest, from, to } => {
                let from = self.formula(from, instance, Logic::Branching)?;
                let to = self.formula(to, instance, Logic::Branching)?;
                if longest {
                    Spec::Longest(from, to)
                } else {
                    Spec::Shortest(from, to)
                }
            }
        };
        self.spend(32 + self.source(span).len() / 16, span)?;
        let mut text = one_line(self.source(span));
        if instance != ROOT {
            text = format!("{text} IN {}", self.full_name(instance, span)?);
        }
        self.model.properties.push(Property {
            name,
            kind,
            text,
            span,
            spec,
        });
        Ok(())
    }

    /// The full name of a property of the instance called `owner`. It must be new.
    fn declare_property_name(&mut self, node: NodeId, owner: &str) -> Result<String> {
        let mut name = self.spelling(node);
        if !owner.is_empty() {
            name = format!("{owner}.{name}");
        }
        if !self.property_names.insert(name.clone()) {
            let message = format!("there is already a property named {}", quoted(&name));
            return error(self.ast[node].span, message);
        }
        Ok(name)
    }
}
