//! PSL's `forall`.

use fastrand::Rng;

use crate::runs::{assert_alike, random_runs, truths};
use crate::support::{load, refusal};

const CELLS: &str = "VAR v : array 0..2 of boolean;";

/// An operator, as PSL and as LTL write it.
#[derive(Clone, Copy)]
struct Operator {
    psl: &'static str,
    ltl: &'static str,
}

const fn operator(psl: &'static str, ltl: &'static str) -> Operator {
    Operator { psl, ltl }
}

const PREFIXES: [Operator; 4] = [
    operator("always", "G"),
    operator("eventually!", "F"),
    operator("X", "X"),
    operator("next", "X"),
];
/// The body of a `forall` reaches over these.
const TIGHT: [Operator; 4] = [
    operator("&", "&"),
    operator("|", "|"),
    operator("||", "|"),
    operator("xor", "xor"),
];
/// It ends before these.
const LOOSE: [Operator; 4] = [
    operator("->", "->"),
    operator("<->", "<->"),
    operator("until!", "U"),
    operator("until", "W"),
];

/// Sets of indices as PSL writes them, with their members.
const VALUE_SETS: [(&str, &[usize]); 4] = [
    ("{0:2}", &[0, 1, 2]),
    ("{2, 0}", &[2, 0]),
    ("{1}", &[1]),
    ("{2, 0:1}", &[2, 0, 1]),
];

/// A random PSL formula over [`CELLS`]. An index is known by the number of `forall`s around the one
/// that binds it.
enum Formula {
    Cell(usize),
    CellAtIndex(usize),
    NextByIndex(usize, Box<Self>),
    Prefix(Operator, Box<Self>),
    Tight(Operator, Box<Self>, Box<Self>),
    Loose(Operator, Box<Self>, Box<Self>),
    ForAll {
        index: usize,
        set: &'static str,
        values: &'static [usize],
        body: Box<Self>,
    },
}

impl Formula {
    /// A formula of at most this depth, under `indices` many `forall`s.
    fn random(random: &mut Rng, depth: usize, indices: usize) -> Box<Self> {
        if depth == 0 {
            let indexed = indices > 0 && random.u8(..4) > 0;
            let leaf = if indexed {
                Self::CellAtIndex(random.usize(..indices))
            } else {
                Self::Cell(random.usize(..3))
            };
            return Box::new(leaf);
        }
        let operand = |random: &mut Rng| {
            let depth = random.usize(depth.saturating_sub(2)..depth);
            Self::random(random, depth, indices)
        };
        Box::new(match random.u8(..9) {
            0 => Self::Prefix(random.choice(PREFIXES).unwrap(), operand(random)),
            1 if indices > 0 => Self::NextByIndex(random.usize(..indices), operand(random)),
            1..=3 => Self::Tight(
                random.choice(TIGHT).unwrap(),
                operand(random),
                operand(random),
            ),
            4 | 5 => Self::Loose(
                random.choice(LOOSE).unwrap(),
                operand(random),
                operand(random),
            ),
            _ => {
                let (set, values) = random.choice(VALUE_SETS).unwrap();
                Self::ForAll {
                    index: indices,
                    set,
                    values,
                    body: Self::random(random, depth - 1, indices + 1),
                }
            }
        })
    }

    /// No `forall` and no body has parentheses that it could do without.
    fn psl(&self) -> String {
        match self {
            Self::Cell(cell) => format!("v[{cell}]"),
            Self::CellAtIndex(index) => format!("v[i{index}]"),
            Self::NextByIndex(index, operand) => format!("next[i{index}]({})", operand.psl()),
            Self::Prefix(op, operand) => format!("({} {})", op.psl, operand.psl()),
            Self::Tight(op, left, right) => {
                format!("({}) {} {}", left.psl(), op.psl, right.as_operand())
            }
            Self::Loose(op, left, right) => format!("({} {} {})", left.psl(), op.psl, right.psl()),
            Self::ForAll {
                index, set, body, ..
            } => format!("forall i{index} in {set} : {}", body.psl()),
        }
    }

    fn as_operand(&self) -> String {
        if matches!(self, Self::Tight(..)) {
            format!("({})", self.psl())
        } else {
            self.psl()
        }
    }

    /// LTL with every `forall` written out, and every operator in parentheses.
    fn expanded(&self, bound: &[usize]) -> String {
        match self {
            Self::Cell(cell) => format!("v[{cell}]"),
            Self::CellAtIndex(index) => format!("v[{}]", bound[*index]),
            Self::NextByIndex(index, operand) => {
                format!(
                    "({}{})",
                    "X ".repeat(bound[*index]),
                    operand.expanded(bound)
                )
            }
            Self::Prefix(op, operand) => format!("({} {})", op.ltl, operand.expanded(bound)),
            Self::Tight(op, left, right) | Self::Loose(op, left, right) => {
                format!(
                    "({} {} {})",
                    left.expanded(bound),
                    op.ltl,
                    right.expanded(bound)
                )
            }
            Self::ForAll { values, body, .. } => {
                let instances: Vec<_> = values
                    .iter()
                    .map(|&value| body.expanded(&[bound, &[value]].concat()))
                    .collect();
                format!("({})", instances.join(" & "))
            }
        }
    }
}

#[test]
fn random_formulas_agree_with_their_expansion() {
    let runs = random_runs(24);
    let mut cut_short = 0;
    for seed in 0..300 {
        let formula = Formula::random(&mut Rng::with_seed(seed), 4, 0);
        let psl = load(&format!("{CELLS} PSLSPEC {};", formula.psl()));
        let ltl = load(&format!("{CELLS} LTLSPEC {};", formula.expanded(&[])));
        assert!(
            truths(&psl, &runs) == truths(&ltl, &runs),
            "seed {seed}: {}",
            formula.psl()
        );
        cut_short += usize::from(!psl.warnings.is_empty());
    }
    assert!(
        cut_short > 30,
        "only {cut_short} formulas have a `forall` before a looser operator"
    );
}

#[test]
fn values_and_scope() {
    assert_alike(
        "PSLSPEC",
        "forall i in {0:1} : v[i] -> c === (a & b) -> c
         forall i in {0:1} : (v[i] -> c) === (a | b) -> c
         forall i in {0:1} : always v[i] -> c === G ((a | b) -> c)
         forall i in {0:1} : v[i] before! c === !c U (a & b & !c)
         forall i in {0:1} : c ? v[i] : !v[i] === c ? a & b : !a & !b
         forall i in boolean : (a = i -> X (a = i)) === a <-> X a
         forall i in {a, b} : X i === X (a & b)
         forall i in {1:2} : {a[*i]}(b) === (a -> b) & (a & X a -> X b)
         forall i in {1:2} : forall j in {2} : next_e[i:j](a) === X X a
         {forall i in {0:1} : v[i]; c}(!a) === a & b & X c -> X !a
         (forall i in {0:1} : v[i]) = c === (a & b) = c",
    );
}

#[test]
fn a_body_that_ends_early_gets_a_warning() {
    let warnings = |property| load(&format!("{CELLS} PSLSPEC {property};")).warnings;
    let cut_short = warnings("forall i in {0:1} : v[i] -> v[2]");
    assert!(cut_short.len() == 1 && cut_short[0].message.contains("ends before the `->`"));
    assert!(warnings("forall i in {0:1} : (v[i] -> v[2])").is_empty());
    assert!(warnings("(forall i in {0:1} : v[i]) -> v[2]").is_empty());
    assert_eq!(
        warnings("forall j in {0:2} : next[j](forall i in {0:1} : v[i] -> v[2])").len(),
        1
    );
}

#[test]
fn an_index_past_its_scope_is_an_error_that_says_so() {
    let error = refusal(&format!(
        "{CELLS} PSLSPEC forall i in {{0:1}} : v[i] -> v[i + 1];"
    ));
    assert!(error.help.unwrap().contains("put its body in parentheses"));
}

#[test]
fn an_index_shadows_nothing() {
    for (others, cause) in [
        ("VAR i : 0..1;", "declared at line 1"),
        ("DEFINE i := 1;", "declared at line 1"),
        ("VAR e : {i};", "a symbolic constant"),
    ] {
        let error = refusal(&format!(
            "{CELLS} {others} PSLSPEC forall i in {{0}} : v[i];"
        ));
        assert!(
            error.message.contains("ambiguous") && error.message.contains(cause),
            "{error:?}"
        );
    }
    let nested = refusal("PSLSPEC forall i in {0} : forall i in {1} : i = 1;");
    assert!(nested.message.contains("outer `forall`"));
    let beside_an_instance =
        load("VAR i : m; PSLSPEC forall i in {1} : i.x = i; MODULE m DEFINE x := 1;");
    assert_eq!(truths(&beside_an_instance, &random_runs(1)), [true]);
}
