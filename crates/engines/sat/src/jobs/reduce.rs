//! Reduces goals to reachability.

use std::rc::Rc;

use orbcheck_circuit::common_fragment::{as_invariant, ctl_as_ltl};
use orbcheck_circuit::liveness::{BadPrefix, KLivenessCounter};
use orbcheck_circuit::monitor::{is_safety, past_depth};
use orbcheck_circuit::{Goal, Lit};
use orbcheck_engine::GoalId;

use super::job::{LtlProperty, Reduction};
use super::runner::JobRunner;
use crate::prover::{Prover, SearchStyle, Target};
use crate::totality::TotalityCheck;
use crate::tuning::jobs::MAX_PAST_DEPTH;

/// What a liveness-to-safety job looks for.
#[derive(Clone, Copy)]
enum LassoTarget {
    Lasso,
    /// Whichever is shorter.
    LassoOrBadPrefix,
}

impl<P: Prover> JobRunner<'_, P> {
    /// Adds the goal's first jobs, or gives it up if it is beyond the SAT engines.
    pub(super) fn add_jobs_for(&mut self, goal: GoalId) {
        match &self.task.goals[goal] {
            &Goal::Unreachable(bad) => {
                let target = Target::new(&mut self.system, bad, Lit::TRUE);
                let reads_step = self.task.circuit.reads_step(bad);
                self.add_reachability(goal, Reduction::Invariant { reads_step }, target);
            }
            Goal::Ltl(formula) => {
                let property = LtlProperty {
                    formula: formula.clone(),
                    compassion: true,
                };
                self.add_ltl_jobs(goal, Rc::new(property));
            }
            Goal::Ctl(formula) => {
                let Some(formula) = ctl_as_ltl(formula) else {
                    let reason = "the SAT engines check only the CTL that is also LTL";
                    self.context.give_up(goal, reason);
                    return;
                };
                let property = LtlProperty {
                    formula,
                    compassion: false,
                };
                self.add_ltl_jobs(goal, Rc::new(property));
            }
            Goal::Shortest(..) | Goal::Longest(..) => {
                self.context.give_up(goal, "COMPUTE needs the BDD engine");
            }
            Goal::NoDeadEnd => self.add_dead_end_job(goal),
        }
    }

    fn add_dead_end_job(&mut self, goal: GoalId) {
        let totality = TotalityCheck::new(
            &mut self.system,
            self.budget,
            self.options.solver,
            Lit::TRUE,
        );
        let target = Target {
            bad: totality.uncovered(&mut self.system),
            source_bad: None,
            alive: Lit::TRUE,
        };
        self.add_reachability(goal, Reduction::DeadEnd(Box::new(totality)), target);
    }

    fn add_ltl_jobs(&mut self, goal: GoalId, property: Rc<LtlProperty>) {
        let is_safety = is_safety(&property.formula);
        if !is_safety && self.prover.style() == SearchStyle::Unrolling {
            self.add_lasso_job(goal, property, LassoTarget::LassoOrBadPrefix);
            return;
        }
        let source = &mut self.system.source;
        let invariant = as_invariant(&mut source.aig, &property.formula)
            .filter(|&holds| !source.reads_step(holds));
        let prefix = match invariant {
            Some(holds) => BadPrefix {
                bad: !holds,
                alive: Lit::TRUE,
            },
            None => BadPrefix::new(source, &property.formula),
        };
        let target = Target::new(&mut self.system, prefix.bad, prefix.alive);
        let reduction = Reduction::BadPrefix {
            property: property.clone(),
            is_safety,
            has_monitor: invariant.is_none(),
        };
        self.add_reachability(goal, reduction, target);
        if !is_safety {
            self.add_liveness_jobs(goal, property);
        }
    }

    /// Adds liveness-to-safety, and k-liveness if it suits the prover. A goal gets them
    /// only once.
    pub(super) fn add_liveness_jobs(&mut self, goal: GoalId, property: Rc<LtlProperty>) {
        if self.goals[goal].has_liveness_jobs {
            return;
        }
        self.goals[goal].has_liveness_jobs = true;
        if self.prover.style() == SearchStyle::Inductive {
            let source = &mut self.system.source;
            let mut counter = KLivenessCounter::new(source, &property.formula, property.compassion);
            let bad = counter.count_more(source);
            let target = Target::new(&mut self.system, bad, Lit::TRUE);
            self.add_reachability(goal, Reduction::KLiveness(counter), target);
        }
        self.add_lasso_job(goal, property, LassoTarget::Lasso);
    }

    fn add_lasso_job(&mut self, goal: GoalId, property: Rc<LtlProperty>, wanted: LassoTarget) {
        // Past operators settle only after some laps of the loop. Following those virtually keeps
        // the lasso short, which matters only to a prover that finds shortest runs.
        let laps = match self.prover.style() {
            SearchStyle::Unrolling => past_depth(&property.formula).min(MAX_PAST_DEPTH),
            SearchStyle::Inductive => 0,
        };
        let source = &mut self.system.source;
        let lasso = self
            .lassos
            .add(source, &property.formula, property.compassion, laps);
        let bad = match wanted {
            LassoTarget::Lasso => lasso.closed,
            LassoTarget::LassoOrBadPrefix => source.aig.or(lasso.closed, lasso.prefix.bad),
        };
        let target = Target::new(&mut self.system, bad, lasso.prefix.alive);
        let reduction = Reduction::LivenessToSafety {
            property,
            closed: self.system.to_functional(lasso.closed),
            in_loop: self.system.to_functional(lasso.in_loop),
        };
        self.add_reachability(goal, reduction, target);
    }
}
