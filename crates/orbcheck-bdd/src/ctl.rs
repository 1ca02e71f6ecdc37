//! Fair CTL by backward fixed points, and the paths that show a violation.

use orbcheck_circuit::{Lit, Stop};
use orbcheck_model::{Formula, FormulaId, Temporal, deep};

use crate::fixpoint::Fairness;
use crate::path::Walker;
use crate::store::Bdd;
use crate::system::System;

/// Gives each subformula a set that is right on the reachable states that start a fair path.
pub struct Evaluator<'s, 'a> {
    pub system: &'s System<'a>,
    pub formula: &'s Formula<Lit>,
    pub fairness: &'s Fairness,
    /// Cores, every reachable one among them.
    pub care: &'s Bdd,
    /// The states that start a fair path. With more than those, existential formulas come out too large.
    pub fair: Bdd,
    sets: Vec<Option<Bdd>>,
    hulls: Vec<Option<Bdd>>,
}

/// Whether the negation of `formula` has only existential path quantifiers.
pub fn is_universal(formula: &Formula<Lit>) -> bool {
    let (mut stack, mut seen) = (vec![(formula.root, false)], rustc_hash::FxHashSet::default());
    while let Some((id, truth)) = stack.pop() {
        match formula.get(id) {
            _ if !seen.insert((id, truth)) => {}
            Temporal::Not(a) => stack.push((a, !truth)),
            Temporal::Iff(a, b) => stack.extend([(a, true), (a, false), (b, true), (b, false)]),
            Temporal::Ex(_) | Temporal::Eu(..) | Temporal::Eg(_) if !truth => return false,
            node => {
                _ = node.map(
                    |atom| atom,
                    |operand| {
                        stack.push((operand, truth));
                        operand
                    },
                )
            }
        }
    }
    true
}

impl<'s, 'a> Evaluator<'s, 'a> {
    pub fn new(
        system: &'s System<'a>,
        formula: &'s Formula<Lit>,
        fairness: &'s Fairness,
        care: &'s Bdd,
        fair: Bdd,
    ) -> Self {
        let sets = vec![None; formula.nodes().len()];
        Self { system, formula, fairness, care, fair, hulls: sets.clone(), sets }
    }

    /// The fair states in which the subformula has the value `truth`.
    pub fn fair_where(&mut self, id: FormulaId, truth: bool) -> Result<Bdd, Stop> {
        self.system.bdds().and(&self.set(id)?.negate_if(!truth), &self.fair)
    }

    pub fn set(&mut self, id: FormulaId) -> Result<Bdd, Stop> {
        if let Some(known) = &self.sets[id.index()] {
            return Ok(known.clone());
        }
        let set = deep(|| self.evaluate(id))?;
        self.sets[id.index()] = Some(set.clone());
        Ok(set)
    }

    fn cores(&self, states: &Bdd) -> Result<Bdd, Stop> {
        self.system.bdds().and(&self.system.core(states)?, self.care)
    }

    /// The states in `through` that reach `target`, or some of them if those meet `enough`.
    pub fn until(&self, through: &Bdd, target: &Bdd, enough: Option<&Bdd>) -> Result<Bdd, Stop> {
        let (system, bdds) = (self.system, self.system.bdds());
        let cores = system.reaching(&self.cores(target)?, &system.filter(through), self.care, enough)?;
        if system.transients.is_empty() {
            Ok(cores)
        } else {
            bdds.or(target, &bdds.and(through, &system.pre(&cores)?)?)
        }
    }

    fn evaluate(&mut self, id: FormulaId) -> Result<Bdd, Stop> {
        let (system, bdds) = (self.system, self.system.bdds());
        match self.formula.get(id) {
            Temporal::True => Ok(bdds.constant(true)),
            Temporal::Atom(lit) => system.space.one(lit),
            Temporal::Not(a) => Ok(!&self.set(a)?),
            Temporal::And(a, b) => {
                let first = self.set(a)?;
                if bdds.meets(&first, self.care)? { bdds.and(&first, &self.set(b)?) } else { Ok(first) }
            }
            Temporal::Iff(a, b) => bdds.iff(&self.set(a)?, &self.set(b)?),
            Temporal::Ex(a) => {
                let target = self.fair_where(a, true)?;
                system.pre(&bdds.simplify(&self.cores(&target)?, self.care)?)
            }
            Temporal::Eu(a, b) => {
                let (through, target) = (self.set(a)?, self.fair_where(b, true)?);
                self.until(&through, &target, None)
            }
            Temporal::Eg(a) => {
                let through = self.set(a)?;
                let hull = system.fair_hull(&system.filter(&through), self.fairness, self.care)?;
                self.hulls[id.index()] = Some(hull.clone());
                let entry = if system.transients.is_empty() {
                    hull
                } else {
                    bdds.and(&through, &system.pre(&hull)?)?
                };
                if self.fairness.compassion.is_empty() {
                    Ok(entry)
                } else {
                    self.until(&through, &entry, None)
                }
            }
            _ => unreachable!("LTL in a CTL formula"),
        }
    }

    /// Whether a path can show more of why the subformula has the value `truth` than one state does.
    fn needs_path(&self, id: FormulaId, truth: bool) -> bool {
        let (mut stack, mut seen) = (vec![(id, truth)], rustc_hash::FxHashSet::default());
        while let Some((id, truth)) = stack.pop() {
            match self.formula.get(id) {
                _ if !seen.insert((id, truth)) => {}
                Temporal::Not(a) => stack.push((a, !truth)),
                Temporal::And(a, b) => stack.extend([(a, truth), (b, truth)]),
                Temporal::Iff(a, b) => stack.extend([(a, true), (a, false), (b, true), (b, false)]),
                Temporal::Ex(_) | Temporal::Eu(..) | Temporal::Eg(_) if truth => return true,
                _ => {}
            }
        }
        false
    }

    /// Extends the path, which is where the subformula has the value `truth`, to show why.
    pub fn explain(
        &mut self,
        walker: &mut Walker<'_, 'a>,
        mut id: FormulaId,
        mut truth: bool,
    ) -> Result<(), Stop> {
        let (system, bdds) = (self.system, self.system.bdds());
        let any = bdds.constant(true);
        loop {
            (id, truth) = match (self.formula.get(id), truth) {
                (Temporal::Not(a), _) => (a, !truth),
                (Temporal::And(a, b), true) => (if self.needs_path(b, true) { b } else { a }, true),
                (Temporal::And(a, b), false) => {
                    let without_a = !&self.set(a)?;
                    let culprit = if system.has_valid(&walker.here(), &without_a)? { a } else { b };
                    walker.start = bdds.minus(&walker.start, &self.set(culprit)?)?;
                    (culprit, false)
                }
                (Temporal::Iff(a, b), _) => {
                    walker.settle(&any)?;
                    let left = bdds.meets(&walker.here(), &self.set(a)?)?;
                    if self.needs_path(a, left) { (a, left) } else { (b, left == truth) }
                }
                (Temporal::Ex(a), true) => {
                    walker.settle(&any)?;
                    walker.step(&any, &self.fair_where(a, true)?)?;
                    (a, true)
                }
                (Temporal::Eu(a, b), true) => {
                    let arrived =
                        walker.go(&system.filter(&self.set(a)?), self.care, &self.fair_where(b, true)?)?;
                    assert!(arrived, "the fixed point promised a path");
                    (b, true)
                }
                (Temporal::Eg(a), true) => {
                    let filter = system.filter(&self.set(a)?);
                    let hull = self.hulls[id.index()].clone().expect("the formula was evaluated");
                    if !self.fairness.compassion.is_empty() {
                        walker.go(&filter, self.care, &bdds.and(&filter.states, &system.pre(&hull)?)?)?;
                    }
                    return walker.close_loop(&filter, self.fairness, &hull);
                }
                _ => return walker.settle(&any),
            };
        }
    }
}
