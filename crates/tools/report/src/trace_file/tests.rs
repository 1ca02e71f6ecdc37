use super::{csv, vcd, xml};
use crate::{Role, Signal, TraceReport};

fn trace_of(names: &[&str]) -> TraceReport {
    let roles = [Role::State, Role::Define, Role::Input].into_iter().cycle();
    let signal = |(name, role): (&&str, Role)| Signal {
        name: (*name).into(),
        role,
        changes: vec![(0, "TRUE".into())],
    };
    TraceReport {
        length: 2,
        signals: names.iter().zip(roles).map(signal).collect(),
        ..TraceReport::default()
    }
}

/// The full name that a viewer shows for each of `names`, then for the loop.
fn vcd_paths(names: &[&str]) -> Vec<String> {
    let text = vcd(&trace_of(names));
    let mut scopes = Vec::new();
    let mut paths = vec![String::new(); names.len() + 1];
    for line in text.lines() {
        match line.split(' ').collect::<Vec<_>>()[..] {
            ["$scope", "module", name, "$end"] => scopes.push(name),
            ["$upscope", "$end"] => _ = scopes.pop(),
            ["$var", _, _, code, name, "$end"] => {
                let index = code[1..].parse().unwrap_or(names.len());
                paths[index] = [&scopes[1..], &[name]].concat().join("/");
            }
            _ => {}
        }
    }
    paths
}

#[test]
fn vcd_variables_that_are_spelt_alike_stay_apart() {
    assert_eq!(
        vcd_paths(&["p$q", "p_q", "p q", "p_q~2"]),
        ["p_q~3", "p_q", "p_q~4", "p_q~2", "(loop)"]
    );
    assert_eq!(
        vcd_paths(&["r[1]", "r(1)", "m.r[1]"]),
        ["r(1)~2", "r(1)", "m/r(1)", "(loop)"]
    );
}

#[test]
fn vcd_scopes_stay_apart_from_each_other_and_from_variables() {
    assert_eq!(
        vcd_paths(&["m$1.x", "m_1.x", "m_1.y"]),
        ["m_1~2/x", "m_1/x", "m_1/y", "(loop)"]
    );
    assert_eq!(
        vcd_paths(&["m", "m.x", "u[0].x"]),
        ["m", "m~2/x", "u[0]/x", "(loop)"]
    );
    assert_eq!(
        vcd_paths(&["a..b", "a._.b", "a."]),
        ["a/_~3/b", "a/_/b", "a/_~2", "(loop)"]
    );
}

#[test]
fn no_variable_takes_the_name_of_the_vcd_loop_signal() {
    assert_eq!(
        vcd_paths(&["(loop)", "[loop]"]),
        ["(loop)~2", "(loop)~3", "(loop)"]
    );
}

#[test]
fn vcd_symbols_stay_apart() {
    let mut trace = trace_of(&["x"]);
    trace.signals[0].changes = vec![(0, "p$q".into()), (1, "p_q".into())];
    assert!(vcd(&trace).ends_with("sp$q v0\n#1\nsp_q v0\n#2\n"));
}

#[test]
fn csv_headings_stay_apart() {
    let text = csv(&trace_of(&["(step)", "-n", "'-n"]));
    assert_eq!(
        text.lines().next(),
        Some("(step),(loop),(step)~2,'-n~2,'-n")
    );
}

#[test]
fn xml_variables_stay_apart() {
    let mut trace = trace_of(&["p\u{1}", "p\u{2}"]);
    trace.signals[1].role = Role::State;
    let text = xml(&trace, "");
    assert!(
        text.contains("variable=\"p_\"") && text.contains("variable=\"p_~2\""),
        "{text}"
    );
}
