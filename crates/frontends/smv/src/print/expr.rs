//! Expressions as SMV text, with few parentheses.

use num_bigint::BigInt;
use orbcheck_model::{BinaryOp, Expr, ExprId, SymbolId, Type, UnaryOp, Value, VarId, Word, deep};

use super::printer::{Precedence, Printer, is_word_set};

/// How a binary operator is written.
struct Infix {
    sign: &'static str,
    level: Precedence,
    /// The loosest right operand that needs no parentheses.
    right_least: Precedence,
}

impl Infix {
    /// `negated` applies only to `=` and `<`, which then become `!=` and `>=`.
    fn of(op: BinaryOp, negated: bool) -> Self {
        use Precedence::{And, Comparison, Concat, In, Or, Product, Shift, Sum, Unary};
        let (sign, level, right_least) = match op {
            BinaryOp::Equal if negated => (" != ", Comparison, In),
            BinaryOp::Equal => (" = ", Comparison, In),
            BinaryOp::Less if negated => (" >= ", Comparison, In),
            BinaryOp::Less => (" < ", Comparison, In),
            BinaryOp::Add => (" + ", Sum, Product),
            BinaryOp::Subtract => (" - ", Sum, Product),
            BinaryOp::Multiply => (" * ", Product, Concat),
            BinaryOp::Divide => (" / ", Product, Concat),
            BinaryOp::Remainder => (" mod ", Product, Concat),
            BinaryOp::BitAnd => (" & ", And, Comparison),
            BinaryOp::BitOr => (" | ", Or, And),
            BinaryOp::BitXor => (" xor ", Or, And),
            BinaryOp::ShiftLeft => (" << ", Shift, Sum),
            BinaryOp::ShiftRight => (" >> ", Shift, Sum),
            BinaryOp::Concat => (" :: ", Concat, Unary),
        };
        Self {
            sign,
            level,
            right_least,
        }
    }

    /// The loosest left operand that needs no parentheses. Operators associate to the left, but
    /// comparisons are never chained.
    fn left_least(&self) -> Precedence {
        if self.level == Precedence::Comparison {
            self.right_least
        } else {
            self.level
        }
    }
}

impl Printer<'_> {
    /// Writes `expr`, in parentheses if it is looser than `least`.
    pub fn expr(&mut self, expr: ExprId, least: Precedence) {
        match self.named.get(&expr) {
            _ if self.is_full() => {}
            Some(name) => self.out.push_str(name),
            None => deep(|| self.body(expr, least)),
        }
    }

    /// Writes `operand` between two texts that make parentheses needless.
    fn enclosed(&mut self, open: &str, operand: ExprId, close: &str) {
        self.text(open);
        self.expr(operand, Precedence::Any);
        self.text(close);
    }

    fn joined(&mut self, operands: &[ExprId], separator: &str, least: Precedence) {
        for (position, &operand) in operands.iter().enumerate() {
            if self.is_full() {
                break;
            }
            self.text(if position == 0 { "" } else { separator });
            self.expr(operand, least);
        }
    }

    /// Writes `expr` itself even if it has a name.
    pub fn body(&mut self, expr: ExprId, least: Precedence) {
        let model = self.model;
        match *model.exprs.get(expr) {
            Expr::Const(ref value) => {
                self.grouped(Precedence::Unary, least, |this| this.value(value))
            }
            Expr::Var(var) => self.variable(var),
            Expr::Next(var) => {
                self.text("next(");
                self.variable(var);
                self.text(")");
            }
            Expr::Unary(op, operand) => self.unary(op, operand, least),
            Expr::Binary(op, left, right) => self.binary(op, false, left, right, least),
            Expr::And(ref all) => self.grouped(Precedence::And, least, |this| {
                this.joined(all, " & ", Precedence::And)
            }),
            Expr::Or(ref all) => self.grouped(Precedence::Or, least, |this| {
                this.joined(all, " | ", Precedence::Comparison)
            }),
            Expr::Case(ref branches, default) => {
                self.case(branches, default, &mut |this, value| {
                    this.expr(value, Precedence::Any)
                });
            }
            Expr::Fail(_, ty) => self.run_time_error(ty),
            Expr::Union(ref members) => self.grouped(Precedence::Set, least, |this| {
                this.text("{");
                this.joined(members, ", ", Precedence::Any);
                this.text("}");
            }),
            Expr::Range(low, high) => self.grouped(Precedence::Set, least, |this| {
                this.text(&format!("{low}..{high}"))
            }),
            Expr::In(value, set) if is_word_set(model, set) => {
                self.membership(&|this| this.expr(value, Precedence::In), set);
            }
            Expr::In(value, set) if self.are_incomparable(value, set) => self.text("FALSE"),
            Expr::In(value, set) => self.grouped(Precedence::In, least, |this| {
                this.joined(&[value, set], " in ", Precedence::Set)
            }),
        }
    }

    fn variable(&mut self, var: VarId) {
        match self.names {
            Some(names) => self.text(&names.vars[var.index()]),
            None => self.text(&self.model.var(var).name),
        }
    }

    /// SMV has no expression for an error, but a `case` in which no branch applies is one.
    fn run_time_error(&mut self, ty: Type) {
        let any_value = match ty {
            Type::Bool => Value::Bool(false),
            Type::Int { low, .. } | Type::Mixed { low, .. } => Value::Int(low),
            Type::Symbol => Value::Symbol(SymbolId(0)),
            Type::Word { width, signed } => {
                Value::Word(Word::wrapping(&BigInt::ZERO, width, signed))
            }
        };
        self.text("case FALSE : ");
        self.value(&any_value);
        self.text("; esac");
    }

    /// Writes a `case` whose results `value` writes. A default that is a run-time error is left
    /// out, which means the same.
    fn case(
        &mut self,
        branches: &[(ExprId, ExprId)],
        default: ExprId,
        value: &mut dyn FnMut(&mut Self, ExprId),
    ) {
        self.text("case ");
        for &(when, then) in branches {
            self.expr(when, Precedence::Any);
            self.text(" : ");
            value(self, then);
            self.text("; ");
        }
        if !matches!(self.model.exprs.get(default), Expr::Fail(..)) {
            self.text("TRUE : ");
            value(self, default);
            self.text("; ");
        }
        self.text("esac");
    }

    /// Whether one is an integer and the other a symbolic constant, which SMV refuses to compare.
    fn are_incomparable(&self, a: ExprId, b: ExprId) -> bool {
        let types = (self.model.exprs.ty(a), self.model.exprs.ty(b));
        matches!(
            types,
            (Type::Int { .. }, Type::Symbol) | (Type::Symbol, Type::Int { .. })
        )
    }

    /// Writes `left op right`, or for a comparison that is `negated`, its opposite.
    fn binary(
        &mut self,
        op: BinaryOp,
        negated: bool,
        left: ExprId,
        right: ExprId,
        least: Precedence,
    ) {
        if op == BinaryOp::Equal && self.are_incomparable(left, right) {
            return self.value(&Value::Bool(negated));
        }
        // `x > 3` reads better than `3 < x`.
        if op == BinaryOp::Less && self.model.exprs.as_const(left).is_some() {
            let sign = if negated { " <= " } else { " > " };
            return self.grouped(Precedence::Comparison, least, |this| {
                this.joined(&[right, left], sign, Precedence::In)
            });
        }
        let infix = Infix::of(op, negated);
        self.grouped(infix.level, least, |this| {
            this.expr(left, infix.left_least());
            this.text(infix.sign);
            this.expr(right, infix.right_least);
        });
    }

    fn unary(&mut self, op: UnaryOp, operand: ExprId, least: Precedence) {
        match (op, self.model.exprs.get(operand)) {
            (UnaryOp::Not, &Expr::Binary(op @ (BinaryOp::Equal | BinaryOp::Less), left, right))
                if !self.named.contains_key(&operand) =>
            {
                self.binary(op, true, left, right, least);
            }
            (UnaryOp::Not | UnaryOp::Negate, _) => self.grouped(Precedence::Unary, least, |this| {
                this.text(if op == UnaryOp::Not { "!" } else { "-" });
                this.expr(operand, Precedence::Primary);
            }),
            (UnaryOp::ToInt, _) => self.enclosed("toint(", operand, ")"),
            (UnaryOp::Slice { high, low }, _) => {
                self.expr(operand, Precedence::Primary);
                self.text(&format!("[{high}:{low}]"));
            }
            (UnaryOp::ToWord { width, signed }, _) => self.as_word(operand, width, signed),
        }
    }

    /// Writes that the word which `subject` writes is in `set`, as a disjunction of equations.
    pub fn membership(&mut self, subject: &dyn Fn(&mut Self), set: ExprId) {
        let model = self.model;
        self.text("(");
        deep(|| match model.exprs.get(set) {
            Expr::Union(members) => {
                for (position, &member) in members.iter().enumerate() {
                    self.text(if position == 0 { "" } else { " | " });
                    self.membership(subject, member);
                }
            }
            Expr::Case(branches, default) if is_word_set(model, set) => {
                self.case(branches, *default, &mut |this, value| {
                    this.membership(subject, value)
                });
            }
            _ => {
                subject(self);
                self.text(" = ");
                self.expr(set, Precedence::In);
            }
        });
        self.text(")");
    }

    /// Writes a conversion to a word, with SMV's `extend`, bit selection, `signed` and `unsigned`.
    fn as_word(&mut self, operand: ExprId, width: u32, signed: bool) {
        let ty = self.model.exprs.ty(operand);
        // `extend` keeps a sign, and a bit selection is always unsigned.
        let comes_signed = matches!(ty, Type::Word { width: old, signed: true } if old <= width);
        self.text(match (comes_signed, signed) {
            (false, true) => "signed(",
            (true, false) => "unsigned(",
            _ => "(",
        });
        match ty {
            Type::Bool => self.enclosed("extend(word1(", operand, &format!("), {})", width - 1)),
            Type::Word { width: old, .. } if old == width => self.expr(operand, Precedence::Any),
            Type::Word { width: old, .. } if old < width => {
                self.enclosed("extend(", operand, &format!(", {})", width - old))
            }
            Type::Word { .. } => self.enclosed("(", operand, &format!(")[{}:0]", width - 1)),
            _ => self.integer_as_word(operand, ty.bounds().unwrap_or_default(), width),
        }
        self.text(")");
    }

    /// SMV converts only constants, so the distance from the least value is taken apart into bits.
    fn integer_as_word(&mut self, integer: ExprId, (low, high): (i128, i128), width: u32) {
        let bits = (high.abs_diff(low).max(1).ilog2() + 1).min(width);
        self.text("extend(");
        for bit in (0..bits).rev() {
            self.text("word1((");
            self.expr(integer, Precedence::Sum);
            let weight = 1i128 << bit;
            let separator = if bit > 0 { " :: " } else { "" };
            self.text(&format!(" - {low}) / {weight} mod 2 = 1){separator}"));
        }
        self.text(&format!(", {}) + ", width - bits));
        self.value(&Value::Word(Word::wrapping(&low.into(), width, false)));
    }
}
