//! Random well-typed expressions. None can be a run-time error unless its function says so.
//!
//! Each `depth` limits the nesting of operators.

use fastrand::Rng;

use super::random::{one_in, pick};
use super::sort::Sort;

const CONNECTIVES: &[&str] = &["&", "&", "&", "|", "|", "|", "->", "<->", "xor", "xnor"];
const DIVISIONS: &[&str] = &["/", "mod"];

/// Declares the array that [`ExprWriter::partial_condition`] reads. Its indices are 0 and 1.
pub(super) const PAIR_DEFINITION: &str = "DEFINE pair := [4, 7];";

/// A leaf of an expression: a variable, its next value, or a `DEFINE`.
#[derive(Clone)]
pub(super) struct Term {
    pub text: String,
    pub sort: Sort,
}

impl Term {
    pub fn new(text: impl Into<String>, sort: Sort) -> Self {
        Self {
            text: text.into(),
            sort,
        }
    }

    /// The term's value in the next state.
    pub fn primed(&self) -> Self {
        Self::new(format!("next({})", self.text), self.sort)
    }
}

/// A condition that is a run-time error in some states.
pub(super) struct PartialCondition {
    /// True exactly where `condition` has a value.
    pub guard: String,
    pub condition: String,
}

/// Writes expressions over `terms`, of which there is at least one.
pub(super) struct ExprWriter<'a> {
    pub rng: &'a mut Rng,
    pub terms: Vec<Term>,
}

impl ExprWriter<'_> {
    /// A random term among those whose sort `fits`.
    fn term(&mut self, fits: impl Fn(Sort) -> bool) -> Option<Term> {
        let fitting: Vec<_> = self.terms.iter().filter(|term| fits(term.sort)).collect();
        self.rng.choice(fitting).cloned()
    }

    /// A boolean expression.
    pub fn condition(&mut self, depth: u32) -> String {
        if depth == 0 || one_in(self.rng, 3) {
            return self.atom(depth);
        }
        let a = self.condition(depth - 1);
        let b = self.condition(depth - 1);
        match self.rng.u8(..12) {
            0 => format!("!({a})"),
            1 => format!("({} ? {a} : {b})", self.atom(0)),
            _ => format!("({a} {} {b})", pick(self.rng, CONNECTIVES)),
        }
    }

    /// A boolean literal, a comparison or a test of membership.
    fn atom(&mut self, depth: u32) -> String {
        let Term { text, sort } = self.term(|_| true).expect("there is something to read");
        let equality = pick(self.rng, &["=", "=", "!="]);
        let order = pick(self.rng, &["=", "!=", "<", "<=", ">", ">="]);
        let constant = sort.random_constant(self.rng);
        match (sort, self.rng.u8(..6)) {
            (Sort::Bool, 0..3) => text,
            (Sort::Bool, _) => format!("!{text}"),
            (Sort::Range(..) | Sort::Integers(_), 0) => {
                format!("({text} {order} {})", self.integer(depth + 1))
            }
            (Sort::Word { .. }, 0 | 1) => {
                format!("({text} {order} {})", self.value(sort, depth + 1))
            }
            (Sort::Symbols(_), 0) => {
                let other = self
                    .term(|other| matches!(other, Sort::Symbols(_)))
                    .expect("the first term fits");
                format!("({text} {equality} {})", other.text)
            }
            (Sort::Range(..) | Sort::Integers(_) | Sort::Symbols(_), 1) => {
                format!("({text} in {})", self.set(sort))
            }
            // A bound just outside the range. The bit-level encoding folds the comparison to a
            // constant, while the evaluator still reads the variable.
            (Sort::Range(low, high), 4) if self.rng.bool() => {
                format!("({text} {order} {})", pick(self.rng, &[low - 1, high + 1]))
            }
            (Sort::Range(..) | Sort::Word { .. }, 2 | 3) => format!("({text} {order} {constant})"),
            _ => format!("({text} {equality} {constant})"),
        }
    }

    /// An integer expression of any range. Its divisors are never zero.
    fn integer(&mut self, depth: u32) -> String {
        if depth == 0 {
            return self.integer_leaf();
        }
        let a = self.integer(depth - 1);
        let b = self.integer(depth - 1);
        match self.rng.u8(..14) {
            0 => format!("(-{a})"),
            1 => format!("abs({a})"),
            2 => format!("{}({a}, {b})", pick(self.rng, &["min", "max"])),
            3 => format!("({a} + toint({}))", self.atom(0)),
            4 => format!("count({}, {})", self.atom(0), self.atom(0)),
            5 | 6 => {
                let operator = pick(self.rng, DIVISIONS);
                let divisor = pick(self.rng, &[2, 3, 4, -2, -3]);
                format!("({a} {operator} ({divisor}))")
            }
            7 => format!("({a} {} (abs({b}) + 1))", pick(self.rng, DIVISIONS)),
            _ => format!("({a} {} {b})", pick(self.rng, &["+", "+", "-", "*"])),
        }
    }

    fn integer_leaf(&mut self) -> String {
        let term = self
            .term(|sort| matches!(sort, Sort::Range(..) | Sort::Integers(_)))
            .filter(|_| !one_in(self.rng, 4));
        let constant = self.rng.i32(-2..5);
        term.map_or(format!("({constant})"), |term| term.text)
    }

    /// An operation on words. `depth` is at least 1.
    fn word(&mut self, width: u32, signed: bool, depth: u32) -> String {
        let sort = Sort::Word { width, signed };
        let a = self.value(sort, depth - 1);
        let b = self.value(sort, depth - 1);
        match self.rng.u8(..12) {
            0 => format!("({}{a})", pick(self.rng, &["!", "-"])),
            1 => {
                let shift = pick(self.rng, &["<<", ">>"]);
                let distance = self.rng.u32(..width);
                format!("({a} {shift} {distance})")
            }
            2 => {
                // A selection of bits is unsigned.
                let cast = if signed { "signed" } else { "" };
                format!("{cast}(({a} :: {b})[{width}:1])")
            }
            3 => format!("resize(extend({a}, 2) * extend({b}, 2), {width})"),
            // A signed word of one bit cannot hold the 1 that keeps the divisor from zero.
            4 if width > 1 => {
                let one = format!("0{}d{width}_1", if signed { 's' } else { 'u' });
                format!("({a} {} ({b} | {one}))", pick(self.rng, DIVISIONS))
            }
            _ => {
                let operator = pick(self.rng, &["+", "+", "-", "*", "&", "|", "xor"]);
                format!("({a} {operator} {b})")
            }
        }
    }

    /// An expression whose value always lies in `sort`.
    pub fn value(&mut self, sort: Sort, depth: u32) -> String {
        let term = self.term(|other| other == sort).map(|term| term.text);
        match (sort, term, self.rng.u8(..6)) {
            (Sort::Bool, _, 1..) => self.condition(depth.saturating_sub(1)),
            (Sort::Range(low, high), Some(term), 0..=2) => {
                format!("({term} < {high} ? {term} + 1 : {low})")
            }
            (Sort::Range(low, _), _, 3) if depth > 0 => {
                let number = self.integer(depth);
                format!("(abs({number}) mod {} + ({low}))", sort.size())
            }
            (Sort::Word { width, signed }, _, 0..=4) if depth > 0 => {
                self.word(width, signed, depth)
            }
            (_, _, 5) if depth > 0 => {
                let condition = self.atom(0);
                let then = self.value(sort, depth - 1);
                let otherwise = self.value(sort, depth - 1);
                format!("({condition} ? {then} : {otherwise})")
            }
            (_, Some(term), 1..) => term,
            _ => sort.random_constant(self.rng),
        }
    }

    /// A non-empty set of values of `sort`.
    fn set(&mut self, sort: Sort) -> String {
        match (sort, self.rng.u8(..4)) {
            (Sort::Range(low, high), 0) => {
                let from = self.rng.i32(low..=high);
                let to = self.rng.i32(from..=high);
                format!("{from}..{to}")
            }
            // There are no sets of words in NuSMV's type system.
            (Sort::Word { .. }, _) => self.value(sort, 1),
            (_, 1) => {
                let value = self.value(sort, 0);
                let constant = sort.random_constant(self.rng);
                format!("({value} union {constant})")
            }
            _ => {
                let first = sort.random_constant(self.rng);
                let second = sort.random_constant(self.rng);
                format!("{{{first}, {second}}}")
            }
        }
    }

    /// The right side of an assignment: a value or a set, perhaps chosen by a `case`.
    pub fn right_side(&mut self, sort: Sort) -> String {
        let mut branches = String::new();
        for _ in 0..self.rng.u8(..3) {
            branches += &format!("{} : {}; ", self.condition(1), self.value_or_set(sort));
        }
        let default = self.value_or_set(sort);
        if branches.is_empty() {
            default
        } else {
            format!("case {branches}TRUE : {default}; esac")
        }
    }

    fn value_or_set(&mut self, sort: Sort) -> String {
        if one_in(self.rng, 4) {
            self.set(sort)
        } else {
            self.value(sort, 2)
        }
    }

    /// A condition that may divide by zero or index out of bounds.
    pub fn partial_condition(&mut self) -> PartialCondition {
        let number = self.integer_leaf();
        if self.rng.bool() {
            let dividend = self.integer_leaf();
            let operator = pick(self.rng, DIVISIONS);
            PartialCondition {
                guard: format!("({number} != 0)"),
                condition: format!("({dividend} {operator} {number} < 3)"),
            }
        } else {
            PartialCondition {
                guard: format!("({number} in 0..1)"),
                condition: format!("(pair[{number}] != 5)"),
            }
        }
    }

    /// The right side of an assignment that may be a run-time error in some states: a value out of
    /// range, a division by zero, or a `case` that is not exhaustive.
    pub fn partial_right_side(&mut self, sort: Sort) -> String {
        let partial = match (sort, self.rng.u8(..3)) {
            (Sort::Range(..), 0) => format!("{} + 1", self.value(sort, 0)),
            (Sort::Range(low, _), 1) => format!("{low} + toint(4 / {} = 2)", self.value(sort, 0)),
            _ => format!("case {} : {}; esac", self.condition(1), self.value(sort, 1)),
        };
        let condition = self.condition(1);
        let total = self.right_side(sort);
        format!("case {condition} : {partial}; TRUE : {total}; esac")
    }
}
