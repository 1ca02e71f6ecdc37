//! The common fragment of LTL and universal CTL (Maidl, "The common fragment of CTL and LTL", FOCS
//! 2000).
//!
//! A formula is in it if its negation asks for one path along which at most one temporal obligation
//! is open at a time. For such a formula, "some path violates it" can be said with nested `EX`,
//! `EU` and `EG`, so that CTL's fixed points decide it with no tableau.

use orbcheck_model::{Formula, FormulaId, Temporal, deep};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::aig::{Aig, Lit};
use crate::circuit::Circuit;
use crate::tuning::{CASE_SPLIT_STEPS, CASE_SPLIT_STEPS_PER_SUBFORMULA};

/// For each subformula without a temporal operator, its literal.
pub fn propositions(aig: &mut Aig, formula: &Formula<Lit>) -> Vec<Option<Lit>> {
    let mut lits: Vec<Option<Lit>> = Vec::new();
    for &node in formula.nodes() {
        let both = |a: FormulaId, b: FormulaId| lits[a.index()].zip(lits[b.index()]);
        lits.push(match node {
            Temporal::True => Some(Lit::TRUE),
            Temporal::Atom(lit) => Some(lit),
            Temporal::Not(a) => lits[a.index()].map(|lit| !lit),
            Temporal::And(a, b) => both(a, b).map(|(a, b)| aig.and(a, b)),
            Temporal::Iff(a, b) => both(a, b).map(|(a, b)| aig.iff(a, b)),
            _ => None,
        });
    }
    lits
}

/// The literal `p`, if the formula is `G p`, `AG p` or a conjunction of those.
pub fn as_invariant(aig: &mut Aig, formula: &Formula<Lit>) -> Option<Lit> {
    let lits = propositions(aig, formula);
    let mut stack = vec![formula.root];
    let mut holds = Vec::new();
    while let Some(id) = stack.pop() {
        match formula.get(id) {
            Temporal::And(a, b) => stack.extend([a, b]),
            // `G p` is kept as `!(TRUE U !p)`, and `AG p` likewise.
            Temporal::Not(inner) => match formula.get(inner) {
                Temporal::Until(a, b) | Temporal::Eu(a, b)
                    if lits[a.index()] == Some(Lit::TRUE) =>
                {
                    holds.push(!lits[b.index()]?);
                }
                _ => return None,
            },
            _ => return None,
        }
    }
    Some(aig.all(holds))
}

/// A subformula or its negation, perhaps under a `G`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Conjunct {
    id: FormulaId,
    truth: bool,
    globally: bool,
}

impl Conjunct {
    /// The conjunct as a formula of its own.
    fn extract(self, whole: &Formula<Lit>) -> Formula<Lit> {
        Formula::with(|part| {
            let copy = copy_into(part, whole, self.id, &mut FxHashMap::default());
            let signed = if self.truth { copy } else { part.not(copy) };
            if self.globally {
                part.globally(signed)
            } else {
                signed
            }
        })
    }
}

/// Formulas whose conjunction is this LTL formula: `G (a & b)` is `G a` and `G b`.
pub fn ltl_conjuncts(formula: &Formula<Lit>) -> Vec<Formula<Lit>> {
    // Only which subformulas have a literal matters here, not which literal.
    let lits = propositions(&mut Aig::default(), &formula.map_atoms(|_| Lit::TRUE));
    let is_temporal = |id: FormulaId| lits[id.index()].is_none();
    let mut stack = vec![Conjunct {
        id: formula.root,
        truth: true,
        globally: false,
    }];
    let mut seen = FxHashSet::default();
    let mut found = Vec::new();
    while let Some(conjunct) = stack.pop() {
        if !seen.insert(conjunct) {
            continue;
        }
        match (formula.get(conjunct.id), conjunct.truth) {
            (Temporal::Not(id), truth) => stack.push(Conjunct {
                id,
                truth: !truth,
                ..conjunct
            }),
            (Temporal::And(a, b), true) if is_temporal(conjunct.id) => {
                stack.push(Conjunct { id: b, ..conjunct });
                stack.push(Conjunct { id: a, ..conjunct });
            }
            // `!F b` is `G !b`.
            (Temporal::Until(a, b), false) if a == Formula::<Lit>::TRUE => stack.push(Conjunct {
                id: b,
                truth: false,
                globally: true,
            }),
            _ => found.push(conjunct.extract(formula)),
        }
    }
    found
}

/// Copies a subformula. `copies` has those that have been copied so far.
fn copy_into(
    to: &mut Formula<Lit>,
    from: &Formula<Lit>,
    id: FormulaId,
    copies: &mut FxHashMap<FormulaId, FormulaId>,
) -> FormulaId {
    if let Some(&known) = copies.get(&id) {
        return known;
    }
    let node = from.get(id).map(
        |atom| atom,
        |operand| deep(|| copy_into(to, from, operand, copies)),
    );
    let copy = to.add(node);
    copies.insert(id, copy);
    copy
}

/// The LTL formula with the same verdict as a CTL one, under the same fairness. `None` if it is not
/// found to be in the common fragment.
pub fn ctl_as_ltl(formula: &Formula<Lit>) -> Option<Formula<Lit>> {
    Translation::run(formula, Logic::Ltl)
}

/// The CTL formula with the same verdict as an LTL one, under the same fairness. `None` if it is
/// not found to be in the common fragment.
pub fn ltl_as_ctl(circuit: &Circuit, formula: &Formula<Lit>) -> Option<Formula<Lit>> {
    let translated = Translation::run(formula, Logic::Ctl)?;
    // An atom of CTL speaks of a state, never of a step.
    if formula.atoms().any(|atom| circuit.reads_step(atom)) {
        return None;
    }
    Some(translated)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Logic {
    Ltl,
    Ctl,
}

/// Rewrites the negation of a formula in the other logic. Its methods return `None` outside the
/// common fragment.
struct Translation<'a> {
    from: &'a Formula<Lit>,
    to: Formula<Lit>,
    target: Logic,
    /// The copy of each subformula without a temporal operator.
    propositional: Vec<Option<FormulaId>>,
    /// The results of [`Self::some_path`].
    cache: FxHashMap<Obligation, FormulaId>,
    /// How many more steps [`Self::common_path`] may take. Splitting into cases is exponential, so
    /// it gives up after a few times the size of the formula.
    splits_left: usize,
}

/// That a subformula must have a truth value.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Obligation {
    id: FormulaId,
    truth: bool,
}

impl Obligation {
    fn new(id: FormulaId, truth: bool) -> Self {
        Self { id, truth }
    }
}

/// The obligations on one path, sorted by when they fall due.
#[derive(Default)]
struct SortedObligations {
    /// Those without a temporal operator.
    now: Vec<Obligation>,
    /// Those of the form `X a`.
    next: Vec<NextObligation>,
    others: Vec<Obligation>,
}

/// An obligation `X a`.
struct NextObligation {
    whole: Obligation,
    /// The obligation on `a`, a step later.
    operand: Obligation,
}

/// Copies each subformula without a temporal operator, and gives the copies by their old index.
fn copy_propositional(to: &mut Formula<Lit>, from: &Formula<Lit>) -> Vec<Option<FormulaId>> {
    use Temporal::{And, Atom, Iff, Not, True};
    let mut copies: Vec<Option<FormulaId>> = Vec::new();
    for &node in from.nodes() {
        let mut is_propositional = matches!(node, True | Atom(_) | Not(_) | And(..) | Iff(..));
        let operand = |id: FormulaId| {
            is_propositional &= copies[id.index()].is_some();
            copies[id.index()].unwrap_or(id)
        };
        let copy = node.map(|atom| atom, operand);
        copies.push(is_propositional.then(|| to.add(copy)));
    }
    copies
}

impl Translation<'_> {
    /// A formula holds if no path violates it.
    fn run(from: &Formula<Lit>, target: Logic) -> Option<Formula<Lit>> {
        let mut to = Formula::default();
        let propositional = copy_propositional(&mut to, from);
        let splits_left = CASE_SPLIT_STEPS + CASE_SPLIT_STEPS_PER_SUBFORMULA * propositional.len();
        let mut translation = Translation {
            from,
            to,
            target,
            propositional,
            splits_left,
            cache: FxHashMap::default(),
        };
        let violated = translation.some_path(from.root, false)?;
        translation.to.root = translation.to.not(violated);
        Some(translation.to)
    }

    fn is_propositional(&self, id: FormulaId) -> bool {
        self.propositional[id.index()].is_some()
    }

    /// The copy of a subformula that has no temporal operator, negated unless `truth`.
    fn propositional(&mut self, id: FormulaId, truth: bool) -> Option<FormulaId> {
        let copy = self.propositional[id.index()]?;
        Some(if truth { copy } else { self.to.not(copy) })
    }

    /// The formula "some path from here gives the subformula the value `truth`".
    fn some_path(&mut self, id: FormulaId, truth: bool) -> Option<FormulaId> {
        if let Some(copy) = self.propositional(id, truth) {
            return Some(copy);
        }
        let obligation = Obligation::new(id, truth);
        if let Some(&cached) = self.cache.get(&obligation) {
            return Some(cached);
        }
        let result = deep(|| self.temporal_path(id, truth))?;
        self.cache.insert(obligation, result);
        Some(result)
    }

    /// The CTL formula "one and the same path meets all these LTL obligations". Those for the next
    /// step are merged under one `EX`, and a disjunction beside others is split into cases.
    fn common_path(&mut self, obligations: Vec<Obligation>) -> Option<FormulaId> {
        self.spend_step()?;
        let SortedObligations {
            now,
            next,
            mut others,
        } = self.sort(obligations)?;
        let mut result = match others[..] {
            [] if next.is_empty() => Formula::<Lit>::TRUE,
            [] => {
                let operands = next.iter().map(|due| due.operand).collect();
                let rest = deep(|| self.common_path(operands))?;
                self.to.add(Temporal::Ex(rest))
            }
            [only] if next.is_empty() && !matches!(self.from.get(only.id), Temporal::Iff(..)) => {
                self.some_path(only.id, only.truth)?
            }
            _ => {
                let disjunction = others.pop()?;
                others.extend(next.iter().map(|due| due.whole));
                self.split_cases(disjunction, &others)?
            }
        };
        for Obligation { id, truth } in now {
            let condition = self.propositional(id, truth)?;
            result = self.to.and(condition, result);
        }
        Some(result)
    }

    fn spend_step(&mut self) -> Option<()> {
        self.splits_left = self.splits_left.checked_sub(1)?;
        Some(())
    }

    /// Takes negations and conjunctions apart, and sorts what is left.
    fn sort(&mut self, mut pending: Vec<Obligation>) -> Option<SortedObligations> {
        let mut sorted = SortedObligations::default();
        while let Some(obligation) = pending.pop() {
            let Obligation { id, truth } = obligation;
            match self.from.get(id) {
                _ if self.is_propositional(id) => sorted.now.push(obligation),
                Temporal::Not(a) => pending.push(Obligation::new(a, !truth)),
                Temporal::And(a, b) if truth => {
                    pending.extend([Obligation::new(a, true), Obligation::new(b, true)]);
                }
                Temporal::Next(a) => sorted.next.push(NextObligation {
                    whole: obligation,
                    operand: Obligation::new(a, truth),
                }),
                _ => sorted.others.push(obligation),
            }
            self.spend_step()?;
        }
        Some(sorted)
    }

    /// [`Self::common_path`] for `rest` with each of the two ways to meet `disjunction`, which must
    /// be a negated conjunction or an equivalence.
    fn split_cases(&mut self, disjunction: Obligation, rest: &[Obligation]) -> Option<FormulaId> {
        let Obligation { id, truth } = disjunction;
        let cases = match self.from.get(id) {
            Temporal::And(a, b) => [
                vec![Obligation::new(a, false)],
                vec![Obligation::new(b, false)],
            ],
            Temporal::Iff(a, b) => [
                vec![Obligation::new(a, true), Obligation::new(b, truth)],
                vec![Obligation::new(a, false), Obligation::new(b, !truth)],
            ],
            _ => return None,
        };
        let [one, other] = cases.map(|case| deep(|| self.common_path([&case, rest].concat())));
        Some(self.to.or(one?, other?))
    }

    /// [`Self::some_path`] for a subformula that has a temporal operator.
    fn temporal_path(&mut self, id: FormulaId, truth: bool) -> Option<FormulaId> {
        let to_ctl = self.target == Logic::Ctl;
        let node = match (self.from.get(id), truth) {
            (Temporal::Not(a), _) => return self.some_path(a, !truth),
            (Temporal::And(..), true) if to_ctl => {
                return self.common_path(vec![Obligation::new(id, true)]);
            }
            (Temporal::And(a, b), true) => {
                // Two temporal conjuncts of CTL may hold on different paths.
                if !self.is_propositional(a) && !self.is_propositional(b) {
                    return None;
                }
                Temporal::And(self.some_path(a, true)?, self.some_path(b, true)?)
            }
            (Temporal::And(a, b), false) => {
                let a = self.some_path(a, false)?;
                let b = self.some_path(b, false)?;
                return Some(self.to.or(a, b));
            }
            (Temporal::Iff(..), _) if to_ctl => {
                return self.common_path(vec![Obligation::new(id, truth)]);
            }
            (Temporal::Next(a), _) if to_ctl => Temporal::Ex(self.some_path(a, truth)?),
            (Temporal::Until(a, b), true) if to_ctl => {
                Temporal::Eu(self.propositional(a, true)?, self.some_path(b, true)?)
            }
            (Temporal::Until(a, b), false) if to_ctl => return self.until_fails(a, b),
            (Temporal::Ex(a), true) => Temporal::Next(self.some_path(a, true)?),
            (Temporal::Eu(a, b), true) => {
                Temporal::Until(self.propositional(a, true)?, self.some_path(b, true)?)
            }
            (Temporal::Eg(a), true) => {
                return self.propositional(a, true).map(|a| self.to.globally(a));
            }
            _ => return None,
        };
        Some(self.to.add(node))
    }

    /// The CTL formula "some path violates `a U b`": `E [!b U (!b & !a)] | EG !b`.
    fn until_fails(&mut self, a: FormulaId, b: FormulaId) -> Option<FormulaId> {
        let not_b = self.propositional(b, false)?;
        let never_b = self.to.add(Temporal::Eg(not_b));
        if a == Formula::<Lit>::TRUE {
            return Some(never_b);
        }
        let not_a = self.some_path(a, false)?;
        let neither = self.to.and(not_b, not_a);
        let a_ends_first = self.to.add(Temporal::Eu(not_b, neither));
        Some(self.to.or(a_ends_first, never_b))
    }
}
