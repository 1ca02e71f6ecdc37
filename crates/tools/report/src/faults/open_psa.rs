//! The fault trees in the Open-PSA Model Exchange Format.

use rustc_hash::{FxHashMap, FxHashSet};

use super::analysis::FaultAnalysis;
use super::wording::extent;
use crate::escape::xml;

/// Hands out distinct identifiers, which are narrower than users' names. Some tools ignore their
/// case.
#[derive(Default)]
struct Names(FxHashSet<String>);

impl Names {
    fn fresh(&mut self, wanted: &str) -> String {
        let mut name = wanted.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_");
        if !name.starts_with(|letter: char| letter.is_ascii_alphabetic()) {
            name.insert(0, 'e');
        }
        while !self.0.insert(name.to_lowercase()) {
            name.push('_');
        }
        name
    }
}

/// A connective needs two operands or more. With none it is the constant `empty`.
fn formula(connective: &str, empty: bool, operands: &[String]) -> String {
    match operands {
        [] => format!("<constant value=\"{empty}\"/>"),
        [only] => only.clone(),
        _ => format!("<{connective}>{}</{connective}>", operands.concat()),
    }
}

pub fn open_psa(analysis: &FaultAnalysis) -> String {
    let mut names = Names::default();
    let events: FxHashMap<_, _> = analysis
        .faults
        .iter()
        .map(|fault| (&fault.name, names.fresh(&fault.name)))
        .collect();
    let mut out = String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<opsa-mef>\n");
    for property in &analysis.properties {
        let top = names.fresh(
            &property
                .name
                .clone()
                .unwrap_or(format!("property_{}", property.index)),
        );
        let label = xml(&format!(
            "{} fails: {}",
            property.title(),
            extent(analysis, property)
        ));
        let gates: Vec<_> = (1..=property.cut_sets.len())
            .map(|n| names.fresh(&format!("{top}_cut_{n}")))
            .collect();
        let references: Vec<_> = gates
            .iter()
            .map(|gate| format!("<gate name=\"{gate}\"/>"))
            .collect();
        out += &format!(
            "  <define-fault-tree name=\"{}\">\n",
            names.fresh(&format!("{top}_tree"))
        );
        out += &format!("    <define-gate name=\"{top}\">\n      <label>{label}</label>\n");
        out += &format!(
            "      {}\n    </define-gate>\n",
            formula("or", false, &references)
        );
        for (gate, set) in gates.iter().zip(&property.cut_sets) {
            let faults: Vec<_> = set
                .iter()
                .map(|name| format!("<basic-event name=\"{}\"/>", events[name]))
                .collect();
            out += &format!(
                "    <define-gate name=\"{gate}\">{}</define-gate>\n",
                formula("and", true, &faults)
            );
        }
        out += "  </define-fault-tree>\n";
    }
    out += "  <model-data>\n";
    for fault in &analysis.faults {
        let (name, label) = (
            &events[&fault.name],
            xml(&format!("{} on {}", fault.name, fault.target)),
        );
        let value = fault
            .probability
            .map(|it| format!("<float value=\"{it:e}\"/>"))
            .unwrap_or_default();
        out += &format!(
            "    <define-basic-event name=\"{name}\"><label>{label}</label>{value}</define-basic-event>\n"
        );
    }
    out + "  </model-data>\n</opsa-mef>\n"
}
