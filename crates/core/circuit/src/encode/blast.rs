//! Expressions to gates.

use std::rc::Rc;

use orbcheck_model::{BinaryOp, Expr, ExprId, Model, Type, VarId, VarKind, deep};
use rustc_hash::FxHashMap;

use super::code::Code;
use super::number::Number;
use super::rules::{Clause, Phase, Rule, Rules, Source};
use super::term::{Scalar, Term, first_of};
use super::vector::{self, Bits, width_for};
use crate::aig::Lit;
use crate::circuit::{Circuit, Group};

/// The state in which an expression's variables are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Time {
    Now,
    Next,
}

pub enum Storage {
    Latches(Vec<usize>),
    Inputs(Bits),
    /// A function of other variables in every state, so it needs no bits of its own.
    Derived(Rule),
}

/// An assignment being encoded: its variable, and the inputs with which it chooses from sets.
struct Target {
    var: VarId,
    time: Time,
    choices: Bits,
    done: FxHashMap<(ExprId, usize), Bits>,
}

pub struct Blaster<'a> {
    pub model: &'a Model,
    pub rules: &'a Rules,
    pub circuit: Circuit,
    pub codes: Vec<Code>,
    pub storage: Vec<Storage>,
    terms: Vec<[Option<Rc<Term>>; 2]>,
    memberships: FxHashMap<(ExprId, ExprId, Time), Lit>,
    strays: FxHashMap<(VarId, ExprId, Time), Lit>,
}

impl<'a> Blaster<'a> {
    pub fn new(model: &'a Model, rules: &'a Rules) -> Self {
        let codes: Vec<_> = model.vars.iter().map(|var| Code::of(&var.domain)).collect();
        let families = super::families::families(model, &codes);
        let mut circuit = Circuit::default();
        let store = |id: VarId| {
            let (var, code) = (model.var(id), &codes[id.index()]);
            let is_function = |rule: &Rule| {
                rule.expr()
                    .is_none_or(|expr| !model.exprs.facts(expr).is_set)
            };
            if let Some(rule) = rules.get(id, Phase::Always).filter(is_function) {
                return Storage::Derived(rule);
            }
            let (bits, storage) = if var.kind == VarKind::Input {
                let bits: Bits = (0..code.width()).map(|_| circuit.add_input()).collect();
                (bits.clone(), Storage::Inputs(bits))
            } else {
                let latches: Vec<_> = (0..code.width()).map(|_| circuit.add_latch()).collect();
                (
                    latches
                        .iter()
                        .map(|&latch| circuit.latches[latch].current)
                        .collect(),
                    Storage::Latches(latches),
                )
            };
            let valid = code.is_valid(&mut circuit.aig, &bits);
            circuit
                .domains
                .extend((valid != Lit::TRUE).then_some(valid));
            if !bits.is_empty() {
                let (name, selector) = (var.name.clone(), model.selector == Some(id));
                circuit.groups.push(Group {
                    name,
                    bits,
                    family: code.is_numeric().then_some(families[id.index()]),
                    selector,
                });
            }
            storage
        };
        let storage = model.var_ids().map(store).collect();
        let terms = vec![[None, None]; model.exprs.len()];
        let (memberships, strays) = Default::default();
        Self {
            model,
            rules,
            circuit,
            codes,
            storage,
            terms,
            memberships,
            strays,
        }
    }

    pub fn bits(&mut self, var: VarId, time: Time) -> Bits {
        match self.storage[var.index()] {
            Storage::Inputs(ref bits) => bits.clone(),
            Storage::Latches(ref latches) => {
                let latches = latches.iter().map(|&latch| self.circuit.latches[latch]);
                latches
                    .map(|latch| {
                        if time == Time::Now {
                            latch.current
                        } else {
                            latch.primed
                        }
                    })
                    .collect()
            }
            Storage::Derived(rule) => self.assigned(var, rule, time),
        }
    }

    pub fn lit(&mut self, expr: ExprId, time: Time) -> Lit {
        self.term(expr, time).bits()[0]
    }

    pub fn clause(&mut self, clause: Clause, time: Time) -> Lit {
        self.lit(clause.expr, time).negate_if(clause.negated)
    }

    fn term(&mut self, expr: ExprId, time: Time) -> Rc<Term> {
        if let Some(known) = &self.terms[expr.index()][time as usize] {
            return known.clone();
        }
        let term = deep(|| self.build(expr, time));
        self.terms[expr.index()][time as usize] = Some(term.clone());
        term
    }

    fn build(&mut self, expr: ExprId, time: Time) -> Rc<Term> {
        let exprs = &self.model.exprs;
        let signed = |operand| matches!(exprs.ty(operand), Type::Word { signed: true, .. });
        Rc::new(match *exprs.get(expr) {
            Expr::Const(ref value) => Term::constant(value),
            Expr::Var(var) => return self.variable(var, time),
            Expr::Next(var) => return self.variable(var, Time::Next),
            Expr::Fail(_, ty) => Term::arbitrary(ty),
            Expr::Unary(op, a) => self
                .term(a, time)
                .unary(&mut self.circuit.aig, op, signed(a)),
            Expr::Binary(op, a, b) => {
                match self.same_code(a, b, time).filter(|_| op == BinaryOp::Equal) {
                    Some((a, b)) => Term::bool(vector::equal(&mut self.circuit.aig, &a, &b)),
                    None => {
                        let (left, right) = (self.term(a, time), self.term(b, time));
                        left.binary(&mut self.circuit.aig, op, &right, signed(a))
                    }
                }
            }
            Expr::And(ref parts) | Expr::Or(ref parts) => {
                let is_or = matches!(exprs.get(expr), Expr::Or(_));
                let lits: Bits = parts
                    .iter()
                    .map(|&part| self.lit(part, time).negate_if(is_or))
                    .collect();
                Term::bool(self.circuit.aig.all(lits).negate_if(is_or))
            }
            Expr::Case(..) => {
                let branches = self.branches(expr, time, |this, then| this.term(then, time));
                let borrowed: Vec<_> = branches
                    .iter()
                    .map(|(when, then)| (*when, &**then))
                    .collect();
                Term::case(&mut self.circuit.aig, &borrowed)
            }
            Expr::In(value, set) => Term::bool(self.member(value, set, time)),
            Expr::Union(_) | Expr::Range(..) => {
                unreachable!("a set passed the type check as a value")
            }
        })
    }

    fn variable(&mut self, var: VarId, time: Time) -> Rc<Term> {
        if let Storage::Derived(Rule {
            source: Source::Expr(expr),
            ..
        }) = self.storage[var.index()]
        {
            return self.term(expr, time);
        }
        let bits = self.bits(var, time);
        Rc::new(self.codes[var.index()].read(&mut self.circuit.aig, &bits))
    }

    /// The variable that `expr` merely reads, if it has bits of its own, and when it is read.
    fn stored(&self, expr: ExprId, time: Time) -> Option<(VarId, Time)> {
        let (var, time) = match *self.model.exprs.get(expr) {
            Expr::Var(var) => (var, time),
            Expr::Next(var) => (var, Time::Next),
            _ => return None,
        };
        (!matches!(self.storage[var.index()], Storage::Derived(_))).then_some((var, time))
    }

    /// The bits of two variables with one code. Comparing these keeps frame conditions
    /// recognisable.
    fn same_code(&mut self, a: ExprId, b: ExprId, time: Time) -> Option<(Bits, Bits)> {
        let ((a, a_time), (b, b_time)) = (self.stored(a, time)?, self.stored(b, time)?);
        (self.codes[a.index()] == self.codes[b.index()])
            .then(|| (self.bits(a, a_time), self.bits(b, b_time)))
    }

    /// The branches of a `Case` that can be taken, with their values under `value`. The last one's
    /// condition is true. A default that only fails is left out, since its value does not matter.
    pub fn branches<T>(
        &mut self,
        case: ExprId,
        time: Time,
        mut value: impl FnMut(&mut Self, ExprId) -> T,
    ) -> Vec<(Lit, T)> {
        let Expr::Case(ref listed, default) = *self.model.exprs.get(case) else {
            unreachable!("not a case")
        };
        let mut branches = Vec::new();
        for &(when, then) in listed {
            let when = self.lit(when, time);
            if when != Lit::FALSE {
                branches.push((when, value(self, then)));
            }
            if when == Lit::TRUE {
                return branches;
            }
        }
        match branches.last_mut() {
            Some(last) if matches!(self.model.exprs.get(default), Expr::Fail(..)) => {
                last.0 = Lit::TRUE
            }
            _ => branches.push((Lit::TRUE, value(self, default))),
        }
        branches
    }

    fn first_true(&mut self, branches: Vec<(Lit, Lit)>) -> Lit {
        branches
            .into_iter()
            .rev()
            .fold(Lit::FALSE, |rest, (when, then)| {
                self.circuit.aig.ite(when, then, rest)
            })
    }

    fn member(&mut self, value: ExprId, set: ExprId, time: Time) -> Lit {
        if let Some(&known) = self.memberships.get(&(value, set, time)) {
            return known;
        }
        let term = self.term(value, time);
        let result = deep(|| match *self.model.exprs.get(set) {
            Expr::Range(low, high) => term.scalar().within(&mut self.circuit.aig, low, high),
            Expr::Union(ref parts) => {
                let ways: Bits = parts
                    .iter()
                    .map(|&part| self.member(value, part, time))
                    .collect();
                self.circuit.aig.any(ways)
            }
            Expr::Case(..) if self.model.exprs.facts(set).is_set => {
                let branches =
                    self.branches(set, time, |this, then| this.member(value, then, time));
                self.first_true(branches)
            }
            _ => {
                let other = self.term(set, time);
                term.binary(&mut self.circuit.aig, BinaryOp::Equal, &other, false)
                    .bits()[0]
            }
        });
        self.memberships.insert((value, set, time), result);
        result
    }

    /// The bits that `rule` gives `var`. Each call that meets a set adds inputs to choose with.
    pub fn assigned(&mut self, var: VarId, rule: Rule, time: Time) -> Bits {
        match rule.source {
            Source::Truth(truth) => vec![Lit::constant(truth)],
            Source::Negation(expr) => vec![!self.lit(expr, time)],
            Source::Expr(expr) => self.coded(
                expr,
                &mut Target {
                    var,
                    time,
                    choices: Vec::new(),
                    done: FxHashMap::default(),
                },
                0,
            ),
        }
    }

    /// Encodes branch by branch, so that a branch that keeps the variable is exactly its own bits.
    /// The first `used` choices are taken by enclosing sets; branches that exclude each other share
    /// the rest.
    fn coded(&mut self, expr: ExprId, target: &mut Target, used: usize) -> Bits {
        if let Some(known) = target.done.get(&(expr, used)) {
            return known.clone();
        }
        let (var, time) = (target.var.index(), target.time);
        let bits = deep(|| match *self.model.exprs.get(expr) {
            Expr::Case(..) => {
                let branches =
                    self.branches(expr, time, |this, then| this.coded(then, target, used));
                first_of(&mut self.circuit.aig, &branches)
            }
            Expr::Union(ref parts) => {
                let picks = self.choices(target, used, width_for(parts.len() as u128 - 1));
                let mut options: Vec<_> = parts
                    .iter()
                    .map(|&it| self.coded(it, target, used + picks.len()))
                    .collect();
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

    fn choices(&mut self, target: &mut Target, used: usize, count: usize) -> Bits {
        while target.choices.len() < used + count {
            target.choices.push(self.circuit.add_input());
        }
        target.choices[used..used + count].to_vec()
    }

    /// The condition that `expr`, or a member of it, lies outside the domain of `var`.
    pub fn strays(&mut self, var: VarId, expr: ExprId, time: Time) -> Lit {
        if matches!(self.codes[var.index()], Code::Bool | Code::Word { .. }) {
            return Lit::FALSE;
        }
        if let Some(&known) = self.strays.get(&(var, expr, time)) {
            return known;
        }
        let result = deep(|| match *self.model.exprs.get(expr) {
            Expr::Case(..) => {
                let branches = self.branches(expr, time, |this, then| this.strays(var, then, time));
                self.first_true(branches)
            }
            Expr::Union(ref parts) => {
                let ways: Bits = parts
                    .iter()
                    .map(|&part| self.strays(var, part, time))
                    .collect();
                self.circuit.aig.any(ways)
            }
            Expr::Range(low, high) => {
                Lit::constant(!self.codes[var.index()].holds_range(low, high))
            }
            _ => {
                let term = self.term(expr, time);
                !self.codes[var.index()].holds(&mut self.circuit.aig, &term)
            }
        });
        self.strays.insert((var, expr, time), result);
        result
    }
}
