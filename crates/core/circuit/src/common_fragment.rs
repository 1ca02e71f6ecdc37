//! The fragment that LTL and universal CTL share (Maidl, FOCS 2000).
//!
//! A formula is in it if its negation asks for one path along which at most one temporal obligation
//! is open at a time. There, "some path has this shape" and the chain of `EX`, `EU` and `EG` say
//! the same.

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

fn copy_into(
    to: &mut Formula<Lit>,
    from: &Formula<Lit>,
    id: FormulaId,
    done: &mut FxHashMap<FormulaId, FormulaId>,
) -> FormulaId {
    if let Some(&known) = done.get(&id) {
        return known;
    }
    let node = from.get(id).map(
        |atom| atom,
        |operand| deep(|| copy_into(to, from, operand, done)),
    );
    let copy = to.add(node);
    done.insert(id, copy);
    copy
}

/// The LTL formula with the same verdict as a CTL one, under the same fairness.
pub fn ctl_as_ltl(formula: &Formula<Lit>) -> Option<Formula<Lit>> {
    Translation::run(formula, Logic::Ltl)
}

/// The CTL formula with the same verdict as an LTL one, under the same fairness.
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
    done: FxHashMap<(FormulaId, bool), FormulaId>,
    /// Splitting into cases is exponential, so it gives up after a few times the size of the
    /// formula.
    splits_left: usize,
}

/// `whole`, which is `X operand`, must have the value `truth`.
struct NextObligation {
    whole: FormulaId,
    operand: FormulaId,
    truth: bool,
}

impl Translation<'_> {
    fn run(from: &Formula<Lit>, target: Logic) -> Option<Formula<Lit>> {
        let mut to = Formula::default();
        let mut propositional: Vec<Option<FormulaId>> = Vec::new();
        for &node in from.nodes() {
            use Temporal::{And, Atom, Iff, Not, True};
            let mut is_propositional = matches!(node, True | Atom(_) | Not(_) | And(..) | Iff(..));
            let operand = |id: FormulaId| {
                is_propositional &= propositional[id.index()].is_some();
                propositional[id.index()].unwrap_or(id)
            };
            let copy = node.map(|atom| atom, operand);
            propositional.push(if is_propositional {
                Some(to.add(copy))
            } else {
                None
            });
        }
        let splits_left = CASE_SPLIT_STEPS + CASE_SPLIT_STEPS_PER_SUBFORMULA * propositional.len();
        let mut translation = Translation {
            from,
            to,
            target,
            propositional,
            splits_left,
            done: FxHashMap::default(),
        };
        let violated = translation.path(from.root, false)?;
        translation.to.root = translation.to.not(violated);
        Some(translation.to)
    }

    /// The copy of a subformula that has no temporal operator, negated unless `truth`.
    fn propositional(&mut self, id: FormulaId, truth: bool) -> Option<FormulaId> {
        let copy = self.propositional[id.index()]?;
        Some(if truth { copy } else { self.to.not(copy) })
    }

    /// "Some path from here gives the subformula the value `truth`."
    fn path(&mut self, id: FormulaId, truth: bool) -> Option<FormulaId> {
        if let Some(known) = self
            .propositional(id, truth)
            .or(self.done.get(&(id, truth)).copied())
        {
            return Some(known);
        }
        let result = deep(|| self.temporal_path(id, truth))?;
        self.done.insert((id, truth), result);
        Some(result)
    }

    /// "Some one path gives each LTL subformula its value." Obligations for the next step are
    /// merged into one, and a disjunction among several obligations is split into cases.
    fn joint_path(&mut self, mut wanted: Vec<(FormulaId, bool)>) -> Option<FormulaId> {
        self.splits_left = self.splits_left.checked_sub(1)?;
        let mut now = Vec::new();
        let mut next = Vec::new();
        let mut others = Vec::new();
        while let Some((id, truth)) = wanted.pop() {
            match (self.from.get(id), truth) {
                _ if self.propositional[id.index()].is_some() => now.push((id, truth)),
                (Temporal::Not(a), _) => wanted.push((a, !truth)),
                (Temporal::And(a, b), true) => wanted.extend([(a, true), (b, true)]),
                (Temporal::Next(a), _) => next.push(NextObligation {
                    whole: id,
                    operand: a,
                    truth,
                }),
                _ => others.push((id, truth)),
            }
            self.splits_left = self.splits_left.checked_sub(1)?;
        }
        let mut result = match (&others[..], next.is_empty()) {
            ([], true) => Formula::<Lit>::TRUE,
            ([], false) => {
                let operands = next.into_iter().map(|due| (due.operand, due.truth));
                let rest = deep(|| self.joint_path(operands.collect()))?;
                self.to.add(Temporal::Ex(rest))
            }
            (&[(id, truth)], true) if !matches!(self.from.get(id), Temporal::Iff(..)) => {
                self.path(id, truth)?
            }
            _ => {
                let (id, truth) = others.pop()?;
                let cases = match self.from.get(id) {
                    Temporal::And(a, b) => [vec![(a, false)], vec![(b, false)]],
                    Temporal::Iff(a, b) => {
                        [vec![(a, true), (b, truth)], vec![(a, false), (b, !truth)]]
                    }
                    _ => return None,
                };
                others.extend(next.into_iter().map(|due| (due.whole, due.truth)));
                let [one, other] =
                    cases.map(|case| deep(|| self.joint_path([case, others.clone()].concat())));
                self.to.or(one?, other?)
            }
        };
        for (id, truth) in now {
            let condition = self.propositional(id, truth)?;
            result = self.to.and(condition, result);
        }
        Some(result)
    }

    /// [`Self::path`] for a subformula that has a temporal operator.
    fn temporal_path(&mut self, id: FormulaId, truth: bool) -> Option<FormulaId> {
        let to_ctl = self.target == Logic::Ctl;
        let node = match (self.from.get(id), truth) {
            (Temporal::Not(a), _) => return self.path(a, !truth),
            (Temporal::And(..), true) if to_ctl => return self.joint_path(vec![(id, true)]),
            (Temporal::And(a, b), true) => {
                // Two temporal conjuncts of CTL may hold on different paths.
                if self.propositional[a.index()].is_none()
                    && self.propositional[b.index()].is_none()
                {
                    return None;
                }
                Temporal::And(self.path(a, true)?, self.path(b, true)?)
            }
            (Temporal::And(a, b), false) => {
                let a = self.path(a, false)?;
                let b = self.path(b, false)?;
                return Some(self.to.or(a, b));
            }
            (Temporal::Iff(..), _) if to_ctl => return self.joint_path(vec![(id, truth)]),
            (Temporal::Next(a), _) if to_ctl => Temporal::Ex(self.path(a, truth)?),
            (Temporal::Until(a, b), true) if to_ctl => {
                Temporal::Eu(self.propositional(a, true)?, self.path(b, true)?)
            }
            (Temporal::Until(a, b), false) if to_ctl => {
                let missing = self.propositional(b, false)?;
                let forever = self.to.add(Temporal::Eg(missing));
                if a == Formula::<Lit>::TRUE {
                    return Some(forever);
                }
                let broken = self.path(a, false)?;
                let too_early = self.to.and(missing, broken);
                let early = self.to.add(Temporal::Eu(missing, too_early));
                return Some(self.to.or(early, forever));
            }
            (Temporal::Ex(a), true) => Temporal::Next(self.path(a, true)?),
            (Temporal::Eu(a, b), true) => {
                Temporal::Until(self.propositional(a, true)?, self.path(b, true)?)
            }
            (Temporal::Eg(a), true) => {
                return self.propositional(a, true).map(|a| self.to.globally(a));
            }
            _ => return None,
        };
        Some(self.to.add(node))
    }
}
