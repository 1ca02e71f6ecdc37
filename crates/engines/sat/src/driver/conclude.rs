//! What a run, or the proof that there is none, means for the goals.

use std::rc::Rc;

use orbcheck_circuit::{Answer, Frame, Lit, Witness};
use orbcheck_engine::{GoalId, Stop};
use orbcheck_model::Formula;
use rustc_hash::FxHashMap;

use super::plan::{Linear, Role};
use super::{Driver, Job, Question, Work};
use crate::Options;
use crate::bmc::{self, Bmc};
use crate::prover::{Progress, Prover, Style, Target};

/// However small the user's bound, a bad prefix is followed this far in search of a fair loop.
const LEAST_EXTENSION: usize = 64;

/// A bad prefix, and the search for a fair path on from its last state.
pub struct Extension<'a> {
    linear: Rc<Linear>,
    witness: Witness,
    state: Vec<bool>,
    search: Option<(Bmc<'a>, bmc::Search)>,
}

/// The first frame of a run in which a literal is true, and the circuit's state there.
type Hit = Option<(usize, Vec<bool>)>;

fn cut(whole: &Witness, last: usize, loop_start: Option<usize>) -> Witness {
    Witness {
        frames: whole.frames[..=last].to_vec(),
        loop_start,
    }
}

impl<'a, P: Prover> Driver<'a, P> {
    fn refute(&self, goal: GoalId, witness: Witness) {
        self.context
            .answer(goal, self.prover.name(), Answer::Violated(Some(witness)));
    }

    pub(super) fn unreachable(
        &self,
        goal: GoalId,
        question: &Question<'a, P>,
        depth: Option<usize>,
    ) {
        if !matches!(
            question.role,
            Role::Prefix {
                decisive: false,
                ..
            }
        ) {
            let proof = question
                .target
                .source
                .zip(depth)
                .filter(|_| self.context.wants_certificates());
            let certificate = proof
                .map(|(bad, depth)| self.system.certificate(bad, depth, question.role.circuit()));
            self.context.answer(
                goal,
                self.prover.name(),
                Answer::Holds(certificate.map(Box::new)),
            );
        }
    }

    /// Returns whether the question is still worth asking, with a new target.
    pub(super) fn reached(
        &mut self,
        goal: GoalId,
        question: &mut Question<'a, P>,
        run: &[Frame],
    ) -> Result<bool, Stop> {
        let bystanders = self.bystanders();
        let mut watched: Vec<_> = bystanders.iter().map(|&(_, bad)| bad).collect();
        let (ends, repeating) = match &question.role {
            Role::Rounds(rounds) => (self.system.lower(rounds.ends), &rounds.latches[..]),
            _ => (Lit::FALSE, &[][..]),
        };
        if let Role::Lasso { closed, inside, .. } = question.role {
            watched.extend([closed, inside]);
        }
        watched.push(question.target.bad);

        let (flat, latches) = (&self.system.flat, self.task.circuit.latches.len());
        let mut hits: Vec<Hit> = vec![None; watched.len()];
        let (mut after_rounds, mut round_ended, mut repeat) = (FxHashMap::default(), false, None);
        let whole = flat.lift(&self.task.circuit, run, |frame, values| {
            for (hit, _) in hits
                .iter_mut()
                .zip(&watched)
                .filter(|(hit, lit)| hit.is_none() && values.value(**lit))
            {
                *hit = Some((frame, values.state()[..latches].to_vec()));
            }
            if std::mem::replace(&mut round_ended, values.value(ends)) && repeat.is_none() {
                let state: Vec<_> = repeating
                    .iter()
                    .map(|&latch| values.value(flat.lit(latch)))
                    .collect();
                repeat = after_rounds
                    .insert(state, frame)
                    .map(|start| (start, frame));
            }
        });
        self.budget
            .charge((run.len() * flat.circuit.aig.nodes().len() / 2) as u64);
        let (last, state) = hits.pop().flatten().expect("the run reaches its target");
        let own = hits.split_off(bystanders.len());
        for ((index, _), (last, state)) in bystanders
            .into_iter()
            .zip(hits)
            .filter_map(|(it, hit)| Some((it, hit?)))
        {
            self.share(index, &whole, last, state);
        }

        let target = match (&mut question.role, &own[..], repeat) {
            (Role::Lasso { .. }, [Some((last, _)), Some((start, _))], _) => {
                self.refute(goal, cut(&whole, *last, Some(*start)));
                return Ok(false);
            }
            (Role::Rounds(_), _, Some((start, last))) => {
                self.refute(goal, cut(&whole, last, Some(start)));
                return Ok(false);
            }
            (Role::Rounds(rounds), ..) => {
                let bad = rounds.count_more(&mut self.system.source);
                self.target(bad, Lit::TRUE)
            }
            (Role::Stuck(moves), ..) => {
                if !moves.has_step(&mut self.system, &state)? {
                    self.refute(goal, cut(&whole, last, None));
                    return Ok(false);
                }
                // Moves for states that may be unreachable come cheaper than a run to each.
                self.budget
                    .attempt(self.slice, || moves.is_total(&mut self.system))?;
                let bad = moves.stuck(&mut self.system);
                if moves.is_exhausted() && bad != Lit::FALSE {
                    return Ok(false);
                }
                Target {
                    bad,
                    ..question.target
                }
            }
            (role, ..) => {
                self.ends_badly(goal, role, &whole, last, state);
                return Ok(false);
            }
        };
        question.target = target;
        question
            .search
            .iter_mut()
            .for_each(|search| self.prover.retarget(&mut self.system, search, target));
        Ok(true)
    }

    /// The other jobs that a finite run could settle, and their targets.
    fn bystanders(&self) -> Vec<(usize, Lit)> {
        let finite = |(index, job): (usize, &Option<Job<'a, P>>)| match job.as_ref()? {
            Job {
                goal,
                work: Work::Ask(question),
                ..
            } if matches!(question.role, Role::Violation { .. } | Role::Prefix { .. })
                && self.context.is_open(*goal) =>
            {
                Some((index, question.target.bad))
            }
            _ => None,
        };
        self.jobs.iter().enumerate().filter_map(finite).collect()
    }

    /// Settles another job with a run that was not meant for it, unless it could have found a
    /// shorter one.
    fn share(&mut self, index: usize, whole: &Witness, last: usize, state: Vec<bool>) {
        let any_will_do = self.prover.style() != Style::Unrolling;
        let job = self.jobs[index].take_if(|job| any_will_do || last <= self.goals[job.goal].depth);
        if let Some(Job {
            goal,
            work: Work::Ask(question),
            ..
        }) = job
        {
            self.ends_badly(goal, &question.role, whole, last, state);
            self.retire(goal);
        }
    }

    fn ends_badly(
        &mut self,
        goal: GoalId,
        role: &Role<'a>,
        whole: &Witness,
        last: usize,
        state: Vec<bool>,
    ) {
        match role {
            Role::Prefix { linear, .. } | Role::Lasso { linear, .. } => {
                let extension = Extension {
                    linear: linear.clone(),
                    witness: cut(whole, last, None),
                    state,
                    search: None,
                };
                self.add_job(goal, Work::Extend(Box::new(extension)));
            }
            _ => self.refute(
                goal,
                cut(
                    whole,
                    last + usize::from(matches!(role, Role::Violation { of_step: true })),
                    None,
                ),
            ),
        }
    }

    /// Returns whether the prefix may yet turn out to extend.
    pub(super) fn extend(
        &mut self,
        goal: GoalId,
        extension: &mut Extension<'a>,
    ) -> Result<bool, Stop> {
        let (budget, compassion) = (self.budget, extension.linear.compassion);
        let extends = budget.attempt(self.slice, || {
            self.fairness
                .every_path_extends(&mut self.system, compassion)
        })?;
        let stroll = || {
            self.fairness
                .stroll_to_loop(&mut self.system, &extension.state, compassion)
        };
        if extends != Some(true) && budget.attempt(self.slice / 2, stroll)?.is_none() {
            let (bmc, search) = extension.search.get_or_insert_with(|| {
                let anything = Formula::with(|formula| formula.not(Formula::<Lit>::TRUE));
                let lasso = self
                    .lassos
                    .add(&mut self.system.source, &anything, compassion, 0);
                let target = self.target(lasso.closed, Lit::TRUE);
                let bound = self.options.bound.map(|bound| bound.max(LEAST_EXTENSION));
                let options = Options {
                    bound,
                    ..self.options
                };
                let mut bmc =
                    Bmc::from_state(&self.system, budget, options, extension.state.clone());
                let search = bmc.start(&mut self.system, target);
                (bmc, search)
            });
            let look = || loop {
                match bmc.resume(&mut self.system, search)? {
                    Progress::Cleared(_) => {}
                    progress => return Ok(matches!(progress, Progress::Reached(_))),
                }
            };
            let found = budget.attempt(self.slice, look)?;
            if found != Some(true) {
                self.plan_liveness(goal, extension.linear.clone());
                return Ok(found.is_none()
                    && (self.prover.style() != Style::Random || self.slice < 1 << 22));
            }
        }
        self.refute(goal, std::mem::take(&mut extension.witness));
        Ok(false)
    }
}
