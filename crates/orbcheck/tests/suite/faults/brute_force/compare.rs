//! Holds the results of `orbcheck faults` against the reference's cut sets.

use serde_json::Value;

use super::case::{Case, Expected, expected_cut_sets};
use super::injection::{FAULT_COUNT, Fault, FaultSet, contains};
use crate::sandbox::Sandbox;

/// Allows for rounding in sums of probabilities.
const TOLERANCE: f64 = 1e-12;

/// A fault hypothesis, and the flags that ask for it.
struct Hypothesis {
    flags: &'static str,
    max_order: u32,
    min_probability: f64,
}

const UNRESTRICTED: Hypothesis = Hypothesis {
    flags: "",
    max_order: FAULT_COUNT as u32,
    min_probability: 0.0,
};

const HYPOTHESES: [Hypothesis; 3] = [
    UNRESTRICTED,
    Hypothesis {
        flags: "--max-order 1",
        max_order: 1,
        ..UNRESTRICTED
    },
    Hypothesis {
        flags: "--min-probability 0.05",
        min_probability: 0.05,
        ..UNRESTRICTED
    },
];

/// What the comparisons have seen, so that a test can tell that its cases are not too easy.
#[derive(Debug, Default)]
pub struct Tally {
    pub cut_sets_by_order: [usize; FAULT_COUNT + 1],
    /// Lists that lacked a cut set because of an assumption, and said so.
    pub incomplete_lists: usize,
}

/// Runs the analysis under each hypothesis, and checks its result for each property.
pub fn compare<C: Case>(seed: u64, case: &C, tally: &mut Tally) {
    let expected = expected_cut_sets(case);
    let model = case.model();
    let properties = case.properties();
    let list: String = case
        .faults()
        .iter()
        .enumerate()
        .map(|(number, fault)| fault.entry(number))
        .collect();
    let sandbox = Sandbox::with(&[(C::FILE, &model), ("f.toml", &list), ("p.smv", &properties)]);
    for hypothesis in &HYPOTHESES {
        let flags = hypothesis.flags;
        let run = sandbox.run(&format!(
            "faults {} f.toml p.smv --format json {flags}",
            C::FILE
        ));
        let context = format!(
            "seed {seed} {flags}\n{model}\n{properties}\n{list}\n{}",
            run.stderr
        );
        assert!(matches!(run.code, Some(0 | 1 | 3)), "{context}");
        let mut results = run.properties();
        results.retain(|result| result["name"] != "deadlock_free");
        assert_eq!(results.len(), expected.len(), "{context}");
        for (result, expected) in results.iter().zip(&expected) {
            let found = listed_cut_sets(result);
            let comparison = Comparison {
                context: format!(
                    "{context}\n{}: {found:?}, but {expected:?}",
                    result["formula"]
                ),
                faults: case.faults(),
                hypothesis,
                result,
                found,
                expected,
                may_find_more: run.stderr.contains("both are considered"),
            };
            comparison.check_cut_sets();
            comparison.check_completeness(case);
            comparison.check_probability();
            for set in &comparison.found {
                tally.cut_sets_by_order[set.count_ones() as usize] += 1;
            }
            tally.incomplete_lists += usize::from(comparison.lacks_a_cut_set());
        }
    }
}

fn listed_cut_sets(result: &Value) -> Vec<FaultSet> {
    let sets: Vec<Vec<String>> = serde_json::from_value(result["cut_sets"].clone()).unwrap();
    let bit = |name: &String| 1 << name.parse::<u32>().unwrap();
    sets.iter().map(|set| set.iter().map(bit).sum()).collect()
}

fn is_subset(a: FaultSet, b: FaultSet) -> bool {
    a & b == a
}

/// The result for one property under one hypothesis, beside the reference's.
struct Comparison<'a> {
    /// What a failure prints.
    context: String,
    faults: &'a [Fault],
    hypothesis: &'a Hypothesis,
    result: &'a Value,
    /// The minimal cut sets that `result` lists.
    found: Vec<FaultSet>,
    expected: &'a Expected,
    /// Whether the analysis read a constraint in two ways, of which the reference has only one.
    may_find_more: bool,
}

impl Comparison<'_> {
    #[track_caller]
    fn require(&self, holds: bool, otherwise: &str) {
        assert!(holds, "{otherwise}: {}", self.context);
    }

    /// The probability that the faults in `set` occur, whatever the others do.
    fn probability_of_all(&self, set: FaultSet) -> f64 {
        (0..FAULT_COUNT)
            .filter(|&number| contains(set, number))
            .map(|number| self.faults[number].probability)
            .product()
    }

    /// The probability that the faults in `set` occur, and no other.
    fn probability_of_exactly(&self, set: FaultSet) -> f64 {
        let of_no_other: f64 = (0..FAULT_COUNT)
            .filter(|&number| !contains(set, number))
            .map(|number| 1.0 - self.faults[number].probability)
            .product();
        self.probability_of_all(set) * of_no_other
    }

    fn is_in_hypothesis(&self, set: FaultSet) -> bool {
        set.count_ones() <= self.hypothesis.max_order
            && self.probability_of_all(set) >= self.hypothesis.min_probability
    }

    /// Whether `set` includes a listed cut set.
    fn covers(&self, set: FaultSet) -> bool {
        self.found.iter().any(|&listed| is_subset(listed, set))
    }

    fn covers_within_hypothesis(&self, sets: &[FaultSet]) -> bool {
        sets.iter()
            .all(|&set| self.covers(set) || !self.is_in_hypothesis(set))
    }

    /// Whether the assumption hides a cut set.
    fn lacks_a_cut_set(&self) -> bool {
        !self.covers_within_hypothesis(&self.expected.without_assumption)
    }

    fn check_cut_sets(&self) {
        let has_all = self.covers_within_hypothesis(&self.expected.with_assumption);
        self.require(has_all, "a cut set is missing");
        for &set in &self.found {
            let is_cut_set = self.expected.without_assumption.contains(&set);
            self.require(is_cut_set || self.may_find_more, "no cut set");
            self.require(self.is_in_hypothesis(set), "outside the hypothesis");
            let is_smaller = |&other: &FaultSet| other != set && is_subset(other, set);
            self.require(!self.found.iter().any(is_smaller), "not minimal");
        }
    }

    fn check_completeness<C: Case>(&self, case: &C) {
        if self.result["complete"].as_bool().unwrap() {
            self.require(!self.lacks_a_cut_set(), "falsely complete");
        } else {
            self.require(!case.must_be_complete(), "needlessly incomplete");
            let reason = self.result["reason"].as_str().unwrap();
            self.require(reason.contains(C::FILE), "the reason names no constraint");
        }
        if self.result["exhaustive"].as_bool().unwrap() {
            let all = &self.expected.without_assumption;
            self.require(
                all.iter().all(|&set| self.covers(set)),
                "falsely exhaustive",
            );
        }
    }

    fn check_probability(&self) {
        let exact: f64 = self
            .expected
            .without_assumption
            .iter()
            .map(|&set| self.probability_of_exactly(set))
            .sum();
        let lower = self.result["probability_lower"].as_f64().unwrap();
        let upper = self.result["probability"].as_f64().unwrap();
        let is_within =
            (self.may_find_more || lower - TOLERANCE <= exact) && exact <= upper + TOLERANCE;
        self.require(is_within, &format!("the bounds exclude {exact}"));
        let is_exact = self.result["probability_exact"].as_bool().unwrap();
        self.require(!is_exact || lower == upper, "falsely exact");
        if self.hypothesis.flags.is_empty() {
            self.require(
                self.result["complete"] == is_exact,
                "only one of exact and complete",
            );
        }
    }
}
