//! What the bound of a BMC run covered, in sentences.

use crate::report::{Coverage, StateShare};
use crate::wording::counted;

/// A sentence names at most this many values and rows. JSON has them all.
const MAX_LISTED: usize = 40;
/// A percentage is computed from at most this many leading digits, which a float can hold.
const MAX_DIGITS: usize = 30;

/// What a bound covered, one sentence each.
pub fn coverage(coverage: &Coverage) -> Vec<String> {
    let missed = [
        ("reached only in more steps", &coverage.beyond),
        ("not reached", &coverage.not_reached),
        ("never reached at all", &coverage.unreachable),
        ("not decided", &coverage.undecided),
    ];
    let reached = coverage.reached.len();
    let total = reached + missed.iter().map(|(_, items)| items.len()).sum::<usize>();
    let bound = counted(coverage.bound, "step");
    let mut lines = vec![format!(
        "a bound of {bound} reaches {reached} of {total} values and rows"
    )];
    for (title, items) in missed {
        if !items.is_empty() {
            lines.push(format!("{title}: {}", abridged_list(items)));
        }
    }
    lines.push(match &coverage.states {
        Some(states) => format!(
            "it covers {} of {} reachable states ({}%)",
            states.within_bound,
            states.reachable,
            percentage(states)
        ),
        None => "the states could not be counted in time".into(),
    });
    lines
}

fn abridged_list(items: &[String]) -> String {
    if items.len() <= MAX_LISTED {
        return items.join(", ");
    }
    let (listed, rest) = items.split_at(MAX_LISTED);
    format!("{} and {} more", listed.join(", "), rest.len())
}

/// Rounded down to one decimal.
fn percentage(states: &StateShare) -> f64 {
    // Both counts lose the same number of digits, which keeps their ratio.
    let dropped = states.reachable.len().saturating_sub(MAX_DIGITS);
    let scaled = |count: &str| {
        let leading = count.get(..count.len().saturating_sub(dropped))?;
        leading.parse::<f64>().ok()
    };
    let within_bound = scaled(&states.within_bound).unwrap_or(0.0);
    let reachable = scaled(&states.reachable).unwrap_or(1.0);
    let share = within_bound / reachable;
    (1000.0 * share).floor() / 10.0
}
