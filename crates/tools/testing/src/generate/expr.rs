//! Random types, and well-typed expressions. Only those called risky or guarded have a part that
//! can fail.

use fastrand::Rng;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sort {
    Bool,
    Range(i32, i32),
    Integers(&'static [&'static str]),
    /// Symbolic constants, perhaps with integers among them.
    Symbols(&'static [&'static str]),
    Word {
        width: u32,
        signed: bool,
    },
}

impl Sort {
    pub fn random(rng: &mut Rng) -> Self {
        match rng.u8(..16) {
            0..6 => Self::Bool,
            6..10 => {
                let low = pick(rng, &[0, 0, 0, 1, -1, -3, 5]);
                Self::Range(low, low + rng.i32(1..6))
            }
            10 => Self::Integers(pick(
                rng,
                &[&["0", "2", "7"][..], &["-1", "1"], &["3", "1", "2"]],
            )),
            11..14 => Self::Symbols(pick(
                rng,
                &[
                    &["a", "b", "c"][..],
                    &["c", "d"],
                    &["d", "b", "e", "a"],
                    &["a", "0", "3"],
                ],
            )),
            _ => Self::Word {
                width: pick(rng, &[1, 2, 2, 3]),
                signed: rng.bool(),
            },
        }
    }

    pub fn size(self) -> usize {
        match self {
            Self::Bool => 2,
            Self::Range(low, high) => (high - low + 1) as usize,
            Self::Integers(values) | Self::Symbols(values) => values.len(),
            Self::Word { width, .. } => 1 << width,
        }
    }

    pub fn text(self) -> String {
        match self {
            Self::Bool => "boolean".into(),
            Self::Range(low, high) => format!("{low}..{high}"),
            Self::Integers(values) | Self::Symbols(values) => format!("{{{}}}", values.join(", ")),
            Self::Word { width, signed } => {
                format!("{}signed word[{width}]", if signed { "" } else { "un" })
            }
        }
    }

    pub fn constant(self, rng: &mut Rng) -> String {
        match self {
            Self::Bool => pick(rng, &["TRUE", "FALSE"]).into(),
            Self::Range(low, high) => rng.i32(low..=high).to_string(),
            Self::Integers(values) | Self::Symbols(values) => pick(rng, values).into(),
            Self::Word { width, signed } => {
                let (sign, digits) = (if signed { 's' } else { 'u' }, width as usize);
                format!("0{sign}b{width}_{:0digits$b}", rng.u32(..1 << width))
            }
        }
    }
}

pub(super) fn pick<T: Copy>(rng: &mut Rng, options: &[T]) -> T {
    options[rng.usize(..options.len())]
}

/// Something to read: a variable, its next value, or a `DEFINE`.
#[derive(Clone)]
pub(super) struct Term {
    pub text: String,
    pub sort: Sort,
}

pub(super) struct Guarded {
    pub guard: String,
    /// It may read the array `pair`, whose indices are 0 and 1.
    pub condition: String,
}

/// Writes expressions over `terms`, of which there is at least one.
pub(super) struct Writer<'a> {
    pub rng: &'a mut Rng,
    pub terms: Vec<Term>,
}

impl Writer<'_> {
    fn term(&mut self, fits: impl Fn(Sort) -> bool) -> Option<Term> {
        let fitting: Vec<_> = self.terms.iter().filter(|term| fits(term.sort)).collect();
        self.rng.choice(fitting).cloned()
    }

    pub fn condition(&mut self, depth: u32) -> String {
        if depth == 0 || self.rng.u8(..3) == 0 {
            return self.atom(depth);
        }
        let (a, b) = (self.condition(depth - 1), self.condition(depth - 1));
        match self.rng.u8(..12) {
            0 => format!("!({a})"),
            1 => format!("({} ? {a} : {b})", self.atom(0)),
            _ => format!(
                "({a} {} {b})",
                pick(
                    self.rng,
                    &["&", "&", "&", "|", "|", "|", "->", "<->", "xor", "xnor"]
                )
            ),
        }
    }

    fn atom(&mut self, depth: u32) -> String {
        let Term { text, sort } = self.term(|_| true).expect("there is something to read");
        let equality = pick(self.rng, &["=", "=", "!="]);
        let order = pick(self.rng, &["=", "!=", "<", "<=", ">", ">="]);
        let constant = sort.constant(self.rng);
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
                    .expect("this one fits");
                format!("({text} {equality} {})", other.text)
            }
            (Sort::Range(..) | Sort::Integers(_) | Sort::Symbols(_), 1) => {
                format!("({text} in {})", self.set(sort))
            }
            // The circuit knows this to be constant, and the evaluator does not.
            (Sort::Range(low, high), 4) if self.rng.bool() => {
                format!("({text} {order} {})", pick(self.rng, &[low - 1, high + 1]))
            }
            (Sort::Range(..) | Sort::Word { .. }, 2 | 3) => format!("({text} {order} {constant})"),
            _ => format!("({text} {equality} {constant})"),
        }
    }

    fn integer(&mut self, depth: u32) -> String {
        if depth == 0 {
            let term = self.term(|sort| matches!(sort, Sort::Range(..) | Sort::Integers(_)));
            return term
                .filter(|_| self.rng.u8(..4) > 0)
                .map_or(format!("({})", self.rng.i32(-2..5)), |term| term.text);
        }
        let (a, b) = (self.integer(depth - 1), self.integer(depth - 1));
        match self.rng.u8(..14) {
            0 => format!("(-{a})"),
            1 => format!("abs({a})"),
            2 => format!("{}({a}, {b})", pick(self.rng, &["min", "max"])),
            3 => format!("({a} + toint({}))", self.atom(0)),
            4 => format!("count({}, {})", self.atom(0), self.atom(0)),
            5 | 6 => {
                format!(
                    "({a} {} ({}))",
                    pick(self.rng, &["/", "mod"]),
                    pick(self.rng, &[2, 3, 4, -2, -3])
                )
            }
            7 => format!("({a} {} (abs({b}) + 1))", pick(self.rng, &["/", "mod"])),
            _ => format!("({a} {} {b})", pick(self.rng, &["+", "+", "-", "*"])),
        }
    }

    fn word(&mut self, width: u32, signed: bool, depth: u32) -> String {
        let sort = Sort::Word { width, signed };
        let (a, b) = (self.value(sort, depth - 1), self.value(sort, depth - 1));
        let cast = if signed { "signed" } else { "" };
        match self.rng.u8(..12) {
            0 => format!("({}{a})", pick(self.rng, &["!", "-"])),
            1 => format!(
                "({a} {} {})",
                pick(self.rng, &["<<", ">>"]),
                self.rng.u32(..width)
            ),
            2 => format!("{cast}(({a} :: {b})[{width}:1])"),
            3 => format!("resize(extend({a}, 2) * extend({b}, 2), {width})"),
            4 if width > 1 => {
                let one = format!("0{}d{width}_1", if signed { 's' } else { 'u' });
                format!("({a} {} ({b} | {one}))", pick(self.rng, &["/", "mod"]))
            }
            _ => format!(
                "({a} {} {b})",
                pick(self.rng, &["+", "+", "-", "*", "&", "|", "xor"])
            ),
        }
    }

    /// One value that lies in `sort`.
    pub fn value(&mut self, sort: Sort, depth: u32) -> String {
        let same = self.term(|other| other == sort).map(|term| term.text);
        match (sort, same, self.rng.u8(..6)) {
            (Sort::Bool, _, 1..) => self.condition(depth.saturating_sub(1)),
            (Sort::Range(low, high), Some(same), 0..=2) => {
                format!("({same} < {high} ? {same} + 1 : {low})")
            }
            (Sort::Range(low, high), _, 3) if depth > 0 => {
                format!(
                    "(abs({}) mod {} + ({low}))",
                    self.integer(depth),
                    high - low + 1
                )
            }
            (Sort::Word { width, signed }, _, 0..=4) if depth > 0 => {
                self.word(width, signed, depth)
            }
            (_, _, 5) if depth > 0 => {
                format!(
                    "({} ? {} : {})",
                    self.atom(0),
                    self.value(sort, depth - 1),
                    self.value(sort, depth - 1)
                )
            }
            (_, Some(same), 1..) => same,
            _ => sort.constant(self.rng),
        }
    }

    fn set(&mut self, sort: Sort) -> String {
        match (sort, self.rng.u8(..4)) {
            (Sort::Range(low, high), 0) => {
                let from = self.rng.i32(low..=high);
                format!("{from}..{}", self.rng.i32(from..=high))
            }
            // There are no sets of words in NuSMV's type system.
            (Sort::Word { .. }, _) => self.value(sort, 1),
            (_, 1) => format!(
                "({} union {})",
                self.value(sort, 0),
                sort.constant(self.rng)
            ),
            _ => format!(
                "{{{}, {}}}",
                sort.constant(self.rng),
                sort.constant(self.rng)
            ),
        }
    }

    /// The right side of an assignment: a value or a set, perhaps chosen by a `case`.
    pub fn choice(&mut self, sort: Sort) -> String {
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
        if self.rng.u8(..4) == 0 {
            self.set(sort)
        } else {
            self.value(sort, 2)
        }
    }

    /// A condition with a division or an index in it, and the guard under which that cannot fail.
    pub fn guarded(&mut self) -> Guarded {
        let number = self.integer(0);
        if self.rng.bool() {
            let condition = format!(
                "({} {} {number} < 3)",
                self.integer(0),
                pick(self.rng, &["/", "mod"])
            );
            Guarded {
                guard: format!("({number} != 0)"),
                condition,
            }
        } else {
            Guarded {
                guard: format!("({number} in 0..1)"),
                condition: format!("(pair[{number}] != 5)"),
            }
        }
    }

    /// The right side of an assignment that may be a run-time error in some states.
    pub fn risky_choice(&mut self, sort: Sort) -> String {
        let risky = match (sort, self.rng.u8(..3)) {
            (Sort::Range(..), 0) => format!("{} + 1", self.value(sort, 0)),
            (Sort::Range(low, _), 1) => format!("{low} + toint(4 / {} = 2)", self.value(sort, 0)),
            _ => format!("case {} : {}; esac", self.condition(1), self.value(sort, 1)),
        };
        format!(
            "case {} : {risky}; TRUE : {}; esac",
            self.condition(1),
            self.choice(sort)
        )
    }
}
