//! Action flow, with and without abort.

use super::design::{Design, after, either, executed, marked, not, owner};
use super::roles::Bindings;
use crate::Result;
use crate::syntax::ast::Binding;
use crate::system::Condition;

/// The coordinator runs the actions once each, in order. An abort takes it back to its start.
pub fn action_flow(bindings: &Bindings, design: &mut Design) -> Result<()> {
    let actions = bindings.at_least_one("action")?;
    let before = |index: usize| {
        if index < actions.len() {
            format!("BEFORE_{}", index + 1)
        } else {
            "DONE".into()
        }
    };
    design.transition("IDLE", "start", &before(0));
    let start = design.event("start", &bindings.gathered("flow", "start"));
    let any_begins = executed(&bindings.required("action", "begin")?);
    let mut last_end = None;
    for (index, action) in actions.iter().enumerate() {
        let number = index + 1;
        let begin = format!("begin_{number}");
        let end = format!("end_{number}");
        let abort = format!("abort_{number}");
        let during = format!("IN_{number}");
        design.transition(&before(index), &begin, &during);
        design.transition(&during, &end, &before(index + 1));
        let begins = design.event(&begin, action.role("begin")?);
        let ends = design.event(&end, action.role("end")?);
        let mut stops = ends.clone();
        let aborting = action.optional("abort");
        if !aborting.is_empty() {
            design.transition(&during, &abort, "IDLE");
            let aborts = design.event(&abort, aborting);
            design.guarantee("abort_resets", after(&aborts, not(&any_begins), &start));
            stops = either(&ends, &aborts);
        }
        design.assume(
            "runs_alone",
            after(&begins, alone(action, &actions)?, &stops),
        );
        design.assume(
            "stops",
            after(&stops, not(&marked(action.role("executing")?)), &begins),
        );
        if let Some(previous) = last_end {
            design.guarantee("in_order", after(&start, not(&begins), &previous));
        }
        last_end = Some(ends);
        design.guarantee("once", after(&begins, not(&begins), &start));
        design.guarantee("ends_once", after(&stops, not(&stops), &begins));
    }
    design.transition("DONE", "finish", "IDLE");
    let finish = design.event("finish", &bindings.gathered("flow", "finish"));
    if let Some(last) = last_end {
        design.guarantee("finishes_last", after(&start, not(&finish), &last));
    }
    Ok(())
}

/// That `action` is executing, and no other action of its component is.
fn alone(action: &Binding, all: &[&Binding]) -> Result<Condition> {
    let component = |action: &Binding| {
        action
            .optional("begin")
            .first()
            .map(|port| owner(port).text)
    };
    let mut parts = vec![marked(action.role("executing")?)];
    for &other in all {
        if !std::ptr::eq(other, action) && component(other) == component(action) {
            parts.push(not(&marked(other.role("executing")?)));
        }
    }
    Ok(Condition::All(parts))
}
