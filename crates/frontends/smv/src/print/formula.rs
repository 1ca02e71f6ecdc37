//! Temporal formulas as SMV text. The model keeps only a few core operators, so the derived ones,
//! such as `G` and `->`, are recovered from their negated duals.

use orbcheck_model::{ExprId, Formula, FormulaId, Temporal, deep};

use super::printer::{Precedence, Printer};

type Graph = Formula<ExprId>;

/// A subformula, or its negation.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Signed {
    id: FormulaId,
    positive: bool,
}

impl Signed {
    /// Takes a negation at the top of the subformula into the sign.
    fn new(graph: &Graph, id: FormulaId, positive: bool) -> Self {
        if let Temporal::Not(inner) = graph.get(id) {
            Self {
                id: inner,
                positive: !positive,
            }
        } else {
            Self { id, positive }
        }
    }
}

/// A binary operator with its operands.
struct Binary {
    /// The start of a CTL operator, such as `E [`, whose bracket closes after the operands.
    quantifier: Option<&'static str>,
    left: Signed,
    operator: &'static str,
    right: Signed,
}

/// How the outermost operator of a subformula is written.
enum Notation {
    Constant(bool),
    Atom(ExprId),
    /// It has no operator of its own, and is written as this is.
    Same(Signed),
    Prefix(&'static str, Signed),
    Binary(Binary),
}

impl Notation {
    /// A negation moves inwards where it can: the operator becomes its dual, and the operands are
    /// negated.
    fn of(graph: &Graph, Signed { id, positive }: Signed) -> Self {
        let either = |plain, dual| if positive { plain } else { dual };
        let inward = |operand| Signed::new(graph, operand, positive);
        let as_is = |operand| Signed::new(graph, operand, true);
        let prefix = |plain, dual, operand| Self::Prefix(either(plain, dual), inward(operand));
        let infix = |left, operator, right| {
            Self::Binary(Binary {
                quantifier: None,
                left,
                operator,
                right,
            })
        };
        let ctl_until = |quantifier, left, right| {
            Self::Binary(Binary {
                quantifier: Some(quantifier),
                left,
                operator: " U ",
                right,
            })
        };
        match graph.get(id) {
            Temporal::True => Self::Constant(positive),
            Temporal::Atom(atom) => Self::Atom(atom),
            Temporal::Not(a) => Self::Same(Signed::new(graph, a, !positive)),
            Temporal::Next(a) => prefix("X", "X", a),
            Temporal::Yesterday(a) => prefix("Y", "Z", a),
            Temporal::Ex(a) => prefix("EX", "AX", a),
            Temporal::Eg(a) => prefix("EG", "AF", a),
            Temporal::Until(Graph::TRUE, a) => prefix("F", "G", a),
            Temporal::Since(Graph::TRUE, a) => prefix("O", "H", a),
            Temporal::Eu(Graph::TRUE, a) => prefix("EF", "AG", a),
            Temporal::Until(a, b) => infix(inward(a), either(" U ", " V "), inward(b)),
            Temporal::Since(a, b) => infix(inward(a), either(" S ", " T "), inward(b)),
            Temporal::Iff(a, b) => infix(as_is(a), either(" <-> ", " xor "), as_is(b)),
            Temporal::Eu(a, b) => ctl_until(either("E [", "!E ["), as_is(a), as_is(b)),
            Temporal::And(a, b) => match universal_until(graph, a, b) {
                Some([left, right]) => ctl_until(either("A [", "!A ["), left, right),
                None if !positive && !inward(a).positive => infix(as_is(a), " -> ", inward(b)),
                None => infix(inward(a), either(" & ", " | "), inward(b)),
            },
        }
    }
}

/// `a` and `b`, if `left & right` is the expansion of `A [a U b]`: `!E [!b U (!a & !b)] & !EG !b`.
fn universal_until(graph: &Graph, left: FormulaId, right: FormulaId) -> Option<[Signed; 2]> {
    let under_not = |id| match graph.get(id) {
        Temporal::Not(inner) => Some(graph.get(inner)),
        _ => None,
    };
    let Temporal::Eu(not_b, neither) = under_not(left)? else {
        return None;
    };
    let Temporal::And(not_a, second) = graph.get(neither) else {
        return None;
    };
    let matches = second == not_b && under_not(right)? == Temporal::Eg(not_b);
    matches.then(|| [not_a, not_b].map(|id| Signed::new(graph, id, false)))
}

impl Printer<'_> {
    pub fn formula(&mut self, graph: &Graph, id: FormulaId) {
        self.signed(graph, Signed::new(graph, id, true), Precedence::Any);
    }

    fn signed(&mut self, graph: &Graph, formula: Signed, least: Precedence) {
        if !self.is_full() {
            deep(|| self.operator(graph, formula, least));
        }
    }

    fn operator(&mut self, graph: &Graph, formula: Signed, least: Precedence) {
        match Notation::of(graph, formula) {
            Notation::Constant(truth) => self.text(if truth { "TRUE" } else { "FALSE" }),
            Notation::Atom(atom) if formula.positive => self.expr(atom, least),
            Notation::Atom(atom) => {
                self.text("!");
                self.expr(atom, Precedence::Primary);
            }
            Notation::Same(inner) => self.signed(graph, inner, least),
            Notation::Prefix(operator, operand) => self.grouped(Precedence::And, least, |this| {
                this.out.extend([operator, " "]);
                this.signed(graph, operand, Precedence::Unary);
            }),
            Notation::Binary(binary) => self.grouped(Precedence::Any, least, |this| {
                this.text(binary.quantifier.unwrap_or_default());
                this.signed(graph, binary.left, Precedence::Comparison);
                this.text(binary.operator);
                this.signed(graph, binary.right, Precedence::Comparison);
                if binary.quantifier.is_some() {
                    this.text("]");
                }
            }),
        }
    }
}
