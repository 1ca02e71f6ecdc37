//! NuSMV's batch mode, as the shell commands that do the same.

use std::collections::BTreeMap;

/// Each flag that skips a kind of property, and the option of `check_property` that selects it.
const SKIP_FLAGS: [(&str, &str); 5] = [
    ("-is", "-c"),
    ("-ic", "-q"),
    ("-ils", "-l"),
    ("-ips", "-s"),
    ("-ii", "-i"),
];

/// The commands for these flags and their values. Each command is a list of words.
pub fn commands(flags: &BTreeMap<String, String>) -> Vec<Vec<String>> {
    let has = |flag| flags.contains_key(flag);
    let mut commands = vec![vec!["go"]];
    if has("-ofm") {
        commands.push(vec!["write_flat_model"]);
    }
    if has("-o") || has("-reorder") {
        commands.push(vec!["write_order"]);
    }
    if has("-lp") {
        commands.push(vec!["show_property"]);
    } else {
        if has("-ctt") {
            commands.push(vec!["check_fsm"]);
        }
        commands.extend(check_command(flags));
        if has("-r") {
            commands.push(vec!["print_reachable_states", "-b"]);
        }
    }
    commands
        .into_iter()
        .map(|words| words.into_iter().map(String::from).collect())
        .collect()
}

/// The command that checks the properties. `None` if every kind is skipped.
fn check_command(flags: &BTreeMap<String, String>) -> Option<Vec<&str>> {
    let name = if flags.contains_key("-bmc") {
        "check_property_bmc"
    } else {
        "check_property"
    };
    if let Some(index) = flags.get("-n") {
        return Some(vec![name, "-n", index]);
    }
    let kinds: Vec<&str> = SKIP_FLAGS
        .into_iter()
        .filter(|&(flag, _)| !flags.contains_key(flag))
        .map(|(_, option)| option)
        .collect();
    (!kinds.is_empty()).then(|| [vec![name], kinds].concat())
}
