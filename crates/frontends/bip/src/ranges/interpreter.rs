//! The abstract semantics of terms and actions, over intervals.

use std::cell::Cell;

use orbcheck_model::{BinaryOp, Type, deep};
use rustc_hash::FxHashMap;

use crate::system::{Action, Interval, Op, SlotId, SlotKind, System, Term};

/// An abstract environment: an interval for each slot. A connector's variable that is missing is
/// 0, and any other slot that is missing can have any value of its declared range.
///
/// Where an `Option` holds one, `None` is bottom: no execution gets there.
pub type Environment = FxHashMap<SlotId, Interval>;

/// Runs code on environments, and counts the work of the whole analysis.
pub struct AbstractInterpreter<'a> {
    system: &'a System,
    work: Cell<usize>,
}

/// The comparison that is true where `comparison` is false.
fn negated(comparison: Op) -> Op {
    match comparison {
        Op::Equal => Op::Unequal,
        Op::Unequal => Op::Equal,
        Op::Less => Op::AtLeast,
        Op::AtLeast => Op::Less,
        Op::AtMost => Op::Greater,
        _greater => Op::AtMost,
    }
}

/// The comparison with its operands swapped.
fn mirrored(comparison: Op) -> Op {
    match comparison {
        Op::Less => Op::Greater,
        Op::Greater => Op::Less,
        Op::AtMost => Op::AtLeast,
        Op::AtLeast => Op::AtMost,
        symmetric => symmetric,
    }
}

/// Bounds the values of `a` for which `comparison` holds with some value of `b`.
fn satisfying(a: Interval, comparison: Op, b: Interval) -> Option<Interval> {
    let mut allowed = a;
    match comparison {
        Op::Equal => allowed = b,
        Op::Less => allowed.high = b.high - 1,
        Op::AtMost => allowed.high = b.high,
        Op::Greater => allowed.low = b.low + 1,
        Op::AtLeast => allowed.low = b.low,
        // An interval has no holes, so `!=` can only remove one of its ends.
        _unequal => {
            if b == Interval::point(a.low) {
                allowed.low += 1;
            }
            if b == Interval::point(a.high) {
                allowed.high -= 1;
            }
        }
    }
    a.meet(allowed)
}

/// Interval arithmetic: bounds the results of `op` on values of `a` and `b`.
fn result_range(op: Op, a: Interval, b: Interval) -> Interval {
    if matches!(op, Op::BitAnd | Op::BitOr | Op::BitXor) {
        // The result needs no more bits than the operands, and is negative only if one of them is.
        let operands = a.join(b);
        let mut word = Interval::signed(operands.signed_bits());
        if operands.low >= 0 {
            word.low = 0;
        }
        return word;
    }
    let Some(arithmetic) = op.arithmetic() else {
        return Interval::BOOL;
    };
    // A remainder by zero is an error, so only the divisor of largest magnitude bounds the result.
    let b = if arithmetic == BinaryOp::Remainder {
        Interval::point(b.low.abs().max(b.high.abs()).max(1))
    } else {
        b
    };
    let as_type = |Interval { low, high }| Type::Int { low, high };
    let bounds = arithmetic.result_type(as_type(a), as_type(b)).bounds();
    bounds
        .and_then(|(low, high)| Interval { low, high }.meet(Interval::INT))
        .unwrap_or(Interval::INT)
}

impl<'a> AbstractInterpreter<'a> {
    pub fn new(system: &'a System) -> Self {
        Self {
            system,
            work: Cell::new(0),
        }
    }

    pub fn spend(&self, work: usize) {
        self.work.set(self.work.get() + work);
    }

    pub fn spent(&self) -> usize {
        self.work.get()
    }

    fn stored_range(&self, id: SlotId, env: &Environment) -> Interval {
        let slot = &self.system.slots[id];
        match env.get(&id) {
            Some(&range) => range,
            None if slot.kind == SlotKind::ConnectorData => Interval::point(0),
            None => slot.declared,
        }
    }

    /// The least upper bound.
    pub fn join(&self, a: Option<Environment>, b: Option<Environment>) -> Option<Environment> {
        let (Some(a), Some(b)) = (&a, &b) else {
            return a.or(b);
        };
        self.spend(a.len() + b.len());
        let joined = |&slot: &SlotId| {
            (
                slot,
                self.stored_range(slot, a).join(self.stored_range(slot, b)),
            )
        };
        Some(a.keys().chain(b.keys()).map(joined).collect())
    }

    /// The form that a term of a mutant schema has in the mutant that is analysed.
    fn in_analysed_mutant<'t>(&self, mut term: &'t Term) -> &'t Term {
        while let Term::Conditional(parts) = term
            && let Some(is_selected) = self.system.selects_analysed_mutant(&parts[0])
        {
            term = &parts[if is_selected { 1 } else { 2 }];
        }
        term
    }

    fn evaluate(&self, term: &Term, env: &Environment) -> Interval {
        self.spend(1);
        deep(|| match self.in_analysed_mutant(term) {
            &Term::Const(value) => Interval::point(value),
            &Term::Slot(slot) => self
                .system
                .observed_range(slot, self.stored_range(slot, env)),
            Term::Binary(op, operands, _) => {
                let [a, b] = &**operands;
                result_range(*op, self.evaluate(a, env), self.evaluate(b, env))
            }
            Term::Conditional(operands) => {
                let [_, then, otherwise] = &**operands;
                self.evaluate(then, env).join(self.evaluate(otherwise, env))
            }
        })
    }

    /// Refines `env` by the knowledge that `term` is `truth`.
    pub fn assume(&self, term: &Term, truth: bool, env: Environment) -> Option<Environment> {
        if let Some(is_selected) = self.system.selects_analysed_mutant(term) {
            return (is_selected == truth).then_some(env);
        }
        let term = self.in_analysed_mutant(term);
        deep(|| match term {
            Term::Binary(op @ (Op::And | Op::Or), operands, _) => {
                let [a, b] = &**operands;
                // A true `&&` or a false `||` fixes both operands. Otherwise either may decide.
                if truth == (*op == Op::And) {
                    let after_first = self.assume(a, truth, env)?;
                    self.assume(b, truth, after_first)
                } else {
                    let by_first = self.assume(a, truth, env.clone());
                    let by_second = self.assume(b, truth, env);
                    self.join(by_first, by_second)
                }
            }
            // Elaboration writes `!a` as `a == 0`.
            Term::Binary(Op::Equal, operands, _) if matches!(operands[1], Term::Const(0)) => {
                self.assume(&operands[0], !truth, env)
            }
            &Term::Binary(op, ref operands, _) if op.is_comparison() => {
                let comparison = if truth { op } else { negated(op) };
                self.assume_comparison(&operands[0], comparison, &operands[1], env)
            }
            _ => {
                let comparison = if truth { Op::Unequal } else { Op::Equal };
                self.assume_comparison(term, comparison, &Term::Const(0), env)
            }
        })
    }

    /// Refines the operands of a true comparison, where they are plain slots.
    fn assume_comparison(
        &self,
        a: &Term,
        comparison: Op,
        b: &Term,
        mut env: Environment,
    ) -> Option<Environment> {
        let left = self.evaluate(a, &env);
        let right = self.evaluate(b, &env);
        let refined_left = satisfying(left, comparison, right)?;
        let refined_right = satisfying(right, mirrored(comparison), left)?;
        for (term, refined) in [(a, refined_left), (b, refined_right)] {
            let term = self.in_analysed_mutant(term);
            // A test of a faulty value says nothing of the stored one.
            if let &Term::Slot(slot) = term
                && !self.system.faulty_values.contains_key(&slot)
            {
                env.insert(slot, refined);
            }
        }
        Some(env)
    }

    /// The environment after `actions`, in the executions that keep every slot in its range.
    pub fn run(&self, actions: &[Action], mut env: Environment) -> Option<Environment> {
        for action in actions {
            match action {
                &Action::Assign(slot, ref term, _) => {
                    let value = self.evaluate(term, &env);
                    env.insert(slot, value.meet(self.system.slots[slot].declared)?);
                }
                Action::If(condition, then, otherwise) => {
                    let branch = |truth, actions| {
                        deep(|| self.run(actions, self.assume(condition, truth, env.clone())?))
                    };
                    env = self.join(branch(true, then), branch(false, otherwise))?;
                }
            }
        }
        Some(env)
    }
}
