//! Expressions as SMV text, with few parentheses.

use num_bigint::BigInt;
use orbcheck_model::{BinaryOp, Expr, ExprId, Model, Type, UnaryOp, Value, Word, deep};
use rustc_hash::FxHashMap;

use super::names::PrintedNames;

/// How tightly an expression holds together, from the loosest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precedence {
    Any,
    Or,
    And,
    Comparison,
    In,
    Set,
    Shift,
    Sum,
    Product,
    Concat,
    Unary,
    Primary,
}

/// The text so far, and how to spell names. Other files add the methods for formulas and sections.
pub struct Printer<'a> {
    pub model: &'a Model,
    /// Without them, names are written as they are in the model.
    pub names: Option<&'a PrintedNames>,
    /// The expressions that are written as a name.
    pub named: FxHashMap<ExprId, &'a str>,
    pub out: String,
    /// Past this many bytes the rest is left out.
    pub max_len: usize,
}

/// Whether `expr` is a set of words. SMV has no notation for those, so membership is spelt out.
pub fn is_word_set(model: &Model, expr: ExprId) -> bool {
    model.exprs.facts(expr).is_set && matches!(model.exprs.ty(expr), Type::Word { .. })
}

impl Printer<'_> {
    pub fn text(&mut self, text: &str) {
        self.out.push_str(text);
    }

    /// Writes `expr`, in parentheses if it is looser than `least`.
    pub fn expr(&mut self, expr: ExprId, least: Precedence) {
        match self.named.get(&expr) {
            _ if self.out.len() > self.max_len => {}
            Some(name) => self.out.push_str(name),
            None => deep(|| self.body(expr, least)),
        }
    }

    /// Writes what `inside` writes, in parentheses if its `level` is looser than `least`.
    pub fn grouped(
        &mut self,
        level: Precedence,
        least: Precedence,
        inside: impl FnOnce(&mut Self),
    ) {
        self.text(if level < least { "(" } else { "" });
        inside(self);
        self.text(if level < least { ")" } else { "" });
    }

    fn call(&mut self, open: &str, operand: ExprId, close: &str) {
        self.text(open);
        self.expr(operand, Precedence::Any);
        self.text(close);
    }

    fn joined(&mut self, operands: &[ExprId], separator: &str, least: Precedence) {
        for (position, &operand) in operands.iter().enumerate() {
            if self.out.len() > self.max_len {
                break;
            }
            self.text(if position == 0 { "" } else { separator });
            self.expr(operand, least);
        }
    }

    pub fn value(&mut self, value: &Value) {
        match (value, self.names) {
            (Value::Symbol(symbol), Some(names)) => self.text(&names.symbols[symbol.0 as usize]),
            _ => self.text(&value.to_text(&self.model.symbols)),
        }
    }

    /// Writes `expr` itself even if it has a name.
    pub fn body(&mut self, expr: ExprId, least: Precedence) {
        let model = self.model;
        match *model.exprs.get(expr) {
            Expr::Const(ref value) => {
                self.grouped(Precedence::Unary, least, |this| this.value(value))
            }
            Expr::Var(var) | Expr::Next(var) => {
                let name = self
                    .names
                    .map_or(&model.var(var).name, |names| &names.vars[var.index()]);
                let next = model.exprs.facts(expr).reads_next;
                self.out.extend(if next {
                    ["next(", name, ")"]
                } else {
                    ["", name, ""]
                });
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
            Expr::Fail(_, ty) => {
                self.text("case FALSE : ");
                self.value(&match ty {
                    Type::Bool => Value::Bool(false),
                    Type::Int { low, .. } | Type::Mixed { low, .. } => Value::Int(low),
                    Type::Symbol => Value::Symbol(orbcheck_model::SymbolId(0)),
                    Type::Word { width, signed } => {
                        Value::Word(Word::wrapping(&BigInt::ZERO, width, signed))
                    }
                });
                self.text("; esac");
            }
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
            Expr::In(value, set) if self.disjoint(value, set) => self.text("FALSE"),
            Expr::In(value, set) => self.grouped(Precedence::In, least, |this| {
                this.joined(&[value, set], " in ", Precedence::Set)
            }),
        }
    }

    /// A default that is a run-time error is left out, which means the same.
    fn case(
        &mut self,
        branches: &[(ExprId, ExprId)],
        default: ExprId,
        value: &mut dyn FnMut(&mut Self, ExprId),
    ) {
        self.text("case ");
        for &(when, then) in branches {
            self.call("", when, " : ");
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

    /// That the word which `subject` writes is in `set`.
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

    /// Whether one is an integer and the other a symbolic constant, which SMV refuses to compare.
    fn disjoint(&self, a: ExprId, b: ExprId) -> bool {
        let types = (self.model.exprs.ty(a), self.model.exprs.ty(b));
        matches!(
            types,
            (Type::Int { .. }, Type::Symbol) | (Type::Symbol, Type::Int { .. })
        )
    }

    /// `negated` applies only to `=` and `<`, which then become `!=` and `>=`.
    fn binary(
        &mut self,
        op: BinaryOp,
        negated: bool,
        left: ExprId,
        right: ExprId,
        least: Precedence,
    ) {
        use Precedence::{And, Comparison, Concat, In, Or, Product, Shift, Sum, Unary};
        let (sign, level, tighter) = match op {
            BinaryOp::Equal if self.disjoint(left, right) => {
                return self.value(&Value::Bool(negated));
            }
            BinaryOp::Equal => (if negated { " != " } else { " = " }, Comparison, In),
            BinaryOp::Less if self.model.exprs.as_const(left).is_some() => {
                let sign = if negated { " <= " } else { " > " };
                return self.grouped(Comparison, least, |this| {
                    this.joined(&[right, left], sign, In)
                });
            }
            BinaryOp::Less => (if negated { " >= " } else { " < " }, Comparison, In),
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
        self.grouped(level, least, |this| {
            this.expr(left, if level == Comparison { tighter } else { level });
            this.text(sign);
            this.expr(right, tighter);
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
            (UnaryOp::ToInt, _) => self.call("toint(", operand, ")"),
            (UnaryOp::Slice { high, low }, _) => {
                self.expr(operand, Precedence::Primary);
                self.text(&format!("[{high}:{low}]"));
            }
            (UnaryOp::ToWord { width, signed }, _) => self.as_word(operand, width, signed),
        }
    }

    fn as_word(&mut self, operand: ExprId, width: u32, signed: bool) {
        let ty = self.model.exprs.ty(operand);
        let comes_signed = matches!(ty, Type::Word { width: old, signed: true } if old <= width);
        self.text(match (comes_signed, signed) {
            (false, true) => "signed(",
            (true, false) => "unsigned(",
            _ => "(",
        });
        match ty {
            Type::Bool => self.call("extend(word1(", operand, &format!("), {})", width - 1)),
            Type::Word { width: old, .. } if old == width => self.expr(operand, Precedence::Any),
            Type::Word { width: old, .. } if old < width => {
                self.call("extend(", operand, &format!(", {})", width - old))
            }
            Type::Word { .. } => self.call("(", operand, &format!(")[{}:0]", width - 1)),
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
            self.text(&format!(
                " - {low}) / {} mod 2 = 1){}",
                1i128 << bit,
                if bit > 0 { " :: " } else { "" }
            ));
        }
        self.text(&format!(", {}) + ", width - bits));
        self.value(&Value::Word(Word::wrapping(&low.into(), width, false)));
    }
}
