//! Joins the results of the shards of one check.

use std::collections::BTreeMap;

use crate::report::{Report, Shard};
use crate::schema::check_schema;

/// An error names at most this many missing shards.
const MAX_NAMED_SHARDS: usize = 50;

/// Reads the result that `check --format json` printed.
pub fn parse(json: &[u8]) -> Result<Report, String> {
    let report: Report =
        serde_json::from_slice(json).map_err(|why| format!("not a result of `check`: {why}"))?;
    check_schema(report.schema)?;
    Ok(report)
}

/// The parts in order, if they are all the shards of one run. Each comes with the name of its file.
pub fn ordered_shards<T>(
    parts: Vec<(String, T)>,
    shard_of: impl Fn(&T) -> Option<Shard>,
) -> Result<Vec<T>, String> {
    let mut by_index = BTreeMap::new();
    let mut first = None;
    for (file, part) in parts {
        let shard = shard_of(&part)
            .filter(|shard| (1..=shard.count).contains(&shard.index))
            .ok_or_else(|| format!("{file} is not the result of a run with --shard"))?;
        let (first_file, expected) = first.get_or_insert_with(|| (file.clone(), shard.clone()));
        if shard.fingerprint != expected.fingerprint {
            return Err(format!(
                "{file} and {first_file} are results for different models or properties"
            ));
        }
        if shard.count != expected.count {
            return Err(format!(
                "{file} is one of {} shards, {first_file} of {}",
                shard.count, expected.count
            ));
        }
        if let Some((earlier_file, _)) = by_index.insert(shard.index, (file.clone(), part)) {
            return Err(format!(
                "{earlier_file} and {file} are both shard {}/{}",
                shard.index, shard.count
            ));
        }
    }
    let (_, Shard { count, .. }) = first.ok_or("there is nothing to merge")?;
    check_none_missing(&by_index, count)?;
    Ok(by_index.into_values().map(|(_, part)| part).collect())
}

/// Fails unless each of the `count` shards is there.
fn check_none_missing<T>(by_index: &BTreeMap<usize, T>, count: usize) -> Result<(), String> {
    let mut missing = (1..=count).filter(|index| !by_index.contains_key(index));
    let named: Vec<_> = missing
        .by_ref()
        .take(MAX_NAMED_SHARDS)
        .map(|index| format!("{index}/{count}"))
        .collect();
    if named.is_empty() {
        return Ok(());
    }
    let more = if missing.next().is_some() {
        ", ..."
    } else {
        ""
    };
    Err(format!("missing shards: {}{more}", named.join(", ")))
}

/// The result that a single run would give. Each shard comes with the name of its file.
pub fn merge(parts: Vec<(String, Report)>) -> Result<Report, String> {
    let reports = ordered_shards(parts, |report| report.shard.clone())?;
    let mut merged = Report::new(&reports[0].model);
    merged.findings.strict = reports[0].findings.strict;
    for mut report in reports {
        if report.findings.strict != merged.findings.strict {
            return Err("only some of these shards were checked with --strict".into());
        }
        merged.findings.join(report.findings);
        merged.error = merged.error.or(report.error);
        // The first shard is the one that looks for mode changes without a row.
        merged.table = merged.table.or(report.table);
        report
            .warnings
            .retain(|warning| !merged.warnings.contains(warning));
        merged.warnings.extend(report.warnings);
        merged.properties.extend(report.properties);
        merged.stopped = merged.stopped.or(report.stopped);
        // Only the least bound was covered for every property.
        merged.coverage = merged
            .coverage
            .into_iter()
            .chain(report.coverage)
            .min_by_key(|coverage| coverage.bound);
    }
    merged.properties.sort_by_key(|property| property.index);
    // A run-time error also takes back the verdicts of the shards that ended before they met it.
    if let Some(error) = merged.error.take() {
        merged.invalidate(error);
    }
    Ok(merged)
}
