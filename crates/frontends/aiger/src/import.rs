//! A file to a model: inputs and latches become boolean variables, and constraints restrict the
//! steps.

use orbcheck_model::{
    Assignment, Constraint, Define, Diagnostic, Domain, ExprId, Formula, Instrumentation,
    Invariant, Model, Property, PropertyKind, Spec, VarKind,
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::file::{Entry, File, Literal};
use crate::mutation;

/// What an AIGER variable stands for. An ASCII file may list its gates in any order, so they are
/// built by a depth-first search.
#[derive(Clone, Copy)]
enum Definition {
    /// A gate that the search has not reached.
    Gate(Literal, Literal),
    /// A gate whose operands are being built. To reach it again is to find a cycle.
    Open(Literal, Literal),
    Built(ExprId),
}

#[derive(Default)]
struct Importer {
    model: Model,
    /// By AIGER variable.
    definitions: FxHashMap<u32, Definition>,
    /// The names that are taken.
    names: FxHashSet<String>,
}

/// It fails if a literal is not defined, is defined twice, or depends on itself.
pub fn model(file: &File, instrumentation: Instrumentation) -> Result<Model, Diagnostic> {
    let mut importer = Importer::default();
    importer.model.states_need_a_step = true;
    importer.variables(file)?;
    if instrumentation == Instrumentation::Mutations {
        importer.model.add_mutant_selector();
    }
    for gate in &file.gates {
        importer.define(gate.output, Definition::Gate(gate.left, gate.right))?;
    }
    // Gates that nothing reads are built too, so that their errors are found.
    for gate in &file.gates {
        importer.expr(gate.output)?;
    }
    importer.assignments(file)?;
    importer.model.trans =
        importer.constraints(file.constraints.iter().map(|entry| entry.value))?;
    importer.model.justice = importer.constraints(file.fairness.iter().map(|entry| entry.value))?;
    importer.justice_properties(file)?;
    importer.bad_state_properties(file)?;
    importer.outputs(file)?;
    Ok(importer.model)
}

fn literal_error(literal: Literal, fault: &str) -> Diagnostic {
    Diagnostic::error(literal.span, format!("literal {} {fault}", literal.code))
}

/// What is shown in place of a formula: the entry's symbol, if it has one.
fn property_text<T>(entry: &Entry<T>, name: &str) -> String {
    entry.name.clone().unwrap_or_else(|| format!("!{name}"))
}

impl Importer {
    /// Defines the constant, the latches and the inputs. The latches come first, so that each has
    /// its own index among the model's variables.
    fn variables(&mut self, file: &File) -> Result<(), Diagnostic> {
        let constant = self.model.exprs.bool(false);
        self.definitions.insert(0, Definition::Built(constant));
        for (index, latch) in file.latches.iter().enumerate() {
            let name = self.unique_name(latch, 'l', index);
            self.add_variable(name, VarKind::State, latch.value.current)?;
        }
        for (index, input) in file.inputs.iter().enumerate() {
            let name = self.unique_name(input, 'i', index);
            self.add_variable(name, VarKind::Input, input.value)?;
        }
        Ok(())
    }

    fn add_variable(
        &mut self,
        name: String,
        kind: VarKind,
        literal: Literal,
    ) -> Result<(), Diagnostic> {
        let var = self.model.add_var(name, Domain::Bool, kind, literal.span);
        let value = self.model.read(var);
        self.define(literal, Definition::Built(value))
    }

    fn assignments(&mut self, file: &File) -> Result<(), Diagnostic> {
        for (index, Entry { value: latch, .. }) in file.latches.iter().enumerate() {
            let span = latch.next.span;
            let mut value = self.expr(latch.next)?;
            if self.is_schema() {
                let current = self.expr(latch.current)?;
                value = mutation::next_state(
                    &mut self.model,
                    latch.current,
                    current,
                    latch.next,
                    value,
                );
            }
            self.model.vars[index].next = Some(Assignment { value, span });
            let reset = latch.reset.unwrap_or(Literal::from(0));
            if reset.is_constant() {
                let value = self.expr(reset)?;
                self.model.vars[index].init = Some(Assignment { value, span });
            }
        }
        Ok(())
    }

    fn is_schema(&self) -> bool {
        self.model.mutations.selector.is_some()
    }

    fn operand(&mut self, literal: Literal) -> ExprId {
        let value = self.built(literal).expect("operands come first");
        if self.is_schema() {
            mutation::operand(&mut self.model, literal, value)
        } else {
            value
        }
    }

    /// The entry's name, made unique if need be.
    fn unique_name<T>(&mut self, entry: &Entry<T>, letter: char, index: usize) -> String {
        let mut name = entry
            .name
            .clone()
            .unwrap_or_else(|| format!("{letter}{index}"));
        while !self.names.insert(name.clone()) {
            name = format!("{name}_{letter}{index}");
        }
        name
    }

    fn define(&mut self, literal: Literal, definition: Definition) -> Result<(), Diagnostic> {
        if literal.is_negated() || literal.is_constant() {
            let fault = "cannot be defined: that takes an even literal above 0";
            return Err(literal_error(literal, fault));
        }
        match self.definitions.insert(literal.variable(), definition) {
            Some(_) => Err(literal_error(literal, "is defined twice")),
            None => Ok(()),
        }
    }

    /// The expression for a literal whose variable has been built.
    fn built(&mut self, literal: Literal) -> Option<ExprId> {
        let &Definition::Built(value) = self.definitions.get(&literal.variable())? else {
            return None;
        };
        Some(if literal.is_negated() {
            self.model.exprs.not(value)
        } else {
            value
        })
    }

    /// The expression for a literal. The search keeps its own stack, since circuits can be very
    /// deep.
    fn expr(&mut self, root: Literal) -> Result<ExprId, Diagnostic> {
        let mut stack = vec![(root, false)];
        while let Some((literal, operands_done)) = stack.pop() {
            let definition = match self.definitions.get(&literal.variable()) {
                None => return Err(literal_error(literal, "is not defined")),
                Some(Definition::Built(_)) => continue,
                Some(&Definition::Gate(a, b)) => {
                    stack.extend([(literal, true), (a, false), (b, false)]);
                    Definition::Open(a, b)
                }
                Some(&Definition::Open(a, b)) if operands_done => {
                    let operands = [a, b].map(|operand| self.operand(operand));
                    Definition::Built(self.model.exprs.and(operands))
                }
                Some(Definition::Open(..)) => {
                    return Err(literal_error(literal, "depends on itself"));
                }
            };
            self.definitions.insert(literal.variable(), definition);
        }
        Ok(self
            .built(root)
            .expect("the loop ends when the root is built"))
    }

    fn constraints(
        &mut self,
        literals: impl Iterator<Item = Literal>,
    ) -> Result<Vec<Constraint>, Diagnostic> {
        let mut constraints = Vec::new();
        for literal in literals {
            constraints.push(Constraint {
                holds: self.expr(literal)?,
                span: literal.span,
            });
        }
        Ok(constraints)
    }

    /// The justice set `{a, b}` becomes the LTL property `!(G F a & G F b)`.
    fn justice_properties(&mut self, file: &File) -> Result<(), Diagnostic> {
        for (index, entry) in file.justice.iter().enumerate() {
            let conditions = self.constraints(entry.value.iter().copied())?;
            let formula = Formula::with(|formula| {
                let mut all_recur = Formula::<ExprId>::TRUE;
                for condition in &conditions {
                    let now = formula.atom(condition.holds);
                    let again = formula.eventually(now);
                    let recurs = formula.globally(again);
                    all_recur = formula.and(all_recur, recurs);
                }
                formula.not(all_recur)
            });
            let name = format!("j{index}");
            self.model.properties.push(Property {
                text: property_text(entry, &name),
                name: Some(name),
                kind: PropertyKind::Ltl,
                span: entry.value[0].span,
                spec: Spec::Ltl(formula),
            });
        }
        Ok(())
    }

    /// A bad state counts only where the constraints hold, so each becomes the invariant `!(bad &
    /// constraints)`.
    fn bad_state_properties(&mut self, file: &File) -> Result<(), Diagnostic> {
        // Before version 1.9, the outputs were the bad states.
        let outputs_are_bad = file.bad.is_empty() && file.justice.is_empty();
        let (letter, entries) = if outputs_are_bad {
            ('o', &file.outputs)
        } else {
            ('b', &file.bad)
        };
        let constraints = self.model.trans.iter().map(|constraint| constraint.holds);
        let allowed = self.model.exprs.and(constraints);
        for (index, entry) in entries.iter().enumerate() {
            let bad = self.expr(entry.value)?;
            let counts = self.model.exprs.and([bad, allowed]);
            let holds = self.model.exprs.not(counts);
            let name = format!("{letter}{index}");
            self.model.properties.push(Property {
                text: property_text(entry, &name),
                name: Some(name),
                kind: PropertyKind::Invar,
                span: entry.value.span,
                spec: Spec::Invariant(Invariant::of(&self.model.exprs, holds)),
            });
        }
        Ok(())
    }

    /// Outputs become defines, so that traces show them.
    fn outputs(&mut self, file: &File) -> Result<(), Diagnostic> {
        for (index, output) in file.outputs.iter().enumerate() {
            let name = self.unique_name(output, 'o', index);
            let value = self.expr(output.value)?;
            self.model.defines.push(Define {
                name,
                value,
                span: output.value.span,
            });
        }
        Ok(())
    }
}
