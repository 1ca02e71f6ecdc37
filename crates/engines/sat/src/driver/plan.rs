//! Turns goals into questions of reachability.

use std::rc::Rc;

use orbcheck_circuit::linear::{as_invariant, ctl_as_ltl};
use orbcheck_circuit::liveness::{Prefix, Rounds};
use orbcheck_circuit::monitor::{is_safety, past_depth};
use orbcheck_circuit::{Goal, Lit};
use orbcheck_engine::GoalId;
use orbcheck_model::Formula;

use super::Driver;
use crate::moves::Moves;
use crate::prover::{Prover, Style, Target};

/// Beyond this nesting of past operators, a lasso may be longer than it need be.
const MOST_EXTRA_LAPS: usize = 16;

/// An LTL formula, and the fairness of the logic that it was written in.
pub struct Linear {
    pub formula: Formula<Lit>,
    pub compassion: bool,
}

/// What reaching a target means.
pub enum Role<'a> {
    /// A violation. If `of_step`, the witness goes on for one more frame.
    Violation { of_step: bool },
    /// A bad prefix, which is a violation if it extends to a fair path. If `decisive`, the goal
    /// holds without one.
    Prefix {
        linear: Rc<Linear>,
        decisive: bool,
        watched: bool,
    },
    /// A fair lasso, or else a bad prefix where `closed` is false.
    Lasso {
        linear: Rc<Linear>,
        closed: Lit,
        inside: Lit,
    },
    /// More rounds of fairness than were reached before.
    Rounds(Rounds),
    /// A state that no known move leads out of.
    Stuck(Box<Moves<'a>>),
}

impl Role<'_> {
    /// What a certificate is about, for the user.
    pub fn circuit(&self) -> &'static str {
        match self {
            Self::Prefix { watched: true, .. } => "the whole circuit with the property's monitor",
            Self::Lasso { .. } => "the liveness-to-safety circuit",
            Self::Rounds(_) => "the k-liveness circuit",
            _ => "the whole circuit",
        }
    }
}

impl<P: Prover> Driver<'_, P> {
    pub(super) fn plan(&mut self, id: GoalId) -> Result<(), &'static str> {
        match &self.task.goals[id] {
            &Goal::Unreachable(bad) => {
                let (target, of_step) = (
                    self.target(bad, Lit::TRUE),
                    self.task.circuit.reads_step(bad),
                );
                self.ask(id, Role::Violation { of_step }, target);
            }
            Goal::Ltl(formula) => self.plan_linear(
                id,
                Linear {
                    formula: formula.clone(),
                    compassion: true,
                },
            ),
            Goal::Ctl(formula) => {
                let formula = ctl_as_ltl(formula)
                    .ok_or("the SAT engines check only the CTL that is also LTL")?;
                self.plan_linear(
                    id,
                    Linear {
                        formula,
                        compassion: false,
                    },
                );
            }
            Goal::Shortest(..) | Goal::Longest(..) => return Err("COMPUTE needs the BDD engine"),
            Goal::NoDeadEnd => {
                let moves = Moves::new(
                    &mut self.system,
                    self.budget,
                    self.options.solver,
                    Lit::TRUE,
                );
                let target = Target {
                    bad: moves.stuck(&mut self.system),
                    source: None,
                    alive: Lit::TRUE,
                };
                self.ask(id, Role::Stuck(Box::new(moves)), target);
            }
        }
        Ok(())
    }

    pub(super) fn target(&mut self, bad: Lit, alive: Lit) -> Target {
        Target::new(&mut self.system, bad, alive)
    }

    fn plan_linear(&mut self, id: GoalId, linear: Linear) {
        let (linear, source) = (Rc::new(linear), &mut self.system.source);
        let decisive = is_safety(&linear.formula);
        if !decisive && self.prover.style() == Style::Unrolling {
            return self.plan_lasso(id, linear, true);
        }
        let plain = as_invariant(&mut source.aig, &linear.formula)
            .filter(|&holds| !source.reads_step(holds));
        let prefix = match plain {
            Some(holds) => Prefix {
                bad: !holds,
                alive: Lit::TRUE,
            },
            None => Prefix::new(source, &linear.formula),
        };
        let target = self.target(prefix.bad, prefix.alive);
        self.ask(
            id,
            Role::Prefix {
                linear: linear.clone(),
                decisive,
                watched: plain.is_none(),
            },
            target,
        );
        if !decisive {
            self.plan_liveness(id, linear);
        }
    }

    /// Adds the searches that need no prefix to extend, unless the goal has them.
    pub(super) fn plan_liveness(&mut self, id: GoalId, linear: Rc<Linear>) {
        if std::mem::replace(&mut self.goals[id].has_liveness, true) {
            return;
        }
        if self.prover.style() == Style::Inductive {
            let mut rounds =
                Rounds::new(&mut self.system.source, &linear.formula, linear.compassion);
            let bad = rounds.count_more(&mut self.system.source);
            let target = self.target(bad, Lit::TRUE);
            self.ask(id, Role::Rounds(rounds), target);
        }
        if self.prover.style() != Style::Random {
            self.plan_lasso(id, linear, false);
        }
    }

    fn plan_lasso(&mut self, id: GoalId, linear: Rc<Linear>, or_prefix: bool) {
        let shortest = self.prover.style() == Style::Unrolling;
        let laps = if shortest {
            past_depth(&linear.formula).min(MOST_EXTRA_LAPS)
        } else {
            0
        };
        let source = &mut self.system.source;
        let lasso = self
            .lassos
            .add(source, &linear.formula, linear.compassion, laps);
        let bad = if or_prefix {
            source.aig.or(lasso.closed, lasso.prefix.bad)
        } else {
            lasso.closed
        };
        let target = self.target(bad, lasso.prefix.alive);
        let [closed, inside] = [lasso.closed, lasso.inside].map(|lit| self.system.lower(lit));
        self.ask(
            id,
            Role::Lasso {
                linear,
                closed,
                inside,
            },
            target,
        );
    }
}
