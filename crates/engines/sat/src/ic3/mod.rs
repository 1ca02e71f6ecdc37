//! IC3 (Bradley, VMCAI 2011), in the form of Een, Mishchenko and Brayton (FMCAD 2011).
//!
//! Frame `i` is a set of lemmas that hold in every state reachable in `i` steps. Bad states of the
//! last frame are blocked, or traced back to an initial state. Two equal frames are an inductive
//! invariant.

mod frames;
mod generalize;
mod queries;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use orbcheck_circuit::{Circuit, Frame, Lit};
use orbcheck_engine::{EngineContext, Stop};

use self::frames::{Cube, Frames};
use self::generalize::Effort;
use self::queries::Predecessor;
use crate::prover::{Progress, Prover, Style, Target};
use crate::solver::SolverKind;
use crate::system::System;
use crate::unrolling::{Start, Unrolling, frame_of};
use orbcheck_engine::WorkBudget;

/// What the solvers of many waiting searches may hold together.
const MOST_RESIDENT_GATES: u64 = 1 << 20;

pub struct Ic3<'a> {
    pub budget: &'a WorkBudget<'a>,
    pub context: &'a dyn EngineContext<Circuit>,
    pub solver: SolverKind,
}

/// States that lead to a bad one.
struct Obligation {
    cube: Cube,
    inputs: Vec<Lit>,
    /// Where those inputs lead. `None` if they make these states bad.
    successor: Option<usize>,
    /// How often it has been taken up lately.
    visits: f32,
}

pub struct Search<'a> {
    bad: Lit,
    frames: Frames<'a>,
    start: Unrolling<'a>,
    obligations: Vec<Obligation>,
    /// The frame in which to block each, lowest first, and then the newest.
    queue: BinaryHeap<(Reverse<usize>, usize)>,
    /// By node: how often a latch has been in a lemma lately.
    activity: Vec<f32>,
    increment: f32,
    /// Whether the last frame is new, and lemmas have yet to be pushed up to it.
    pushing: bool,
    lemmas_seen: usize,
    queries: u64,
}

impl Search<'_> {
    fn advance(&mut self, system: &mut System) -> Result<Progress, Stop> {
        if !self.pushing {
            // The shortcuts in `meets_start` take it for granted that there is an initial state.
            if self.obligations.is_empty() && !self.ask_start(system, &[])? {
                system.lemmas.push(Vec::new());
                return Ok(Progress::Unreachable(Some(1)));
            }
            if let Some(run) = self.clear_last_frame(system)? {
                return Ok(Progress::Reached(run));
            }
            self.frames.grow();
            self.pushing = true;
        }
        let Some(frame) = self.push_lemmas(system)? else {
            self.pushing = false;
            return Ok(Progress::Cleared(self.frames.last() - 1));
        };
        for lemma in self.frames.lemmas[frame..].iter().flatten() {
            system
                .lemmas
                .push(lemma.lits.iter().map(|&lit| system.raise(!lit)).collect());
        }
        Ok(Progress::Unreachable(Some(1)))
    }

    /// Blocks every bad state of the last frame, or finds a run to one.
    fn clear_last_frame(&mut self, system: &System) -> Result<Option<Vec<Frame>>, Stop> {
        loop {
            let due = self
                .queue
                .peek()
                .filter(|(frame, _)| frame.0 <= self.frames.last());
            let (found, successor, frame) = if let Some(&(Reverse(frame), index)) = due {
                let Some(found) = self.block(system, index, frame)? else {
                    continue;
                };
                (found, Some(index), frame - 1)
            } else {
                let Some(found) = self.bad_states(system)? else {
                    return Ok(None);
                };
                (found, None, self.frames.last())
            };
            if self.meets_start(system, &found.cube)? {
                return self.run(system, &found, successor).map(Some);
            }
            self.queue.push((Reverse(frame), self.obligations.len()));
            self.obligations.push(Obligation {
                cube: Cube::new(found.cube),
                inputs: found.inputs,
                successor,
                visits: 0.0,
            });
        }
    }

    /// Blocks the first obligation in the queue and moves it to a later frame, or finds what leads
    /// to it.
    fn block(
        &mut self,
        system: &System,
        index: usize,
        frame: usize,
    ) -> Result<Option<Predecessor>, Stop> {
        let mut until = self
            .frames
            .excluded_until(&self.obligations[index].cube, frame);
        if until.is_none() {
            self.obligations[index].visits += 1.0;
            let cube = self.obligations[index].cube.lits.clone();
            self.frames.change_subject(frame - 1);
            if !self.is_blocked(system, &cube, frame, true)? {
                return self.predecessor(system, &cube, frame).map(Some);
            }
            until = Some(self.learn(system, &cube, frame, self.effort(index))?);
        }
        let later = until.unwrap_or(frame) + 1;
        self.obligations[index].visits *= 0.6f32.powi((later - frame) as i32);
        self.queue.pop();
        self.queue.push((Reverse(later), index));
        Ok(None)
    }

    /// More effort where the obligations that this one serves keep coming back.
    fn effort(&self, index: usize) -> Effort {
        let successor = |&at: &usize| self.obligations[at].successor;
        let served = std::iter::successors(successor(&index), successor).take(3);
        match served
            .map(|at| self.obligations[at].visits)
            .fold(0.0, f32::max)
        {
            ..5.0 => Effort::default(),
            visits @ ..40.0 => Effort {
                ctgs: 2 + visits as usize / 10,
                cubes: 1,
            },
            visits => Effort {
                ctgs: 5,
                cubes: 5 + (2.0 * (visits - 40.0).powf(0.3)) as usize,
            },
        }
    }

    fn run(
        &mut self,
        system: &System,
        first: &Predecessor,
        successor: Option<usize>,
    ) -> Result<Vec<Frame>, Stop> {
        self.ask_start(system, &first.cube)?;
        let later = std::iter::successors(successor, |&at| self.obligations[at].successor);
        let later =
            later.map(|at| frame_of(system, Frame::default(), &self.obligations[at].inputs));
        Ok([frame_of(
            system,
            self.start.first_frame(system),
            &first.inputs,
        )]
        .into_iter()
        .chain(later)
        .collect())
    }

    /// Moves each lemma up as far as it holds. Returns a frame that equals the next one, if any.
    fn push_lemmas(&mut self, system: &System) -> Result<Option<usize>, Stop> {
        let last = self.frames.last();
        for frame in self.frames.first_changed.min(last - 1)..last {
            let mut lemmas = self.frames.lemmas[frame].clone();
            lemmas.sort_by_key(|lemma| lemma.lits.len());
            for lemma in lemmas {
                if !self.frames.holds(&lemma, frame) || self.frames.has_obstacle(&lemma, frame) {
                    continue;
                }
                self.frames.change_subject(frame);
                if self.is_blocked(system, &lemma.lits, frame + 1, false)? {
                    let core = self.core(system, &lemma.lits, frame + 1)?;
                    self.frames.add(system, Cube::new(core), frame + 1);
                } else {
                    self.frames.note_obstacle(&lemma, frame);
                }
            }
            if self.frames.lemmas[frame].is_empty() {
                return Ok(Some(frame));
            }
        }
        self.frames.first_changed = last;
        Ok(None)
    }
}

impl<'a> Prover for Ic3<'a> {
    type Search = Search<'a>;

    fn name(&self) -> &'static str {
        "ic3"
    }

    fn style(&self) -> Style {
        Style::Inductive
    }

    fn start(&mut self, system: &mut System, target: Target) -> Search<'a> {
        Search {
            bad: target.bad,
            frames: Frames::new(self.budget, self.solver, system.cone(&[target.bad])),
            start: Unrolling::new(system, self.solver.light(self.budget), Start::Initial),
            obligations: Vec::new(),
            queue: BinaryHeap::new(),
            activity: Vec::new(),
            increment: 1.0,
            pushing: false,
            lemmas_seen: 0,
            queries: 0,
        }
    }

    fn resume(&mut self, system: &mut System, search: &mut Search<'a>) -> Result<Progress, Stop> {
        search.activity.resize(
            search
                .frames
                .cone
                .latches
                .last()
                .map_or(0, |latch| latch.node() + 1),
            0.0,
        );
        search
            .frames
            .add_proved(system.lemmas_within(&search.frames.cone, search.lemmas_seen));
        search.lemmas_seen = system.lemmas.len();
        let progress = search.advance(system);
        self.context
            .count("ic3.queries", std::mem::take(&mut search.queries));
        if let Ok(Progress::Cleared(depth)) = progress {
            self.context.count("ic3.frames", 1);
            if depth.is_power_of_two() && depth >= 8 {
                let lemmas: usize = search.frames.lemmas.iter().map(Vec::len).sum();
                self.context
                    .log(format_args!("{depth} frames, {lemmas} lemmas"));
            }
        }
        progress
    }

    fn retarget(&mut self, system: &mut System, search: &mut Search<'a>, target: Target) {
        search.bad = target.bad;
        // The lemmas speak of the old cone, so it stays.
        let cone = system.cone(&[&search.frames.cone.latches[..], &[target.bad]].concat());
        let old = std::mem::replace(&mut search.frames.cone, cone);
        if (&old.step, &old.input_domains)
            != (&search.frames.cone.step, &search.frames.cone.input_domains)
        {
            search.frames.drop_solvers();
        }
        search.obligations.clear();
        search.queue.clear();
    }

    fn rest(&mut self, search: &mut Search<'a>, others: usize) {
        if others > 8 && search.frames.size() * others as u64 > MOST_RESIDENT_GATES {
            search.frames.drop_solvers();
        }
    }
}
