//! The table of a failure mode and effects analysis (FMEA): single faults against properties.

use super::analysis::{FaultAnalysis, FaultSummary, PropertyAnalysis};
use crate::escape::csv_cell;

/// CSV with a row for each fault and a column for each property.
pub fn fmea(analysis: &FaultAnalysis) -> Vec<u8> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    let mut write_row = |cells: &[&str]| {
        let cells = cells.iter().map(|cell| csv_cell(cell).into_owned());
        writer
            .write_record(cells)
            .expect("the rows are equally long");
    };
    let mut headings = vec!["fault", "target", "probability"];
    headings.extend(analysis.properties.iter().map(PropertyAnalysis::title));
    write_row(&headings);
    for fault in &analysis.faults {
        let probability = match fault.probability {
            Some(probability) => format!("{probability:e}"),
            None => String::new(),
        };
        let mut row = vec![fault.name.as_str(), &fault.target, &probability];
        row.extend(
            analysis
                .properties
                .iter()
                .map(|property| effect(fault, property)),
        );
        write_row(&row);
    }
    writer.into_inner().expect("memory takes every write")
}

/// What becomes of the property under this fault alone.
fn effect(fault: &FaultSummary, property: &PropertyAnalysis) -> &'static str {
    let is_this_fault = |cut_set: &Vec<String>| *cut_set == [fault.name.as_str()];
    if property.cut_sets.iter().any(Vec::is_empty) {
        "violated without faults"
    } else if property.cut_sets.iter().any(is_this_fault) {
        "violated"
    } else if property.exhaustive {
        "holds"
    } else if !fault.is_analysed {
        "not analysed"
    } else if property.complete_to_order.is_some_and(|order| order >= 1) {
        "holds"
    } else {
        "unknown"
    }
}
