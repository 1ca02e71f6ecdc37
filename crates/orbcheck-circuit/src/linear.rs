//! The fragment that LTL and universal CTL share (Maidl, FOCS 2000).
//!
//! A formula is in it if its negation asks for one path along which at most one temporal obligation is open
//! at a time. There, "some path has this shape" and the chain of `EX`, `EU` and `EG` say the same.

use orbcheck_model::{Formula, FormulaId, Temporal, deep};
use rustc_hash::FxHashMap;

use crate::aig::{Aig, Lit};
use crate::circuit::Circuit;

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
    let (mut stack, mut holds) = (vec![formula.root], Vec::new());
    while let Some(id) = stack.pop() {
        match formula.get(id) {
            Temporal::And(a, b) => stack.extend([a, b]),
            Temporal::Not(inner) => match formula.get(inner) {
                Temporal::Until(a, b) | Temporal::Eu(a, b) if lits[a.index()] == Some(Lit::TRUE) => {
                    holds.push(!lits[b.index()]?);
                }
                _ => return None,
            },
            _ => return None,
        }
    }
    Some(aig.all(holds))
}

/// The LTL formula with the same verdict as a CTL one, under the same fairness.
pub fn ctl_as_ltl(formula: &Formula<Lit>) -> Option<Formula<Lit>> {
    Translation::run(formula, false)
}

/// The CTL formula with the same verdict as an LTL one, under the same fairness.
pub fn ltl_as_ctl(circuit: &Circuit, formula: &Formula<Lit>) -> Option<Formula<Lit>> {
    Translation::run(formula, true).filter(|_| !formula.atoms().any(|atom| circuit.reads_step(atom)))
}

struct Translation<'a> {
    from: &'a Formula<Lit>,
    to: Formula<Lit>,
    to_ctl: bool,
    /// The copy of each subformula without a temporal operator.
    plain: Vec<Option<FormulaId>>,
    done: FxHashMap<(FormulaId, bool), FormulaId>,
}

impl Translation<'_> {
    fn run(from: &Formula<Lit>, to_ctl: bool) -> Option<Formula<Lit>> {
        let (mut to, mut plain) = (Formula::default(), Vec::<Option<FormulaId>>::new());
        for &node in from.nodes() {
            use Temporal::{And, Atom, Iff, Not, True};
            let mut is_plain = matches!(node, True | Atom(_) | Not(_) | And(..) | Iff(..));
            let operand = |id: FormulaId| {
                is_plain &= plain[id.index()].is_some();
                plain[id.index()].unwrap_or(id)
            };
            let copy = node.map(|atom| atom, operand);
            plain.push(is_plain.then(|| to.add(copy)));
        }
        let mut translation = Translation { from, to, to_ctl, plain, done: FxHashMap::default() };
        let violated = translation.path(from.root, false)?;
        translation.to.root = translation.to.not(violated);
        Some(translation.to)
    }

    fn plain(&mut self, id: FormulaId, truth: bool) -> Option<FormulaId> {
        let copy = self.plain[id.index()]?;
        Some(if truth { copy } else { self.to.not(copy) })
    }

    /// "Some path from here gives the subformula the value `truth`."
    fn path(&mut self, id: FormulaId, truth: bool) -> Option<FormulaId> {
        if let Some(known) = self.plain(id, truth).or(self.done.get(&(id, truth)).copied()) {
            return Some(known);
        }
        let result = deep(|| self.temporal_path(id, truth))?;
        self.done.insert((id, truth), result);
        Some(result)
    }

    fn temporal_path(&mut self, id: FormulaId, truth: bool) -> Option<FormulaId> {
        let node = match (self.from.get(id), truth) {
            (Temporal::Not(a), _) => return self.path(a, !truth),
            (Temporal::And(a, b), true) => {
                self.plain[a.index()].or(self.plain[b.index()])?;
                Temporal::And(self.path(a, true)?, self.path(b, true)?)
            }
            (Temporal::And(a, b), false) => {
                let (a, b) = (self.path(a, false)?, self.path(b, false)?);
                return Some(self.to.or(a, b));
            }
            (Temporal::Next(a), _) if self.to_ctl => Temporal::Ex(self.path(a, truth)?),
            (Temporal::Until(a, b), true) if self.to_ctl => {
                Temporal::Eu(self.plain(a, true)?, self.path(b, true)?)
            }
            (Temporal::Until(a, b), false) if self.to_ctl => {
                let missing = self.plain(b, false)?;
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
            (Temporal::Eu(a, b), true) => Temporal::Until(self.plain(a, true)?, self.path(b, true)?),
            (Temporal::Eg(a), true) => return self.plain(a, true).map(|a| self.to.globally(a)),
            _ => return None,
        };
        Some(self.to.add(node))
    }
}
