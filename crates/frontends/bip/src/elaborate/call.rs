//! Calls of external functions. Their code is not known, so a call is taken to have no side effect
//! and to return any value of its type.

use orbcheck_model::deep;
use rustc_hash::FxHashSet;

use super::Elaborator;
use super::code::data_type;
use super::symbols::Scope;
use crate::library::PackageId;
use crate::syntax::ast::{Dialect, Expr, ExprKind, Function, Name};
use crate::system::{Action, DataType, Interval, Phase, Slot, SlotId, SlotKind, Term};
use crate::{Result, refuse};

/// The values that a function may return.
#[derive(Clone, Copy, PartialEq, Eq)]
struct ResultType {
    ty: DataType,
    range: Interval,
}

/// Whether this is one of C's output functions, which are safe to ignore without a warning.
fn only_prints(function: &str) -> bool {
    function.starts_with("print")
        || ["fprintf", "puts", "putchar", "fputs", "fflush"].contains(&function)
}

impl<'a> Elaborator<'a> {
    /// The visible declarations of `name` with `arity` parameters, each with its package.
    fn overloads(
        &self,
        scope: &Scope,
        name: &Name,
        arity: usize,
    ) -> Vec<(PackageId, &'a Function)> {
        let (packages, unqualified) = self.library.candidates(scope.package, &name.text);
        let mut overloads = Vec::new();
        for package in packages {
            for function in &self.library.packages[package].functions {
                if function.name.text == unqualified && function.arity == arity {
                    overloads.push((package, function));
                }
            }
        }
        overloads
    }

    /// Checks that every name in `exprs` exists. Arguments are not evaluated, but a misspelt one is
    /// still an error.
    fn check_names(&mut self, scope: &Scope, exprs: &[Expr]) -> Result<()> {
        for expr in exprs {
            self.budget.spend(1, expr.span)?;
            if let ExprKind::Name(name) = &expr.kind {
                self.resolve(scope, &Name::new(name, expr.span))?;
            } else {
                deep(|| self.check_names(scope, expr.kind.operands()))?;
            }
        }
        Ok(())
    }

    /// Checks a call that stands as a statement, which becomes no action.
    pub fn ignore_call(&mut self, scope: &Scope, name: &Name, arguments: &[Expr]) -> Result<()> {
        if only_prints(&name.text) {
            return Ok(());
        }
        self.warn(
            name.span,
            format!("the call of the external function `{name}` is taken to change nothing"),
        );
        self.check_names(scope, arguments)
    }

    /// Resolves a call in an expression, and returns the slot that holds its result.
    pub fn call(
        &mut self,
        scope: &Scope,
        name: &Name,
        arguments: &[Expr],
        phase: Phase,
    ) -> Result<SlotId> {
        self.check_names(scope, arguments)?;
        let result = self.result_type(scope, name, arguments.len())?;
        self.warn(
            name.span,
            format!("the external function `{name}` is taken to return any value of its type"),
        );
        let slot = Slot {
            name: self.qualify(scope, name)?,
            span: name.span,
            ty: result.ty,
            declared: result.range,
            kind: SlotKind::CallResult(phase),
        };
        // A connector's code is resolved again for each way to take its ports, and all of them
        // share the slot.
        let slots = &mut self.system.slots;
        let call_site = (scope.prefix.clone(), name.span);
        let id = *self.call_results.entry(call_site).or_insert(slots.len());
        if id == slots.len() {
            slots.push(slot);
        } else {
            slots[id] = slot;
        }
        Ok(id)
    }

    /// Arguments are not typed, so they cannot select an overload. Instead, all overloads whose
    /// result can be modelled must agree on it.
    fn result_type(&mut self, scope: &Scope, name: &Name, arity: usize) -> Result<ResultType> {
        let overloads = self.overloads(scope, name, arity);
        let mut usable = Vec::new();
        let mut first_error = None;
        for &(package, function) in &overloads {
            let Some(ty) = &function.result else { continue };
            let result = data_type(ty, name).and_then(|ty| {
                let narrowing = function.narrowing.as_ref();
                let range = self.declared_range(&Scope::new(package, ""), name, ty, narrowing)?;
                Ok(ResultType { ty, range })
            });
            match result {
                Ok(result) => usable.push(result),
                Err(error) => first_error = first_error.or(Some(error)),
            }
        }
        if let Some(&first) = usable.first() {
            if usable.iter().any(|&other| other != first) {
                return refuse(
                    name.span,
                    format!("the declarations of `{name}` differ in their results"),
                );
            }
            return Ok(first);
        }
        if let Some(error) = first_error {
            return Err(error);
        }
        if !overloads.is_empty() {
            return refuse(name.span, format!("`{name}` returns no value"));
        }
        match self.dialect(scope) {
            // As in old C, a function that is not declared returns an `int`.
            Dialect::Bip1 => Ok(ResultType {
                ty: DataType::Int,
                range: Interval::signed(self.int_bits),
            }),
            Dialect::Bip2 => refuse(
                name.span,
                format!("no `extern function` declares `{name}` with {arity} arguments"),
            ),
        }
    }

    /// Narrows the result of `f()` to the values of `f() % divisor`, if the remainder takes just
    /// those, so that no division is needed. Returns whether it did.
    pub fn absorb_remainder(&mut self, result: SlotId, divisor: i128) -> bool {
        let range = &mut self.system.slots[result].declared;
        if divisor == 0 || !range.includes(Interval::point(0)) {
            return false;
        }
        let largest_remainder = divisor.abs() - 1;
        *range = Interval {
            low: range.low.max(-largest_remainder),
            high: range.high.min(largest_remainder),
        };
        self.system.reduced_results.insert(result);
        true
    }

    /// Finds each `x = f();` of an initial action after which nothing assigns `x`, and makes the
    /// result a [`SlotKind::InitialValue`].
    pub fn mark_initial_values(&mut self, initial: &[Action]) {
        let slots = &mut self.system.slots;
        let mut assigned_later = FxHashSet::default();
        for action in initial.iter().rev() {
            if let &Action::Assign(target, Term::Slot(result), _) = action
                && slots[result].kind == SlotKind::CallResult(Phase::Initial)
                && slots[target].ty == slots[result].ty
                && slots[target].declared.includes(slots[result].declared)
                && !assigned_later.contains(&target)
            {
                slots[result].kind = SlotKind::InitialValue(target);
            }
            action.for_each_target(&mut |slot| _ = assigned_later.insert(slot));
        }
    }
}
