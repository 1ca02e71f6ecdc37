//! The styles that decide which action may run: by mode, or by priority.

use super::design::{Design, after, either, executed, for_any, from, implies, marked, not};
use super::roles::Bindings;
use crate::syntax::ast::{Binding, Name};
use crate::system::{Condition, Pattern, Predicate};
use crate::{Result, refuse, unknown};

fn check_modes(names: &[Name], modes: &[Name]) -> Result<()> {
    let known = || modes.iter().map(|mode| mode.text.as_str());
    match names
        .iter()
        .find(|name| !known().any(|mode| mode == name.text))
    {
        Some(name) => Err(unknown(name.span, "mode", &name.text, known())),
        None => Ok(()),
    }
}

fn contains(names: &[Name], name: &Name) -> bool {
    names.iter().any(|other| other.text == name.text)
}

/// Gives the manager its modes and the switches between them. Returns the modes.
fn declare_modes(declarations: &[&Binding], design: &mut Design) -> Result<Vec<Name>> {
    let mut modes = Vec::new();
    for declaration in declarations {
        match &declaration.label {
            None => {
                return refuse(
                    declaration.kind.span,
                    "a mode needs a name, as in `mode IDLE()`",
                );
            }
            Some(mode) if contains(&modes, mode) => {
                return refuse(mode.span, format!("the mode `{mode}` is declared twice"));
            }
            Some(mode) => modes.push(design.place(&mode.text)),
        }
    }
    for (declaration, mode) in declarations.iter().zip(&modes) {
        let (switch, given) = (format!("to_{mode}"), declaration.optional("from"));
        check_modes(given, &modes)?;
        for source in modes
            .iter()
            .filter(|source| given.is_empty() || contains(given, source))
        {
            design.transition(&source.text, &switch, &mode.text);
        }
        design.connect(&switch, declaration.optional("enter"));
        design.transition(&mode.text, &format!("in_{mode}"), &mode.text);
    }
    Ok(modes)
}

pub fn mode_management(bindings: &Bindings, design: &mut Design) -> Result<()> {
    let modes = declare_modes(&bindings.at_least_one("mode")?, design)?;
    let mut used = bindings.gathered("mode", "enter");
    for action in bindings.at_least_one("action")? {
        let (allowed, ports) = (action.role("mode")?, action.role("begin")?);
        check_modes(allowed, &modes)?;
        if let Some(port) = ports.iter().find(|port| contains(&used, port)) {
            return refuse(
                port.span,
                format!("`{port}` already enters a mode, or begins another action"),
            );
        }
        used.extend_from_slice(ports);
        allowed
            .iter()
            .for_each(|mode| design.connect(&format!("in_{mode}"), ports));
        let (begins, places) = (
            executed(ports),
            allowed.iter().map(|mode| design.own(&mode.text)),
        );
        design.guarantee(
            "in_mode",
            implies(&begins, &marked(&places.collect::<Vec<_>>())),
        );
        if !(action.optional("end").is_empty() && action.optional("executing").is_empty()) {
            let (ends, executing) = (
                executed(action.role("end")?),
                marked(action.role("executing")?),
            );
            design.assume(
                "starts_idle",
                Pattern::Initially {
                    hold: not(&executing),
                    until: begins.clone(),
                },
            );
            design.assume("stops", after(&ends, not(&executing), &begins));
        }
    }
    Ok(())
}

pub fn priority_management(bindings: &Bindings, design: &mut Design) -> Result<()> {
    let operands = bindings.at_least_one("operand")?;
    let asking = |index: usize| {
        if index < operands.len() {
            format!("ASKING_{}", index + 1)
        } else {
            "FAILED".into()
        }
    };
    design.transition("IDLE", "init", &asking(0));
    design.transition("SUCCEEDED", "success", "IDLE");
    design.transition("FAILED", "fail", "IDLE");
    let [init, success, fail] =
        ["init", "success", "fail"].map(|it| design.event(it, &bindings.gathered("cycle", it)));
    let mut last_refusal = None;
    for (index, operand) in operands.iter().enumerate() {
        let (acting, refusing) = (operand.role("action")?, operand.role("no_action")?);
        let [action, no_action] = ["action", "no_action"].map(|it| format!("{it}_{}", index + 1));
        design.transition(&asking(index), &action, "SUCCEEDED");
        design.transition(&asking(index), &no_action, &asking(index + 1));
        let (acts, refuses) = (
            design.event(&action, acting),
            design.event(&no_action, refusing),
        );
        let can = [acting, refusing].map(|ports| for_any(Predicate::Enabled, ports));
        let exactly_one = vec![either(&can[0], &can[1]), not(&Condition::All(can.to_vec()))];
        design.assume("decided", Pattern::Always(Condition::All(exactly_one)));
        if let Some(previous) = last_refusal.replace(refuses.clone()) {
            design.guarantee("acts_in_turn", from(&init, not(&acts), &previous));
            design.guarantee("refuses_in_turn", from(&init, not(&refuses), &previous));
        }
        design.guarantee("no_failure_after_action", from(&acts, not(&fail), &init));
    }
    let any_acts = executed(&bindings.gathered("operand", "action"));
    design.guarantee(
        "cycle_ends",
        after(&init, not(&init), &either(&success, &fail)),
    );
    design.guarantee(
        "success_needs_action",
        from(&init, not(&success), &any_acts),
    );
    Ok(())
}
