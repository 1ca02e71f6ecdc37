//! Finds minimal cut sets order by order, with the faults as parameters of one model.
//!
//! Once every smaller cut set is known and excluded, a violation with at most `k` faults is a
//! minimal cut set of order `k`. An order ends with a proof that there is no such violation left.

mod completeness;
mod question;
mod sweep;

use std::sync::Arc;
use std::time::{Duration, Instant};

use orbcheck_driver::{Error, Halt, Outcome, Project, ReachedError, Settings, Verdict, decide};
use orbcheck_model::{Diagnostic, Spec, Trace};
use orbcheck_report::TraceReport;

use self::sweep::Hint;
use crate::family::is_subset;
use crate::{Hypothesis, Injected};

/// An order has no more sweeps after this many that found nothing.
const IDLE_SWEEPS: usize = 3;

/// Whether cut sets exist beyond the hypothesis only decides if the probability is exact. The
/// question gets as long as the analysis has taken so far, and at least this.
const LEAST_PROBE_TIME: Duration = Duration::from_secs(2);

pub(crate) struct CutSet {
    /// In increasing order.
    pub faults: Vec<usize>,
    pub trace: TraceReport,
}

/// What is known of one property.
#[derive(Default)]
pub(crate) struct Finding {
    pub property: usize,
    /// None includes another. Some may lie outside the hypothesis.
    pub cut_sets: Vec<CutSet>,
    /// Within the hypothesis, every cut set of up to this many faults is known.
    pub proved_order: Option<usize>,
    /// Every minimal cut set of any order and probability is known.
    pub exhaustive: bool,
    /// Whether the last proof was checked again.
    pub certified: bool,
    /// Why the last question stayed open.
    pub reasons: Vec<String>,
    /// A run-time error inside the property, which ended the search for its cut sets.
    pub error: Option<Arc<ReachedError>>,
    /// A cut set, perhaps not minimal, that was met while looking beyond the order at hand.
    larger: Option<Vec<usize>>,
}

impl Finding {
    pub fn sets(&self) -> Vec<&[usize]> {
        self.cut_sets.iter().map(|cut| &cut.faults[..]).collect()
    }

    fn covers(&self, faults: &[usize]) -> bool {
        self.cut_sets
            .iter()
            .any(|cut| is_subset(&cut.faults, faults))
    }

    fn is_open(&self) -> bool {
        !self.exhaustive && self.error.is_none()
    }

    fn record(&mut self, injected: &Injected, faults: Vec<usize>, trace: &Trace) {
        if !self.covers(&faults) {
            self.cut_sets
                .retain(|cut| cut.faults.len() <= faults.len() || !is_subset(&faults, &cut.faults));
            self.exhaustive |= faults.is_empty();
            self.cut_sets.push(CutSet {
                trace: injected.show(trace, &faults),
                faults,
            });
        }
    }
}

pub(crate) struct Search<'a> {
    injected: &'a Injected,
    settings: &'a Settings,
    started: Instant,
    pub findings: Vec<Finding>,
    pub warnings: Vec<Diagnostic>,
    pub halt: Option<Halt>,
    /// A run-time error of the model, which ended the search.
    pub error: Option<Arc<ReachedError>>,
}

impl<'a> Search<'a> {
    /// `properties` are invariants and LTL properties, by rising index.
    pub fn run(
        injected: &'a Injected,
        properties: &[usize],
        hypothesis: Hypothesis,
        settings: &'a Settings,
    ) -> Result<Self, Error> {
        let findings = properties
            .iter()
            .map(|&property| Finding {
                property,
                ..Finding::default()
            })
            .collect();
        let started = Instant::now();
        let mut search = Self {
            injected,
            settings,
            started,
            findings,
            warnings: Vec::new(),
            halt: None,
            error: None,
        };
        let highest = hypothesis.highest_order(&injected.probabilities());
        match search.close_orders(hypothesis, highest) {
            Err(Error::Runtime(error)) => search.error = Some(injected.show_error(error)),
            // The model is refused as too large only if not even order 0 fits.
            Err(Error::Input(_)) if search.findings.iter().any(|it| it.proved_order.is_some()) => {
                search.halt = Some(Halt::OutOfMemory);
            }
            other => other?,
        }
        search.confirm_completeness(hypothesis, highest)?;
        Ok(search)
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
                self.findings
                    .iter_mut()
                    .for_each(|it| it.exhaustive |= it.proved_order == Some(order));
            } else if self.halt.is_none() {
                self.probe()?;
            }
        }
        Ok(())
    }

    /// Places in `findings`.
    fn select(&self, wanted: impl Fn(&Finding) -> bool) -> Vec<usize> {
        (0..self.findings.len())
            .filter(|&place| wanted(&self.findings[place]))
            .collect()
    }

    /// Asks for one more cut set of each of these findings, in the injected model or a variant of
    /// it.
    fn ask(
        &self,
        base: &Project,
        places: &[usize],
        hypothesis: Hypothesis,
        settings: &Settings,
    ) -> Result<Outcome, Error> {
        let findings = places.iter().map(|&place| &self.findings[place]);
        let wanted: Vec<_> = findings.clone().map(|finding| finding.property).collect();
        settings.statistics.count("faults.questions", 1);
        decide(
            &question::pose(self.injected, base, hypothesis, findings),
            &wanted,
            settings,
        )
    }

    fn keep_warnings(&mut self, warnings: Vec<Diagnostic>) {
        // Later questions allow more faults, so what they say of a place replaces what earlier ones
        // said.
        self.warnings
            .retain(|old| !warnings.iter().any(|new| new.span == old.span));
        self.warnings.extend(warnings);
    }

    fn close_order(
        &mut self,
        mut open: Vec<usize>,
        order: usize,
        hypothesis: Hypothesis,
    ) -> Result<(), Error> {
        let hypothesis = Hypothesis {
            max_order: Some(order),
            ..hypothesis
        };
        let (mut settings, mut idle_sweeps) = (self.settings.clone(), 0);
        while !open.is_empty() && self.halt.is_none() {
            let outcome = self.ask(&self.injected.project, &open, hypothesis, &settings)?;
            // The model is the same for the rest of this order.
            settings.sanity_checks = false;
            self.halt = outcome.halt;
            self.keep_warnings(outcome.warnings);
            let mut hints = Vec::new();
            for (place, decision) in std::mem::take(&mut open).into_iter().zip(outcome.decisions) {
                let finding = &mut self.findings[place];
                finding.error = decision.error.map(|error| self.injected.show_error(error));
                match (decision.result.verdict, decision.result.trace) {
                    (Verdict::Holds, _) => {
                        (finding.proved_order, finding.certified) =
                            (Some(order), decision.result.certified.is_some())
                    }
                    (Verdict::Violated, Some(trace)) => {
                        self.record(place, &trace)?;
                        if self.findings[place].is_open() {
                            open.push(place);
                            hints.push(Hint::of(decision.index, &trace));
                        }
                    }
                    (Verdict::Violated, None) => {
                        finding.reasons = vec!["a counterexample is too long to replay".into()]
                    }
                    _ => finding.reasons = decision.result.reasons,
                }
            }
            if !open.is_empty() && self.halt.is_none() && idle_sweeps < IDLE_SWEEPS {
                idle_sweeps += usize::from(self.sweep(&open, hints, hypothesis)? == 0);
            }
        }
        Ok(())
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
    fn record(&mut self, place: usize, trace: &Trace) -> Result<(), Error> {
        let property = self.findings[place].property;
        let faults = self.cut_set_in(property, trace);
        let mut longer = None;
        if faults != self.injected.active_in(trace) {
            let showing = question::showing(self.injected, property, &faults);
            longer = decide(&showing, &[property], &self.settings.for_follow_up())?
                .decisions
                .remove(0)
                .result
                .trace;
        }
        self.findings[place].record(self.injected, faults, longer.as_ref().unwrap_or(trace));
        Ok(())
    }

    /// Returns the number of counterexamples found.
    fn sweep(
        &mut self,
        open: &[usize],
        hints: Vec<Hint>,
        hypothesis: Hypothesis,
    ) -> Result<usize, Error> {
        let findings = open.iter().map(|&place| &self.findings[place]);
        let project = question::pose(self.injected, &self.injected.project, hypothesis, findings);
        let parameters = self
            .injected
            .switches
            .iter()
            .map(|switch| switch.allowed)
            .collect();
        let found = sweep::sweep(project, hints, parameters, self.settings)?;
        for (property, trace) in &found {
            let place = self
                .findings
                .partition_point(|finding| finding.property < *property);
            self.record(place, trace)?;
        }
        Ok(found.len())
    }

    /// Asks whether any cut set at all is still missing, for the properties of which that is not
    /// known.
    fn probe(&mut self) -> Result<(), Error> {
        let open = self
            .select(|it| it.is_open() && it.larger.as_ref().is_none_or(|larger| it.covers(larger)));
        if open.is_empty() {
            return Ok(());
        }
        let settings = self
            .settings
            .within(self.started.elapsed().max(LEAST_PROBE_TIME));
        let outcome = match self.ask(
            &self.injected.project,
            &open,
            Hypothesis::default(),
            &settings,
        ) {
            // A run-time error counts only if an order within the hypothesis meets it.
            Err(Error::Runtime(_)) => return Ok(()),
            outcome => outcome?,
        };
        if outcome.halt.is_none()
            && outcome
                .decisions
                .iter()
                .any(|it| it.result.verdict == Verdict::Holds)
        {
            self.keep_warnings(outcome.warnings);
        }
        for (place, decision) in open.into_iter().zip(outcome.decisions) {
            let larger = decision
                .result
                .trace
                .map(|trace| self.cut_set_in(decision.index, &trace));
            let finding = &mut self.findings[place];
            finding.larger = larger;
            if decision.result.verdict == Verdict::Holds {
                (finding.exhaustive, finding.certified) =
                    (true, decision.result.certified.is_some());
            }
        }
        Ok(())
    }
}
