//! A file to a model: inputs and latches become boolean variables, and constraints restrict the
//! steps.

use orbcheck_model::{
    Assignment, Constraint, Define, Diagnostic, Domain, ExprId, Formula, Invariant, Model,
    Property, PropertyKind, Spec, VarKind,
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::file::{File, Item, Literal};

#[derive(Clone, Copy)]
enum Definition {
    Gate(Literal, Literal),
    /// A gate whose operands are being built.
    Open(Literal, Literal),
    Built(ExprId),
}

#[derive(Default)]
struct Builder {
    model: Model,
    definitions: FxHashMap<u32, Definition>,
    names: FxHashSet<String>,
}

pub fn model(file: &File) -> Result<Model, Diagnostic> {
    let mut builder = Builder::default();
    builder
        .definitions
        .insert(0, Definition::Built(builder.model.exprs.bool(false)));
    for (letter, items, kind) in [
        ('l', &file.latches, VarKind::State),
        ('i', &file.inputs, VarKind::Input),
    ] {
        for (index, item) in items.iter().enumerate() {
            let name = builder.name(item, letter, index);
            let var = builder
                .model
                .add_var(name, Domain::Bool, kind, item.literals[0].span);
            let value = builder.model.read(var);
            builder.define(item.literals[0], Definition::Built(value))?;
        }
    }
    file.gates
        .iter()
        .try_for_each(|&[gate, a, b]| builder.define(gate, Definition::Gate(a, b)))?;
    file.gates
        .iter()
        .try_for_each(|gate| builder.expr(gate[0]).map(drop))?;
    for (index, latch) in file.latches.iter().enumerate() {
        let (next, reset) = (latch.literals[1], latch.literals[2]);
        builder.model.vars[index].next = Some(Assignment {
            value: builder.expr(next)?,
            span: next.span,
        });
        if reset.code <= 1 {
            builder.model.vars[index].init = Some(Assignment {
                value: builder.expr(reset)?,
                span: next.span,
            });
        }
    }
    builder.model.trans = builder.constraints(&file.constraints)?;
    builder.model.justice = builder.constraints(&file.fairness)?;
    builder.properties(file)?;
    Ok(builder.model)
}

impl Builder {
    /// The item's name, made unique if need be.
    fn name(&mut self, item: &Item, letter: char, index: usize) -> String {
        let mut name = item
            .name
            .clone()
            .unwrap_or_else(|| format!("{letter}{index}"));
        while !self.names.insert(name.clone()) {
            name = format!("{name}_{letter}{index}");
        }
        name
    }

    fn define(&mut self, literal: Literal, definition: Definition) -> Result<(), Diagnostic> {
        let fault = if literal.code % 2 == 1 || literal.code == 0 {
            "cannot be defined: that takes an even literal above 0"
        } else if self
            .definitions
            .insert(literal.code / 2, definition)
            .is_some()
        {
            "is defined twice"
        } else {
            return Ok(());
        };
        Err(Diagnostic::error(
            literal.span,
            format!("literal {} {fault}", literal.code),
        ))
    }

    fn built(&mut self, literal: Literal) -> Option<ExprId> {
        let &Definition::Built(value) = self.definitions.get(&(literal.code / 2))? else {
            return None;
        };
        Some(if literal.code % 2 == 1 {
            self.model.exprs.not(value)
        } else {
            value
        })
    }

    fn expr(&mut self, root: Literal) -> Result<ExprId, Diagnostic> {
        let mut stack = vec![(root, false)];
        while let Some((literal, operands_done)) = stack.pop() {
            let fault = |fault: &str| {
                Err(Diagnostic::error(
                    literal.span,
                    format!("literal {} {fault}", literal.code),
                ))
            };
            let definition = match self.definitions.get(&(literal.code / 2)) {
                None => return fault("is not defined"),
                Some(Definition::Built(_)) => continue,
                Some(&Definition::Gate(a, b)) => {
                    stack.extend([(literal, true), (a, false), (b, false)]);
                    Definition::Open(a, b)
                }
                Some(&Definition::Open(a, b)) if operands_done => {
                    let operands =
                        [a, b].map(|operand| self.built(operand).expect("operands come first"));
                    Definition::Built(self.model.exprs.and(operands))
                }
                Some(Definition::Open(..)) => return fault("depends on itself"),
            };
            self.definitions.insert(literal.code / 2, definition);
        }
        Ok(self
            .built(root)
            .expect("the loop ends when the root is built"))
    }

    fn constraints(&mut self, items: &[Item]) -> Result<Vec<Constraint>, Diagnostic> {
        let literals = items.iter().flat_map(|item| &item.literals);
        literals
            .map(|&literal| {
                Ok(Constraint {
                    holds: self.expr(literal)?,
                    span: literal.span,
                })
            })
            .collect()
    }

    fn properties(&mut self, file: &File) -> Result<(), Diagnostic> {
        for (index, item) in file.justice.iter().enumerate() {
            let conditions = self.constraints(std::slice::from_ref(item))?;
            let formula = Formula::with(|formula| {
                let recur = conditions
                    .iter()
                    .fold(Formula::<ExprId>::TRUE, |others, condition| {
                        let now = formula.atom(condition.holds);
                        let again = formula.eventually(now);
                        let often = formula.globally(again);
                        formula.and(others, often)
                    });
                formula.not(recur)
            });
            self.add_property(item, 'j', index, PropertyKind::Ltl, Spec::Ltl(formula));
        }
        // Before version 1.9, the outputs were the bad states.
        let outputs_are_bad = file.bad.is_empty() && file.justice.is_empty();
        let (letter, bad) = if outputs_are_bad {
            ('o', &file.outputs)
        } else {
            ('b', &file.bad)
        };
        let allowed: Vec<_> = self
            .model
            .trans
            .iter()
            .map(|constraint| constraint.holds)
            .collect();
        let allowed = self.model.exprs.and(allowed);
        for (index, item) in bad.iter().enumerate() {
            let bad = self.expr(item.literals[0])?;
            let counts = self.model.exprs.and([bad, allowed]);
            let holds = self.model.exprs.not(counts);
            let spec = Spec::Invariant(Invariant::of(&self.model.exprs, holds));
            self.add_property(item, letter, index, PropertyKind::Invar, spec);
        }
        for (index, item) in file.outputs.iter().enumerate() {
            let (name, value) = (self.name(item, 'o', index), self.expr(item.literals[0])?);
            self.model.defines.push(Define {
                name,
                value,
                span: item.literals[0].span,
            });
        }
        Ok(())
    }

    fn add_property(
        &mut self,
        item: &Item,
        letter: char,
        index: usize,
        kind: PropertyKind,
        spec: Spec,
    ) {
        let name = format!("{letter}{index}");
        let text = item.name.clone().unwrap_or_else(|| format!("!{name}"));
        self.model.properties.push(Property {
            name: Some(name),
            kind,
            text,
            span: item.literals[0].span,
            spec,
        });
    }
}
