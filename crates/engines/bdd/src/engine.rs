//! Takes the groups of goals in turn, with growing budgets, so that a hard goal holds up no easy
//! one.

use std::cell::OnceCell;

use orbcheck_circuit::constants::{stuck_latches, with_constants};
use orbcheck_circuit::linear::as_invariant;
use orbcheck_circuit::{Answer, Board, Certificate, Goal, GoalId, Lit, Stop, Task};

use crate::prepare::{Prepared, prepare};
use crate::session::{Outcome, Session};
use crate::space::Space;
use crate::store::{Bdd, Manager};
use crate::{Options, Strategy, groups};

const FIRST_BUDGET: u64 = 2_000_000;
const BUDGET_GROWTH: u64 = 3;
const FEWEST_GOALS_TO_SHARE: usize = 8;
const OUT_OF_MEMORY: &str = "the BDDs ran out of memory";

pub struct Context<'a> {
    pub task: &'a Task,
    /// The task before some latches were read as constants, and those latches' values.
    pub original: (&'a Task, &'a [Lit]),
    pub board: &'a dyn Board,
    pub options: &'a Options,
    pub poll: &'a dyn Fn() -> Result<(), Stop>,
}

impl<'a> Context<'a> {
    pub fn ground(&self, goals: &[GoalId], roots: &[Lit]) -> (Space<'a>, Prepared) {
        let (circuit, mut prepared) = prepare(self.task, goals, roots, self.options);
        if self.options.strategy == Strategy::ForwardFromLast {
            prepared.questions.reverse();
        }
        self.board.log(format_args!(
            "bdd: {} goals on {} latches ({} transient), {} inputs, {} events",
            goals.len(),
            circuit.latches.len(),
            prepared.transients.len(),
            circuit.inputs.len(),
            prepared.partition.events.len(),
        ));
        (
            Space {
                circuit,
                bdds: Manager::new(&prepared.orders[0], self.options.memory, self.poll),
            },
            prepared,
        )
    }
}

pub fn check(task: &Task, board: &dyn Board, options: &Options) {
    let mut open = Vec::new();
    for goal in (0..task.goals.len()).filter(|&goal| board.is_open(goal)) {
        match &task.goals[goal] {
            Goal::Ctl(it) | Goal::Ltl(it) if it.root == orbcheck_model::Formula::<Lit>::TRUE => {
                board.answer(goal, "bdd", Answer::Holds(None));
            }
            _ => open.push(goal),
        }
    }
    let is_second = options.strategy == Strategy::ForwardFromLast;
    if open.is_empty() || (is_second && open.len() < FEWEST_GOALS_TO_SHARE) {
        return;
    }
    let (poll, stuck) = (|| board.poll(), stuck_latches(&task.circuit));
    let reduced = (!stuck.is_empty()).then(|| with_constants(task, &stuck));
    let context = Context {
        task: reduced.as_ref().unwrap_or(task),
        original: (task, &stuck),
        board,
        options,
        poll: &poll,
    };
    let mut groups = groups::group(context.task, open);
    if is_second {
        groups.retain(|group| !group.is_reserve);
        groups.reverse();
    }
    let grounds: Vec<_> = groups.iter().map(|_| OnceCell::new()).collect();
    let mut workers: Vec<_> = groups
        .into_iter()
        .zip(&grounds)
        .map(|(group, ground)| Worker::new(group, ground))
        .collect();
    let mut budget = FIRST_BUDGET;
    'rounds: while !workers.is_empty() {
        let is_alone = workers.len() == 1;
        let mut under_way = Vec::new();
        for worker in &mut workers {
            worker
                .goals
                .retain(|goal| !(worker.is_reserve && under_way.contains(goal)));
            let outcome = worker.turn(&context, budget, is_alone);
            worker.report_work(board);
            if outcome == Err(Stop::OutOfMemory) {
                worker.goals.clear();
                if board.poll() == Err(Stop::OutOfMemory) {
                    break 'rounds;
                }
            }
            worker.goals.retain(|&goal| board.is_open(goal));
            if worker.goals.is_empty() {
                worker.release();
            } else if worker
                .session
                .as_ref()
                .is_some_and(|session| session.search.is_complete)
            {
                under_way.extend(&worker.goals);
            }
        }
        workers.retain(|worker| !worker.goals.is_empty());
        budget = budget.saturating_mul(BUDGET_GROWTH);
    }
    (0..task.goals.len())
        .filter(|&goal| board.is_open(goal))
        .for_each(|goal| board.give_up(goal, OUT_OF_MEMORY));
}

struct Worker<'a> {
    goals: Vec<GoalId>,
    is_reserve: bool,
    ground: &'a OnceCell<(Space<'a>, Prepared)>,
    session: Option<Session<'a>>,
    reported: crate::store::Statistics,
}

impl<'a> Worker<'a> {
    fn new(group: groups::Group, ground: &'a OnceCell<(Space<'a>, Prepared)>) -> Self {
        Self {
            goals: group.goals,
            is_reserve: group.is_reserve,
            ground,
            session: None,
            reported: Default::default(),
        }
    }

    fn release(&mut self) {
        self.session = None;
        self.ground
            .get()
            .inspect(|(space, _)| space.bdds.restart(&space.bdds.order()));
    }

    fn report_work(&mut self, board: &dyn Board) {
        let Some((space, _)) = self.ground.get() else {
            return;
        };
        let now = space.bdds.statistics();
        let before = std::mem::replace(&mut self.reported, now);
        board.count("bdd.steps", now.ticks - before.ticks);
        board.count(
            "bdd.sifting_steps",
            now.sifting_ticks - before.sifting_ticks,
        );
        board.count("bdd.reorderings", now.reorderings - before.reorderings);
        board.count("bdd.collections", now.collections - before.collections);
        board.count(
            "bdd.peak_live_nodes",
            (now.peak_nodes - before.peak_nodes) as u64,
        );
    }

    /// The shared work gets `budget` once, and then each goal gets it, unless nothing else is
    /// waiting.
    fn turn(&mut self, context: &Context<'a>, budget: u64, is_alone: bool) -> Result<(), Stop> {
        let board = context.board;
        self.goals.retain(|&goal| board.is_open(goal));
        if self.goals.is_empty() {
            return Ok(());
        }
        board.focus(&self.goals);
        board.poll()?;
        let (space, prepared) = self.ground.get_or_init(|| context.ground(&self.goals, &[]));
        space
            .bdds
            .set_budget(if is_alone { u64::MAX } else { budget });
        if self.session.is_none() {
            let session = Session::new(space, prepared, context.options.strategy)?;
            let clusters: usize = session
                .system
                .events
                .iter()
                .map(|event| event.parts.len())
                .sum();
            board.log(format_args!(
                "bdd: relation in {clusters} clusters after {} steps",
                space.bdds.statistics().ticks
            ));
            self.session = Some(session);
        }
        if context.options.strategy != Strategy::Backward {
            self.search(context, prepared)?;
        }
        let budget = budget.max(space.bdds.statistics().ticks);
        for (goal, question) in prepared
            .questions
            .iter()
            .filter(|(goal, _)| board.is_open(*goal))
        {
            let is_last = is_alone
                && self
                    .goals
                    .iter()
                    .all(|other| other == goal || !board.is_open(*other));
            space
                .bdds
                .set_budget(if is_last { u64::MAX } else { budget });
            board.focus(&[*goal]);
            match self
                .session
                .as_mut()
                .expect("it was just made")
                .decide(question)
            {
                Ok(outcome) => self.answer(context, *goal, outcome),
                Err(Stop::OutOfMemory) if board.poll().is_ok() => {
                    board.give_up(*goal, OUT_OF_MEMORY);
                }
                Err(Stop::OutOfMemory) => return Err(Stop::OutOfMemory),
                Err(Stop::Budget | Stop::Cancelled) => {}
            }
        }
        Ok(())
    }

    /// Finds the reachable states, refuting invariants on the way.
    fn search(&mut self, context: &Context<'a>, prepared: &'a Prepared) -> Result<(), Stop> {
        let board = context.board;
        let Some(session) = self
            .session
            .as_mut()
            .filter(|session| !session.search.is_complete)
        else {
            return Ok(());
        };
        let mut watched = Vec::new();
        for (goal, question) in prepared
            .questions
            .iter()
            .filter(|(goal, _)| board.is_open(*goal))
        {
            watched.extend(
                session
                    .bad_states(question)?
                    .filter(|it| it.1)
                    .map(|(bad, _)| (*goal, question, bad)),
            );
        }
        let mut fresh = session.search.reached.clone();
        while let Some(session) = self
            .session
            .as_mut()
            .filter(|session| !session.search.is_complete)
        {
            let mut refuted = Vec::new();
            for (goal, question, bad) in watched.iter().filter(|(goal, ..)| board.is_open(*goal)) {
                if session.system.has_valid(&fresh, bad)? {
                    refuted.push((*goal, session.refute(question, bad)?));
                }
            }
            refuted
                .into_iter()
                .for_each(|(goal, outcome)| self.answer(context, goal, outcome));
            board.poll()?;
            let session = self.session.as_mut().expect("it was there above");
            fresh = session.search.advance(&session.system)?;
            let (search, bdds) = (&session.search, session.system.bdds());
            if search.is_complete || search.rounds.is_power_of_two() {
                let state = if search.is_complete {
                    "all reached"
                } else {
                    "searching"
                };
                let (nodes, ticks) = (bdds.size(&search.reached), bdds.statistics().ticks);
                board.log(format_args!(
                    "bdd: {state}, round {}, {nodes} nodes, {ticks} steps",
                    search.rounds
                ));
            }
        }
        Ok(())
    }

    fn answer(&mut self, context: &Context<'a>, goal: GoalId, outcome: Outcome) {
        let Some((space, prepared)) = self.ground.get() else {
            return;
        };
        self.report_work(context.board);
        let answer = match outcome {
            Outcome::Holds(Some(closed)) if context.board.wants_certificates() => Answer::Holds(
                certificate(context.original, goal, space, prepared, &closed).map(Box::new),
            ),
            outcome => outcome.answer(prepared),
        };
        context.board.answer(goal, "bdd", answer);
    }
}

/// The set `closed` as an invariant of the whole circuit. Latches that the engine added only watch
/// it.
fn certificate(
    (task, stuck): (&Task, &[Lit]),
    goal: GoalId,
    space: &Space<'_>,
    prepared: &Prepared,
    closed: &Bdd,
) -> Option<Certificate> {
    let (mut circuit, origins) = (task.circuit.clone(), &prepared.cone.latch_origins);
    let added = space
        .bdds
        .support(closed)
        .into_iter()
        .filter(|var| var.pair() >= origins.len());
    let closed = space
        .bdds
        .or(closed, &space.one(!prepared.kept).ok()?)
        .ok()?;
    let closed = space
        .bdds
        .apply(&closed, &space.bdds.plan(added, []))
        .ok()?;
    let invariant = space.bdds.fold(
        &closed,
        Lit::TRUE,
        |&lit| !lit,
        |var, low, high| {
            circuit
                .aig
                .ite(circuit.latches[origins[var.pair()]].current, high, low)
        },
    );
    let invariant = circuit.aig.all(stuck.iter().copied().chain([invariant]));
    let bad = match &task.goals[goal] {
        &Goal::Unreachable(bad) => bad,
        Goal::Ctl(formula) | Goal::Ltl(formula) => !as_invariant(&mut circuit.aig, formula)?,
        _ => return None,
    };
    Some(Certificate {
        circuit,
        invariant,
        bad,
        depth: 1,
        against: "the whole circuit".into(),
    })
}
