//! Runs code on intervals.

use std::cell::Cell;

use orbcheck_model::{BinaryOp, Type, deep};
use rustc_hash::FxHashMap;

use crate::system::{Action, Interval, Op, Role, Slot, SlotId, System, Term};

/// A slot that is missing has its value from before the step.
pub type Bounds = FxHashMap<SlotId, Interval>;

pub struct Interpreter<'a> {
    system: &'a System,
    work: Cell<usize>,
}

/// The comparison that is true where `op` is false.
fn negated(op: Op) -> Op {
    match op {
        Op::Equal => Op::Unequal,
        Op::Unequal => Op::Equal,
        Op::Less => Op::AtLeast,
        Op::AtLeast => Op::Less,
        Op::AtMost => Op::Greater,
        _ => Op::AtMost,
    }
}

/// The values of `a` that compare as `op` says with some value of `b`.
fn satisfying(a: Interval, op: Op, b: Interval) -> Option<Interval> {
    let Interval { low, high } = a;
    let single = (b.low == b.high).then_some(b.low);
    a.meet(match op {
        Op::Equal => b,
        Op::Less => Interval {
            low,
            high: b.high - 1,
        },
        Op::AtMost => Interval { low, high: b.high },
        Op::Greater => Interval {
            low: b.low + 1,
            high,
        },
        Op::AtLeast => Interval { low: b.low, high },
        _ => Interval {
            low: low + i128::from(single == Some(low)),
            high: high - i128::from(single == Some(high)),
        },
    })
}

/// The comparison with its operands swapped.
fn mirrored(op: Op) -> Op {
    match op {
        Op::Less => Op::Greater,
        Op::Greater => Op::Less,
        Op::AtMost => Op::AtLeast,
        Op::AtLeast => Op::AtMost,
        _ => op,
    }
}

fn operate(op: Op, a: Interval, b: Interval) -> Interval {
    let Some(arithmetic) = op.arithmetic() else {
        let both = a.join(b);
        return match op {
            Op::BitAnd | Op::BitOr | Op::BitXor => {
                let word = Interval::signed(both.signed_bits());
                Interval {
                    low: if both.low < 0 { word.low } else { 0 },
                    ..word
                }
            }
            _ => Interval::BOOL,
        };
    };
    let ty = |Interval { low, high }| Type::Int { low, high };
    // A remainder by zero is an error, and says nothing about the bounds.
    let divisor = Interval::point(b.low.abs().max(b.high.abs()).max(1));
    let b = if arithmetic == BinaryOp::Remainder {
        divisor
    } else {
        b
    };
    let bounds = arithmetic.result_type(ty(a), ty(b)).bounds();
    bounds
        .and_then(|(low, high)| Interval { low, high }.meet(Interval::INT))
        .unwrap_or(Interval::INT)
}

impl<'a> Interpreter<'a> {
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

    fn read(&self, slot: SlotId, bounds: &Bounds) -> Interval {
        let Slot { role, declared, .. } = self.system.slots[slot];
        bounds
            .get(&slot)
            .copied()
            .unwrap_or(if role == Role::Scratch {
                Interval::point(0)
            } else {
                declared
            })
    }

    /// `None` stands for no values at all.
    pub fn join(&self, a: Option<Bounds>, b: Option<Bounds>) -> Option<Bounds> {
        let (Some(a), Some(b)) = (&a, &b) else {
            return a.or(b);
        };
        self.spend(a.len() + b.len());
        Some(
            a.keys()
                .chain(b.keys())
                .map(|&slot| (slot, self.read(slot, a).join(self.read(slot, b))))
                .collect(),
        )
    }

    fn value(&self, term: &Term, bounds: &Bounds) -> Interval {
        self.spend(1);
        deep(|| match term {
            &Term::Const(value) => Interval::point(value),
            &Term::Slot(slot) => self.system.seen(slot, self.read(slot, bounds)),
            Term::Binary(op, operands, _) => operate(
                *op,
                self.value(&operands[0], bounds),
                self.value(&operands[1], bounds),
            ),
            Term::Choice(operands) => self
                .value(&operands[1], bounds)
                .join(self.value(&operands[2], bounds)),
        })
    }

    /// What is left of `bounds` where `term` is `truth`.
    pub fn assume(&self, term: &Term, truth: bool, bounds: Bounds) -> Option<Bounds> {
        deep(|| match term {
            Term::Binary(op @ (Op::And | Op::Or), operands, _) => {
                let [a, b] = &**operands;
                if truth == (*op == Op::And) {
                    self.assume(b, truth, self.assume(a, truth, bounds)?)
                } else {
                    self.join(
                        self.assume(a, truth, bounds.clone()),
                        self.assume(b, truth, bounds),
                    )
                }
            }
            Term::Binary(Op::Equal, operands, _) if matches!(operands[1], Term::Const(0)) => {
                self.assume(&operands[0], !truth, bounds)
            }
            &Term::Binary(op, ref operands, _) if op.compares() => self.compare(
                &operands[0],
                if truth { op } else { negated(op) },
                &operands[1],
                bounds,
            ),
            _ => self.compare(
                term,
                if truth { Op::Unequal } else { Op::Equal },
                &Term::Const(0),
                bounds,
            ),
        })
    }

    fn compare(&self, a: &Term, op: Op, b: &Term, mut bounds: Bounds) -> Option<Bounds> {
        let (left, right) = (self.value(a, &bounds), self.value(b, &bounds));
        for (term, left) in [
            (a, satisfying(left, op, right)?),
            (b, satisfying(right, mirrored(op), left)?),
        ] {
            // A test of a faulty value says nothing of the stored one.
            if let &Term::Slot(slot) = term
                && !self.system.faulty.contains_key(&slot)
            {
                bounds.insert(slot, left);
            }
        }
        Some(bounds)
    }

    pub fn run(&self, actions: &[Action], mut bounds: Bounds) -> Option<Bounds> {
        for action in actions {
            match action {
                &Action::Assign(slot, ref term, _) => {
                    bounds.insert(
                        slot,
                        self.value(term, &bounds)
                            .meet(self.system.slots[slot].declared)?,
                    );
                }
                Action::If(when, then, otherwise) => {
                    let branch = |truth, actions| {
                        deep(|| self.run(actions, self.assume(when, truth, bounds.clone())?))
                    };
                    bounds = self.join(branch(true, then), branch(false, otherwise))?;
                }
            }
        }
        Some(bounds)
    }
}
