//! What is known of one property's cut sets.

use std::sync::Arc;

use orbcheck_driver::ReachedError;
use orbcheck_model::Trace;
use orbcheck_report::TraceReport;

use crate::family::is_subset;
use crate::inject::Injected;

pub(crate) struct CutSet {
    /// In increasing order.
    pub faults: Vec<usize>,
    pub trace: TraceReport,
}

#[derive(Default)]
pub(crate) struct Finding {
    /// The property's index in the model's list.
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
    pub(super) larger: Option<Vec<usize>>,
}

impl Finding {
    pub fn new(property: usize) -> Self {
        Self {
            property,
            ..Self::default()
        }
    }

    pub fn sets(&self) -> Vec<&[usize]> {
        self.cut_sets.iter().map(|cut| &cut.faults[..]).collect()
    }

    /// Whether `faults` include a known cut set.
    pub(super) fn covers(&self, faults: &[usize]) -> bool {
        self.cut_sets
            .iter()
            .any(|cut| is_subset(&cut.faults, faults))
    }

    /// Whether there is anything left to look for.
    pub(super) fn is_open(&self) -> bool {
        !self.exhaustive && self.error.is_none()
    }

    /// Whether the known cut sets may be all: nothing has been seen that they do not cover.
    pub(super) fn may_be_exhaustive(&self) -> bool {
        self.larger
            .as_ref()
            .is_none_or(|larger| self.covers(larger))
    }

    /// Adds a cut set unless it includes a known one, and drops those that include it.
    pub(super) fn record(&mut self, injected: &Injected, faults: Vec<usize>, trace: &Trace) {
        if self.covers(&faults) {
            return;
        }
        self.cut_sets
            .retain(|cut| cut.faults.len() <= faults.len() || !is_subset(&faults, &cut.faults));
        self.exhaustive |= faults.is_empty();
        let trace = injected.show(trace, &faults);
        self.cut_sets.push(CutSet { faults, trace });
    }
}
