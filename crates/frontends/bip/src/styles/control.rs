//! The styles that decide which action may run: by mode, or by priority.

use super::design::{Design, after, either, executed, for_any, from, implies, marked, not};
use super::roles::Bindings;
use crate::syntax::ast::{Binding, Name};
use crate::system::{Condition, Pattern, Predicate};
use crate::{Result, refuse, unknown};

/// Refuses any of `names` that is not one of `modes`.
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
        let switch = format!("to_{mode}");
        let sources = declaration.optional("from");
        check_modes(sources, &modes)?;
        // Without `from`, a mode can be entered from every mode.
        for source in &modes {
            if sources.is_empty() || contains(sources, source) {
                design.transition(&source.text, &switch, &mode.text);
            }
        }
        design.connect(&switch, declaration.optional("enter"));
        design.transition(&mode.text, &format!("in_{mode}"), &mode.text);
    }
    Ok(modes)
}

/// The coordinator has a place for each mode, and an action can begin only in its own modes.
pub fn mode_management(bindings: &Bindings, design: &mut Design) -> Result<()> {
    let modes = declare_modes(&bindings.at_least_one("mode")?, design)?;
    let mut used = bindings.gathered("mode", "enter");
    for action in bindings.at_least_one("action")? {
        let allowed = action.role("mode")?;
        let ports = action.role("begin")?;
        check_modes(allowed, &modes)?;
        if let Some(port) = ports.iter().find(|port| contains(&used, port)) {
            return refuse(
                port.span,
                format!("`{port}` already enters a mode, or begins another action"),
            );
        }
        used.extend_from_slice(ports);
        for mode in allowed {
            design.connect(&format!("in_{mode}"), ports);
        }
        let begins = executed(ports);
        let places: Vec<_> = allowed.iter().map(|mode| design.own(&mode.text)).collect();
        design.guarantee("in_mode", implies(&begins, &marked(&places)));
        // These two roles are optional, but each needs the other.
        if !action.optional("end").is_empty() || !action.optional("executing").is_empty() {
            let ends = executed(action.role("end")?);
            let executing = marked(action.role("executing")?);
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

/// In each cycle the coordinator asks the operands in order, until one of them acts.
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
    let init = design.event("init", &bindings.gathered("cycle", "init"));
    let success = design.event("success", &bindings.gathered("cycle", "success"));
    let fail = design.event("fail", &bindings.gathered("cycle", "fail"));
    let mut last_refusal = None;
    for (index, operand) in operands.iter().enumerate() {
        let acting = operand.role("action")?;
        let refusing = operand.role("no_action")?;
        let action = format!("action_{}", index + 1);
        let no_action = format!("no_action_{}", index + 1);
        design.transition(&asking(index), &action, "SUCCEEDED");
        design.transition(&asking(index), &no_action, &asking(index + 1));
        let acts = design.event(&action, acting);
        let refuses = design.event(&no_action, refusing);
        let can_act = for_any(Predicate::Enabled, acting);
        let can_refuse = for_any(Predicate::Enabled, refusing);
        let exactly_one = vec![
            either(&can_act, &can_refuse),
            not(&Condition::All(vec![can_act, can_refuse])),
        ];
        design.assume("decided", Pattern::Always(Condition::All(exactly_one)));
        if let Some(previous) = last_refusal {
            design.guarantee("acts_in_turn", from(&init, not(&acts), &previous));
            design.guarantee("refuses_in_turn", from(&init, not(&refuses), &previous));
        }
        design.guarantee("no_failure_after_action", from(&acts, not(&fail), &init));
        last_refusal = Some(refuses);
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
