//! Joins the results of the shards of one check.

use std::collections::BTreeMap;

use crate::{Report, SCHEMA};

const NAMED_SHARDS_LIMIT: usize = 50;

/// Reads the result that `check --format json` printed.
pub fn parse(json: &[u8]) -> Result<Report, String> {
    let report: Report =
        serde_json::from_slice(json).map_err(|why| format!("not a result of `check`: {why}"))?;
    if report.schema != SCHEMA {
        return Err(format!("it has schema {}, and this version reads schema {SCHEMA}", report.schema));
    }
    Ok(report)
}

/// The result that a single run would give. Each shard comes with the name of its file.
pub fn merge(parts: Vec<(String, Report)>) -> Result<Report, String> {
    let mut by_index = BTreeMap::new();
    let mut first = None;
    for (file, mut report) in parts {
        let shard = report.shard.take().filter(|shard| (1..=shard.count).contains(&shard.index));
        let shard = shard.ok_or_else(|| format!("{file} is not the result of a run with --shard"))?;
        let (first_file, expected) = first.get_or_insert_with(|| (file.clone(), shard.clone()));
        if shard.fingerprint != expected.fingerprint {
            return Err(format!("{file} and {first_file} are results for different models or properties"));
        }
        if shard.count != expected.count {
            return Err(format!(
                "{file} is one of {} shards, {first_file} of {}",
                shard.count, expected.count
            ));
        }
        if let Some((twin, _)) = by_index.insert(shard.index, (file.clone(), report)) {
            return Err(format!("{twin} and {file} are both shard {}/{}", shard.index, shard.count));
        }
    }
    let count = first.ok_or("there is nothing to merge")?.1.count;
    if by_index.len() < count {
        let missing = (1..=count).filter(|index| !by_index.contains_key(index)).take(NAMED_SHARDS_LIMIT);
        let missing: Vec<_> = missing.map(|index| format!("{index}/{count}")).collect();
        let more = if by_index.len() + missing.len() < count { ", ..." } else { "" };
        return Err(format!("missing shards: {}{more}", missing.join(", ")));
    }
    let mut merged = Report::new(&by_index[&1].1.model);
    for (_, report) in by_index.into_values() {
        let fresh: Vec<_> = report.warnings.into_iter().filter(|it| !merged.warnings.contains(it)).collect();
        merged.warnings.extend(fresh);
        merged.properties.extend(report.properties);
        merged.stopped = merged.stopped.or(report.stopped);
        merged.coverage = merged.coverage.into_iter().chain(report.coverage).min_by_key(|it| it.bound);
    }
    merged.properties.sort_by_key(|property| property.index);
    Ok(merged)
}
