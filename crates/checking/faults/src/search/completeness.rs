//! Takes back each claim of completeness that rests on a constraint removing faulty runs.

use orbcheck_driver::{Decision, Engine, Error, Project, Settings, Verdict};
use orbcheck_model::{Diagnostic, HEALTHY_PREFIX, Span, Spec, replay};

use super::orders::CutSetSearch;
use crate::hypothesis::Hypothesis;
use crate::removal::{FairnessChecks, RelaxedModel, Waiver};

/// How many constraints a reason names.
const NAMED_PLACES: usize = 5;

/// Why a property's list of cut sets may be short.
struct Doubt {
    /// The property's index in the findings.
    finding: usize,
    constraints: Vec<Span>,
    /// Why it is undecided whether they remove a run. Empty if they do.
    undecided: Vec<String>,
}

impl Doubt {
    fn new(finding: usize, mut constraints: Vec<Span>, decision: Decision) -> Self {
        constraints.sort_unstable();
        constraints.dedup();
        Self {
            finding,
            constraints,
            undecided: decision.result.reasons,
        }
    }
}

impl CutSetSearch<'_> {
    /// A removed run matters only if its faults are within the hypothesis, and include no known cut
    /// set.
    pub(super) fn confirm_completeness(
        &mut self,
        hypothesis: Hypothesis,
        highest: usize,
    ) -> Result<(), Error> {
        let exhaustive = self.select(|finding| finding.exhaustive && !finding.covers(&[]));
        for doubt in self.doubts(exhaustive, Hypothesis::default())? {
            let finding = &mut self.findings[doubt.finding];
            finding.exhaustive = false;
            finding.proved_order = Some(highest);
        }
        for order in 1..=highest {
            let claimed =
                self.select(|finding| !finding.exhaustive && finding.proved_order >= Some(order));
            for doubt in self.doubts(claimed, hypothesis.up_to_order(order))? {
                self.findings[doubt.finding].proved_order = Some(order - 1);
                self.explain(&doubt);
            }
        }
        Ok(())
    }

    fn explain(&mut self, doubt: &Doubt) {
        let sources = &self.injected.project.sources;
        let named = &doubt.constraints[..doubt.constraints.len().min(NAMED_PLACES)];
        let mut lines: Vec<_> = named
            .iter()
            .map(|&it| format!("{}:{}", sources.name(it.file), sources.line(it)))
            .collect();
        lines.dedup();
        let verb = if doubt.undecided.is_empty() {
            "can"
        } else {
            "might"
        };
        let subject = if lines.len() == 1 {
            "the constraint"
        } else {
            "the constraints"
        };
        let reason = format!(
            "{subject} at {} {verb} remove a faulty run",
            lines.join(", ")
        );
        self.findings[doubt.finding].reasons = [&[reason][..], &doubt.undecided].concat();
        for &span in named {
            let message =
                format!("this constraint {verb} remove a faulty run, so a cut set may be missing");
            let help = format!(
                "if it is an assumption on healthy values, name those as `{HEALTHY_PREFIX}NAME`"
            );
            let warning = Diagnostic::warning(span, message).with_help(help);
            if !self.warnings.contains(&warning) {
                self.warnings.push(warning);
            }
        }
    }

    fn doubts(
        &mut self,
        mut findings: Vec<usize>,
        hypothesis: Hypothesis,
    ) -> Result<Vec<Doubt>, Error> {
        let injected = self.injected;
        let mut doubts = Vec::new();
        if let Some(relaxed) = &injected.removal.constraints {
            doubts = self.removed_by_constraints(relaxed, &findings, hypothesis)?;
        }
        if let Some(fairness) = &injected.removal.fairness {
            let properties = &injected.project.model.properties;
            findings.retain(|&index| {
                let is_temporal =
                    matches!(properties[self.findings[index].property].spec, Spec::Ltl(_));
                is_temporal && doubts.iter().all(|doubt| doubt.finding != index)
            });
            doubts.extend(self.removed_by_fairness(fairness, &findings, hypothesis)?);
        }
        Ok(doubts)
    }

    fn removed_by_constraints(
        &mut self,
        relaxed: &RelaxedModel,
        findings: &[usize],
        hypothesis: Hypothesis,
    ) -> Result<Vec<Doubt>, Error> {
        let unproved =
            self.unproved(&relaxed.project, findings, hypothesis, self.settings.engine)?;
        let doubt = |(index, decision): (usize, Decision)| {
            Doubt::new(
                index,
                relaxed.culprits(decision.result.trace.as_ref()),
                decision,
            )
        };
        Ok(unproved.into_iter().map(doubt).collect())
    }

    fn removed_by_fairness(
        &mut self,
        fairness: &FairnessChecks,
        findings: &[usize],
        hypothesis: Hypothesis,
    ) -> Result<Vec<Doubt>, Error> {
        let mut doubts = self.relying_on(&fairness.waived, findings, hypothesis)?;
        let Some(closure) = &fairness.closure else {
            return Ok(doubts);
        };
        let doubted: Vec<_> = doubts.iter().map(|doubt| doubt.finding).collect();
        let no_fault = hypothesis.up_to_order(0);
        let in_health =
            self.unproved(&closure.dropped, &doubted, no_fault, self.settings.engine)?;
        let needing = in_health
            .into_iter()
            .filter(|(_, decision)| decision.result.verdict == Verdict::Violated);
        let mut closed: Vec<_> = needing.map(|(index, _)| index).collect();
        // The question is in CTL, which the engine that was asked for may not decide.
        let not_closed = self.unproved(&closure.project, &closed, hypothesis, Engine::Auto)?;
        closed.retain(|&index| not_closed.iter().all(|&(other, _)| other != index));
        doubts.retain(|doubt| !closed.contains(&doubt.finding));
        if let Some(waiver) = &closure.waived {
            doubts.extend(self.relying_on(waiver, &closed, hypothesis)?);
        }
        Ok(doubts)
    }

    /// The properties that need a constraint which `waiver` weakens.
    fn relying_on(
        &mut self,
        waiver: &Waiver,
        findings: &[usize],
        hypothesis: Hypothesis,
    ) -> Result<Vec<Doubt>, Error> {
        let model = &self.injected.project.model;
        let doubt = |(index, decision): (usize, Decision)| {
            // Under the real constraints, a lasso is unfair to the one that removes it.
            let replayed = |trace| {
                replay::check_violation(model, &model.properties[decision.index].spec, trace)
            };
            let unmet = decision
                .result
                .trace
                .as_ref()
                .and_then(|trace| replayed(trace).err()?.span);
            Doubt::new(
                index,
                unmet.map_or_else(|| waiver.spans.clone(), |span| vec![span]),
                decision,
            )
        };
        let unproved =
            self.unproved(&waiver.project, findings, hypothesis, self.settings.engine)?;
        Ok(unproved.into_iter().map(doubt).collect())
    }

    /// The findings whose properties, in a variant of the model, do not hold beyond their known cut
    /// sets.
    fn unproved(
        &mut self,
        variant: &Project,
        findings: &[usize],
        hypothesis: Hypothesis,
        engine: Engine,
    ) -> Result<Vec<(usize, Decision)>, Error> {
        if findings.is_empty() {
            return Ok(Vec::new());
        }
        let settings = Settings {
            engine,
            sanity_checks: false,
            ..self.settings.clone()
        };
        let decisions = match self.ask(variant, findings, hypothesis, &settings) {
            Ok(outcome) => {
                self.halt = self.halt.or(outcome.halt);
                outcome.decisions
            }
            // Only a run that the constraints would have removed gets this far.
            Err(Error::Runtime(_)) => findings
                .iter()
                .map(|&index| Decision::unknown(self.findings[index].property))
                .collect(),
            Err(error) => return Err(error),
        };
        let mut unproved = Vec::new();
        for (&index, decision) in findings.iter().zip(decisions) {
            if decision.result.verdict == Verdict::Holds {
                self.findings[index].certified &= decision.result.certified.is_some();
            } else {
                unproved.push((index, decision));
            }
        }
        Ok(unproved)
    }
}
