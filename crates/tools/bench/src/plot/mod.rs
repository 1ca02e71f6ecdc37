//! The two plots of a report.

mod chart;

use chart::{Chart, Series};

use crate::distinct;
use crate::results::{Results, Run};

/// For each engine, how many properties it decides within a given time. Only the cases that the
/// most engines ran on count, so that all lines are over the same properties.
pub fn cactus(results: &Results) -> Option<String> {
    fn engines(runs: &[Run]) -> Vec<&str> {
        distinct(runs.iter().map(|run| run.engine.as_str()))
    }
    let cases: Vec<&[Run]> = results.runs.chunk_by(|a, b| a.case == b.case).collect();
    let widest = cases
        .iter()
        .rev()
        .map(|runs| engines(runs))
        .max_by_key(Vec::len)?;
    let shared: Vec<&[Run]> = cases
        .into_iter()
        .filter(|runs| engines(runs) == widest)
        .collect();
    let runs = || shared.iter().copied().flatten();

    let mut total = 0;
    let series = widest.iter().map(|&engine| {
        let entries: Vec<_> = runs()
            .filter(|run| run.engine == engine)
            .flat_map(|run| &run.entries)
            .collect();
        let decided = entries.iter().filter(|entry| entry.outcome.is_decided());
        let mut times: Vec<f64> = decided.map(|entry| entry.seconds).collect();
        times.sort_by(f64::total_cmp);
        total = total.max(entries.len());
        Series {
            label: format!("{engine}: {} of {}", times.len(), entries.len()),
            lines: vec![(1..).zip(times).collect()],
        }
    });
    let series = series.collect();
    let subject = if let [only] = shared[..] {
        &only[0].case
    } else {
        &results.suite
    };
    let chart = Chart {
        title: format!("{subject}: time to decide each property, fastest first"),
        x_label: "properties decided",
        x_least_end: total,
        time_limit: runs().map(|run| run.time_limit).reduce(f64::max),
        marks: true,
        series,
    };
    Some(chart.svg())
}

/// For each property that BMC worked on, when it cleared each bound.
pub fn bounds(results: &Results) -> Option<String> {
    let groups = results
        .runs
        .chunk_by(|a, b| (&a.case, &a.engine) == (&b.case, &b.engine));
    let series = groups.filter_map(|runs| {
        let entries = runs
            .iter()
            .flat_map(|run| &run.entries)
            .filter(|entry| entry.bounds.len() > 1);
        let lines: Vec<_> = entries.map(|entry| entry.bounds.clone()).collect();
        (!lines.is_empty()).then(|| Series {
            label: format!("{}, {}", runs[0].case, runs[0].engine),
            lines,
        })
    });
    let chart = Chart {
        title: format!(
            "{}: time against bound, one line for each property",
            results.suite
        ),
        x_label: "bound cleared (steps)",
        x_least_end: 1,
        time_limit: None,
        marks: false,
        series: series.collect(),
    };
    (!chart.series.is_empty()).then(|| chart.svg())
}
