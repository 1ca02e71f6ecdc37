//! Bit-blasting: expressions to gates.

use std::rc::Rc;

use orbcheck_model::{BinaryOp, Expr, ExprId, Model, Type, VarId, VarKind, deep};
use rustc_hash::FxHashMap;

use super::code::Code;
use super::rules::{Conjunct, Phase, RightSide, Rule, Rules};
use super::term::Term;
use super::vector::{self, Bits};
use crate::aig::Lit;
use crate::circuit::{Circuit, Group};

/// The state in which an expression's variables are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Time {
    Now,
    Next,
}

/// The two ways in which a state is chosen.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum StateChoice {
    Initial,
    Successor,
}

impl StateChoice {
    /// The rules and constraints that apply to this choice alone.
    pub fn phase(self) -> Phase {
        match self {
            Self::Initial => Phase::Init,
            Self::Successor => Phase::Next,
        }
    }

    /// The state that is being chosen.
    pub fn time(self) -> Time {
        match self {
            Self::Initial => Time::Now,
            Self::Successor => Time::Next,
        }
    }

    /// The rule that gives `var` its value in the chosen state, and the state in which it reads.
    pub fn rule(self, rules: &Rules, var: VarId) -> Option<(Rule, Time)> {
        match rules.get(var, self.phase()) {
            Some(rule) => Some((rule, Time::Now)),
            None => Some((rules.get(var, Phase::Always)?, self.time())),
        }
    }
}

/// Where a variable's bits come from.
pub enum Storage {
    /// Indices into the circuit's latches.
    Latches(Vec<usize>),
    Inputs(Bits),
    /// A function of other variables in every state, so it needs no bits of its own.
    Derived(Rule),
}

/// Builds the gates for a model's expressions on demand, each once.
pub struct Blaster<'a> {
    pub model: &'a Model,
    pub rules: &'a Rules,
    pub circuit: Circuit,
    /// By variable.
    pub codes: Vec<Code>,
    /// By variable.
    pub storage: Vec<Storage>,
    /// The memo of [`Self::term`], by expression and [`Time`].
    terms: Vec<[Option<Rc<Term>>; 2]>,
    memberships: FxHashMap<(ExprId, ExprId, Time), Lit>,
    out_of_domain: FxHashMap<(VarId, ExprId, Time), Lit>,
}

impl<'a> Blaster<'a> {
    /// Gives every variable its latches or inputs, as yet with no functions.
    pub fn new(model: &'a Model, rules: &'a Rules) -> Self {
        let codes: Vec<_> = model.vars.iter().map(|var| Code::of(&var.domain)).collect();
        let families = super::families::families(model, &codes);
        let mut blaster = Self {
            model,
            rules,
            circuit: Circuit::default(),
            codes,
            storage: Vec::with_capacity(model.vars.len()),
            terms: vec![[None, None]; model.exprs.len()],
            memberships: FxHashMap::default(),
            out_of_domain: FxHashMap::default(),
        };
        for var in model.var_ids() {
            let storage = blaster.allocate(var, families[var.index()]);
            blaster.storage.push(storage);
        }
        blaster
    }

    /// Adds a variable's bits to the circuit, with their domain constraint and their group.
    fn allocate(&mut self, id: VarId, family: usize) -> Storage {
        if let Some(rule) = self.rules.get(id, Phase::Always)
            && rule
                .expr()
                .is_none_or(|expr| !self.model.exprs.facts(expr).is_set)
        {
            return Storage::Derived(rule);
        }
        let var = self.model.var(id);
        let code = &self.codes[id.index()];
        let circuit = &mut self.circuit;
        let bits: Bits;
        let storage = if var.kind == VarKind::Input {
            bits = (0..code.width()).map(|_| circuit.add_input()).collect();
            Storage::Inputs(bits.clone())
        } else {
            let latches: Vec<_> = (0..code.width()).map(|_| circuit.add_latch()).collect();
            bits = latches
                .iter()
                .map(|&latch| circuit.latches[latch].current)
                .collect();
            Storage::Latches(latches)
        };
        let valid = code.is_valid(&mut circuit.aig, &bits);
        if valid != Lit::TRUE {
            circuit.domains.push(valid);
        }
        if !bits.is_empty() {
            circuit.groups.push(Group {
                name: var.name.clone(),
                bits,
                family: code.is_numeric().then_some(family),
                selector: self.model.selector == Some(id),
            });
        }
        storage
    }

    /// The encoding of a variable's value.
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

    /// The literal for a boolean expression.
    pub fn lit(&mut self, expr: ExprId, time: Time) -> Lit {
        self.term(expr, time).bits()[0]
    }

    pub fn conjunct(&mut self, conjunct: Conjunct, time: Time) -> Lit {
        self.lit(conjunct.expr, time).negate_if(conjunct.negated)
    }

    /// The value of an expression that is no set.
    pub fn term(&mut self, expr: ExprId, time: Time) -> Rc<Term> {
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
                        let left = self.term(a, time);
                        let right = self.term(b, time);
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
            right_side: RightSide::Expr(expr),
            ..
        }) = self.storage[var.index()]
        {
            return self.term(expr, time);
        }
        let bits = self.bits(var, time);
        Rc::new(self.codes[var.index()].read(&mut self.circuit.aig, &bits))
    }

    /// The variable that `expr` merely reads, if it has bits of its own, and when it is read.
    pub fn stored(&self, expr: ExprId, time: Time) -> Option<(VarId, Time)> {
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
        let (a, a_time) = self.stored(a, time)?;
        let (b, b_time) = self.stored(b, time)?;
        if self.codes[a.index()] != self.codes[b.index()] {
            return None;
        }
        Some((self.bits(a, a_time), self.bits(b, b_time)))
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

    /// The value of the first `(condition, value)` branch whose condition is true.
    fn first_true(&mut self, branches: Vec<(Lit, Lit)>) -> Lit {
        let mut chosen = Lit::FALSE;
        for (when, then) in branches.into_iter().rev() {
            chosen = self.circuit.aig.ite(when, then, chosen);
        }
        chosen
    }

    /// The condition `value in set`.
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

    /// The condition that `expr`, or a member of it, lies outside the domain of `var`.
    pub fn out_of_domain(&mut self, var: VarId, expr: ExprId, time: Time) -> Lit {
        if matches!(self.codes[var.index()], Code::Bool | Code::Word { .. }) {
            return Lit::FALSE;
        }
        if let Some(&known) = self.out_of_domain.get(&(var, expr, time)) {
            return known;
        }
        let result = deep(|| match *self.model.exprs.get(expr) {
            Expr::Case(..) => {
                let branches =
                    self.branches(expr, time, |this, then| this.out_of_domain(var, then, time));
                self.first_true(branches)
            }
            Expr::Union(ref parts) => {
                let ways: Bits = parts
                    .iter()
                    .map(|&part| self.out_of_domain(var, part, time))
                    .collect();
                self.circuit.aig.any(ways)
            }
            Expr::Range(low, high) => {
                Lit::constant(!self.codes[var.index()].contains_range(low, high))
            }
            _ => {
                let term = self.term(expr, time);
                !self.codes[var.index()].contains(&mut self.circuit.aig, &term)
            }
        });
        self.out_of_domain.insert((var, expr, time), result);
        result
    }
}
