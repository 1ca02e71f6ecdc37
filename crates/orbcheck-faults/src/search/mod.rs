//! Finds minimal cut sets order by order, with the faults as parameters of one model.
//!
//! Once every smaller cut set is known and excluded, a violation with at most `k` faults is a minimal cut set
//! of order `k`. An order ends with a proof that there is no such violation left.

mod question;
mod sweep;

use std::time::{Duration, Instant};

use orbcheck_driver::{Error, Halt, Outcome, Settings, Verdict, decide};
use orbcheck_model::{Diagnostic, Trace};
use orbcheck_report::TraceReport;

use self::sweep::Hint;
use crate::family::is_subset;
use crate::{Hypothesis, Injected};

/// An order has no more sweeps after this many that found nothing.
const IDLE_SWEEPS: usize = 3;

/// Whether cut sets exist beyond the hypothesis only decides if the probability is exact. The question gets as
/// long as the analysis has taken so far, and at least this.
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
    /// A cut set, perhaps not minimal, that was met while looking beyond the order at hand.
    larger: Option<Vec<usize>>,
}

impl Finding {
    pub fn sets(&self) -> Vec<&[usize]> {
        self.cut_sets.iter().map(|cut| &cut.faults[..]).collect()
    }

    fn covers(&self, faults: &[usize]) -> bool {
        self.cut_sets.iter().any(|cut| is_subset(&cut.faults, faults))
    }

    fn record(&mut self, injected: &Injected, trace: &Trace) {
        let faults = injected.active_in(trace);
        if !self.covers(&faults) {
            self.cut_sets.retain(|cut| cut.faults.len() <= faults.len() || !is_subset(&faults, &cut.faults));
            self.exhaustive |= faults.is_empty();
            self.cut_sets.push(CutSet { trace: injected.show(trace, &faults), faults });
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
}

impl<'a> Search<'a> {
    /// `properties` are invariants and LTL properties, by rising index.
    pub fn run(
        injected: &'a Injected,
        properties: &[usize],
        hypothesis: Hypothesis,
        settings: &'a Settings,
    ) -> Result<Self, Error> {
        let findings =
            properties.iter().map(|&property| Finding { property, ..Finding::default() }).collect();
        let mut search =
            Self { injected, settings, started: Instant::now(), findings, warnings: Vec::new(), halt: None };
        let probabilities = injected.probabilities();
        let highest = hypothesis.highest_order(&probabilities);
        for order in 0..=highest {
            let open = search.select(|finding| !finding.exhaustive);
            if open.is_empty() || search.halt.is_some() {
                break;
            }
            settings.journal.log("faults", format_args!("order {order}: {} properties", open.len()));
            search.close_order(open, order, hypothesis)?;
            if order == probabilities.len() {
                search.findings.iter_mut().for_each(|it| it.exhaustive |= it.proved_order == Some(order));
            } else if search.halt.is_none() {
                search.probe()?;
            }
        }
        Ok(search)
    }

    /// Places in `findings`.
    fn select(&self, wanted: impl Fn(&Finding) -> bool) -> Vec<usize> {
        (0..self.findings.len()).filter(|&place| wanted(&self.findings[place])).collect()
    }

    fn ask(
        &mut self,
        places: &[usize],
        hypothesis: Hypothesis,
        settings: &Settings,
    ) -> Result<Outcome, Error> {
        let findings = places.iter().map(|&place| &self.findings[place]);
        let wanted: Vec<_> = findings.clone().map(|finding| finding.property).collect();
        settings.journal.count("faults.questions", 1);
        decide(&question::pose(self.injected, hypothesis, findings), &wanted, settings)
    }

    fn keep_warnings(&mut self, warnings: Vec<Diagnostic>) {
        // Later questions allow more faults, so what they say of a place replaces what earlier ones said.
        self.warnings.retain(|old| !warnings.iter().any(|new| new.span == old.span));
        self.warnings.extend(warnings);
    }

    fn close_order(
        &mut self,
        mut open: Vec<usize>,
        order: usize,
        hypothesis: Hypothesis,
    ) -> Result<(), Error> {
        let hypothesis = Hypothesis { max_order: Some(order), ..hypothesis };
        let (mut settings, mut idle_sweeps) = (self.settings.clone(), 0);
        while !open.is_empty() && self.halt.is_none() {
            let outcome = self.ask(&open, hypothesis, &settings)?;
            // The model is the same for the rest of this order.
            settings.side_questions = false;
            self.halt = outcome.halt;
            self.keep_warnings(outcome.warnings);
            let mut hints = Vec::new();
            for (place, decision) in std::mem::take(&mut open).into_iter().zip(outcome.decisions) {
                let finding = &mut self.findings[place];
                match (decision.verdict, decision.trace) {
                    (Verdict::Holds, _) => {
                        (finding.proved_order, finding.certified) =
                            (Some(order), decision.certified.is_some())
                    }
                    (Verdict::Violated, Some(trace)) => {
                        finding.record(self.injected, &trace);
                        if !finding.exhaustive {
                            open.push(place);
                            hints.push(Hint::of(finding.property, &trace));
                        }
                    }
                    (Verdict::Violated, None) => {
                        finding.reasons = vec!["a counterexample is too long to replay".into()]
                    }
                    _ => finding.reasons = decision.reasons,
                }
            }
            if !open.is_empty() && self.halt.is_none() && idle_sweeps < IDLE_SWEEPS {
                idle_sweeps += usize::from(self.sweep(&open, hints, hypothesis)? == 0);
            }
        }
        Ok(())
    }

    /// Returns the number of counterexamples found.
    fn sweep(&mut self, open: &[usize], hints: Vec<Hint>, hypothesis: Hypothesis) -> Result<usize, Error> {
        let project =
            question::pose(self.injected, hypothesis, open.iter().map(|&place| &self.findings[place]));
        let parameters = self.injected.switches.iter().map(|switch| switch.allowed).collect();
        let found = sweep::sweep(project, hints, parameters, self.settings)?;
        for (property, trace) in &found {
            let place = self.findings.partition_point(|finding| finding.property < *property);
            self.findings[place].record(self.injected, trace);
        }
        Ok(found.len())
    }

    /// Asks whether any cut set at all is still missing, for the properties of which that is not known.
    fn probe(&mut self) -> Result<(), Error> {
        let open =
            self.select(|it| !it.exhaustive && it.larger.as_ref().is_none_or(|larger| it.covers(larger)));
        if open.is_empty() {
            return Ok(());
        }
        let settings = self.settings.within(self.started.elapsed().max(LEAST_PROBE_TIME));
        let outcome = match self.ask(&open, Hypothesis::default(), &settings) {
            // A run-time error counts only if an order within the hypothesis meets it.
            Err(Error::Runtime(_)) => return Ok(()),
            outcome => outcome?,
        };
        if outcome.halt.is_none() && outcome.decisions.iter().any(|it| it.verdict == Verdict::Holds) {
            self.keep_warnings(outcome.warnings);
        }
        for (place, decision) in open.into_iter().zip(outcome.decisions) {
            let finding = &mut self.findings[place];
            finding.larger = decision.trace.map(|trace| self.injected.active_in(&trace));
            if decision.verdict == Verdict::Holds {
                (finding.exhaustive, finding.certified) = (true, decision.certified.is_some());
            }
        }
        Ok(())
    }
}
