//! Symbolic execution of terms and actions.
//!
//! `path` is always the path condition: where it holds, the code really runs. It guards the
//! run-time errors, and has no part in the values.

use std::collections::{BTreeMap, BTreeSet};

use orbcheck_model::{BinaryOp, ExprId, Span, Type, UnaryOp, Value, deep};

use super::Lowering;
use crate::Result;
use crate::system::{Action, Interval, Op, SlotId, Term};

/// The symbolic store: the values of the slots that have been assigned in this step.
pub type Store = BTreeMap<SlotId, ExprId>;

impl Lowering<'_> {
    /// What code gets when it reads a slot: the stored value, unless the slot has a cut point.
    pub fn read(&mut self, slot: SlotId, store: &Store) -> ExprId {
        match self.observe_cut_slot(slot, store.get(&slot).copied()) {
            Some(observed) => observed,
            None => self.stored_value(slot, store),
        }
    }

    /// What is stored in a slot. Only an injected fault makes its readers see anything else.
    fn stored_value(&mut self, slot: SlotId, store: &Store) -> ExprId {
        if let Some(&assigned) = store.get(&slot) {
            return assigned;
        }
        let Interval { low, high } = self.ranges[slot];
        match self.vars[slot] {
            Some(_) if low == high => self.constant(slot, low),
            Some(var) => self.model.read(var),
            // A connector's data starts at 0.
            None => self.constant(slot, 0),
        }
    }

    /// A constant with the type of `slot`.
    pub fn constant(&mut self, slot: SlotId, value: i128) -> ExprId {
        let value = self.model.exprs.int(value);
        self.coerce_to_slot(slot, value)
    }

    fn is_boolean(&self, value: ExprId) -> bool {
        self.model.exprs.ty(value) == Type::Bool
    }

    /// `value`, with the type of `slot`.
    fn coerce_to_slot(&mut self, slot: SlotId, value: ExprId) -> ExprId {
        if self.system.slots[slot].is_boolean() {
            self.coerce_to_bool(value)
        } else {
            self.coerce_to_int(value)
        }
    }

    /// C's conversion: an integer is true unless it is 0.
    fn coerce_to_bool(&mut self, value: ExprId) -> ExprId {
        if self.is_boolean(value) {
            return value;
        }
        let exprs = &mut self.model.exprs;
        let zero = exprs.int(0);
        let is_zero = exprs.equal(value, zero);
        exprs.not(is_zero)
    }

    fn coerce_to_int(&mut self, value: ExprId) -> ExprId {
        if self.is_boolean(value) {
            self.model.exprs.unary(UnaryOp::ToInt, value)
        } else {
            value
        }
    }

    /// The range that the type of `value` gives it.
    fn bounds(&self, value: ExprId) -> Interval {
        self.model
            .exprs
            .ty(value)
            .bounds()
            .map_or(Interval::BOOL, |(low, high)| Interval { low, high })
    }

    /// The condition that `value` is not in `range`. A bound that its type ensures is not tested.
    fn outside(&mut self, value: ExprId, range: Interval) -> ExprId {
        let bounds = self.bounds(value);
        let exprs = &mut self.model.exprs;
        let low = exprs.int(range.low);
        let high = exprs.int(range.high);
        let mut violations = Vec::new();
        if bounds.low < range.low {
            violations.push(exprs.less(value, low));
        }
        if bounds.high > range.high {
            violations.push(exprs.less(high, value));
        }
        exprs.or(violations)
    }

    /// Makes an assignment total: `value` if it is in the domain of the slot's variable, as it is
    /// in every reachable state, and otherwise the least value of that domain.
    pub fn within_domain(&mut self, slot: SlotId, value: ExprId) -> ExprId {
        if self.system.slots[slot].is_boolean() {
            return value;
        }
        let outside = self.outside(value, self.ranges[slot]);
        let least = self.constant(slot, self.ranges[slot].low);
        self.model.exprs.ite(outside, least, value)
    }

    /// `term` as a boolean. It is evaluated, and so can fail, only where `path` holds.
    pub fn condition(&mut self, term: &Term, store: &Store, path: ExprId) -> Result<ExprId> {
        let value = self.evaluate(term, store, path)?;
        Ok(self.coerce_to_bool(value))
    }

    /// The path conditions of the two branches: where `condition` is true, and where it is false.
    fn fork(&mut self, path: ExprId, condition: ExprId) -> [ExprId; 2] {
        let exprs = &mut self.model.exprs;
        let negation = exprs.not(condition);
        [exprs.and([path, condition]), exprs.and([path, negation])]
    }

    /// The value of `term`, as a boolean or an integer, whichever needs no conversion.
    fn evaluate(&mut self, term: &Term, store: &Store, path: ExprId) -> Result<ExprId> {
        deep(|| match term {
            &Term::Const(value) => Ok(self.model.exprs.int(value)),
            &Term::Slot(slot) => Ok(self.read(slot, store)),
            Term::Binary(op @ (Op::And | Op::Or), operands, _) => {
                // Short circuit: the second operand runs only if the first does not decide.
                let first = self.condition(&operands[0], store, path)?;
                let [if_true, if_false] = self.fork(path, first);
                if *op == Op::And {
                    let second = self.condition(&operands[1], store, if_true)?;
                    Ok(self.model.exprs.and([first, second]))
                } else {
                    let second = self.condition(&operands[1], store, if_false)?;
                    Ok(self.model.exprs.or([first, second]))
                }
            }
            &Term::Binary(op, ref operands, span) => {
                self.charge(1, span)?;
                let a = self.evaluate(&operands[0], store, path)?;
                let b = self.evaluate(&operands[1], store, path)?;
                if op.is_comparison() {
                    Ok(self.compare(op, a, b))
                } else {
                    Ok(self.compute(op, [a, b], path, span))
                }
            }
            Term::Conditional(operands) => {
                let [condition, then, otherwise] = &**operands;
                let condition = self.condition(condition, store, path)?;
                let [if_true, if_false] = self.fork(path, condition);
                let then = self.evaluate(then, store, if_true)?;
                let otherwise = self.evaluate(otherwise, store, if_false)?;
                let [then, otherwise] = self.unify(then, otherwise);
                Ok(self.model.exprs.ite(condition, then, otherwise))
            }
        })
    }

    /// Both as booleans if that loses nothing, and otherwise as integers.
    fn unify(&mut self, a: ExprId, b: ExprId) -> [ExprId; 2] {
        let is_bit = |value| {
            self.is_boolean(value)
                || matches!(self.model.exprs.as_const(value), Some(Value::Int(0 | 1)))
        };
        if is_bit(a) && is_bit(b) {
            [self.coerce_to_bool(a), self.coerce_to_bool(b)]
        } else {
            [self.coerce_to_int(a), self.coerce_to_int(b)]
        }
    }

    /// Every comparison is built from `<` or `=`, and perhaps a negation.
    fn compare(&mut self, op: Op, a: ExprId, b: ExprId) -> ExprId {
        let equality = matches!(op, Op::Equal | Op::Unequal);
        let [a, b] = if equality {
            self.unify(a, b)
        } else {
            [self.coerce_to_int(a), self.coerce_to_int(b)]
        };
        let exprs = &mut self.model.exprs;
        let plain = match op {
            Op::Less | Op::AtLeast => exprs.less(a, b),
            Op::Greater | Op::AtMost => exprs.less(b, a),
            _ => exprs.equal(a, b),
        };
        if matches!(op, Op::Unequal | Op::AtLeast | Op::AtMost) {
            exprs.not(plain)
        } else {
            plain
        }
    }

    /// An arithmetic or bitwise operation. A division by zero and an overflow are run-time errors,
    /// and still give some value.
    fn compute(&mut self, op: Op, operands: [ExprId; 2], path: ExprId, span: Span) -> ExprId {
        let [a, mut b] = operands.map(|operand| self.coerce_to_int(operand));
        let Some(arithmetic) = op.arithmetic() else {
            return self.bitwise(op, a, b);
        };
        if matches!(op, Op::Divide | Op::Remainder) && self.bounds(b).includes(Interval::point(0)) {
            let exprs = &mut self.model.exprs;
            let zero = exprs.int(0);
            let one = exprs.int(1);
            let by_zero = exprs.equal(b, zero);
            b = exprs.ite(by_zero, one, b);
            self.error_if([path, by_zero], span, || "division by zero".into());
        }
        let result = self.model.exprs.binary(arithmetic, a, b);
        if Interval::INT.includes(self.bounds(result)) {
            return result;
        }
        let overflows = self.outside(result, Interval::INT);
        self.error_if([path, overflows], span, || {
            "the result does not fit in 32 bits".into()
        });
        let wrap = UnaryOp::ToWord {
            width: 32,
            signed: true,
        };
        let word = self.model.exprs.unary(wrap, result);
        self.model.exprs.unary(UnaryOp::ToInt, word)
    }

    /// A bitwise operation, on the narrowest words that hold both operands.
    fn bitwise(&mut self, op: Op, a: ExprId, b: ExprId) -> ExprId {
        let both = self.bounds(a).join(self.bounds(b));
        let signed = both.low < 0;
        let width = (both.signed_bits() - u32::from(!signed)).max(1);
        let to_word = UnaryOp::ToWord { width, signed };
        let a = self.model.exprs.unary(to_word, a);
        let b = self.model.exprs.unary(to_word, b);
        let op = match op {
            Op::BitAnd => BinaryOp::BitAnd,
            Op::BitOr => BinaryOp::BitOr,
            _ => BinaryOp::BitXor,
        };
        let word = self.model.exprs.binary(op, a, b);
        self.model.exprs.unary(UnaryOp::ToInt, word)
    }

    /// Makes it an error, where `path` holds, that `value` is outside the slot's declared range.
    pub fn check_range(&mut self, slot: SlotId, value: ExprId, path: ExprId, span: Span) {
        let slot = &self.system.slots[slot];
        let Interval { low, high } = slot.declared;
        let outside = self.outside(value, slot.declared);
        self.error_if([path, outside], span, || {
            format!("`{}` leaves its range, {low} to {high}", slot.name)
        });
    }

    /// Executes `actions` on `store`. Both branches of an `if` run, and their stores are merged.
    pub fn run(&mut self, actions: &[Action], store: &mut Store, path: ExprId) -> Result<()> {
        for action in actions {
            match action {
                &Action::Assign(slot, ref term, span) => {
                    self.charge(1, span)?;
                    let value = self.evaluate(term, store, path)?;
                    let value = self.coerce_to_slot(slot, value);
                    self.check_range(slot, value, path, span);
                    store.insert(slot, value);
                }
                Action::If(condition, then, otherwise) => {
                    let condition = self.condition(condition, store, path)?;
                    let [if_true, if_false] = self.fork(path, condition);
                    let mut then_store = store.clone();
                    deep(|| self.run(then, &mut then_store, if_true))?;
                    deep(|| self.run(otherwise, store, if_false))?;
                    *store = self.merge_stores(condition, &then_store, store)?;
                }
            }
        }
        Ok(())
    }

    /// The store that is `then` where `condition` holds, and `otherwise` elsewhere.
    fn merge_stores(
        &mut self,
        condition: ExprId,
        then: &Store,
        otherwise: &Store,
    ) -> Result<Store> {
        let assigned: BTreeSet<_> = then.keys().chain(otherwise.keys()).collect();
        let mut merged = Store::new();
        for &slot in assigned {
            self.charge(1, self.system.slots[slot].span)?;
            let if_true = self.stored_value(slot, then);
            let if_false = self.stored_value(slot, otherwise);
            merged.insert(
                slot,
                self.model.exprs.case([(condition, if_true)], if_false),
            );
        }
        Ok(merged)
    }
}
