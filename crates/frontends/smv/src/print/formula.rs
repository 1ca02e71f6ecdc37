//! Temporal formulas as SMV text, with the usual operators recovered from the core ones.

use orbcheck_model::{ExprId, Formula, FormulaId, Temporal, deep};

use super::expr::{Precedence, Printer};

type Graph = Formula<ExprId>;

/// A subformula, or its negation.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Signed {
    id: FormulaId,
    positive: bool,
}

impl Signed {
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

/// `a` and `b`, if `weak & ends` is how `A[a U b]` was written out.
fn universal_until(graph: &Graph, weak: FormulaId, ends: FormulaId) -> Option<(Signed, Signed)> {
    let under_not = |id| {
        if let Temporal::Not(inner) = graph.get(id) {
            Some(graph.get(inner))
        } else {
            None
        }
    };
    let (Temporal::Eu(not_b, neither), Temporal::Eg(never)) = (under_not(weak)?, under_not(ends)?)
    else {
        return None;
    };
    let Temporal::And(not_a, again) = graph.get(neither) else {
        return None;
    };
    (not_b == never && not_b == again).then(|| {
        (
            Signed::new(graph, not_a, false),
            Signed::new(graph, not_b, false),
        )
    })
}

impl Printer<'_> {
    pub fn formula(&mut self, graph: &Graph, id: FormulaId) {
        self.signed(graph, Signed::new(graph, id, true), Precedence::Any);
    }

    fn signed(&mut self, graph: &Graph, formula: Signed, least: Precedence) {
        if self.out.len() <= self.max_len {
            deep(|| self.operator(graph, formula, least));
        }
    }

    fn operator(&mut self, graph: &Graph, formula: Signed, least: Precedence) {
        let Signed { id, positive } = formula;
        // A negation moves inwards: the operator becomes its dual, and the operands are negated.
        let same = |id| Signed::new(graph, id, positive);
        let either = |plain, dual| if positive { plain } else { dual };
        let mut prefix = |op: &str, operand| {
            self.grouped(Precedence::And, least, |this| {
                this.out.extend([op, " "]);
                this.signed(graph, same(operand), Precedence::Unary);
            });
        };
        let (open, a, op, b) = match graph.get(id) {
            Temporal::True => return self.text(either("TRUE", "FALSE")),
            Temporal::Atom(atom) => {
                self.text(either("", "!"));
                let least = if positive { least } else { Precedence::Primary };
                return self.expr(atom, least);
            }
            Temporal::Not(inner) => {
                return self.signed(graph, Signed::new(graph, inner, !positive), least);
            }
            Temporal::Next(a) => return prefix("X", a),
            Temporal::Yesterday(a) => return prefix(either("Y", "Z"), a),
            Temporal::Ex(a) => return prefix(either("EX", "AX"), a),
            Temporal::Eg(a) => return prefix(either("EG", "AF"), a),
            Temporal::Until(Graph::TRUE, a) => return prefix(either("F", "G"), a),
            Temporal::Since(Graph::TRUE, a) => return prefix(either("O", "H"), a),
            Temporal::Eu(Graph::TRUE, a) => return prefix(either("EF", "AG"), a),
            Temporal::Until(a, b) => ("", same(a), either(" U ", " V "), same(b)),
            Temporal::Since(a, b) => ("", same(a), either(" S ", " T "), same(b)),
            Temporal::Iff(a, b) => (
                "",
                Signed::new(graph, a, true),
                either(" <-> ", " xor "),
                Signed::new(graph, b, true),
            ),
            Temporal::Eu(a, b) => (
                either("E [", "!E ["),
                Signed::new(graph, a, true),
                " U ",
                Signed::new(graph, b, true),
            ),
            Temporal::And(a, b) => match universal_until(graph, a, b) {
                Some((a, b)) => (either("A [", "!A ["), a, " U ", b),
                None if !positive && !same(a).positive => {
                    ("", Signed::new(graph, a, true), " -> ", same(b))
                }
                None => ("", same(a), either(" & ", " | "), same(b)),
            },
        };
        self.grouped(Precedence::Any, least, |this| {
            this.text(open);
            this.signed(graph, a, Precedence::Comparison);
            this.text(op);
            this.signed(graph, b, Precedence::Comparison);
            this.text(if open.is_empty() { "" } else { "]" });
        });
    }
}
