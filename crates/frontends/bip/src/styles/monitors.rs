//! The styles that watch their operands.

use super::design::{Design, after, either, for_any, marked, not, owner};
use super::roles::Bindings;
use crate::system::Predicate;
use crate::{Result, refuse};

/// After a failure, the operand cannot finish until it resumes, or the monitor times out and
/// resets it.
pub fn failure_monitoring(bindings: &Bindings, design: &mut Design) -> Result<()> {
    let operands = bindings.at_least_one("operand")?;
    if let Some(second) = operands.get(1) {
        return refuse(
            second.kind.span,
            "a failure monitor has one operand: apply the style once for each",
        );
    }
    for (from, port, to) in [
        ("NOMINAL", "finish", "NOMINAL"),
        ("NOMINAL", "success", "NOMINAL"),
        ("NOMINAL", "failure", "ANOMALY"),
        ("ANOMALY", "failure", "ANOMALY"),
        ("ANOMALY", "success", "NOMINAL"),
        ("ANOMALY", "timeout", "CRITICAL_FAILURE"),
        ("CRITICAL_FAILURE", "request", "RESETTING"),
        ("RESETTING", "reset", "NOMINAL"),
    ] {
        design.transition(from, port, to);
    }
    // A monitor that refused a report could keep its operand from freeing what the reset needs.
    for place in ["CRITICAL_FAILURE", "RESETTING"] {
        design.transition(place, "failure", place);
        design.transition(place, "success", place);
    }
    let operand = operands[0];
    let fail = design.event("failure", operand.role("fail")?);
    let resume = design.event("success", operand.role("resume")?);
    let finish = design.event("finish", operand.role("finish")?);
    design.event("timeout", &[]);
    design.event("request", &bindings.gathered("recovery", "request"));
    let reset = design.event("reset", &bindings.gathered("recovery", "reset"));
    // With no places named, to be paused is for the operand's component not to move.
    let paused = match operand.optional("paused") {
        [] => not(&for_any(
            Predicate::Moves,
            &[owner(&operand.role("fail")?[0])],
        )),
        places => marked(places),
    };
    let recovers = either(&resume, &reset);
    design.assume("pauses", after(&fail, paused, &recovers));
    design.guarantee("recovers_first", after(&fail, not(&finish), &recovers));
    Ok(())
}

/// The coordinator reports each event before it takes the next.
pub fn event_monitoring(bindings: &Bindings, design: &mut Design) -> Result<()> {
    design.transition("WAITING", "receive", "PENDING");
    design.transition("PENDING", "report", "WAITING");
    let event = design.event("receive", &bindings.required("source", "event")?);
    let report = design.event("report", &bindings.gathered("service", "report"));
    design.guarantee("reported", after(&event, not(&event), &report));
    Ok(())
}
