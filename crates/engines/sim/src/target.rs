//! Goals, as states to look for.

use orbcheck_circuit::linear::{as_invariant, ctl_as_ltl};
use orbcheck_circuit::monitor::{monitor, past_depth};
use orbcheck_circuit::{Circuit, Goal, Lit};
use orbcheck_engine::GoalId;
use orbcheck_model::{Formula, Temporal};

/// What a loop must do besides being fair.
#[derive(Clone)]
pub struct Loop {
    pub always: Lit,
    pub often: Vec<Lit>,
}

pub struct Target {
    pub goal: GoalId,
    /// Over latches.
    pub bad: Lit,
    /// Present if the way to a bad state counts only when it goes on for ever.
    pub then: Option<Loop>,
    /// Whether a bad state is only a place from which such a loop might start.
    pub is_guess: bool,
    pub attempts: usize,
}

impl Target {
    pub fn lits_mut(&mut self) -> impl Iterator<Item = &mut Lit> {
        let of_loop = self
            .then
            .iter_mut()
            .flat_map(|it| it.often.iter_mut().chain([&mut it.always]));
        of_loop.chain([&mut self.bad])
    }
}

/// Invariants and formulas `G p` have targets. Others have none.
pub fn targets(circuit: &mut Circuit, id: GoalId, goal: &Goal) -> Vec<Target> {
    let fair_loop = (!circuit.every_path_is_fair()).then(|| Loop {
        always: Lit::TRUE,
        often: Vec::new(),
    });
    let target = |bad, then, is_guess| Target {
        goal: id,
        bad,
        then,
        is_guess,
        attempts: 0,
    };
    let formula = match goal {
        &Goal::Unreachable(bad) if !circuit.reads_step(bad) => {
            return vec![target(bad, None, false)];
        }
        Goal::Ltl(formula) => Some(formula.clone()),
        Goal::Ctl(formula) => ctl_as_ltl(formula),
        _ => None,
    };
    let Some(formula) = formula else {
        return Vec::new();
    };
    let is_false = formula.get(formula.root) == Temporal::Not(Formula::<Lit>::TRUE);
    match as_invariant(&mut circuit.aig, &formula).or(is_false.then_some(Lit::FALSE)) {
        Some(holds) if !circuit.reads_step(holds) => vec![target(!holds, fair_loop, false)],
        _ if fails_with_any_suffix(&formula) => {
            let (finished, pending, endless) = watch(circuit, &formula);
            vec![
                target(finished, fair_loop, false),
                target(pending, Some(endless), true),
            ]
        }
        _ => Vec::new(),
    }
}

/// Whether the formula is `G p`, with no look at the past.
fn fails_with_any_suffix(formula: &Formula<Lit>) -> bool {
    let Temporal::Not(inner) = formula.get(formula.root) else {
        return false;
    };
    matches!(formula.get(inner), Temporal::Until(first, _) if first == Formula::<Lit>::TRUE)
        && past_depth(formula) == 0
}

/// Adds a monitor that starts again whenever it has guessed wrong, so that no run is lost to it.
/// Gives the states after a finite violation, those in which an obligation is open, and the loop
/// that never meets it.
fn watch(circuit: &mut Circuit, formula: &Formula<Lit>) -> (Lit, Lit, Loop) {
    let first = circuit.latches.len();
    let monitor = monitor(circuit, formula, &mut |_, latch| latch);
    for latch in &mut circuit.latches[first..] {
        latch.next = latch
            .init
            .zip(latch.next)
            .map(|(init, next)| circuit.aig.ite(monitor.fails, init, next));
    }
    let started = circuit.aig.all(monitor.justice.iter().copied());
    let [finished, pending] = [monitor.done, started].map(|condition| {
        let (flag, next) = (
            circuit.add_flag(false),
            circuit.aig.and(condition, !monitor.fails),
        );
        circuit.drive(flag, next);
        flag
    });
    (
        finished,
        pending,
        Loop {
            always: !monitor.fails,
            often: monitor.justice,
        },
    )
}
