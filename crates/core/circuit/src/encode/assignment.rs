//! Assignments as functions. A set on the right is determinised: new inputs choose its member.

use orbcheck_model::{Expr, ExprId, VarId, deep};
use rustc_hash::FxHashMap;

use super::blast::{Blaster, Time};
use super::number::Number;
use super::rules::{RightSide, Rule};
use super::scalar::Scalar;
use super::term::Term;
use super::vector::{self, Bits, first_of, width_for};
use crate::aig::Lit;

/// An assignment being encoded: its variable, and the inputs with which it chooses from sets.
struct AssignmentTarget {
    var: VarId,
    time: Time,
    choices: Bits,
    /// The memo of [`Blaster::assigned_bits`].
    done: FxHashMap<(ExprId, usize), Bits>,
}

impl Blaster<'_> {
    /// The bits that `rule` gives `var`. Each call that meets a set adds inputs to choose with.
    pub fn assigned(&mut self, var: VarId, rule: Rule, time: Time) -> Bits {
        match rule.right_side {
            RightSide::Truth(truth) => vec![Lit::constant(truth)],
            RightSide::Negation(expr) => vec![!self.lit(expr, time)],
            RightSide::Expr(expr) => {
                let mut target = AssignmentTarget {
                    var,
                    time,
                    choices: Vec::new(),
                    done: FxHashMap::default(),
                };
                self.assigned_bits(expr, &mut target, 0)
            }
        }
    }

    /// Encodes branch by branch, so that a branch that keeps the variable is exactly its own bits.
    /// The first `used` choices are taken by enclosing sets; branches that exclude each other share
    /// the rest.
    fn assigned_bits(&mut self, expr: ExprId, target: &mut AssignmentTarget, used: usize) -> Bits {
        if let Some(known) = target.done.get(&(expr, used)) {
            return known.clone();
        }
        let var = target.var.index();
        let time = target.time;
        let bits = deep(|| match *self.model.exprs.get(expr) {
            Expr::Case(..) => {
                let branches = self.branches(expr, time, |this, then| {
                    this.assigned_bits(then, target, used)
                });
                first_of(&mut self.circuit.aig, &branches)
            }
            Expr::Union(ref parts) => {
                let picks = self.choices(target, used, width_for(parts.len() as u128 - 1));
                let mut options: Vec<_> = parts
                    .iter()
                    .map(|&part| self.assigned_bits(part, target, used + picks.len()))
                    .collect();
                // A multiplexer tree: each input halves the options.
                for pick in picks {
                    let aig = &mut self.circuit.aig;
                    options = options
                        .chunks(2)
                        .map(|two| vector::select(aig, pick, &two[two.len() - 1], &two[0]))
                        .collect();
                }
                options.swap_remove(0)
            }
            Expr::Range(low, high) => {
                let picks = self.choices(target, used, width_for((high - low) as u128));
                let aig = &mut self.circuit.aig;
                // A choice beyond the range stands for `low`, so the inputs need no constraint.
                let valid = vector::below(aig, &picks, high - low + 1);
                let bits = picks.into_iter().map(|pick| aig.and(pick, valid)).collect();
                self.codes[var].write(
                    aig,
                    &Term::Scalar(Scalar::of_number(Number::in_range(bits, low, high))),
                )
            }
            _ => match self.stored(expr, time) {
                Some((other, time)) if self.codes[other.index()] == self.codes[var] => {
                    self.bits(other, time)
                }
                _ => {
                    let term = self.term(expr, time);
                    self.codes[var].write(&mut self.circuit.aig, &term)
                }
            },
        });
        target.done.insert((expr, used), bits.clone());
        bits
    }

    /// The `count` inputs of the assignment that follow the first `used`, added if need be.
    fn choices(&mut self, target: &mut AssignmentTarget, used: usize, count: usize) -> Bits {
        while target.choices.len() < used + count {
            target.choices.push(self.circuit.add_input());
        }
        target.choices[used..used + count].to_vec()
    }
}
