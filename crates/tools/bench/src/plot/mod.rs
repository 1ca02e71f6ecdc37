//! The two plots of a report.

mod chart;

use self::chart::{Chart, Point, Series};
use crate::distinct::distinct;
use crate::results::Results;
use crate::run::{Entry, Run};

/// The cactus plot: for each engine, how many properties it decides within a given time. Only the
/// cases that the most engines ran on count, so that all lines are over the same properties.
pub fn cactus(results: &Results) -> Option<String> {
    // Of several lists that are equally long, the first wins.
    let engines = results
        .cases()
        .map(engines_of)
        .min_by_key(|engines| std::cmp::Reverse(engines.len()))?;
    let cases: Vec<&[Run]> = results
        .cases()
        .filter(|runs| engines_of(runs) == engines)
        .collect();
    let runs = || cases.iter().copied().flatten();

    let mut series = Vec::new();
    let mut property_count = 0;
    for engine in engines {
        let entries: Vec<&Entry> = runs()
            .filter(|run| run.engine == engine)
            .flat_map(|run| &run.entries)
            .collect();
        property_count = property_count.max(entries.len());
        series.push(cactus_series(engine, &entries));
    }
    let subject = match cases[..] {
        [only_case] => &only_case[0].case,
        _ => &results.suite,
    };
    let chart = Chart {
        title: format!("{subject}: time to decide each property, fastest first"),
        x_label: "properties decided",
        min_x_end: property_count,
        time_limit: runs().map(|run| run.time_limit).reduce(f64::max),
        has_markers: true,
        series,
    };
    Some(chart.svg())
}

fn engines_of(runs: &[Run]) -> Vec<&str> {
    distinct(runs.iter().map(|run| run.engine.as_str()))
}

/// The times of the decided properties, shortest first.
fn cactus_series(engine: &str, entries: &[&Entry]) -> Series {
    let decided = entries.iter().filter(|entry| entry.outcome.is_decided());
    let mut times: Vec<f64> = decided.map(|entry| entry.seconds).collect();
    times.sort_by(f64::total_cmp);
    let label = format!("{engine}: {} of {}", times.len(), entries.len());
    let line = (1..)
        .zip(times)
        .map(|(count, seconds)| Point { count, seconds })
        .collect();
    Series {
        label,
        lines: vec![line],
    }
}

/// For each property that BMC worked on, when it cleared each bound.
pub fn bounds(results: &Results) -> Option<String> {
    let series: Vec<Series> = results
        .runs
        .chunk_by(|a, b| a.case == b.case && a.engine == b.engine)
        .filter_map(bounds_series)
        .collect();
    if series.is_empty() {
        return None;
    }
    let chart = Chart {
        title: format!(
            "{}: time against bound, one line for each property",
            results.suite
        ),
        x_label: "bound cleared (steps)",
        min_x_end: 1,
        time_limit: None,
        has_markers: false,
        series,
    };
    Some(chart.svg())
}

/// For the runs of one engine on one case, a line for each property with two bounds or more.
fn bounds_series(runs: &[Run]) -> Option<Series> {
    let point = |&(count, seconds): &(usize, f64)| Point { count, seconds };
    let lines: Vec<Vec<Point>> = runs
        .iter()
        .flat_map(|run| &run.entries)
        .filter(|entry| entry.bounds.len() > 1)
        .map(|entry| entry.bounds.iter().map(point).collect())
        .collect();
    (!lines.is_empty()).then(|| Series {
        label: format!("{}, {}", runs[0].case, runs[0].engine),
        lines,
    })
}
