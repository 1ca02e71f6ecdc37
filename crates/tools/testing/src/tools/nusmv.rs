//! Reads NuSMV's text output.

use std::path::Path;

use super::process;
use crate::outcome::{Outcome, Verdict};

/// Checks the kinds of property in the order in which orbcheck numbers them.
const SCRIPT: &str = "set on_failure_script_quits
unset use_coi_size_sorting
go
print_reachable_states
check_ctlspec
check_compute
check_ltlspec
check_invar
echo finished
quit
";

/// What NuSMV's `print_reachable_states` says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NusmvReach {
    /// The number of reachable states.
    pub states: usize,
    /// The number of layers of a breadth-first search.
    pub diameter: usize,
}

/// What NuSMV's BDD engine says.
///
/// # Panics
///
/// If `binary` cannot be run.
pub fn nusmv(binary: &Path, model: &str) -> (Outcome, Option<NusmvReach>) {
    let args = ["-dcx", "-source", "script", "model.smv"];
    let files = [("model.smv", model), ("script", SCRIPT)];
    let output = process::run(binary, &args, &files).expect("NuSMV can be run");
    if !output.stdout.contains("\nfinished") {
        return (Outcome::Failed(output.failure()), None);
    }
    let verdicts = output.stdout.lines().filter_map(parse_verdict).collect();
    (Outcome::Verdicts(verdicts), parse_reach(&output.stdout))
}

/// Reads a line such as `-- specification AG p  is true`.
fn parse_verdict(line: &str) -> Option<Verdict> {
    let (_, result) = line.strip_prefix("-- ")?.rsplit_once(" is ")?;
    Some(match result.trim() {
        "true" => Verdict::Holds,
        "false" => Verdict::Violated(None),
        value => Verdict::Computed(value.into()),
    })
}

fn parse_reach(text: &str) -> Option<NusmvReach> {
    let number_after = |label: &str| {
        let (_, rest) = text.split_once(label)?;
        rest.split_whitespace().next()?.parse().ok()
    };
    Some(NusmvReach {
        states: number_after("reachable states:")?,
        diameter: number_after("system diameter:")?,
    })
}
