//! Decides invariants, dead ends and CTL formulas, with a counterexample for each violation.

use orbcheck_circuit::{Lit, Witness};
use orbcheck_dd::{Bdd, Var};
use orbcheck_engine::{Distance, Stop};
use orbcheck_model::{Formula, FormulaId, Temporal};

use crate::checker::ConeChecker;
use crate::cluster::and_exists_all;
use crate::compute::Extremum;
use crate::ctl::{CtlEvaluator, is_universal};
use crate::path::PathBuilder;
use crate::query::{FairnessScope, Query};

/// The answer to a query, in terms of the cone.
pub enum Outcome {
    /// With an inductive set of states that excludes the bad ones, if the goal is an invariant.
    Holds(Option<Bdd>),
    Violated(Witness),
    Computed(Distance),
}

/// States such that a query holds if none of them is reachable.
pub struct BadStates {
    pub states: Bdd,
    /// Whether reaching one refutes the query. For `AG p` it may not: a fair path has to go on.
    pub is_decisive: bool,
}

/// A subformula, and a value of it that violates the whole formula.
#[derive(Clone, Copy)]
struct Violation {
    subformula: FormulaId,
    truth: bool,
    place: Place,
}

/// Where a subformula's value counts.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    InitialState,
    ReachableState,
}

impl<'a> ConeChecker<'a> {
    /// If it is interrupted, the shared sets found so far are kept for the next call.
    pub fn decide(&mut self, query: &Query) -> Result<Outcome, Stop> {
        if let Some(bad) = self.bad_states(query)? {
            match self.prove_unreachable(&bad.states)? {
                Some(invariant) => return Ok(Outcome::Holds(Some(invariant))),
                None if bad.is_decisive => return self.refute(query, &bad.states),
                None => {}
            }
        }
        match query {
            Query::Ctl {
                formula, fairness, ..
            } => self.check_ctl(formula, *fairness),
            Query::All(conjuncts) => {
                for conjunct in conjuncts {
                    let outcome = self.decide(conjunct)?;
                    if !matches!(outcome, Outcome::Holds(_)) {
                        return Ok(outcome);
                    }
                }
                Ok(Outcome::Holds(None))
            }
            Query::Tableau(tableau) => match self.ltl_counterexample(tableau)? {
                Some(witness) => Ok(Outcome::Violated(witness)),
                None => Ok(Outcome::Holds(None)),
            },
            Query::Shortest(from, to) => self
                .distance(Extremum::Shortest, from, to)
                .map(Outcome::Computed),
            Query::Longest(from, to) => self
                .distance(Extremum::Longest, from, to)
                .map(Outcome::Computed),
            Query::NoDeadEnd => {
                let dead_ends = self.dead_ends()?;
                if self.prove_unreachable(&dead_ends)?.is_some() {
                    Ok(Outcome::Holds(None))
                } else {
                    self.refute(query, &dead_ends)
                }
            }
            Query::UnreachableState(_) | Query::UnreachableStep(_) => {
                unreachable!("its bad states decide it")
            }
        }
    }

    /// `None` if the query is no invariant.
    pub fn bad_states(&self, query: &Query) -> Result<Option<BadStates>, Stop> {
        let symbolic = self.system.symbolic;
        let bad = match query {
            Query::UnreachableState(bad) => BadStates {
                states: symbolic.bdd_of(*bad)?,
                is_decisive: true,
            },
            Query::UnreachableStep(alternatives) => BadStates {
                states: self.sources_of_steps(alternatives)?,
                is_decisive: true,
            },
            Query::Ctl {
                invariant: Some(holds),
                ..
            } => BadStates {
                states: symbolic.bdd_of(!*holds)?,
                is_decisive: symbolic.circuit.every_path_is_fair(),
            },
            _ => return Ok(None),
        };
        Ok(Some(bad))
    }

    /// The states with a step that satisfies one of the conjunctions.
    fn sources_of_steps(&self, alternatives: &[Vec<Lit>]) -> Result<Bdd, Stop> {
        let symbolic = self.system.symbolic;
        let bdds = &symbolic.bdds;
        let primed = (0..symbolic.circuit.latches.len()).map(Var::primed);
        let quantified: Vec<_> = symbolic.inputs().chain(primed).collect();
        let mut sources = bdds.constant(false);
        for parts in alternatives {
            let more = and_exists_all(bdds, symbolic.bdds_of(parts.clone())?, &quantified)?;
            sources = bdds.or(&sources, &more)?;
        }
        Ok(sources)
    }

    /// An inductive invariant that excludes `target`, or `None` if a valid member is reachable.
    fn prove_unreachable(&mut self, target: &Bdd) -> Result<Option<Bdd>, Stop> {
        if self.searches_forward() {
            self.reachability.complete(&self.system)?;
            let reached = &self.reachability.reached;
            if self.system.share_a_state(reached, target)? {
                return Ok(None);
            }
            return Ok(Some(reached.clone()));
        }
        let restricted = self.restricted()?;
        let system = &restricted.system;
        let any = system.bdds().constant(true);
        // An initial state need not allow every transient value, but its successors do.
        let stop_at = if system.has_transients() {
            system.image(&system.initial)?
        } else {
            system.initial.clone()
        };
        let no_formula = Formula::default();
        let evaluator = restricted.evaluator(&no_formula, FairnessScope::Justice, any.clone());
        let reaching_target = evaluator.until(&restricted.care, &any, target, Some(&stop_at))?;
        if system.share_a_state(&reaching_target, &system.initial)? {
            return Ok(None);
        }
        Ok(Some(!&reaching_target))
    }

    /// A shortest path from an initial state to `target`, which is reachable.
    fn shortest_path_to(&mut self, target: &Bdd) -> Result<PathBuilder<'_, 'a>, Stop> {
        let system = &self.system;
        let any = system.bdds().constant(true);
        let mut builder = self.path_builder(system, system.initial.clone());
        if self.searches_forward() {
            let rings = self.reachability.rings_to(system, target)?;
            builder.follow_rings(rings, &any, target)?;
        } else {
            let arrived = builder.extend_to(&system.filter(&any), &any, target)?;
            assert!(arrived, "the target is reachable");
        }
        Ok(builder)
    }

    /// The counterexample to a query one of whose `bad` states is reachable.
    pub fn refute(&mut self, query: &Query, bad: &Bdd) -> Result<Outcome, Stop> {
        let symbolic = self.system.symbolic;
        let gates = &self.prepared.gates;
        let builder = self.shortest_path_to(bad)?;
        let mut final_step = None;
        if let Query::UnreachableStep(alternatives) = query {
            let state = builder.last_state();
            let fixed = |var: Var| state.get(var.pair()).copied().filter(|_| !var.is_primed());
            for parts in alternatives {
                let conditions = symbolic.evaluate(&symbolic.compile(parts.clone()), fixed)?;
                if !symbolic.bdds.all(conditions)?.is_false() {
                    final_step = Some(&parts[..]);
                    break;
                }
            }
        }
        let witness = builder.path.witness(symbolic, gates, final_step)?;
        Ok(Outcome::Violated(witness))
    }

    fn check_ctl(&mut self, formula: &Formula<Lit>, scope: FairnessScope) -> Result<Outcome, Stop> {
        let restricted = self.restricted()?;
        let symbolic = self.system.symbolic;
        // Most universal properties hold whichever states are fair, and the fair set can be costly.
        let defers_fair_states = is_universal(formula);
        let fair = if defers_fair_states {
            symbolic.bdds.constant(true)
        } else {
            self.fair_states(scope)?
        };
        let mut evaluator = restricted.evaluator(formula, scope, fair);
        let mut found = self.find_violation(&mut evaluator)?;
        if found.is_some() && defers_fair_states && !self.fair_states(scope)?.is_true() {
            evaluator = restricted.evaluator(formula, scope, self.fair_states(scope)?);
            found = self.find_violation(&mut evaluator)?;
        }
        let Some(violation) = found else {
            return Ok(Outcome::Holds(None));
        };
        let target = evaluator.fair_where(violation.subformula, violation.truth)?;
        let start = symbolic.bdds.and(&restricted.system.initial, &target)?;
        let mut builder = self.path_builder(&restricted.system, start);
        if violation.place == Place::ReachableState {
            builder.path = self.shortest_path_to(&target)?.path;
        }
        evaluator.explain(&mut builder, violation.subformula, violation.truth)?;
        let witness = builder.path.witness(symbolic, &self.prepared.gates, None)?;
        Ok(Outcome::Violated(witness))
    }

    /// Takes the formula apart at its outer conjunctions and `AG`s, which thus need no fixed point
    /// of their own, and returns the first part that is violated.
    fn find_violation(
        &mut self,
        evaluator: &mut CtlEvaluator<'_, 'a>,
    ) -> Result<Option<Violation>, Stop> {
        let mut pending = vec![Violation {
            subformula: evaluator.formula.root,
            truth: false,
            place: Place::InitialState,
        }];
        while let Some(candidate) = pending.pop() {
            let of_operand = |subformula: FormulaId, truth: bool| Violation {
                subformula,
                truth,
                ..candidate
            };
            match (evaluator.formula.get(candidate.subformula), candidate.truth) {
                (Temporal::Not(a), truth) => pending.push(of_operand(a, !truth)),
                (Temporal::And(a, b), false) => {
                    pending.extend([of_operand(b, false), of_operand(a, false)])
                }
                (Temporal::Eu(a, b), true) if a == Formula::<Lit>::TRUE => {
                    pending.push(Violation {
                        subformula: b,
                        truth: true,
                        place: Place::ReachableState,
                    })
                }
                _ => {
                    if self.occurs(evaluator, candidate)? {
                        return Ok(Some(candidate));
                    }
                }
            }
        }
        Ok(None)
    }

    fn occurs(
        &mut self,
        evaluator: &mut CtlEvaluator<'_, 'a>,
        candidate: Violation,
    ) -> Result<bool, Stop> {
        match candidate.place {
            Place::InitialState => {
                evaluator.narrows_contexts = true;
                evaluator.set_in(candidate.subformula, &self.system.initial)?;
                let target = evaluator.fair_where(candidate.subformula, candidate.truth)?;
                self.system.share_a_state(&self.system.initial, &target)
            }
            Place::ReachableState => {
                evaluator.narrows_contexts = self.searches_forward();
                let target = evaluator.fair_where(candidate.subformula, candidate.truth)?;
                Ok(self.prove_unreachable(&target)?.is_none())
            }
        }
    }
}
