//! Compact clauses for the gates of a graph, in place of Tseitin's three for each.
//!
//! A gate that only one other reads is merged into it wherever that adds no clause. This one rule
//! finds wide conjunctions, multiplexers and exclusive ors, and leaves each variable a function of
//! its operands.

use orbcheck_circuit::{Aig, Lit, Node};
use rustc_hash::FxHashMap;

use crate::tuning::cnf::{MAX_CLAUSE_LENGTH, MAX_CLAUSES, MAX_SUBSUMPTION_CHECKS};

/// The clauses of an unmerged AND gate.
const TSEITIN_CLAUSES: isize = 3;

/// A conjunction of sorted clauses, each followed by `Lit::FALSE`.
#[derive(Clone, Default)]
pub struct ClauseSet {
    lits: Vec<Lit>,
    count: usize,
}

impl ClauseSet {
    fn unit(lit: Lit) -> Self {
        Self {
            lits: vec![lit, Lit::FALSE],
            count: 1,
        }
    }

    pub fn clauses(&self) -> impl Iterator<Item = &[Lit]> {
        self.lits.split(|&lit| lit == Lit::FALSE).take(self.count)
    }

    /// Adds a clause, unless an earlier one subsumes it.
    fn push(&mut self, clause: &[Lit]) {
        let subsumes =
            |old: &[Lit]| old.len() <= clause.len() && old.iter().all(|lit| clause.contains(lit));
        if self.count > MAX_SUBSUMPTION_CHECKS || !self.clauses().any(subsumes) {
            self.lits.extend(clause);
            self.lits.push(Lit::FALSE);
            self.count += 1;
        }
    }

    fn and(&self, other: &Self) -> Self {
        let mut both = self.clone();
        for clause in other.clauses() {
            both.push(clause);
        }
        both
    }

    /// The disjunction, by distribution. `None` if a clause gets too long.
    fn or(&self, other: &Self) -> Option<Self> {
        let mut either = Self::default();
        let mut clause = Vec::<Lit>::new();
        for left in self.clauses() {
            for right in other.clauses() {
                clause.clear();
                clause.extend(left.iter().chain(right));
                clause.sort_unstable();
                clause.dedup();
                if clause.len() > MAX_CLAUSE_LENGTH {
                    return None;
                }
                let is_tautology = clause.windows(2).any(|pair| pair[0] == !pair[1]);
                if !is_tautology {
                    either.push(&clause);
                }
            }
        }
        Some(either)
    }
}

/// The definition of a gate: what each value of its output implies of its operands.
#[derive(Clone)]
pub struct Gate {
    pub when_false: ClauseSet,
    pub when_true: ClauseSet,
}

impl Gate {
    /// The gate that equals a literal.
    fn wire(lit: Lit) -> Self {
        Self {
            when_false: ClauseSet::unit(!lit),
            when_true: ClauseSet::unit(lit),
        }
    }

    /// The conjunction of two literals, with nothing merged.
    pub fn tseitin(a: Lit, b: Lit) -> Self {
        Self {
            when_false: ClauseSet {
                lits: vec![!a, !b, Lit::FALSE],
                count: 1,
            },
            when_true: ClauseSet {
                lits: vec![a, Lit::FALSE, b, Lit::FALSE],
                count: 2,
            },
        }
    }

    fn clause_count(&self) -> usize {
        self.when_false.count + self.when_true.count
    }

    fn negate_if(&mut self, negate: bool) {
        if negate {
            std::mem::swap(&mut self.when_false, &mut self.when_true);
        }
    }

    /// The conjunction as one gate. `None` if that would be too large.
    fn and(&self, other: &Self) -> Option<Self> {
        let clauses_when_false = self.when_false.count * other.when_false.count;
        let clauses_when_true = self.when_true.count + other.when_true.count;
        if clauses_when_false + clauses_when_true > MAX_CLAUSES {
            return None;
        }
        Some(Self {
            when_false: self.when_false.or(&other.when_false)?,
            when_true: self.when_true.and(&other.when_true),
        })
    }

    /// The literals that the clauses read, with repeats.
    pub fn operands(&self) -> impl Iterator<Item = Lit> {
        let lits = self.when_false.lits.iter().chain(&self.when_true.lits);
        lits.copied().filter(|&lit| lit != Lit::FALSE)
    }
}

/// The definitions of a graph's gates.
#[derive(Default)]
pub struct Cnf {
    /// By node.
    gates: Vec<Option<Box<Gate>>>,
}

impl Cnf {
    /// `None` for a leaf, or for a gate that is no root of [`Self::define`] and was merged or never
    /// seen.
    pub fn gate(&self, node: usize) -> Option<&Gate> {
        self.gates.get(node)?.as_deref()
    }

    /// Finds clauses for the roots and the gates below them, where there are none yet.
    pub fn define(&mut self, aig: &Aig, roots: impl IntoIterator<Item = Lit>) {
        self.gates.resize(aig.nodes().len(), None);
        let mut readers = FxHashMap::<usize, u32>::default();
        // A root counts as two readers, so that it is never merged away.
        let mut stack: Vec<_> = roots.into_iter().map(|root| (root, 2)).collect();
        while let Some((lit, weight)) = stack.pop() {
            if let Node::And(a, b) = aig.node(lit)
                && self.gates[lit.node()].is_none()
            {
                let count = readers.entry(lit.node()).or_default();
                if *count == 0 {
                    stack.extend([(a, 1), (b, 1)]);
                }
                *count += weight;
            }
        }
        let mut order: Vec<_> = readers.keys().copied().collect();
        order.sort_unstable();
        for node in order {
            if let Node::And(a, b) = aig.nodes()[node] {
                let has_one_reader = [a, b].map(|lit| readers.get(&lit.node()) == Some(&1));
                let gate = self.merge([a, b], has_one_reader);
                self.gates[node] = Some(Box::new(gate));
            }
        }
    }

    /// The conjunction of two operands. Those with no other reader are merged in, and lose their
    /// own definitions, if that saves clauses. Each array has the left operand and then the right.
    fn merge(&mut self, operands: [Lit; 2], has_one_reader: [bool; 2]) -> Gate {
        let mut best = Gate::tseitin(operands[0], operands[1]);
        if has_one_reader == [false; 2] {
            return best;
        }
        let wires = operands.map(Gate::wire);
        let mut definitions = [None, None];
        for side in 0..2 {
            let operand = operands[side];
            if has_one_reader[side]
                && let Some(mut gate) = self.gates[operand.node()].take()
            {
                gate.negate_if(operand.is_negated());
                definitions[side] = Some(gate);
            }
        }

        let mut best_cost = TSEITIN_CLAUSES;
        let mut best_merged = [false; 2];
        for merged in [[true, false], [false, true], [true, true]] {
            let part = |side: usize| {
                if merged[side] {
                    definitions[side].as_deref()
                } else {
                    Some(&wires[side])
                }
            };
            if let Some(left) = part(0)
                && let Some(right) = part(1)
                && let Some(gate) = left.and(right)
            {
                let merged_parts = (0..2).filter(|&side| merged[side]).filter_map(part);
                let saved: usize = merged_parts.map(Gate::clause_count).sum();
                let cost = gate.clause_count() as isize - saved as isize;
                if cost < best_cost {
                    best = gate;
                    best_cost = cost;
                    best_merged = merged;
                }
            }
        }

        // An operand that was not merged gets its definition back.
        for (side, definition) in definitions.into_iter().enumerate() {
            if !best_merged[side]
                && let Some(mut gate) = definition
            {
                gate.negate_if(operands[side].is_negated());
                self.gates[operands[side].node()] = Some(gate);
            }
        }
        best
    }
}
