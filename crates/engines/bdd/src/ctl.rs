//! Fair CTL by backward fixed points, and the paths that show why a subformula has its value.

use orbcheck_circuit::Lit;
use orbcheck_dd::Bdd;
use orbcheck_engine::Stop;
use orbcheck_model::{Formula, FormulaId, Temporal, deep};

use crate::fixpoint::Fairness;
use crate::path::PathBuilder;
use crate::system::System;

/// Labels each subformula with its set of states.
///
/// A set need be right only on the states that start a fair path and are in the *context* of the
/// subformula, those that its parent can ask about. In `AG (p -> AF q)`, `AF q` matters only where
/// `p` holds, so its fixed point stays in the *region* that `p` reaches without passing `q`.
pub struct CtlEvaluator<'s, 'a> {
    pub system: &'s System<'a>,
    pub formula: &'s Formula<Lit>,
    pub fairness: &'s Fairness,
    /// Projected states, every reachable one among them.
    pub care: &'s Bdd,
    /// The states that start a fair path. With more than those, existential formulas come out too
    /// large.
    pub fair: Bdd,
    /// Whether to search forward for regions. Without it, every context is `care`.
    pub narrows_contexts: bool,
    /// For each subformula, whether it occurs only once, and so has only one context.
    is_unshared: Vec<bool>,
    is_propositional: Vec<bool>,
    sets: Vec<Option<Bdd>>,
    /// For each `EG` that has been evaluated, its fair hull.
    hulls: Vec<Option<Bdd>>,
    /// Both halves of a universal until ask for the same region.
    last_region: Option<CachedRegion>,
}

struct CachedRegion {
    context: Bdd,
    through: Bdd,
    region: Bdd,
}

/// Whether the negation of `formula` has only existential path quantifiers.
pub fn is_universal(formula: &Formula<Lit>) -> bool {
    let mut stack = vec![(formula.root, false)];
    let mut seen = rustc_hash::FxHashSet::default();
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

impl<'s, 'a> CtlEvaluator<'s, 'a> {
    pub fn new(
        system: &'s System<'a>,
        formula: &'s Formula<Lit>,
        fairness: &'s Fairness,
        care: &'s Bdd,
        fair: Bdd,
    ) -> Self {
        let sets = vec![None; formula.nodes().len()];
        let mut uses = vec![0; sets.len()];
        let mut is_propositional = Vec::<bool>::new();
        for node in formula.nodes() {
            let mut propositional =
                !matches!(node, Temporal::Ex(_) | Temporal::Eu(..) | Temporal::Eg(_));
            for operand in node.operands() {
                uses[operand.index()] += 1;
                propositional &= is_propositional[operand.index()];
            }
            is_propositional.push(propositional);
        }
        let mut is_unshared: Vec<_> = uses.into_iter().map(|count| count <= 1).collect();
        for (index, node) in formula.nodes().iter().enumerate().rev() {
            for operand in node.operands() {
                is_unshared[operand.index()] &= is_unshared[index];
            }
        }
        Self {
            system,
            formula,
            fairness,
            care,
            fair,
            narrows_contexts: false,
            is_unshared,
            is_propositional,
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

    /// The set of a subformula, right on all of `care` unless [`Self::set_in`] came first.
    pub fn set(&mut self, id: FormulaId) -> Result<Bdd, Stop> {
        self.set_in(id, self.care)
    }

    /// The set of a subformula, right at least on the states in `context`.
    pub fn set_in(&mut self, id: FormulaId, context: &Bdd) -> Result<Bdd, Stop> {
        if let Some(known) = &self.sets[id.index()] {
            return Ok(known.clone());
        }
        let context = if self.narrows_contexts && self.is_unshared[id.index()] {
            context
        } else {
            self.care
        };
        let set = deep(|| self.evaluate(id, context))?;
        self.sets[id.index()] = Some(set.clone());
        Ok(set)
    }

    /// The operands of a conjunction, the one that narrows the other's context first.
    fn in_evaluation_order(&self, a: FormulaId, b: FormulaId) -> (FormulaId, FormulaId) {
        if self.is_propositional[b.index()] {
            (b, a)
        } else {
            (a, b)
        }
    }

    /// The projected states on the paths from `context` through `through`.
    fn region(&mut self, context: &Bdd, through: &Bdd) -> Result<Bdd, Stop> {
        let system = self.system;
        let bdds = system.bdds();
        if context == self.care {
            return Ok(context.clone());
        }
        if let Some(last) = &self.last_region
            && last.context == *context
            && last.through == *through
        {
            return Ok(last.region.clone());
        }
        let region = bdds.or(
            &system.without_transients(context)?,
            &system.forward_reachable(context, &system.filter(through))?,
        )?;
        self.last_region = Some(CachedRegion {
            context: context.clone(),
            through: through.clone(),
            region: region.clone(),
        });
        Ok(region)
    }

    /// The states in `through` that have a step into the projected states `to`, right at least on
    /// `context`.
    fn entering(&self, context: &Bdd, through: &Bdd, to: &Bdd) -> Result<Bdd, Stop> {
        let system = self.system;
        let bdds = system.bdds();
        if to.is_false() || !bdds.intersects(context, through)? {
            Ok(bdds.constant(false))
        } else {
            bdds.and(through, &system.preimage(to)?)
        }
    }

    /// `E[through U target]` inside the projected states `region`. It may stop short once it
    /// intersects `stop_at`.
    pub fn until(
        &self,
        region: &Bdd,
        through: &Bdd,
        target: &Bdd,
        stop_at: Option<&Bdd>,
    ) -> Result<Bdd, Stop> {
        let system = self.system;
        let bdds = system.bdds();
        let projected = system.backward_reachable(
            &bdds.and(&system.without_transients(target)?, region)?,
            &system.filter(through),
            region,
            stop_at,
        )?;
        if system.has_transients() {
            bdds.or(target, &self.entering(region, through, &projected)?)
        } else {
            Ok(projected)
        }
    }

    fn evaluate(&mut self, id: FormulaId, context: &Bdd) -> Result<Bdd, Stop> {
        let system = self.system;
        let bdds = system.bdds();
        match self.formula.get(id) {
            Temporal::True => Ok(bdds.constant(true)),
            Temporal::Atom(lit) => system.symbolic.bdd_of(lit),
            Temporal::Not(a) => Ok(!&self.set_in(a, context)?),
            Temporal::And(a, b) if self.is_propositional[id.index()] => {
                bdds.and(&self.set(a)?, &self.set(b)?)
            }
            Temporal::And(a, b) => {
                let (a, b) = self.in_evaluation_order(a, b);
                let first = self.set_in(a, context)?;
                if !system.share_a_state(&first, context)? {
                    return Ok(bdds.constant(false));
                }
                bdds.and(&first, &self.set_in(b, &bdds.and(context, &first)?)?)
            }
            Temporal::Iff(a, b) => bdds.iff(&self.set_in(a, context)?, &self.set_in(b, context)?),
            Temporal::Ex(a) => self.evaluate_ex(a, context),
            Temporal::Eu(a, b) => self.evaluate_eu(a, b, context),
            Temporal::Eg(a) => self.evaluate_eg(id, a, context),
            _ => unreachable!("LTL in a CTL formula"),
        }
    }

    fn evaluate_ex(&mut self, operand: FormulaId, context: &Bdd) -> Result<Bdd, Stop> {
        let system = self.system;
        let bdds = system.bdds();
        let successors = if context == self.care {
            context.clone()
        } else {
            system.image(context)?
        };
        let target = bdds.and(&self.set_in(operand, &successors)?, &self.fair)?;
        let projected = bdds.and(&system.without_transients(&target)?, &successors)?;
        let simplified = bdds.restrict(&projected, &successors)?;
        self.entering(context, &bdds.constant(true), &simplified)
    }

    fn evaluate_eu(
        &mut self,
        left: FormulaId,
        right: FormulaId,
        context: &Bdd,
    ) -> Result<Bdd, Stop> {
        let system = self.system;
        let bdds = system.bdds();
        if self.is_propositional[right.index()]
            && !system.share_a_state(&self.set(right)?, self.care)?
        {
            return Ok(bdds.constant(false));
        }
        let through = self.set(left)?;
        // For `EF`, a forward search would only find most reachable states again.
        let context = if through.is_true() {
            self.care
        } else {
            context
        };
        let region = self.region(context, &through)?;
        let target = bdds.and(&self.set_in(right, &region)?, &self.fair)?;
        self.until(&region, &through, &target, None)
    }

    fn evaluate_eg(
        &mut self,
        id: FormulaId,
        operand: FormulaId,
        context: &Bdd,
    ) -> Result<Bdd, Stop> {
        let system = self.system;
        let through = self.set(operand)?;
        let region = self.region(context, &through)?;
        let hull = system.fair_hull(&system.filter(&through), self.fairness, &region)?;
        self.hulls[id.index()] = Some(hull.clone());
        let entry = if system.has_transients() {
            self.entering(&region, &through, &hull)?
        } else {
            hull
        };
        if self.fairness.compassion.is_empty() {
            Ok(entry)
        } else {
            // Under compassion the hull may leave out states that only lead to it.
            self.until(&region, &through, &entry, None)
        }
    }

    /// Whether a path can show more of why the subformula has the value `truth` than one state
    /// does.
    fn needs_path(&self, id: FormulaId, truth: bool) -> bool {
        let mut stack = vec![(id, truth)];
        let mut seen = rustc_hash::FxHashSet::default();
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
        builder: &mut PathBuilder<'_, 'a>,
        mut id: FormulaId,
        mut truth: bool,
    ) -> Result<(), Stop> {
        let system = self.system;
        let bdds = system.bdds();
        let any = bdds.constant(true);
        loop {
            (id, truth) = match (self.formula.get(id), truth) {
                (Temporal::Not(a), _) => (a, !truth),
                (Temporal::And(a, b), true) => (if self.needs_path(b, true) { b } else { a }, true),
                (Temporal::And(a, b), false) => {
                    let (a, b) = self.in_evaluation_order(a, b);
                    let a_is_false = !&self.set(a)?;
                    let false_operand = if system.share_a_state(&builder.here(), &a_is_false)? {
                        a
                    } else {
                        b
                    };
                    builder.start = bdds.difference(&builder.start, &self.set(false_operand)?)?;
                    (false_operand, false)
                }
                (Temporal::Iff(a, b), _) => {
                    builder.ensure_started(&any)?;
                    let left = bdds.intersects(&builder.here(), &self.set(a)?)?;
                    if self.needs_path(a, left) {
                        (a, left)
                    } else {
                        (b, left == truth)
                    }
                }
                (Temporal::Ex(a), true) => {
                    builder.ensure_started(&any)?;
                    builder.step(&any, &self.fair_where(a, true)?)?;
                    (a, true)
                }
                (Temporal::Eu(a, b), true) => {
                    let arrived = builder.extend_to(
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
                        builder.extend_to(
                            &filter,
                            self.care,
                            &bdds.and(&through, &system.preimage(&hull)?)?,
                        )?;
                    }
                    return builder.close_loop(&filter, self.fairness, &hull);
                }
                _ => return builder.ensure_started(&any),
            };
        }
    }
}
