//! Fair CTL by backward fixed points, and the paths that show a violation.

use orbcheck_circuit::Lit;
use orbcheck_engine::Stop;
use orbcheck_model::{Formula, FormulaId, Temporal, deep};

use crate::fixpoint::Fairness;
use crate::path::Walker;
use crate::system::System;
use orbcheck_dd::Bdd;

/// Gives each subformula a set that is right on the states that start a fair path and that its
/// context can ask about: in `AG (p -> AF q)`, only those that `p` reaches without passing `q`.
pub struct Evaluator<'s, 'a> {
    pub system: &'s System<'a>,
    pub formula: &'s Formula<Lit>,
    pub fairness: &'s Fairness,
    /// Cores, every reachable one among them.
    pub care: &'s Bdd,
    /// The states that start a fair path. With more than those, existential formulas come out too
    /// large.
    pub fair: Bdd,
    /// Whether to search forward for those states. Without it, every reachable state counts.
    pub narrows: bool,
    /// For each subformula, whether it has only one context.
    is_private: Vec<bool>,
    is_plain: Vec<bool>,
    sets: Vec<Option<Bdd>>,
    hulls: Vec<Option<Bdd>>,
    /// A context, a set to pass through, and their region. Both halves of an until ask for the same
    /// one.
    last_region: Option<[Bdd; 3]>,
}

/// Whether the negation of `formula` has only existential path quantifiers.
pub fn is_universal(formula: &Formula<Lit>) -> bool {
    let (mut stack, mut seen) = (
        vec![(formula.root, false)],
        rustc_hash::FxHashSet::default(),
    );
    while let Some((id, truth)) = stack.pop() {
        match formula.get(id) {
            _ if !seen.insert((id, truth)) => {}
            Temporal::Not(a) => stack.push((a, !truth)),
            Temporal::Iff(a, b) => stack.extend([(a, true), (a, false), (b, true), (b, false)]),
            Temporal::Ex(_) | Temporal::Eu(..) | Temporal::Eg(_) if !truth => return false,
            node => stack.extend(node.operands().map(|operand| (operand, truth))),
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
        let (mut uses, mut is_plain) = (vec![0; sets.len()], Vec::<bool>::new());
        for node in formula.nodes() {
            let mut plain = !matches!(node, Temporal::Ex(_) | Temporal::Eu(..) | Temporal::Eg(_));
            for operand in node.operands() {
                uses[operand.index()] += 1;
                plain &= is_plain[operand.index()];
            }
            is_plain.push(plain);
        }
        let mut is_private: Vec<_> = uses.into_iter().map(|count| count <= 1).collect();
        for (index, node) in formula.nodes().iter().enumerate().rev() {
            node.operands()
                .for_each(|operand| is_private[operand.index()] &= is_private[index]);
        }
        Self {
            system,
            formula,
            fairness,
            care,
            fair,
            narrows: false,
            is_private,
            is_plain,
            last_region: None,
            hulls: sets.clone(),
            sets,
        }
    }

    /// The fair states in which the subformula has the value `truth`.
    pub fn fair_where(&mut self, id: FormulaId, truth: bool) -> Result<Bdd, Stop> {
        self.system
            .bdds()
            .and(&self.set(id)?.negate_if(!truth), &self.fair)
    }

    pub fn set(&mut self, id: FormulaId) -> Result<Bdd, Stop> {
        self.set_in(id, self.care)
    }

    /// The set of a subformula, right at least on the states in `context`.
    pub fn set_in(&mut self, id: FormulaId, context: &Bdd) -> Result<Bdd, Stop> {
        if let Some(known) = &self.sets[id.index()] {
            return Ok(known.clone());
        }
        let context = if self.narrows && self.is_private[id.index()] {
            context
        } else {
            self.care
        };
        let set = deep(|| self.evaluate(id, context))?;
        self.sets[id.index()] = Some(set.clone());
        Ok(set)
    }

    /// The operands of a conjunction, the one that narrows the other's context first.
    fn in_order(&self, a: FormulaId, b: FormulaId) -> (FormulaId, FormulaId) {
        if self.is_plain[b.index()] {
            (b, a)
        } else {
            (a, b)
        }
    }

    /// The cores on the paths from `context` through `through`.
    fn region(&mut self, context: &Bdd, through: &Bdd) -> Result<Bdd, Stop> {
        let (system, bdds) = (self.system, self.system.bdds());
        if context == self.care {
            return Ok(context.clone());
        }
        if let Some([.., known]) = self
            .last_region
            .as_ref()
            .filter(|[a, b, _]| a == context && b == through)
        {
            return Ok(known.clone());
        }
        let region = bdds.or(
            &system.core(context)?,
            &system.reached_from(context, &system.filter(through))?,
        )?;
        self.last_region = Some([context, through, &region].map(Bdd::clone));
        Ok(region)
    }

    /// The states of `context` in `through` that have a step into the cores `to`.
    fn entering(&self, context: &Bdd, through: &Bdd, to: &Bdd) -> Result<Bdd, Stop> {
        let (system, bdds) = (self.system, self.system.bdds());
        if to.is_false() || !bdds.intersects(context, through)? {
            Ok(bdds.constant(false))
        } else {
            bdds.and(through, &system.pre(to)?)
        }
    }

    /// The states in the cores `region` that reach `target` through `through`, or some of them if
    /// those meet `enough`.
    pub fn until(
        &self,
        region: &Bdd,
        through: &Bdd,
        target: &Bdd,
        enough: Option<&Bdd>,
    ) -> Result<Bdd, Stop> {
        let (system, bdds) = (self.system, self.system.bdds());
        let cores = system.reaching(
            &bdds.and(&system.core(target)?, region)?,
            &system.filter(through),
            region,
            enough,
        )?;
        if system.transients.is_empty() {
            Ok(cores)
        } else {
            bdds.or(target, &self.entering(region, through, &cores)?)
        }
    }

    fn evaluate(&mut self, id: FormulaId, context: &Bdd) -> Result<Bdd, Stop> {
        let (system, bdds) = (self.system, self.system.bdds());
        match self.formula.get(id) {
            Temporal::True => Ok(bdds.constant(true)),
            Temporal::Atom(lit) => system.space.one(lit),
            Temporal::Not(a) => Ok(!&self.set_in(a, context)?),
            Temporal::And(a, b) if self.is_plain[id.index()] => {
                bdds.and(&self.set(a)?, &self.set(b)?)
            }
            Temporal::And(a, b) => {
                let (a, b) = self.in_order(a, b);
                let first = self.set_in(a, context)?;
                if !system.has_valid(&first, context)? {
                    return Ok(bdds.constant(false));
                }
                bdds.and(&first, &self.set_in(b, &bdds.and(context, &first)?)?)
            }
            Temporal::Iff(a, b) => bdds.iff(&self.set_in(a, context)?, &self.set_in(b, context)?),
            Temporal::Ex(a) => {
                let after = if context == self.care {
                    context.clone()
                } else {
                    system.post(context)?
                };
                let target = bdds.and(&self.set_in(a, &after)?, &self.fair)?;
                let cores = bdds.and(&system.core(&target)?, &after)?;
                self.entering(
                    context,
                    &bdds.constant(true),
                    &bdds.restrict(&cores, &after)?,
                )
            }
            Temporal::Eu(a, b) => {
                if self.is_plain[b.index()] && !system.has_valid(&self.set(b)?, self.care)? {
                    return Ok(bdds.constant(false));
                }
                let through = self.set(a)?;
                // With nothing to hem it in, a forward search would only find most reachable states
                // again.
                let region = self.region(
                    if through.is_true() {
                        self.care
                    } else {
                        context
                    },
                    &through,
                )?;
                let target = bdds.and(&self.set_in(b, &region)?, &self.fair)?;
                self.until(&region, &through, &target, None)
            }
            Temporal::Eg(a) => {
                let through = self.set(a)?;
                let region = self.region(context, &through)?;
                let hull = system.fair_hull(&system.filter(&through), self.fairness, &region)?;
                self.hulls[id.index()] = Some(hull.clone());
                let entry = if system.transients.is_empty() {
                    hull
                } else {
                    self.entering(&region, &through, &hull)?
                };
                if self.fairness.compassion.is_empty() {
                    Ok(entry)
                } else {
                    self.until(&region, &through, &entry, None)
                }
            }
            _ => unreachable!("LTL in a CTL formula"),
        }
    }

    /// Whether a path can show more of why the subformula has the value `truth` than one state
    /// does.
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
                    let (a, b) = self.in_order(a, b);
                    let without_a = !&self.set(a)?;
                    let culprit = if system.has_valid(&walker.here(), &without_a)? {
                        a
                    } else {
                        b
                    };
                    walker.start = bdds.difference(&walker.start, &self.set(culprit)?)?;
                    (culprit, false)
                }
                (Temporal::Iff(a, b), _) => {
                    walker.settle(&any)?;
                    let left = bdds.intersects(&walker.here(), &self.set(a)?)?;
                    if self.needs_path(a, left) {
                        (a, left)
                    } else {
                        (b, left == truth)
                    }
                }
                (Temporal::Ex(a), true) => {
                    walker.settle(&any)?;
                    walker.step(&any, &self.fair_where(a, true)?)?;
                    (a, true)
                }
                (Temporal::Eu(a, b), true) => {
                    let arrived = walker.go(
                        &system.filter(&self.set(a)?),
                        self.care,
                        &self.fair_where(b, true)?,
                    )?;
                    assert!(arrived, "the fixed point promised a path");
                    (b, true)
                }
                (Temporal::Eg(a), true) => {
                    let through = self.set(a)?;
                    let filter = system.filter(&through);
                    let hull = self.hulls[id.index()]
                        .clone()
                        .expect("the formula was evaluated");
                    if !self.fairness.compassion.is_empty() {
                        walker.go(
                            &filter,
                            self.care,
                            &bdds.and(&through, &system.pre(&hull)?)?,
                        )?;
                    }
                    return walker.close_loop(&filter, self.fairness, &hull);
                }
                _ => return walker.settle(&any),
            };
        }
    }
}
