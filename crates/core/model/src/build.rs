//! The constructors of expressions, which fold constants as they go.

use rustc_hash::FxHashMap;

use crate::deep;
use crate::expr::{BinaryOp, Expr, ExprId, Exprs, FailureId, Type, UnaryOp};
use crate::value::{SymbolId, Value, Word};

impl Exprs {
    /// The expression that always has this value.
    pub fn constant(&mut self, value: Value) -> ExprId {
        let ty = Type::of(&value);
        self.intern(Expr::Const(value), ty)
    }

    /// `TRUE` or `FALSE`.
    pub fn bool(&mut self, truth: bool) -> ExprId {
        self.constant(Value::Bool(truth))
    }

    /// An integer constant.
    pub fn int(&mut self, number: i128) -> ExprId {
        self.constant(Value::Int(number))
    }

    /// A run-time error that stands where a value of type `ty` is wanted.
    pub fn fail(&mut self, failure: FailureId, ty: Type) -> ExprId {
        self.intern(Expr::Fail(failure, ty), ty)
    }

    /// `op operand`, with double negation removed.
    ///
    /// # Panics
    ///
    /// If the operand is a constant of a type that `op` is not defined on.
    pub fn unary(&mut self, op: UnaryOp, operand: ExprId) -> ExprId {
        match self.get(operand) {
            Expr::Const(value) => self.constant(op.apply(value)),
            &Expr::Unary(UnaryOp::Not, inner) if op == UnaryOp::Not => inner,
            _ => self.intern(Expr::Unary(op, operand), op.result_type(self.ty(operand))),
        }
    }

    /// `left op right`. An equation with `TRUE` or `FALSE` becomes the other side or its negation.
    ///
    /// # Panics
    ///
    /// If the operands are constants of types that `op` is not defined on.
    pub fn binary(&mut self, op: BinaryOp, left: ExprId, right: ExprId) -> ExprId {
        if let (Some(a), Some(b)) = (self.as_const(left), self.as_const(right)) {
            return self.constant(op.apply(a, b));
        }
        if op == BinaryOp::Equal {
            for (known, other) in [(left, right), (right, left)] {
                if let Some(truth) = self.as_bool(known) {
                    return if truth { other } else { self.not(other) };
                }
            }
        }
        self.intern(
            Expr::Binary(op, left, right),
            op.result_type(self.ty(left), self.ty(right)),
        )
    }

    /// The negation of a boolean, or of each bit of a word.
    pub fn not(&mut self, operand: ExprId) -> ExprId {
        self.unary(UnaryOp::Not, operand)
    }

    /// `left = right`.
    pub fn equal(&mut self, left: ExprId, right: ExprId) -> ExprId {
        self.binary(BinaryOp::Equal, left, right)
    }

    /// `left < right`.
    pub fn less(&mut self, left: ExprId, right: ExprId) -> ExprId {
        self.binary(BinaryOp::Less, left, right)
    }

    /// `left <= right`.
    pub fn at_most(&mut self, left: ExprId, right: ExprId) -> ExprId {
        let greater = self.less(right, left);
        self.not(greater)
    }

    /// `premise -> conclusion`.
    pub fn implies(&mut self, premise: ExprId, conclusion: ExprId) -> ExprId {
        let denied = self.not(premise);
        self.or([denied, conclusion])
    }

    /// A condition that is true, unless `condition` is a run-time error.
    pub fn evaluated(&mut self, condition: ExprId) -> ExprId {
        let denied = self.not(condition);
        self.or([condition, denied])
    }

    /// The conjunction, which is `TRUE` if there is no operand.
    pub fn and(&mut self, operands: impl IntoIterator<Item = ExprId>) -> ExprId {
        self.junction(operands, true, Expr::And)
    }

    /// The disjunction, which is `FALSE` if there is no operand.
    pub fn or(&mut self, operands: impl IntoIterator<Item = ExprId>) -> ExprId {
        self.junction(operands, false, Expr::Or)
    }

    /// A conjunction or disjunction. Operands equal to `neutral` drop out, and any other constant
    /// decides it.
    fn junction(
        &mut self,
        operands: impl IntoIterator<Item = ExprId>,
        neutral: bool,
        node: fn(Box<[ExprId]>) -> Expr,
    ) -> ExprId {
        let kept: Vec<_> = operands
            .into_iter()
            .filter(|&id| self.as_bool(id) != Some(neutral))
            .collect();
        match kept[..] {
            [] => self.bool(neutral),
            [only] => only,
            _ if kept.iter().any(|&id| self.as_bool(id).is_some()) => self.bool(!neutral),
            _ => self.intern(node(kept.into()), Type::Bool),
        }
    }

    /// If-then-else, as a [`Self::case`] of one branch.
    pub fn ite(&mut self, when: ExprId, then: ExprId, otherwise: ExprId) -> ExprId {
        self.case([(when, then)], otherwise)
    }

    /// The value of the first `(condition, value)` branch whose condition is true, or else
    /// `default`.
    ///
    /// # Panics
    ///
    /// If the types of the values do not [join](Type::join).
    pub fn case(
        &mut self,
        branches: impl IntoIterator<Item = (ExprId, ExprId)>,
        mut default: ExprId,
    ) -> ExprId {
        let mut kept = Vec::new();
        for (when, then) in branches {
            match self.as_bool(when) {
                Some(true) => {
                    default = then;
                    break;
                }
                Some(false) => {}
                None => kept.push((when, then)),
            }
        }
        // A last branch that equals the default is redundant, unless its condition can fail.
        while kept
            .last()
            .is_some_and(|&(when, then)| then == default && !self.facts(when).can_fail)
        {
            kept.pop();
        }
        if kept.is_empty() {
            return default;
        }
        let ty = self.joined_type(kept.iter().map(|&(_, then)| then).chain([default]));
        self.intern(Expr::Case(kept.into(), default), ty)
    }

    /// The union of values and sets.
    ///
    /// # Panics
    ///
    /// If there is no member, or their types do not [join](Type::join).
    pub fn union(&mut self, members: impl IntoIterator<Item = ExprId>) -> ExprId {
        let members: Vec<_> = members.into_iter().collect();
        if members.iter().all(|&member| member == members[0]) {
            return members[0];
        }
        let ty = self.joined_type(members.iter().copied());
        self.intern(Expr::Union(members.into()), ty)
    }

    /// The set `low..=high`, which must not be empty. A set of one is that constant.
    pub fn range(&mut self, low: i128, high: i128) -> ExprId {
        if low == high {
            self.int(low)
        } else {
            self.intern(Expr::Range(low, high), Type::Int { low, high })
        }
    }

    /// `value in set`, which is an equation if `set` is a single value.
    pub fn member(&mut self, value: ExprId, set: ExprId) -> ExprId {
        if self.facts(set).is_set {
            self.intern(Expr::In(value, set), Type::Bool)
        } else {
            self.equal(value, set)
        }
    }

    fn joined_type(&self, values: impl Iterator<Item = ExprId>) -> Type {
        let join = |a: Type, b: Type| {
            a.join(b)
                .expect("the frontend checked that these types join")
        };
        values
            .map(|value| self.ty(value))
            .reduce(join)
            .expect("there is at least one value")
    }

    /// `expr` evaluated in the next state. It must read neither inputs nor the next state.
    pub fn next(&mut self, expr: ExprId) -> ExprId {
        let mut done = std::mem::take(&mut self.in_next_state);
        let shifted = self.rewrite(expr, &mut done, &mut |exprs, id| match *exprs.get(id) {
            Expr::Var(var) => Some(exprs.intern(Expr::Next(var), exprs.ty(id))),
            _ => None,
        });
        self.in_next_state = done;
        shifted
    }

    /// Rebuilds `expr` with each part for which `replace` gives a substitute replaced, outermost
    /// first. `done` remembers results, and can be shared between calls with the same `replace`.
    pub fn rewrite(
        &mut self,
        expr: ExprId,
        done: &mut FxHashMap<ExprId, ExprId>,
        replace: &mut dyn FnMut(&mut Self, ExprId) -> Option<ExprId>,
    ) -> ExprId {
        if let Some(&known) = done.get(&expr) {
            return known;
        }
        let result = match replace(self, expr) {
            Some(substitute) => substitute,
            None => {
                let node = self.get(expr).clone();
                node.for_each_operand(|operand| {
                    deep(|| self.rewrite(operand, done, replace));
                });
                self.rebuild(expr, |operand| done[&operand])
            }
        };
        done.insert(expr, result);
        result
    }

    /// `expr` with some constant in place of each run-time error. `done` is as for [`Self::rewrite`].
    pub fn without_failures(
        &mut self,
        expr: ExprId,
        done: &mut FxHashMap<ExprId, ExprId>,
    ) -> ExprId {
        self.rewrite(expr, done, &mut |exprs, id| match *exprs.get(id) {
            Expr::Fail(_, ty) => Some(exprs.constant(any_value(ty))),
            _ => (!exprs.facts(id).can_fail).then_some(id),
        })
    }

    /// `expr` with each operand replaced by its image under `new`.
    pub fn rebuild(&mut self, expr: ExprId, new: impl Fn(ExprId) -> ExprId) -> ExprId {
        self.build(self.get(expr).clone(), new).unwrap_or(expr)
    }

    /// The operator of `node` on the images of its operands. `None` if it has no operands.
    pub(crate) fn build(&mut self, node: Expr, new: impl Fn(ExprId) -> ExprId) -> Option<ExprId> {
        Some(match node {
            Expr::Const(_) | Expr::Var(_) | Expr::Next(_) | Expr::Fail(..) | Expr::Range(..) => {
                return None;
            }
            Expr::Unary(op, a) => self.unary(op, new(a)),
            Expr::Binary(op, a, b) => self.binary(op, new(a), new(b)),
            Expr::And(all) => self.and(all.into_iter().map(new)),
            Expr::Or(all) => self.or(all.into_iter().map(new)),
            Expr::Union(all) => self.union(all.into_iter().map(new)),
            Expr::In(value, set) => self.member(new(value), new(set)),
            Expr::Case(branches, default) => self.case(
                branches.iter().map(|&(when, then)| (new(when), new(then))),
                new(default),
            ),
        })
    }
}

fn any_value(ty: Type) -> Value {
    match ty {
        Type::Bool => Value::Bool(false),
        Type::Int { low, .. } | Type::Mixed { low, .. } => Value::Int(low),
        Type::Symbol => Value::Symbol(SymbolId(0)),
        Type::Word { width, signed } => Value::Word(Word::wrapping(&0.into(), width, signed)),
    }
}
