//! IC3 (Bradley, VMCAI 2011), in the form of Een, Mishchenko and Brayton (FMCAD 2011), also
//! called PDR.
//!
//! Frame `F[i]` is a set of lemmas that hold in every state reachable in up to `i` steps. Bad
//! states of the last frame are blocked, or traced back to an initial state. Two equal frames are
//! an inductive invariant.
//!
//! | file | its part of the algorithm |
//! |---|---|
//! | `block` | Proof obligations, and the loop that blocks them |
//! | `generalize` | Inductive generalisation: `mic` and `ctg_down` |
//! | `propagate` | Pushing lemmas to later frames |
//! | `queries` | Initiation, relative induction and lifting |
//! | `frames` | The lemmas of each frame, and its solver |

mod activity;
mod block;
mod cube;
mod frames;
mod generalize;
mod obligations;
mod propagate;
mod queries;
mod state;

use orbcheck_circuit::Circuit;
use orbcheck_engine::{EngineContext, Stop, WorkBudget};

use self::state::{Ic3Search, Phase};
use crate::prover::{Progress, Prover, SearchStyle, Target};
use crate::solver::SolverKind;
use crate::system::System;
use crate::tuning::ic3::{FEW_WAITING, FIRST_LOGGED_DEPTH, MAX_RESIDENT_GATES};

/// The engine. Each target has an [`Ic3Search`] of its own.
pub struct Ic3<'a> {
    pub budget: &'a WorkBudget<'a>,
    pub context: &'a dyn EngineContext<Circuit>,
    pub solver: SolverKind,
}

impl Ic3Search<'_> {
    /// One iteration of the main loop: blocks the bad states of the last frame, opens a new frame,
    /// and propagates lemmas. A proof adds its invariant to the system's lemmas.
    fn advance(&mut self, system: &mut System) -> Result<Progress, Stop> {
        let proved = Progress::Unreachable {
            induction_depth: Some(1),
        };
        if self.phase == Phase::Blocking {
            // The shortcuts in `intersects_initial` take it for granted that there is an initial
            // state. Without one, the empty clause is the invariant.
            if self.obligations.is_empty() && !self.solve_initial(system, &[])? {
                system.lemmas.push(Vec::new());
                return Ok(proved);
            }
            if let Some(counterexample) = self.block_bad_states(system)? {
                return Ok(Progress::Reached(counterexample));
            }
            self.frames.add_frame();
            self.phase = Phase::Propagating;
        }
        let Some(fixed_point) = self.propagate(system)? else {
            self.phase = Phase::Blocking;
            return Ok(Progress::Cleared(self.frames.last() - 1));
        };
        for lemma in self.frames.lemmas[fixed_point..].iter().flatten() {
            let clause = lemma.negation().map(|lit| system.to_source(lit)).collect();
            system.lemmas.push(clause);
        }
        Ok(proved)
    }
}

impl<'a> Prover for Ic3<'a> {
    type Search = Ic3Search<'a>;

    fn name(&self) -> &'static str {
        "ic3"
    }

    fn style(&self) -> SearchStyle {
        SearchStyle::Inductive
    }

    fn start(&mut self, system: &mut System, target: Target) -> Ic3Search<'a> {
        Ic3Search::new(system, self.budget, self.solver, target.bad)
    }

    fn resume(
        &mut self,
        system: &mut System,
        search: &mut Ic3Search<'a>,
    ) -> Result<Progress, Stop> {
        search.activity.resize(&search.frames.cone.latches);
        let invariants = system.lemmas_within(&search.frames.cone, search.lemmas_imported);
        search.frames.add_invariants(invariants);
        search.lemmas_imported = system.lemmas.len();

        let progress = search.advance(system);

        let queries = std::mem::take(&mut search.queries);
        self.context.count("ic3.queries", queries);
        if let Ok(Progress::Cleared(depth)) = progress {
            self.context.count("ic3.frames", 1);
            if depth.is_power_of_two() && depth >= FIRST_LOGGED_DEPTH {
                let lemmas: usize = search.frames.lemmas.iter().map(Vec::len).sum();
                self.context
                    .log(format_args!("{depth} frames, {lemmas} lemmas"));
            }
        }
        progress
    }

    fn retarget(&mut self, system: &mut System, search: &mut Ic3Search<'a>, target: Target) {
        search.bad = target.bad;
        // The lemmas speak of the old cone, so the new one includes it.
        let old = &search.frames.cone;
        let new = system.cone(&[&old.latches[..], &[target.bad]].concat());
        if old.step != new.step || old.input_domains != new.input_domains {
            search.frames.drop_solvers();
        }
        search.frames.cone = new;
        search.obligations.clear();
    }

    fn suspend(&mut self, search: &mut Ic3Search<'a>, waiting: usize) {
        if waiting > FEW_WAITING && search.frames.gates() * waiting as u64 > MAX_RESIDENT_GATES {
            search.frames.drop_solvers();
        }
    }
}
