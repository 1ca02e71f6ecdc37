//! Joins the results of the shards of one check.

use std::collections::BTreeMap;

use crate::{Report, SCHEMA, Shard};

const NAMED_SHARDS_LIMIT: usize = 50;

/// Reads the result that `check --format json` printed.
pub fn parse(json: &[u8]) -> Result<Report, String> {
    let report: Report =
        serde_json::from_slice(json).map_err(|why| format!("not a result of `check`: {why}"))?;
    if report.schema != SCHEMA {
        return Err(format!(
            "it has schema {}, and this version reads schema {SCHEMA}",
            report.schema
        ));
    }
    Ok(report)
}

/// The parts in order, if they are all the shards of one run. Each comes with the name of its file.
pub fn whole_set<T>(
    parts: Vec<(String, T)>,
    shard_of: impl Fn(&T) -> Option<Shard>,
) -> Result<Vec<T>, String> {
    let mut by_index = BTreeMap::new();
    let mut first = None;
    for (file, report) in parts {
        let shard = shard_of(&report).filter(|shard| (1..=shard.count).contains(&shard.index));
        let shard =
            shard.ok_or_else(|| format!("{file} is not the result of a run with --shard"))?;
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
        if let Some((twin, _)) = by_index.insert(shard.index, (file.clone(), report)) {
            return Err(format!(
                "{twin} and {file} are both shard {}/{}",
                shard.index, shard.count
            ));
        }
    }
    let count = first.ok_or("there is nothing to merge")?.1.count;
    if by_index.len() < count {
        let missing = (1..=count)
            .filter(|index| !by_index.contains_key(index))
            .take(NAMED_SHARDS_LIMIT);
        let missing: Vec<_> = missing.map(|index| format!("{index}/{count}")).collect();
        let more = if by_index.len() + missing.len() < count {
            ", ..."
        } else {
            ""
        };
        return Err(format!("missing shards: {}{more}", missing.join(", ")));
    }
    Ok(by_index.into_values().map(|(_, part)| part).collect())
}

/// The result that a single run would give.
pub fn merge(parts: Vec<(String, Report)>) -> Result<Report, String> {
    let reports = whole_set(parts, |report| report.shard.clone())?;
    let mut merged = Report::new(&reports[0].model);
    for report in reports {
        merged.error = merged.error.or(report.error);
        // The first shard is the one that looks for mode changes without a row.
        merged.table = merged.table.or(report.table);
        let fresh: Vec<_> = report
            .warnings
            .into_iter()
            .filter(|it| !merged.warnings.contains(it))
            .collect();
        merged.warnings.extend(fresh);
        merged.properties.extend(report.properties);
        merged.stopped = merged.stopped.or(report.stopped);
        merged.coverage = merged
            .coverage
            .into_iter()
            .chain(report.coverage)
            .min_by_key(|it| it.bound);
    }
    merged.properties.sort_by_key(|property| property.index);
    // The other shards may have ended before they came upon it.
    if let Some(error) = merged.error.take() {
        merged.void(error);
    }
    Ok(merged)
}
