//! Finds minimal cut sets order by order.
//!
//! Once every smaller cut set is known and excluded, a violation with at most `k` faults is a
//! minimal cut set of order `k`. An order ends with a proof that there is no such violation left.

use std::sync::Arc;
use std::time::{Duration, Instant};

use orbcheck_driver::{
    Decision, Error, Halt, Outcome, Project, ReachedError, Settings, Verdict, decide,
};
use orbcheck_model::{Diagnostic, Spec, Trace};

use super::finding::Finding;
use super::question;
use super::sweep::{Hint, sweep};
use crate::hypothesis::Hypothesis;
use crate::inject::Injected;

/// An order has no more sweeps after this many that found nothing.
const IDLE_SWEEPS: usize = 3;

/// Whether cut sets exist beyond the hypothesis only decides if the probability is exact. The
/// question gets as long as the analysis has taken so far, and at least this.
const LEAST_PROBE_TIME: Duration = Duration::from_secs(2);

/// Its methods name a property by its index in `findings`.
pub(crate) struct CutSetSearch<'a> {
    pub(super) injected: &'a Injected,
    pub(super) settings: &'a Settings,
    started: Instant,
    pub findings: Vec<Finding>,
    pub warnings: Vec<Diagnostic>,
    pub halt: Option<Halt>,
    /// A run-time error of the model, which ended the search.
    pub error: Option<Arc<ReachedError>>,
}

impl<'a> CutSetSearch<'a> {
    /// `properties` are invariants and LTL properties, by rising index.
    pub fn run(
        injected: &'a Injected,
        properties: &[usize],
        hypothesis: Hypothesis,
        settings: &'a Settings,
    ) -> Result<Self, Error> {
        let mut search = Self {
            injected,
            settings,
            started: Instant::now(),
            findings: properties.iter().copied().map(Finding::new).collect(),
            warnings: Vec::new(),
            halt: None,
            error: None,
        };
        let highest = hypothesis.highest_order(&injected.probabilities());
        let searched = search.close_orders(hypothesis, highest);
        let has_proof = search
            .findings
            .iter()
            .any(|finding| finding.proved_order.is_some());
        match searched {
            Err(Error::Runtime(error)) => search.error = Some(injected.show_error(error)),
            // The model is refused as too large only if not even order 0 fits.
            Err(Error::Input(_)) if has_proof => search.halt = Some(Halt::OutOfMemory),
            other => other?,
        }
        search.confirm_completeness(hypothesis, highest)?;
        Ok(search)
    }

    pub(super) fn select(&self, is_wanted: impl Fn(&Finding) -> bool) -> Vec<usize> {
        (0..self.findings.len())
            .filter(|&index| is_wanted(&self.findings[index]))
            .collect()
    }

    /// Asks for one more cut set of each of these findings, in the injected model or a variant of
    /// it.
    pub(super) fn ask(
        &self,
        base: &Project,
        indices: &[usize],
        hypothesis: Hypothesis,
        settings: &Settings,
    ) -> Result<Outcome, Error> {
        let findings = indices.iter().map(|&index| &self.findings[index]);
        let wanted: Vec<_> = findings.clone().map(|finding| finding.property).collect();
        let project = question::pose(self.injected, base, hypothesis, findings);
        settings.statistics.count("faults.questions", 1);
        decide(&project, &wanted, settings)
    }

    fn close_orders(&mut self, hypothesis: Hypothesis, highest: usize) -> Result<(), Error> {
        if let Some(unwidened) = &self.injected.unwidened {
            decide(unwidened, &[], self.settings)?;
        }
        for order in 0..=highest {
            let open = self.select(Finding::is_open);
            if open.is_empty() || self.halt.is_some() {
                break;
            }
            self.settings.statistics.log(
                "faults",
                format_args!("order {order}: {} properties", open.len()),
            );
            self.close_order(open, order, hypothesis)?;
            if order == self.injected.faults.len() {
                for finding in &mut self.findings {
                    finding.exhaustive |= finding.proved_order == Some(order);
                }
            } else if self.halt.is_none() {
                self.probe_beyond_order()?;
            }
        }
        Ok(())
    }

    fn close_order(
        &mut self,
        mut open: Vec<usize>,
        order: usize,
        hypothesis: Hypothesis,
    ) -> Result<(), Error> {
        let hypothesis = hypothesis.up_to_order(order);
        let mut settings = self.settings.clone();
        let mut idle_sweeps = 0;
        while !open.is_empty() && self.halt.is_none() {
            let outcome = self.ask(&self.injected.project, &open, hypothesis, &settings)?;
            // The model is the same for the rest of this order.
            settings.sanity_checks = false;
            self.halt = outcome.halt;
            self.keep_warnings(outcome.warnings);
            let mut hints = Vec::new();
            for (index, decision) in std::mem::take(&mut open).into_iter().zip(outcome.decisions) {
                if let Some(hint) = self.take_decision(index, order, decision)? {
                    open.push(index);
                    hints.push(hint);
                }
            }
            if !open.is_empty() && self.halt.is_none() && idle_sweeps < IDLE_SWEEPS {
                let found = self.sweep(&open, hints, hypothesis)?;
                idle_sweeps += usize::from(found == 0);
            }
        }
        Ok(())
    }

    /// If the property may have more cut sets of this order, returns where to look for them.
    fn take_decision(
        &mut self,
        index: usize,
        order: usize,
        decision: Decision,
    ) -> Result<Option<Hint>, Error> {
        let finding = &mut self.findings[index];
        let result = decision.result;
        finding.error = decision.error.map(|error| self.injected.show_error(error));
        match (result.verdict, result.trace) {
            (Verdict::Holds, _) => {
                finding.proved_order = Some(order);
                finding.certified = result.certified.is_some();
            }
            (Verdict::Violated, Some(trace)) => {
                self.record(index, &trace)?;
                if self.findings[index].is_open() {
                    return Ok(Some(Hint::of(decision.index, &trace)));
                }
            }
            (Verdict::Violated, None) => {
                finding.reasons = vec!["a counterexample is too long to replay".into()];
            }
            _ => finding.reasons = result.reasons,
        }
        Ok(None)
    }

    /// Later questions allow more faults, so what they say of a place in the source replaces what
    /// earlier ones said.
    fn keep_warnings(&mut self, warnings: Vec<Diagnostic>) {
        self.warnings
            .retain(|old| !warnings.iter().any(|new| new.span == old.span));
        self.warnings.extend(warnings);
    }

    /// The faults that a counterexample needs. A bad prefix counts only since it goes on to a fair
    /// path, and under constraints that may take faults which the prefix does not show.
    fn cut_set_in(&self, property: usize, trace: &Trace) -> Vec<usize> {
        let model = &self.injected.project.model;
        let is_prefix =
            matches!(model.properties[property].spec, Spec::Ltl(_)) && trace.loop_start.is_none();
        if is_prefix && model.has_constraints() && !model.constraints_only_select {
            self.injected.allowed_in(trace)
        } else {
            self.injected.active_in(trace)
        }
    }

    /// Adds the cut set of a counterexample, with a trace in which each of its faults shows.
    fn record(&mut self, index: usize, trace: &Trace) -> Result<(), Error> {
        let property = self.findings[index].property;
        let faults = self.cut_set_in(property, trace);
        let mut longer = None;
        if faults != self.injected.active_in(trace) {
            let showing = question::showing(self.injected, property, &faults);
            let mut outcome = decide(&showing, &[property], &self.settings.for_follow_up())?;
            longer = outcome.decisions.remove(0).result.trace;
        }
        self.findings[index].record(self.injected, faults, longer.as_ref().unwrap_or(trace));
        Ok(())
    }

    /// Returns the number of counterexamples found.
    fn sweep(
        &mut self,
        open: &[usize],
        hints: Vec<Hint>,
        hypothesis: Hypothesis,
    ) -> Result<usize, Error> {
        let injected = self.injected;
        let findings = open.iter().map(|&index| &self.findings[index]);
        let project = question::pose(injected, &injected.project, hypothesis, findings);
        let parameters = injected
            .fault_vars
            .iter()
            .map(|vars| vars.allowed)
            .collect();
        let found = sweep(project, hints, parameters, self.settings)?;
        for (property, trace) in &found {
            let index = self
                .findings
                .partition_point(|finding| finding.property < *property);
            self.record(index, trace)?;
        }
        Ok(found.len())
    }

    /// Asks whether any cut set at all is still missing, for the properties of which that is not
    /// known.
    fn probe_beyond_order(&mut self) -> Result<(), Error> {
        let open = self.select(|finding| finding.is_open() && finding.may_be_exhaustive());
        if open.is_empty() {
            return Ok(());
        }
        let settings = self
            .settings
            .within(self.started.elapsed().max(LEAST_PROBE_TIME));
        let any_faults = Hypothesis::default();
        let outcome = match self.ask(&self.injected.project, &open, any_faults, &settings) {
            // A run-time error counts only if an order within the hypothesis meets it.
            Err(Error::Runtime(_)) => return Ok(()),
            outcome => outcome?,
        };
        let is_proved = |decision: &Decision| decision.result.verdict == Verdict::Holds;
        if outcome.halt.is_none() && outcome.decisions.iter().any(is_proved) {
            self.keep_warnings(outcome.warnings);
        }
        for (index, decision) in open.into_iter().zip(outcome.decisions) {
            let trace = decision.result.trace.as_ref();
            let larger = trace.map(|trace| self.cut_set_in(decision.index, trace));
            let finding = &mut self.findings[index];
            finding.larger = larger;
            if is_proved(&decision) {
                finding.exhaustive = true;
                finding.certified = decision.result.certified.is_some();
            }
        }
        Ok(())
    }
}
