//! What a suite measured. The JSON form is stored: fields may be added, and never change.

use std::collections::BTreeMap;

use orbcheck_report::Verdict;
use serde::{Deserialize, Serialize};

use crate::plan::{Job, hash};

const SCHEMA: u32 = 1;
const KIND: &str = "bench";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Outcome {
    Holds,
    Violated,
    Computed,
    Timeout,
    Memout,
    /// The engine gave up within its limits.
    Unknown,
    /// The checker crashed or refused the input.
    Error,
}

impl Outcome {
    pub fn name(self) -> &'static str {
        [
            "holds", "violated", "computed", "timeout", "memout", "unknown", "error",
        ][self as usize]
    }

    pub fn is_decided(self) -> bool {
        matches!(self, Self::Holds | Self::Violated | Self::Computed)
    }
}

/// One property under one engine.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Entry {
    pub property: String,
    pub outcome: Outcome,
    /// The result of a `COMPUTE`.
    pub value: Option<String>,
    /// From the start of the process.
    pub seconds: f64,
    /// The length of the counterexample, or else the depth that BMC cleared.
    pub bound: Option<usize>,
    /// Depths that BMC cleared on the way, and when.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub bounds: Vec<(usize, f64)>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub note: Option<String>,
}

/// To a tenth of a millisecond.
pub(crate) fn rounded(seconds: f64) -> f64 {
    (seconds * 1e4).round() / 1e4
}

impl Entry {
    pub(crate) fn new(label: &str, outcome: Outcome, seconds: f64) -> Self {
        Self {
            property: label.to_owned(),
            outcome,
            value: None,
            seconds: rounded(seconds),
            bound: None,
            bounds: Vec::new(),
            note: None,
        }
    }
}

/// One process.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Run {
    /// Among all the runs of the suite, from 0.
    pub(crate) place: usize,
    pub(crate) key: String,
    /// Tells one build of the checker from another.
    pub(crate) build: String,
    pub(crate) machine: String,
    pub(crate) case: String,
    pub(crate) engine: String,
    pub(crate) expect: Option<Verdict>,
    pub(crate) time_limit: f64,
    pub(crate) memory_limit: u64,
    pub(crate) seconds: f64,
    pub(crate) peak_memory: u64,
    pub(crate) entries: Vec<Entry>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Results {
    schema: u32,
    kind: String,
    pub(crate) suite: String,
    pub(crate) orbcheck: String,
    /// A hash of the whole suite's jobs, the same in each shard.
    fingerprint: String,
    /// Which shard this is, from 1, and of how many.
    shard: Option<(usize, usize)>,
    /// How many runs the whole suite has.
    pub(crate) planned: usize,
    pub runs: Vec<Run>,
}

impl Results {
    pub fn new(suite: &str, jobs: &[Job<'_>], shard: Option<(usize, usize)>) -> Self {
        Self {
            schema: SCHEMA,
            kind: KIND.into(),
            suite: suite.into(),
            orbcheck: env!("CARGO_PKG_VERSION").into(),
            fingerprint: hash(&jobs.iter().map(|job| job.key.as_str()).collect::<String>()),
            shard,
            planned: jobs.len(),
            runs: Vec::new(),
        }
    }

    /// Takes over each earlier run that its job would only repeat.
    pub fn resume(
        &mut self,
        earlier: Self,
        jobs: &[Job<'_>],
        would_repeat: impl Fn(&Run, &Job<'_>) -> bool,
    ) {
        let mut by_key: BTreeMap<_, _> = earlier
            .runs
            .into_iter()
            .map(|run| (run.key.clone(), run))
            .collect();
        for place in self.missing() {
            if let Some(run) = by_key
                .remove(&jobs[place].key)
                .filter(|run| would_repeat(run, &jobs[place]))
            {
                self.add(Run { place, ..run });
            }
        }
    }

    /// The places of the jobs that fall to this shard and have no run yet.
    pub fn missing(&self) -> Vec<usize> {
        let own = (0..self.planned).filter(|place| {
            self.shard
                .is_none_or(|(index, count)| place % count + 1 == index)
        });
        own.filter(|place| {
            self.runs
                .binary_search_by_key(place, |run| run.place)
                .is_err()
        })
        .collect()
    }

    pub fn add(&mut self, run: Run) {
        self.runs.insert(
            self.runs.partition_point(|other| other.place < run.place),
            run,
        );
    }

    /// Whether JSON text is meant as benchmark results, of any schema.
    pub fn is_in(json: &[u8]) -> bool {
        serde_json::from_slice::<serde_json::Value>(json).is_ok_and(|value| value["kind"] == KIND)
    }

    pub fn parse(json: &[u8]) -> Result<Self, String> {
        let results: Self = serde_json::from_slice(json)
            .map_err(|why| format!("not a result of `bench`: {why}"))?;
        if results.schema != SCHEMA {
            return Err(format!(
                "it has schema {}, and this version reads schema {SCHEMA}",
                results.schema
            ));
        }
        Ok(results)
    }

    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("results are plain data") + "\n"
    }

    /// The results that a single run would give. Each shard comes with the name of its file.
    pub fn merge(parts: Vec<(String, Self)>) -> Result<Self, String> {
        let shard = |part: &Self| {
            let (index, count) = part.shard?;
            Some(orbcheck_report::Shard {
                index,
                count,
                fingerprint: part.fingerprint.clone(),
            })
        };
        let mut shards = orbcheck_report::merge::whole_set(parts, shard)?.into_iter();
        let mut merged = shards.next().ok_or("there is nothing to merge")?;
        merged.runs.extend(shards.flat_map(|shard| shard.runs));
        merged.runs.sort_by_key(|run| run.place);
        let count = merged.shard.take().map_or(1, |(_, count)| count);
        match (0..merged.planned)
            .find(|&place| merged.runs.get(place).is_none_or(|run| run.place != place))
        {
            Some(place) => Err(format!(
                "shard {}/{count} is unfinished: run it again",
                place % count + 1
            )),
            None => Ok(merged),
        }
    }

    pub(crate) fn entries(&self) -> impl Iterator<Item = (&Run, &Entry)> {
        self.runs
            .iter()
            .flat_map(|run| run.entries.iter().map(move |entry| (run, entry)))
    }

    /// Verdicts that differ from each other or from the suite's, and checkers that failed. One line
    /// each.
    pub fn failures(&self) -> Vec<String> {
        let mut answers = BTreeMap::<_, BTreeMap<&str, Vec<&str>>>::new();
        for (run, entry) in self
            .entries()
            .filter(|(_, entry)| entry.outcome.is_decided())
        {
            let by_answer = answers
                .entry((&run.case, &entry.property))
                .or_insert_with(|| {
                    run.expect
                        .iter()
                        .map(|verdict| (verdict.name(), vec!["the suite"]))
                        .collect()
                });
            let value = entry
                .value
                .as_deref()
                .filter(|_| run.expect != Some(Verdict::Computed));
            by_answer
                .entry(value.unwrap_or(entry.outcome.name()))
                .or_default()
                .push(&run.engine);
        }
        let disputed = answers
            .into_iter()
            .filter(|(_, by_answer)| by_answer.len() > 1);
        let disputes = disputed.map(|((case, property), by_answer)| {
            let sides: Vec<_> = by_answer
                .iter()
                .map(|(answer, by)| format!("{answer} for {}", by.join(", ")))
                .collect();
            format!(
                "{case}, {property}: the verdicts disagree: {}",
                sides.join("; ")
            )
        });
        let crashes = self.runs.iter().filter_map(|run| {
            let Entry { property, note, .. } = run
                .entries
                .iter()
                .find(|entry| entry.outcome == Outcome::Error)?;
            Some(format!(
                "{}, {property}: {} failed with {}",
                run.case,
                run.engine,
                note.as_deref()?
            ))
        });
        disputes.chain(crashes).collect()
    }
}

/// The processor and its number of cores.
pub(crate) fn machine() -> String {
    let info = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let name = info
        .lines()
        .find_map(|line| Some(line.strip_prefix("model name")?.split_once(':')?.1.trim()));
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    format!(
        "{}, {}",
        name.unwrap_or(std::env::consts::ARCH),
        orbcheck_report::wording::counted(cores, "core")
    )
}
