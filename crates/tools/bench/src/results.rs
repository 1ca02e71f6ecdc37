//! What a suite measured. The JSON form is stored: fields may be added, and never change.

use std::collections::BTreeMap;

use orbcheck_report::Shard;
use orbcheck_report::merge::ordered_shards;
use serde::{Deserialize, Serialize};

use crate::hash::short_hash;
use crate::plan::Job;
use crate::run::{Entry, Run};

/// The version of the JSON format.
const SCHEMA: u32 = 1;
/// The `kind` field, by which `merge` tells these results from those of `check`.
const KIND: &str = "bench";

/// The runs of a suite, or of one shard of it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Results {
    schema: u32,
    kind: String,
    /// The suite's name.
    pub(crate) suite: String,
    /// The version that made the runs.
    pub(crate) orbcheck: String,
    /// A hash of the whole suite's jobs, the same in each shard.
    fingerprint: String,
    /// Which shard this is, from 1, and of how many.
    shard: Option<(usize, usize)>,
    /// How many runs the whole suite has.
    pub(crate) planned: usize,
    /// The runs so far, in the order of their jobs: by case, and then by engine.
    pub runs: Vec<Run>,
}

impl Results {
    /// No runs yet. `shard` is the index, from 1, and the number of shards.
    pub fn new(suite: &str, jobs: &[Job<'_>], shard: Option<(usize, usize)>) -> Self {
        let keys: String = jobs.iter().map(|job| job.key.as_str()).collect();
        Self {
            schema: SCHEMA,
            kind: KIND.into(),
            suite: suite.into(),
            orbcheck: env!("CARGO_PKG_VERSION").into(),
            fingerprint: short_hash(&keys),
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
        for job_index in self.missing() {
            let job = &jobs[job_index];
            if let Some(run) = by_key.remove(&job.key)
                && would_repeat(&run, job)
            {
                self.add(Run { job_index, ..run });
            }
        }
    }

    /// The indices of the jobs that fall to this shard and have no run yet.
    pub fn missing(&self) -> Vec<usize> {
        let is_own = |job_index| {
            self.shard
                .is_none_or(|(shard, count)| shard_of(job_index, count) == shard)
        };
        let has_run = |job_index| {
            self.runs
                .binary_search_by_key(&job_index, |run| run.job_index)
                .is_ok()
        };
        (0..self.planned)
            .filter(|&job_index| is_own(job_index) && !has_run(job_index))
            .collect()
    }

    /// Adds a run, in the order of the jobs.
    pub fn add(&mut self, run: Run) {
        let position = self
            .runs
            .partition_point(|other| other.job_index < run.job_index);
        self.runs.insert(position, run);
    }

    /// Whether JSON text is meant as benchmark results, of any schema.
    pub fn is_bench_json(json: &[u8]) -> bool {
        serde_json::from_slice::<serde_json::Value>(json).is_ok_and(|value| value["kind"] == KIND)
    }

    /// Reads what [`Results::to_json`] wrote.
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

    /// One line of JSON.
    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("results are plain data") + "\n"
    }

    /// The results that a single run would give. Each shard comes with the name of its file.
    pub fn merge(parts: Vec<(String, Self)>) -> Result<Self, String> {
        let mut shards = ordered_shards(parts, Self::as_shard)?.into_iter();
        let mut merged = shards.next().ok_or("there is nothing to merge")?;
        merged.runs.extend(shards.flat_map(|shard| shard.runs));
        merged.runs.sort_by_key(|run| run.job_index);
        let count = merged.shard.take().map_or(1, |(_, count)| count);
        for job_index in 0..merged.planned {
            if merged
                .runs
                .get(job_index)
                .is_none_or(|run| run.job_index != job_index)
            {
                let shard = shard_of(job_index, count);
                return Err(format!("shard {shard}/{count} is unfinished: run it again"));
            }
        }
        Ok(merged)
    }

    fn as_shard(&self) -> Option<Shard> {
        let (index, count) = self.shard?;
        Some(Shard {
            index,
            count,
            fingerprint: self.fingerprint.clone(),
        })
    }

    /// The runs of each case.
    pub(crate) fn cases(&self) -> impl Iterator<Item = &[Run]> {
        self.runs.chunk_by(|a, b| a.case == b.case)
    }

    /// Every property under every engine, with the run that checked it.
    pub(crate) fn entries(&self) -> impl Iterator<Item = (&Run, &Entry)> {
        self.runs
            .iter()
            .flat_map(|run| run.entries.iter().map(move |entry| (run, entry)))
    }
}

/// The shard, from 1, to which a job falls. The jobs go to the `count` shards in turn.
fn shard_of(job_index: usize, count: usize) -> usize {
    job_index % count + 1
}
