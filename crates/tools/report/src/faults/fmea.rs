//! The table of single faults against properties.

use super::analysis::{FaultAnalysis, FaultSummary, PropertyAnalysis};
use crate::escape::csv_cell;

fn effect(fault: &FaultSummary, property: &PropertyAnalysis) -> &'static str {
    if property.cut_sets.iter().any(Vec::is_empty) {
        "violated without faults"
    } else if property
        .cut_sets
        .iter()
        .any(|set| *set == [fault.name.as_str()])
    {
        "violated"
    } else if property.exhaustive {
        "holds"
    } else if !fault.is_analysed {
        "not analysed"
    } else if property.complete_to_order >= Some(1) {
        "holds"
    } else {
        "unknown"
    }
}

pub fn fmea(analysis: &FaultAnalysis) -> Vec<u8> {
    let mut table = csv::Writer::from_writer(Vec::new());
    let mut write = |cells: &[&str]| {
        table
            .write_record(cells.iter().map(|cell| csv_cell(cell).into_owned()))
            .expect("rows are alike");
    };
    let titles: Vec<_> = analysis
        .properties
        .iter()
        .map(PropertyAnalysis::title)
        .collect();
    write(&[vec!["fault", "target", "probability"], titles].concat());
    for fault in &analysis.faults {
        let probability = fault
            .probability
            .map(|it| format!("{it:e}"))
            .unwrap_or_default();
        let effects = analysis
            .properties
            .iter()
            .map(|property| effect(fault, property))
            .collect();
        write(
            &[
                vec![fault.name.as_str(), &fault.target, &probability],
                effects,
            ]
            .concat(),
        );
    }
    table.into_inner().expect("memory can be written to")
}
