//! Calls of external functions, whose code is not known.

use orbcheck_model::deep;

use super::Elaborator;
use super::code::{Scope, is_boolean};
use crate::library::PackageId;
use crate::syntax::ast::{Dialect, Expr, ExprKind, Function, Name};
use crate::system::{Action, Interval, Moment, Role, Slot, SlotId, Term};
use crate::{Result, refuse};

fn only_prints(function: &str) -> bool {
    function.starts_with("print")
        || ["fprintf", "puts", "putchar", "fputs", "fflush"].contains(&function)
}

impl<'a> Elaborator<'a> {
    fn overloads(
        &self,
        scope: &Scope,
        name: &Name,
        arity: usize,
    ) -> Vec<(PackageId, &'a Function)> {
        let (packages, last) = self.library.candidates(scope.package, &name.text);
        let functions = |id: PackageId| {
            self.library.packages[id]
                .functions
                .iter()
                .map(move |it| (id, it))
        };
        let all = packages.into_iter().flat_map(functions);
        all.filter(|(_, function)| function.name.text == last && function.arity == arity)
            .collect()
    }

    /// Arguments are not evaluated, but a misspelt one is still an error.
    fn check_names(&mut self, scope: &Scope, exprs: &[Expr]) -> Result<()> {
        exprs.iter().try_for_each(|expr| {
            self.budget.spend(1, expr.span)?;
            let operands = match &expr.kind {
                ExprKind::Name(name) => {
                    return self.meaning(scope, &Name::new(name, expr.span)).map(drop);
                }
                kind => kind.operands(),
            };
            deep(|| self.check_names(scope, operands))
        })
    }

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

    /// The slot that holds the call's result.
    pub fn call(
        &mut self,
        scope: &Scope,
        name: &Name,
        arguments: &[Expr],
        moment: Moment,
    ) -> Result<SlotId> {
        self.check_names(scope, arguments)?;
        let overloads = self.overloads(scope, name, arguments.len());
        let mut results = Vec::new();
        for &(package, function) in &overloads {
            let Some(ty) = &function.result else { continue };
            let narrowing = function.narrowing.as_ref();
            results.push(is_boolean(ty, name).and_then(|boolean| {
                Ok((
                    boolean,
                    self.range(&Scope::new(package, ""), name, boolean, narrowing)?,
                ))
            }));
        }
        let (boolean, declared) = match results.iter().flatten().collect::<Vec<_>>()[..] {
            [first, ref rest @ ..] if rest.iter().all(|&other| other == first) => *first,
            [_, ..] => {
                return refuse(
                    name.span,
                    format!("the declarations of `{name}` differ in their results"),
                );
            }
            [] if !results.is_empty() => results.remove(0)?,
            [] if !overloads.is_empty() => {
                return refuse(name.span, format!("`{name}` returns no value"));
            }
            [] if self.dialect(scope) == Dialect::Bip1 => (false, Interval::signed(self.int_bits)),
            [] => {
                let count = arguments.len();
                return refuse(
                    name.span,
                    format!("no `extern function` declares `{name}` with {count} arguments"),
                );
            }
        };
        self.warn(
            name.span,
            format!("the external function `{name}` is taken to return any value of its type"),
        );
        let slot = Slot {
            name: self.qualify(scope, name)?,
            span: name.span,
            boolean,
            declared,
            role: Role::Result(moment),
        };
        // A connector's code is resolved again for each way to take its ports.
        let slots = &mut self.system.slots;
        let id = *self
            .results
            .entry((scope.prefix.clone(), name.span))
            .or_insert(slots.len());
        if id == slots.len() {
            slots.push(slot);
        } else {
            slots[id] = slot;
        }
        Ok(id)
    }

    /// Turns `f() % divisor` into a call with fewer results, if that is the same thing.
    pub fn absorb_remainder(&mut self, result: SlotId, divisor: i128) -> bool {
        let (range, most) = (&mut self.system.slots[result].declared, divisor.abs() - 1);
        let same = divisor != 0 && range.includes(Interval::point(0));
        if same {
            *range = Interval {
                low: range.low.max(-most),
                high: range.high.min(most),
            };
            self.system.reduced_results.insert(result);
        }
        same
    }

    /// Finds the results that an initial transition leaves in a variable, where they need no other
    /// home.
    pub fn find_seeds(&mut self, initial: &[Action]) {
        let mut overwritten = rustc_hash::FxHashSet::default();
        for action in initial.iter().rev() {
            let slots = &mut self.system.slots;
            if let &Action::Assign(target, Term::Slot(result), _) = action
                && slots[result].role == Role::Result(Moment::Start)
                && slots[target].boolean == slots[result].boolean
                && slots[target].declared.includes(slots[result].declared)
                && !overwritten.contains(&target)
            {
                slots[result].role = Role::Seed(target);
            }
            action.for_each_target(&mut |slot| _ = overwritten.insert(slot));
        }
    }
}
