//! Claims about the subformulas of a CTL formula, and how many paths it takes to show them.

use orbcheck_model::{Expr, ExprId, Exprs, Formula, FormulaId, Temporal, UnaryOp};

pub(super) type Graph = Formula<ExprId>;

/// That a subformula has a certain value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Claim {
    pub id: FormulaId,
    pub truth: bool,
}

impl Claim {
    pub fn new(id: FormulaId, truth: bool) -> Self {
        Self { id, truth }
    }

    pub fn negated(self) -> Self {
        Self::new(self.id, !self.truth)
    }

    /// The subformula that is true where the claim is.
    fn add_to(self, graph: &mut Graph) -> FormulaId {
        if self.truth {
            self.id
        } else {
            graph.not(self.id)
        }
    }
}

/// The most that can be needed to show a claim in a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Evidence {
    /// The state decides it, or it is about all paths, so that none shows it.
    NoPath,
    OnePath,
    Tree,
}

impl Evidence {
    /// For two claims in the same state.
    fn and(self, other: Self) -> Self {
        if self.min(other) == Self::NoPath {
            self.max(other)
        } else {
            Self::Tree
        }
    }
}

/// The evidence for each value of a subformula.
#[derive(Clone, Copy)]
struct Shape {
    when_true: Evidence,
    when_false: Evidence,
}

/// A CTL formula with the evidence that each of its subformulas needs.
#[derive(Clone)]
pub(super) struct Ctl {
    pub graph: Graph,
    /// By subformula.
    shapes: Vec<Shape>,
}

impl Ctl {
    pub fn new(exprs: &Exprs, formula: &Graph) -> Self {
        Self::of(Graph::with(|graph| {
            import(graph, exprs, formula, formula.root)
        }))
    }

    fn of(graph: Graph) -> Self {
        let mut ctl = Self {
            shapes: Vec::with_capacity(graph.nodes().len()),
            graph,
        };
        for &node in ctl.graph.nodes() {
            let shape = Shape {
                when_true: ctl.evidence_for(node, true),
                when_false: ctl.evidence_for(node, false),
            };
            ctl.shapes.push(shape);
        }
        ctl
    }

    /// The claim that the whole formula has this value.
    pub fn whole(&self, truth: bool) -> Claim {
        Claim::new(self.graph.root, truth)
    }

    pub fn evidence(&self, claim: Claim) -> Evidence {
        let shape = self.shapes[claim.id.index()];
        if claim.truth {
            shape.when_true
        } else {
            shape.when_false
        }
    }

    /// Whether a path can be what makes it true, as for `EF p` and `p -> EX q`, but not `AG EF p`.
    pub fn is_existential(&self) -> bool {
        self.evidence(self.whole(true)) != Evidence::NoPath
    }

    fn evidence_for(&self, node: Temporal<ExprId>, truth: bool) -> Evidence {
        let of = |id, truth| self.evidence(Claim::new(id, truth));
        let along_a_path = |id| match of(id, true) {
            Evidence::NoPath => Evidence::OnePath,
            _ => Evidence::Tree,
        };
        match (node, truth) {
            (Temporal::Not(a), _) => of(a, !truth),
            (Temporal::And(a, b), true) => of(a, true).and(of(b, true)),
            (Temporal::And(a, b), false) => of(a, false).max(of(b, false)),
            (Temporal::Iff(a, b), _) => {
                let if_left_holds = of(a, true).and(of(b, truth));
                let if_left_fails = of(a, false).and(of(b, !truth));
                if_left_holds.max(if_left_fails)
            }
            (Temporal::Ex(a), true) => of(a, true).max(Evidence::OnePath),
            (Temporal::Eu(a, b), true) => along_a_path(a).max(of(b, true)),
            (Temporal::Eg(a), true) => along_a_path(a),
            _ => Evidence::NoPath,
        }
    }

    /// The formula that is true where the claim is, with no other subformula.
    pub fn formula(&self, exprs: &Exprs, claim: Claim) -> Graph {
        Graph::with(|graph| {
            let copy = import(graph, exprs, &self.graph, claim.id);
            Claim::new(copy, claim.truth).add_to(graph)
        })
    }

    /// The formula that is true where this one is true because of a path: `p & EF q` for
    /// `p -> EF q`. It is `None` if that is the same formula.
    pub fn non_vacuous(&self) -> Option<Self> {
        let mut graph = self.graph.clone();
        // For each subformula, the stronger forms of the claims that it is false and that it is true.
        let mut stronger: Vec<[FormulaId; 2]> = Vec::new();
        for id in (0..self.shapes.len() as u32).map(FormulaId) {
            let forms = [false, true]
                .map(|truth| self.strengthen(&mut graph, Claim::new(id, truth), &stronger));
            stronger.push(forms);
        }
        let [_, when_true] = stronger[self.graph.root.index()];
        graph.root = when_true;
        (graph.root != self.graph.root).then(|| Self::of(graph))
    }

    fn strengthen(&self, graph: &mut Graph, claim: Claim, done: &[[FormulaId; 2]]) -> FormulaId {
        let of = |id: FormulaId, truth: bool| done[id.index()][usize::from(truth)];
        let fails_without_path = |id| self.evidence(Claim::new(id, false)) == Evidence::NoPath;
        match (self.graph.get(claim.id), claim.truth) {
            _ if self.evidence(claim) == Evidence::NoPath => claim.add_to(graph),
            (Temporal::Not(a), truth) => of(a, !truth),
            (Temporal::And(a, b), true) => graph.and(of(a, true), of(b, true)),
            (Temporal::And(a, b), false) => {
                let (other, with_path) = if fails_without_path(a) {
                    (a, b)
                } else if fails_without_path(b) {
                    (b, a)
                } else {
                    return graph.or(of(a, false), of(b, false));
                };
                graph.and(other, of(with_path, false))
            }
            _ => claim.add_to(graph),
        }
    }
}

/// Copies a subformula, and takes the negations out of its atoms, so that `AG !p` becomes the
/// negation of `EF p`.
pub(super) fn import(to: &mut Graph, exprs: &Exprs, from: &Graph, root: FormulaId) -> FormulaId {
    let nodes = &from.nodes()[..=root.index()];
    let mut is_used = vec![false; nodes.len()];
    is_used[root.index()] = true;
    for (index, node) in nodes.iter().enumerate().rev() {
        if is_used[index] {
            for operand in node.operands() {
                is_used[operand.index()] = true;
            }
        }
    }
    let mut copies = vec![Graph::TRUE; nodes.len()];
    for (index, &node) in nodes.iter().enumerate() {
        if !is_used[index] {
            continue;
        }
        copies[index] = match node.map(|atom| atom, |operand| copies[operand.index()]) {
            Temporal::Atom(atom) => match *exprs.get(atom) {
                Expr::Unary(UnaryOp::Not, inner) => Claim::new(to.atom(inner), false).add_to(to),
                _ => to.atom(atom),
            },
            Temporal::Not(operand) => to.not(operand),
            other => to.add(other),
        };
    }
    copies[root.index()]
}
