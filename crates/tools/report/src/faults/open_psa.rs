//! The fault trees in the Open-PSA Model Exchange Format.

use rustc_hash::{FxHashMap, FxHashSet};

use super::analysis::{FaultAnalysis, FaultSummary, PropertyAnalysis};
use super::wording::completeness;
use crate::escape::xml;
use crate::macros::push_line;

/// Turns users' names into distinct identifiers of letters, digits and `_`. It keeps those in use
/// in lower case, since some tools ignore case.
#[derive(Default)]
struct Identifiers(FxHashSet<String>);

impl Identifiers {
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

/// The identifier of each fault's basic event, by the fault's name.
type BasicEvents<'a> = FxHashMap<&'a str, String>;

/// A fault tree for each property, and then a basic event for each fault.
pub fn open_psa(analysis: &FaultAnalysis) -> String {
    let mut identifiers = Identifiers::default();
    let events: BasicEvents = analysis
        .faults
        .iter()
        .map(|fault| (fault.name.as_str(), identifiers.fresh(&fault.name)))
        .collect();
    let mut out = String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<opsa-mef>\n");
    for property in &analysis.properties {
        out += &fault_tree(analysis, property, &events, &mut identifiers);
    }
    push_line!(out, "  <model-data>");
    for fault in &analysis.faults {
        push_line!(out, "    {}", basic_event(fault, &events));
    }
    out + "  </model-data>\n</opsa-mef>\n"
}

/// The top gate is an OR over one AND gate for each cut set.
fn fault_tree(
    analysis: &FaultAnalysis,
    property: &PropertyAnalysis,
    events: &BasicEvents,
    identifiers: &mut Identifiers,
) -> String {
    let top = match &property.name {
        Some(name) => identifiers.fresh(name),
        None => identifiers.fresh(&format!("property_{}", property.index)),
    };
    let gates: Vec<_> = (1..=property.cut_sets.len())
        .map(|number| identifiers.fresh(&format!("{top}_cut_{number}")))
        .collect();
    let tree = identifiers.fresh(&format!("{top}_tree"));
    let label = format!(
        "{} fails: {}",
        property.title(),
        completeness(analysis, property)
    );
    let references: Vec<_> = gates
        .iter()
        .map(|gate| format!("<gate name=\"{gate}\"/>"))
        .collect();

    let mut out = String::new();
    push_line!(out, "  <define-fault-tree name=\"{tree}\">");
    push_line!(out, "    <define-gate name=\"{top}\">");
    push_line!(out, "      <label>{}</label>", xml(&label));
    push_line!(out, "      {}", formula(Connective::Or, &references));
    push_line!(out, "    </define-gate>");
    for (gate, cut_set) in gates.iter().zip(&property.cut_sets) {
        let faults: Vec<_> = cut_set
            .iter()
            .map(|fault| format!("<basic-event name=\"{}\"/>", events[fault.as_str()]))
            .collect();
        let conjunction = formula(Connective::And, &faults);
        push_line!(
            out,
            "    <define-gate name=\"{gate}\">{conjunction}</define-gate>"
        );
    }
    out + "  </define-fault-tree>\n"
}

fn basic_event(fault: &FaultSummary, events: &BasicEvents) -> String {
    let name = &events[fault.name.as_str()];
    let label = xml(&format!("{} on {}", fault.name, fault.target));
    let value = match fault.probability {
        Some(probability) => format!("<float value=\"{probability:e}\"/>"),
        None => String::new(),
    };
    format!(
        "<define-basic-event name=\"{name}\"><label>{label}</label>{value}</define-basic-event>"
    )
}

enum Connective {
    And,
    Or,
}

/// The format wants two operands or more under a connective.
fn formula(connective: Connective, operands: &[String]) -> String {
    match (connective, operands) {
        (Connective::And, []) => "<constant value=\"true\"/>".into(),
        (Connective::Or, []) => "<constant value=\"false\"/>".into(),
        (_, [only]) => only.clone(),
        (Connective::And, _) => format!("<and>{}</and>", operands.concat()),
        (Connective::Or, _) => format!("<or>{}</or>", operands.concat()),
    }
}
