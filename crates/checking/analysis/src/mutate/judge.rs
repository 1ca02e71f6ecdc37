//! Checks the properties on one mutant, by the cheapest means first.

use std::time::{Duration, Instant};

use orbcheck_driver::{
    Decision, Engine, Error, Halt, Project, Questions, Settings, Verdict, decide_with,
};
use orbcheck_model::{ExprId, Formula, Model, Spec, Temporal, Trace, replay};

use super::proofs::Abstraction;
use super::tuning::{MAX_ABSTRACTION_TIME, MAX_SIMULATION_TIME, MORE_KILLERS, SIMULATION_SHARE};
use crate::questions::start_at;

/// What is known of the properties on one mutant.
#[derive(Clone, Debug, Default)]
pub(super) struct Verdicts {
    /// The properties that it violates.
    pub violated: Vec<usize>,
    /// Those that are undecided.
    pub open: Vec<usize>,
    /// Whether it reaches a run-time error. `None` if that is undecided.
    pub fails: Option<bool>,
}

impl Verdicts {
    pub fn is_killed(&self) -> bool {
        !self.violated.is_empty() || self.fails == Some(true)
    }

    fn record_proofs(&mut self, decisions: &[Decision]) {
        for decision in decisions {
            if decision.result.verdict == Verdict::Holds && !decision.may_fail {
                self.open.retain(|&index| index != decision.index);
            }
        }
    }

    fn record_violations(&mut self, decisions: &[Decision]) {
        for decision in decisions.iter().filter(|it| is_violation(it)) {
            self.open.retain(|&index| index != decision.index);
            self.violated.push(decision.index);
        }
    }
}

/// A run-time error inside a property costs it its verdict, so it no longer holds.
fn is_violation(decision: &Decision) -> bool {
    decision.result.verdict == Verdict::Violated || decision.error.is_some()
}

/// The check of one mutant.
pub(super) struct Judge<'a> {
    pub mutant: &'a Project,
    /// They end with the time limit for this mutant.
    pub settings: &'a Settings,
    pub verdicts: Verdicts,
}

impl Judge<'_> {
    /// Most mutants are proved on the abstraction of the original, or killed by a short simulation.
    /// `run` is as for [`Self::simulate_from`], and `check_time` is what the original's check took.
    pub fn try_shortcuts(
        &mut self,
        abstraction: &Abstraction,
        run: Option<&Trace>,
        check_time: Duration,
    ) -> Result<(), Error> {
        let proof_time = check_time.min(MAX_ABSTRACTION_TIME);
        let simulation_time = (check_time / SIMULATION_SHARE).min(MAX_SIMULATION_TIME);
        // A counterexample on the abstraction is most often real, so simulation comes next.
        self.prove_on(abstraction, proof_time, Duration::ZERO)?;
        if let Some(run) = run {
            self.simulate_from(run, simulation_time)?;
        }
        let properties = &self.mutant.model.properties;
        let is_left_out =
            |&index: &usize| run.is_none() || !holds_from_every_state(&properties[index].spec);
        if !self.verdicts.is_killed() && self.verdicts.open.iter().any(is_left_out) {
            self.simulate_from(&Trace::default(), simulation_time)?;
        }
        if !self.verdicts.is_killed() {
            self.prove_on(abstraction, proof_time, Duration::MAX)?;
        }
        Ok(())
    }

    /// Searches the whole mutant, from an `order` that suits the original. On one processor, the
    /// portfolio would leave this engine too small a share.
    pub fn search_forward(&mut self, order: &[String], time: Duration) -> Result<(), Error> {
        if self.verdicts.is_killed() || self.verdicts.open.is_empty() {
            return Ok(());
        }
        let settings = Settings {
            engine: Engine::ForwardAndExplore,
            order: order.to_vec(),
            ..self.settings.within(time)
        };
        let questions = Questions {
            wanted: &self.verdicts.open,
            ..Questions::default()
        };
        let found = search(
            "mutate.searches",
            self.mutant,
            questions,
            &settings,
            Duration::ZERO,
        )?;
        self.verdicts.record_proofs(&found.decisions);
        self.verdicts.record_violations(&found.decisions);
        self.verdicts.fails = found.fails;
        Ok(())
    }

    /// Simulates at random from where the mutant leaves `run`, a run of the original. That state may
    /// lie deep, and what goes wrong is usually near it.
    fn simulate_from(&mut self, run: &Trace, time: Duration) -> Result<(), Error> {
        if self.verdicts.open.is_empty() {
            return Ok(());
        }
        let model = &self.mutant.model;
        let mut prefix = run.clone();
        if let Err(mismatch) = replay::check_run(model, run) {
            prefix.states.truncate(mismatch.state);
        }
        let mut restarted = Model::clone(model);
        let mut wanted = self.verdicts.open.clone();
        if let Some(state) = prefix.states.last() {
            if replay::check_run(model, &prefix).is_err() {
                return Ok(());
            }
            start_at(&mut restarted, state);
            wanted.retain(|&index| holds_from_every_state(&model.properties[index].spec));
        }
        let settings = Settings {
            engine: Engine::Explore,
            ..self.settings.within(time)
        };
        let questions = Questions {
            wanted: &wanted,
            ..Questions::default()
        };
        let restarted = self.mutant.with_model(restarted);
        let found = search(
            "mutate.simulations",
            &restarted,
            questions,
            &settings,
            Duration::ZERO,
        )?;
        self.verdicts.record_violations(&found.decisions);
        if found.fails == Some(true) {
            self.verdicts.fails = found.fails;
        }
        Ok(())
    }

    /// Tries the abstraction that proved the original. It has more runs, so only its proofs count.
    fn prove_on(
        &mut self,
        abstraction: &Abstraction,
        time: Duration,
        after_violation: Duration,
    ) -> Result<(), Error> {
        let mut wanted = self.verdicts.open.clone();
        wanted.retain(|index| abstraction.proves.contains(index));
        if wanted.is_empty() {
            return Ok(());
        }
        let settings = Settings {
            engine: Engine::Bdd,
            order: abstraction.order.clone(),
            ..self.settings.within(time)
        };
        let questions = Questions {
            wanted: &wanted,
            ..Questions::default()
        };
        let abstracted = self.mutant.with_model(abstraction.of(&self.mutant.model));
        let found = search(
            "mutate.abstractions",
            &abstracted,
            questions,
            &settings,
            after_violation,
        )?;
        self.verdicts.record_proofs(&found.decisions);
        Ok(())
    }

    /// Gives what is open to all engines, until something fails or all is proved.
    pub fn check(&mut self) -> Result<(), Error> {
        let wanted = self.verdicts.open.clone();
        let questions = Questions {
            wanted: &wanted,
            runtime_errors: true,
            sanity_grace: Duration::MAX,
            ..Questions::default()
        };
        let found = search(
            "mutate.checks",
            self.mutant,
            questions,
            self.settings,
            MORE_KILLERS,
        )?;
        self.verdicts.fails = found.fails;
        // A run-time error of the model leaves the verdicts no meaning.
        if found.fails != Some(true) {
            self.verdicts.record_proofs(&found.decisions);
            self.verdicts.record_violations(&found.decisions);
        }
        Ok(())
    }
}

struct Found {
    decisions: Vec<Decision>,
    /// Whether the model reaches a run-time error. It is false only if that was asked.
    fails: Option<bool>,
}

/// Runs the engines, but no longer than `after_violation` once a property is violated. The
/// statistics count such runs under `counter`.
fn search(
    counter: &'static str,
    project: &Project,
    questions: Questions<'_>,
    settings: &Settings,
    after_violation: Duration,
) -> Result<Found, Error> {
    let started = Instant::now();
    let mut decisions = Vec::new();
    let outcome = decide_with(project, questions, settings, &mut |settled| {
        decisions.extend_from_slice(&settled[decisions.len()..]);
        if started.elapsed() >= after_violation && decisions.iter().any(is_violation) {
            return Err(Halt::Interrupted.into());
        }
        Ok(())
    });
    settings.statistics.count(counter, 1);
    settings.statistics.count_time(counter, started.elapsed());
    let fails = match outcome {
        Ok(outcome) => {
            decisions = outcome.decisions;
            (questions.runtime_errors && outcome.open_questions.is_empty()).then_some(false)
        }
        Err(Error::Halted(_)) => None,
        Err(Error::Runtime(_)) => Some(true),
        Err(error) => return Err(error),
    };
    Ok(Found { decisions, fails })
}

/// Whether a property that holds also holds if the model starts in any reachable state.
fn holds_from_every_state(spec: &Spec) -> bool {
    let formula = match spec {
        Spec::Invariant(_) => return true,
        Spec::Ltl(formula) | Spec::Ctl(formula) => formula,
        _ => return false,
    };
    let is_past = |node: &Temporal<_>| matches!(node, Temporal::Yesterday(_) | Temporal::Since(..));
    let Temporal::Not(negated) = formula.get(formula.root) else {
        return false;
    };
    let is_globally = matches!(
        formula.get(negated),
        Temporal::Until(Formula::<ExprId>::TRUE, _) | Temporal::Eu(Formula::<ExprId>::TRUE, _)
    );
    is_globally && !formula.nodes().iter().any(is_past)
}
