//! Temporal formulas over any kind of atom, in a small core that every other operator is built
//! from.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use crate::expr::id;

id!(FormulaId, "A subformula, as an index into its [`Formula`].");

/// One operator of an LTL or CTL formula, over atoms of type `A`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Temporal<A> {
    /// The constant true. False is its negation.
    True,
    /// An atomic proposition.
    Atom(A),
    /// Negation.
    Not(FormulaId),
    /// Conjunction.
    And(FormulaId, FormulaId),
    /// Equivalence.
    Iff(FormulaId, FormulaId),
    /// LTL `X`.
    Next(FormulaId),
    /// LTL `U`.
    Until(FormulaId, FormulaId),
    /// LTL `Y`: false in the first state.
    Yesterday(FormulaId),
    /// LTL `S`.
    Since(FormulaId, FormulaId),
    /// CTL `EX`. Like the two below, it ranges over infinite fair paths.
    Ex(FormulaId),
    /// CTL `E[_ U _]`.
    Eu(FormulaId, FormulaId),
    /// CTL `EG`.
    Eg(FormulaId),
}

impl<A: Copy> Temporal<A> {
    /// The direct subformulas, from left to right.
    pub fn operands(self) -> impl Iterator<Item = FormulaId> {
        let mut found = Vec::new();
        self.map(drop, |operand| {
            found.push(operand);
            operand
        });
        found.into_iter()
    }

    /// The same operator, with its atom or its operands mapped from left to right.
    pub fn map<B>(
        self,
        atom: impl FnOnce(A) -> B,
        mut operand: impl FnMut(FormulaId) -> FormulaId,
    ) -> Temporal<B> {
        match self {
            Self::True => Temporal::True,
            Self::Atom(a) => Temporal::Atom(atom(a)),
            Self::Not(a) => Temporal::Not(operand(a)),
            Self::And(a, b) => Temporal::And(operand(a), operand(b)),
            Self::Iff(a, b) => Temporal::Iff(operand(a), operand(b)),
            Self::Next(a) => Temporal::Next(operand(a)),
            Self::Until(a, b) => Temporal::Until(operand(a), operand(b)),
            Self::Yesterday(a) => Temporal::Yesterday(operand(a)),
            Self::Since(a, b) => Temporal::Since(operand(a), operand(b)),
            Self::Ex(a) => Temporal::Ex(operand(a)),
            Self::Eu(a, b) => Temporal::Eu(operand(a), operand(b)),
            Self::Eg(a) => Temporal::Eg(operand(a)),
        }
    }
}

/// A hashed graph of subformulas in which every operand has a smaller id than its user.
#[derive(Clone, Debug)]
pub struct Formula<A> {
    nodes: Vec<Temporal<A>>,
    ids: FxHashMap<Temporal<A>, FormulaId>,
    /// The whole formula.
    pub root: FormulaId,
}

impl<A: Copy + Eq + Hash> Default for Formula<A> {
    fn default() -> Self {
        let ids = FxHashMap::from_iter([(Temporal::True, Self::TRUE)]);
        Self {
            nodes: vec![Temporal::True],
            ids,
            root: Self::TRUE,
        }
    }
}

impl<A: Copy + Eq + Hash> Formula<A> {
    /// The id of [`Temporal::True`] in every formula.
    pub const TRUE: FormulaId = FormulaId(0);

    /// The formula whose root `build` returns.
    pub fn with(build: impl FnOnce(&mut Self) -> FormulaId) -> Self {
        let mut formula = Self::default();
        formula.root = build(&mut formula);
        formula
    }

    /// Every subformula, indexed by id. Some may not be used by the root.
    pub fn nodes(&self) -> &[Temporal<A>] {
        &self.nodes
    }

    /// The top operator of a subformula.
    ///
    /// # Panics
    ///
    /// If `id` is not from this formula.
    pub fn get(&self, id: FormulaId) -> Temporal<A> {
        self.nodes[id.index()]
    }

    /// The atoms of all [`Self::nodes`], in the order of their ids.
    pub fn atoms(&self) -> impl Iterator<Item = A> + '_ {
        self.nodes.iter().filter_map(|node| match *node {
            Temporal::Atom(atom) => Some(atom),
            _ => None,
        })
    }

    /// The same formula over other atoms. Subformulas keep their ids.
    pub fn map_atoms<B: Copy + Eq + Hash>(&self, mut atom: impl FnMut(A) -> B) -> Formula<B> {
        let nodes: Vec<_> = self
            .nodes
            .iter()
            .map(|node| node.map(&mut atom, |id| id))
            .collect();
        let ids = nodes.iter().copied().zip((0..).map(FormulaId)).collect();
        Formula {
            nodes,
            ids,
            root: self.root,
        }
    }

    /// The id of `node`, which is added if it is new. Nothing is simplified.
    pub fn add(&mut self, node: Temporal<A>) -> FormulaId {
        *self.ids.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            FormulaId(self.nodes.len() as u32 - 1)
        })
    }

    /// An atomic proposition.
    pub fn atom(&mut self, atom: A) -> FormulaId {
        self.add(Temporal::Atom(atom))
    }

    /// `!a`, with double negation removed.
    pub fn not(&mut self, a: FormulaId) -> FormulaId {
        if let Temporal::Not(inner) = self.get(a) {
            inner
        } else {
            self.add(Temporal::Not(a))
        }
    }

    /// `a & b`.
    pub fn and(&mut self, a: FormulaId, b: FormulaId) -> FormulaId {
        self.add(Temporal::And(a, b))
    }

    /// `a | b`.
    pub fn or(&mut self, a: FormulaId, b: FormulaId) -> FormulaId {
        self.dual_binary(Temporal::And, a, b)
    }

    /// `a -> b`.
    pub fn implies(&mut self, a: FormulaId, b: FormulaId) -> FormulaId {
        let denied = self.not(a);
        self.or(denied, b)
    }

    /// `!op(!a)`: `AX` from `Ex`, `AF` from `Eg`, `Z` from `Yesterday`.
    pub fn dual(&mut self, op: impl FnOnce(FormulaId) -> Temporal<A>, a: FormulaId) -> FormulaId {
        let denied = self.not(a);
        let inner = self.add(op(denied));
        self.not(inner)
    }

    /// `!op(!a, !b)`: `V` from `Until`, `T` from `Since`.
    pub fn dual_binary(
        &mut self,
        op: fn(FormulaId, FormulaId) -> Temporal<A>,
        a: FormulaId,
        b: FormulaId,
    ) -> FormulaId {
        let denied = self.not(a);
        self.dual(|other| op(denied, other), b)
    }

    /// LTL `F a`.
    pub fn eventually(&mut self, a: FormulaId) -> FormulaId {
        self.add(Temporal::Until(Self::TRUE, a))
    }

    /// LTL `G a`.
    pub fn globally(&mut self, a: FormulaId) -> FormulaId {
        self.dual(|denied| Temporal::Until(Self::TRUE, denied), a)
    }

    /// Past LTL `O a`.
    pub fn once(&mut self, a: FormulaId) -> FormulaId {
        self.add(Temporal::Since(Self::TRUE, a))
    }

    /// Past LTL `H a`.
    pub fn historically(&mut self, a: FormulaId) -> FormulaId {
        self.dual(|denied| Temporal::Since(Self::TRUE, denied), a)
    }

    /// LTL `a W b`, as `b V (a | b)`.
    pub fn weak_until(&mut self, a: FormulaId, b: FormulaId) -> FormulaId {
        let either = self.or(a, b);
        self.dual_binary(Temporal::Until, b, either)
    }

    /// CTL `EF a`.
    pub fn ef(&mut self, a: FormulaId) -> FormulaId {
        self.add(Temporal::Eu(Self::TRUE, a))
    }

    /// CTL `AG a`.
    pub fn ag(&mut self, a: FormulaId) -> FormulaId {
        self.dual(|denied| Temporal::Eu(Self::TRUE, denied), a)
    }

    /// `A[a W b]`.
    pub fn aw(&mut self, a: FormulaId, b: FormulaId) -> FormulaId {
        let either = self.or(a, b);
        self.dual_binary(Temporal::Eu, b, either)
    }

    /// `A[a U b]`.
    pub fn au(&mut self, a: FormulaId, b: FormulaId) -> FormulaId {
        let weak = self.aw(a, b);
        let ends = self.dual(Temporal::Eg, b);
        self.and(weak, ends)
    }

    /// `E[a W b]`.
    pub fn ew(&mut self, a: FormulaId, b: FormulaId) -> FormulaId {
        let strong = self.add(Temporal::Eu(a, b));
        let forever = self.add(Temporal::Eg(a));
        self.or(strong, forever)
    }
}
