//! Declared types to variables: one for each array cell, and one that selects the running process.

use orbcheck_model::{Define, Diagnostic, Domain, Span, Value, VarKind};
use rustc_hash::FxHashSet;

use super::instantiate::VarDeclaration;
use super::scope::{EntityId, Key, Meaning, ROOT};
use super::term::Shape;
use super::{Lowerer, Result, error};
use crate::limits;
use crate::syntax::ast::{Dimension, ElementType, Name, NodeId, NodeKind};
use crate::text::quoted;

impl Lowerer<'_> {
    pub(super) fn declare_variables(&mut self, variables: &[VarDeclaration]) -> Result<()> {
        for &VarDeclaration {
            entity,
            kind,
            ty,
            instance,
        } in variables
        {
            let domain = self.domain(ty.element, instance)?;
            let span = self.scope[entity].span;
            let mut cells = vec![entity];
            for &dimension in &ty.dimensions {
                let shape = self.shape(dimension, instance)?;
                limits::ARRAY_CELLS.check(cells.len() as u64 * shape.len as u64, span)?;
                for array in std::mem::take(&mut cells) {
                    self.scope[array].meaning = Meaning::Array(shape);
                    for index in shape.indices() {
                        let cell = self.scope.child_or_insert(array, Key::Index(index));
                        self.declare_entity(cell, Meaning::Untyped, span)?;
                        cells.push(cell);
                    }
                }
            }
            for cell in cells {
                self.add_variable(cell, domain.clone(), kind, span)?;
            }
        }
        Ok(())
    }

    fn add_variable(
        &mut self,
        entity: EntityId,
        domain: Domain,
        kind: VarKind,
        span: Span,
    ) -> Result<()> {
        let steps = match &domain {
            Domain::Enum(values) => 16 + 3 * values.len(),
            _ => 16,
        };
        self.spend(steps, span)?;
        let name = self.full_name(entity, span)?;
        self.scope[entity].meaning =
            Meaning::Variable(self.model.add_var(name, domain, kind, span));
        Ok(())
    }

    pub(super) fn shape(&mut self, dimension: Dimension, instance: EntityId) -> Result<Shape> {
        let (low, len, node) = match dimension {
            Dimension::Range(first, last) => {
                let (low, high) = self.range(first, last, instance)?;
                (low, high.abs_diff(low).saturating_add(1), last)
            }
            Dimension::Word(width) => (0, 1 << self.width(width, instance)?.min(63), width),
        };
        let len = limits::ARRAY_CELLS.check(len, self.ast[node].span)?;
        Ok(Shape { low, len })
    }

    fn domain(&mut self, element: ElementType, instance: EntityId) -> Result<Domain> {
        Ok(match element {
            ElementType::Boolean => Domain::Bool,
            ElementType::Word { signed, width } => Domain::Word {
                width: self.width(width, instance)?,
                signed,
            },
            ElementType::Range(first, last) => {
                let (low, high) = self.range(first, last, instance)?;
                Domain::Range {
                    low: low.into(),
                    high: high.into(),
                }
            }
            ElementType::Enum(list) => {
                let mut values = Vec::new();
                let mut seen = FxHashSet::default();
                for &node in &self.ast[list] {
                    let value = self.enum_value(node)?;
                    let span = self.ast[node].span;
                    if !seen.insert(value.clone()) {
                        return error(
                            span,
                            format!("{} is listed twice", quoted(self.source(span))),
                        );
                    }
                    values.push(value);
                }
                Domain::Enum(values)
            }
            ElementType::Instance { .. } => unreachable!("an instance has no domain"),
        })
    }

    fn enum_value(&mut self, node: NodeId) -> Result<Value> {
        let wrong = Diagnostic::error(
            self.ast[node].span,
            "an enumeration holds only names and integers",
        );
        match self.ast[node].kind {
            NodeKind::Int(number) => Ok(Value::Int(number.into())),
            NodeKind::Negate(inner) => match self.ast[inner].kind {
                NodeKind::Int(number) => Ok(Value::Int(-i128::from(number))),
                _ => Err(wrong),
            },
            NodeKind::Name(name) => Ok(Value::Symbol(self.scope.constants[&name])),
            NodeKind::Field(..) if self.ast.is_reference(node) => Ok(Value::Symbol(
                self.model.symbols.intern(&self.spelling(node)),
            )),
            NodeKind::Bool(_) => Err(wrong.with_help("declare the variable as `boolean`")),
            _ => Err(wrong),
        }
    }

    /// Adds `_process_selector_` and each process's `running`, if there are processes.
    pub(super) fn declare_selector(&mut self, processes: &[EntityId]) -> Result<()> {
        let Some(&first) = processes.first() else {
            return Ok(());
        };
        let span = self.scope[first].span;
        self.refuse_constant(Name::RUNNING, span)?;
        let mut values = vec![Value::Symbol(self.model.symbols.intern("main"))];
        for &process in processes {
            let name = self.full_name(process, span)?;
            if name == "main" {
                return error(
                    self.scope[process].span,
                    "a process cannot be called `main`",
                );
            }
            values.push(Value::Symbol(self.model.symbols.intern(&name)));
        }
        let name = self.names.text(Name::SELECTOR).into();
        let selector = self
            .model
            .add_var(name, Domain::Enum(values.clone()), VarKind::Input, span);
        self.model.selector = Some(selector);
        self.declare_builtin(ROOT, Name::SELECTOR, Meaning::Variable(selector))?;
        let selected = self.model.read(selector);
        for (&process, value) in [ROOT].iter().chain(processes).zip(values) {
            let itself = self.model.exprs.constant(value);
            let value = self.model.exprs.equal(selected, itself);
            let running = self.declare_builtin(process, Name::RUNNING, Meaning::Lowered(value))?;
            let name = self.full_name(running, span)?;
            self.model.defines.push(Define {
                name,
                value,
                span: self.scope[process].span,
            });
        }
        Ok(())
    }

    fn declare_builtin(
        &mut self,
        instance: EntityId,
        name: Name,
        meaning: Meaning,
    ) -> Result<EntityId> {
        if let Some(taken) = self.scope.child(instance, Key::Field(name)) {
            let message = format!(
                "{} is reserved in a model with processes",
                quoted(self.names.text(name))
            );
            return error(self.scope[taken].span, message);
        }
        let entity = self.scope.child_or_insert(instance, Key::Field(name));
        self.declare_entity(entity, meaning, self.scope[instance].span)?;
        Ok(entity)
    }
}
