//! Runs code on expressions.

use std::collections::BTreeMap;

use orbcheck_model::{BinaryOp, ExprId, Span, Type, UnaryOp, Value, deep};

use super::Lowering;
use crate::Result;
use crate::system::{Action, Interval, Op, SlotId, Term};

/// The values of the slots that have been assigned.
pub type Values = BTreeMap<SlotId, ExprId>;

impl Lowering<'_> {
    /// What code sees of a slot.
    pub fn read(&mut self, slot: SlotId, values: &Values) -> ExprId {
        self.seen_slot(slot, values.get(&slot).copied())
            .unwrap_or_else(|| self.content(slot, values))
    }

    /// What is stored in a slot. Only a fault makes its readers see anything else.
    fn content(&mut self, slot: SlotId, values: &Values) -> ExprId {
        let Interval { low, high } = self.ranges[slot];
        match (values.get(&slot), self.vars[slot]) {
            (Some(&value), _) => value,
            (_, Some(var)) if low != high => self.model.read(var),
            (_, var) => self.constant(slot, if var.is_some() { low } else { 0 }),
        }
    }

    pub fn constant(&mut self, slot: SlotId, value: i128) -> ExprId {
        let value = self.model.exprs.int(value);
        self.fit(slot, value)
    }

    fn is_boolean(&self, value: ExprId) -> bool {
        self.model.exprs.ty(value) == Type::Bool
    }

    /// `value`, with the type of `slot`.
    fn fit(&mut self, slot: SlotId, value: ExprId) -> ExprId {
        if self.system.slots[slot].is_boolean() {
            self.truth(value)
        } else {
            self.number(value)
        }
    }

    fn truth(&mut self, value: ExprId) -> ExprId {
        if self.is_boolean(value) {
            return value;
        }
        let exprs = &mut self.model.exprs;
        let zero = exprs.int(0);
        let is_zero = exprs.equal(value, zero);
        exprs.not(is_zero)
    }

    fn number(&mut self, value: ExprId) -> ExprId {
        if self.is_boolean(value) {
            self.model.exprs.unary(UnaryOp::ToInt, value)
        } else {
            value
        }
    }

    fn bounds(&self, value: ExprId) -> Interval {
        self.model
            .exprs
            .ty(value)
            .bounds()
            .map_or(Interval::BOOL, |(low, high)| Interval { low, high })
    }

    pub fn outside(&mut self, value: ExprId, range: Interval) -> ExprId {
        let bounds = self.bounds(value);
        let exprs = &mut self.model.exprs;
        let (low, high) = (exprs.int(range.low), exprs.int(range.high));
        let too_low = (bounds.low < range.low).then(|| exprs.less(value, low));
        let too_high = (bounds.high > range.high).then(|| exprs.less(high, value));
        exprs.or(too_low.into_iter().chain(too_high))
    }

    /// `value` where it is in the variable's domain, as it is in every reachable state.
    pub fn within_domain(&mut self, slot: SlotId, value: ExprId) -> ExprId {
        if self.system.slots[slot].is_boolean() {
            return value;
        }
        let (outside, least) = (
            self.outside(value, self.ranges[slot]),
            self.constant(slot, self.ranges[slot].low),
        );
        self.model.exprs.ite(outside, least, value)
    }

    /// `term` as a boolean. It is evaluated, and so can fail, only where `when` holds.
    pub fn condition(&mut self, term: &Term, values: &Values, when: ExprId) -> Result<ExprId> {
        let value = self.value(term, values, when)?;
        Ok(self.truth(value))
    }

    fn split(&mut self, when: ExprId, condition: ExprId) -> [ExprId; 2] {
        let exprs = &mut self.model.exprs;
        [condition, exprs.not(condition)].map(|side| exprs.and([when, side]))
    }

    fn value(&mut self, term: &Term, values: &Values, when: ExprId) -> Result<ExprId> {
        deep(|| match term {
            &Term::Const(value) => Ok(self.model.exprs.int(value)),
            &Term::Slot(slot) => Ok(self.read(slot, values)),
            Term::Binary(op @ (Op::And | Op::Or), operands, _) => {
                let first = self.condition(&operands[0], values, when)?;
                let undecided = self.split(when, first)[usize::from(*op == Op::Or)];
                let both = [first, self.condition(&operands[1], values, undecided)?];
                Ok(if *op == Op::And {
                    self.model.exprs.and(both)
                } else {
                    self.model.exprs.or(both)
                })
            }
            &Term::Binary(op, ref operands, span) => {
                self.pay(1, span)?;
                let (a, b) = (
                    self.value(&operands[0], values, when)?,
                    self.value(&operands[1], values, when)?,
                );
                Ok(if op.is_comparison() {
                    self.compare(op, a, b)
                } else {
                    self.compute(op, [a, b], when, span)
                })
            }
            Term::Conditional(operands) => {
                let condition = self.condition(&operands[0], values, when)?;
                let [yes, no] = self.split(when, condition);
                let (a, b) = (
                    self.value(&operands[1], values, yes)?,
                    self.value(&operands[2], values, no)?,
                );
                let [a, b] = self.alike(a, b);
                Ok(self.model.exprs.ite(condition, a, b))
            }
        })
    }

    /// Both as booleans if that loses nothing, and otherwise as integers.
    fn alike(&mut self, a: ExprId, b: ExprId) -> [ExprId; 2] {
        let is_bit = |value| {
            self.is_boolean(value)
                || matches!(self.model.exprs.as_const(value), Some(Value::Int(0 | 1)))
        };
        let boolean = is_bit(a) && is_bit(b);
        [a, b].map(|value| {
            if boolean {
                self.truth(value)
            } else {
                self.number(value)
            }
        })
    }

    fn compare(&mut self, op: Op, a: ExprId, b: ExprId) -> ExprId {
        let equality = matches!(op, Op::Equal | Op::Unequal);
        let [a, b] = if equality {
            self.alike(a, b)
        } else {
            [self.number(a), self.number(b)]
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

    fn compute(&mut self, op: Op, operands: [ExprId; 2], when: ExprId, span: Span) -> ExprId {
        let [a, mut b] = operands.map(|operand| self.number(operand));
        let Some(arithmetic) = op.arithmetic() else {
            return self.bitwise(op, a, b);
        };
        if matches!(op, Op::Divide | Op::Remainder) && self.bounds(b).includes(Interval::point(0)) {
            let exprs = &mut self.model.exprs;
            let (zero, one) = (exprs.int(0), exprs.int(1));
            let by_zero = exprs.equal(b, zero);
            b = exprs.ite(by_zero, one, b);
            self.fault([when, by_zero], span, || "division by zero".into());
        }
        let result = self.model.exprs.binary(arithmetic, a, b);
        if Interval::INT.includes(self.bounds(result)) {
            return result;
        }
        let overflows = self.outside(result, Interval::INT);
        self.fault([when, overflows], span, || {
            "the result does not fit in 32 bits".into()
        });
        let word = self.model.exprs.unary(
            UnaryOp::ToWord {
                width: 32,
                signed: true,
            },
            result,
        );
        self.number_of_word(word)
    }

    fn number_of_word(&mut self, word: ExprId) -> ExprId {
        self.model.exprs.unary(UnaryOp::ToInt, word)
    }

    fn bitwise(&mut self, op: Op, a: ExprId, b: ExprId) -> ExprId {
        let both = self.bounds(a).join(self.bounds(b));
        let signed = both.low < 0;
        let width = (both.signed_bits() - u32::from(!signed)).max(1);
        let [a, b] = [a, b].map(|operand| {
            self.model
                .exprs
                .unary(UnaryOp::ToWord { width, signed }, operand)
        });
        let op = match op {
            Op::BitAnd => BinaryOp::BitAnd,
            Op::BitOr => BinaryOp::BitOr,
            _ => BinaryOp::BitXor,
        };
        let word = self.model.exprs.binary(op, a, b);
        self.number_of_word(word)
    }

    /// Makes it an error, where `when` holds, that `value` is outside the slot's declared range.
    pub fn check_range(&mut self, slot: SlotId, value: ExprId, when: ExprId, span: Span) {
        let slot = &self.system.slots[slot];
        let (outside, Interval { low, high }) = (self.outside(value, slot.declared), slot.declared);
        self.fault([when, outside], span, || {
            format!("`{}` leaves its range, {low} to {high}", slot.name)
        });
    }

    pub fn run(&mut self, actions: &[Action], values: &mut Values, when: ExprId) -> Result<()> {
        for action in actions {
            match action {
                &Action::Assign(slot, ref term, span) => {
                    self.pay(1, span)?;
                    let value = self.value(term, values, when)?;
                    let value = self.fit(slot, value);
                    self.check_range(slot, value, when, span);
                    values.insert(slot, value);
                }
                Action::If(condition, then, otherwise) => {
                    let condition = self.condition(condition, values, when)?;
                    let ([yes, no], mut taken) = (self.split(when, condition), values.clone());
                    deep(|| self.run(then, &mut taken, yes))?;
                    deep(|| self.run(otherwise, values, no))?;
                    *values = self.select(&[(condition, taken)], values)?;
                }
            }
        }
        Ok(())
    }

    /// The values of the first branch whose condition holds, or else `otherwise`.
    pub fn select(&mut self, branches: &[(ExprId, Values)], otherwise: &Values) -> Result<Values> {
        let assigned = branches
            .iter()
            .flat_map(|(_, values)| values.keys())
            .chain(otherwise.keys());
        let mut selected = Values::new();
        for &slot in assigned.collect::<std::collections::BTreeSet<_>>() {
            self.pay(branches.len(), self.system.slots[slot].span)?;
            let cases: Vec<_> = branches
                .iter()
                .map(|(when, values)| (*when, self.content(slot, values)))
                .collect();
            let default = self.content(slot, otherwise);
            selected.insert(slot, self.model.exprs.case(cases, default));
        }
        Ok(selected)
    }
}
