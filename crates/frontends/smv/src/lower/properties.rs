//! Specifications, in a model or in a file of their own.

use orbcheck_model::{Diagnostic, Property, Span, Spec};

use super::instantiate::Placed;
use super::scope::{EntityId, Meaning, ROOT, Resolved};
use super::temporal::Logic;
use super::{Lowerer, Result, error};
use crate::syntax::ast::{Item, ItemKind, Name, SpecBody, Specification};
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
            .map(|item| Placed {
                item,
                at: ROOT,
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
        mut at: EntityId,
    ) -> Result<()> {
        let Specification {
            kind,
            name,
            body,
            context,
        } = specification;
        let owner = self.full_name(at, span)?;
        let name = name
            .map(|node| (self.spelling(node), self.ast[node].span))
            .map(|(name, span)| {
                let name = if owner.is_empty() {
                    name
                } else {
                    format!("{owner}.{name}")
                };
                if self.property_names.insert(name.clone()) {
                    Ok(name)
                } else {
                    error(
                        span,
                        format!("there is already a property named {}", quoted(&name)),
                    )
                }
            });
        let name = name.transpose()?;
        if let Some(context) = context {
            at = match self.resolve(context, at)? {
                Resolved::Entity(entity)
                    if matches!(
                        self.scope[entity].meaning,
                        Meaning::Instance | Meaning::Stem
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
            SpecBody::Invariant(node) => Spec::Invariant(self.invariant(node, at)?),
            SpecBody::Ltl(node) => Spec::Ltl(self.formula(node, at, Logic::Linear)?),
            SpecBody::Ctl(node) => Spec::Ctl(self.formula(node, at, Logic::Branching)?),
            SpecBody::Compute { longest, from, to } => {
                let (from, to) = (
                    self.formula(from, at, Logic::Branching)?,
                    self.formula(to, at, Logic::Branching)?,
                );
                if longest {
                    Spec::Longest(from, to)
                } else {
                    Spec::Shortest(from, to)
                }
            }
        };
        self.spend(32 + self.source(span).len() / 16, span)?;
        let mut text = one_line(self.source(span));
        if at != ROOT {
            text = format!("{text} IN {}", self.full_name(at, span)?);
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
}
