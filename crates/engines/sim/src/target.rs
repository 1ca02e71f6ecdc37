//! Reduces goals to states to look for.

use std::ops::Range;

use orbcheck_circuit::common_fragment::{as_invariant, ctl_as_ltl};
use orbcheck_circuit::liveness::BadPrefix;
use orbcheck_circuit::monitor::{monitor, past_depth};
use orbcheck_circuit::{Circuit, Goal, Lit};
use orbcheck_engine::GoalId;
use orbcheck_model::{Formula, Temporal};

/// What the loop of a lasso must do besides being fair.
pub struct LoopCondition {
    /// True in every step from the target on.
    pub always: Lit,
    /// Each is true somewhere in the loop.
    pub infinitely_often: Vec<Lit>,
    /// The latches of the monitor that computes these. They must repeat, like the model's own.
    pub monitor_latches: Range<usize>,
}

/// States whose discovery may refute a goal.
pub struct Target {
    pub goal: GoalId,
    pub bad: Lit,
    /// Whether the witness must show the step in which `bad` is true.
    pub is_step: bool,
    /// Present if a run to a bad state counts only when it goes on into such a loop.
    pub loop_condition: Option<LoopCondition>,
    /// Whether a bad state is no violation yet, but only a place where the loop might start.
    pub is_guess: bool,
    /// How many of its bad states have been followed up.
    pub attempts: usize,
}

impl Target {
    fn violation(goal: GoalId, bad: Lit, loop_condition: Option<LoopCondition>) -> Self {
        Self {
            goal,
            bad,
            is_step: false,
            loop_condition,
            is_guess: false,
            attempts: 0,
        }
    }

    fn guess(goal: GoalId, bad: Lit, loop_condition: LoopCondition) -> Self {
        Self {
            is_guess: true,
            ..Self::violation(goal, bad, Some(loop_condition))
        }
    }

    /// Every literal that it mentions.
    pub fn lits(&self) -> Vec<Lit> {
        let mut lits = Vec::new();
        if let Some(condition) = &self.loop_condition {
            lits.extend(&condition.infinitely_often);
            lits.push(condition.always);
        }
        lits.push(self.bad);
        lits
    }

    /// Moves it to another circuit.
    pub fn map_lits(&mut self, map: impl Fn(Lit) -> Lit) {
        if let Some(condition) = &mut self.loop_condition {
            for lit in &mut condition.infinitely_often {
                *lit = map(*lit);
            }
            condition.always = map(condition.always);
        }
        self.bad = map(self.bad);
    }
}

/// The targets of an invariant or of LTL, for which a monitor may be added to the circuit. Other
/// goals have none.
pub fn targets_of(circuit: &mut Circuit, id: GoalId, goal: &Goal) -> Vec<Target> {
    match goal {
        &Goal::Unreachable(bad) => vec![Target {
            is_step: circuit.reads_step(bad),
            ..Target::violation(id, bad, None)
        }],
        Goal::Ltl(formula) => ltl_targets(circuit, id, formula),
        Goal::Ctl(formula) => match ctl_as_ltl(formula) {
            Some(formula) => ltl_targets(circuit, id, &formula),
            None => Vec::new(),
        },
        _ => Vec::new(),
    }
}

fn ltl_targets(circuit: &mut Circuit, id: GoalId, formula: &Formula<Lit>) -> Vec<Target> {
    // A bad prefix is a violation only if it extends to a fair path.
    let any_fair_loop = if circuit.every_path_is_fair() {
        None
    } else {
        Some(LoopCondition {
            always: Lit::TRUE,
            infinitely_often: Vec::new(),
            monitor_latches: 0..0,
        })
    };
    let is_false = formula.get(formula.root) == Temporal::Not(Formula::<Lit>::TRUE);
    let invariant = match as_invariant(&mut circuit.aig, formula) {
        None if is_false => Some(Lit::FALSE),
        invariant => invariant,
    };
    if let Some(holds) = invariant
        && !circuit.reads_step(holds)
    {
        return vec![Target::violation(id, !holds, any_fair_loop)];
    }
    if !is_globally_without_past(formula) {
        let prefix = BadPrefix::new(circuit, formula);
        return vec![Target::violation(id, prefix.bad, any_fair_loop)];
    }
    let monitor = RestartingMonitor::add(circuit, formula);
    vec![
        Target::violation(id, monitor.after_bad_prefix, any_fair_loop),
        Target::guess(id, monitor.pending, monitor.violating_loop),
    ]
}

/// Whether the formula is `G p`, stored as `!(true U !p)`, with no past operator. A violation that
/// starts at any point of a run is then one of the whole run.
fn is_globally_without_past(formula: &Formula<Lit>) -> bool {
    let Temporal::Not(inner) = formula.get(formula.root) else {
        return false;
    };
    matches!(formula.get(inner), Temporal::Until(first, _) if first == Formula::<Lit>::TRUE)
        && past_depth(formula) == 0
}

/// A nondeterministic monitor for violations that starts again whenever it has guessed wrong, so
/// that no run is lost to it.
struct RestartingMonitor {
    /// The states after a finite violation.
    after_bad_prefix: Lit,
    /// The states in which a violation has begun, and may go on for ever.
    pending: Lit,
    /// The loop in which it does.
    violating_loop: LoopCondition,
}

impl RestartingMonitor {
    fn add(circuit: &mut Circuit, formula: &Formula<Lit>) -> Self {
        let first_new_latch = circuit.latches.len();
        let monitor = monitor(circuit, formula, &mut |_, latch| latch);
        for latch in &mut circuit.latches[first_new_latch..] {
            latch.next = match (latch.init, latch.next) {
                (Some(init), Some(next)) => Some(circuit.aig.ite(monitor.fails, init, next)),
                _ => None,
            };
        }
        let accepting = circuit.aig.all(monitor.justice.iter().copied());
        // A target is over latches, so each condition on a step is delayed by one.
        let mut true_after = |condition: Lit| {
            let flag = circuit.add_reset_latch(false);
            let next = circuit.aig.and(condition, !monitor.fails);
            circuit.set_next(flag, next);
            flag
        };
        let after_bad_prefix = true_after(monitor.done);
        let pending = true_after(accepting);
        Self {
            after_bad_prefix,
            pending,
            violating_loop: LoopCondition {
                always: !monitor.fails,
                infinitely_often: monitor.justice,
                monitor_latches: first_new_latch..circuit.latches.len(),
            },
        }
    }
}
