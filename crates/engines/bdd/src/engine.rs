//! Takes the groups of goals in turn, with growing budgets, so that a hard goal holds up no easy
//! one.

use std::cell::OnceCell;

use orbcheck_circuit::constants::{stuck_latches, with_constants};
use orbcheck_circuit::linear::as_invariant;
use orbcheck_circuit::{Answer, Certificate, Circuit, Goal, Lit, Task};
use orbcheck_engine::{Control, EngineContext, GoalId, Stop};

use crate::prepare::{Prepared, prepare};
use crate::session::{Outcome, Session};
use crate::space::Space;
use crate::{Options, Strategy, groups};
use orbcheck_dd::{Bdd, Manager};

const FIRST_BUDGET: u64 = 2_000_000;
const BUDGET_GROWTH: u64 = 3;
const FEWEST_GOALS_TO_SHARE: usize = 8;
const OUT_OF_MEMORY: &str = "the BDDs ran out of memory";

pub struct Run<'a> {
    pub task: &'a Task,
    /// The task before some latches were read as constants, and those latches' values.
    pub original: (&'a Task, &'a [Lit]),
    pub context: &'a dyn EngineContext<Circuit>,
    pub options: &'a Options,
    pub poll: &'a dyn Fn() -> Result<(), Stop>,
}

/// The cone of some goals and further `roots`, with an empty store for its BDDs.
pub fn ground<'a>(
    task: &Task,
    goals: &[GoalId],
    roots: &[Lit],
    options: &Options,
    control: &dyn Control,
    poll: &'a dyn Fn() -> Result<(), Stop>,
) -> (Space<'a>, Prepared) {
    let (circuit, mut prepared) = prepare(task, goals, roots, options);
    if options.strategy == Strategy::ForwardFromLast {
        prepared.questions.reverse();
    }
    control.log(format_args!(
        "bdd: {} goals on {} latches ({} transient), {} inputs, {} events",
        goals.len(),
        circuit.latches.len(),
        prepared.transients.len(),
        circuit.inputs.len(),
        prepared.partition.events.len(),
    ));
    let bdds = Manager::new(&prepared.orders[0], options.memory, poll);
    (Space { circuit, bdds }, prepared)
}

pub fn check(task: &Task, context: &dyn EngineContext<Circuit>, options: &Options) {
    let mut open = Vec::new();
    for goal in (0..task.goals.len()).filter(|&goal| context.is_open(goal)) {
        match &task.goals[goal] {
            Goal::Ctl(it) | Goal::Ltl(it) if it.root == orbcheck_model::Formula::<Lit>::TRUE => {
                context.answer(goal, "bdd", Answer::Holds(None));
            }
            _ => open.push(goal),
        }
    }
    let is_second = options.strategy == Strategy::ForwardFromLast;
    if open.is_empty() || (is_second && open.len() < FEWEST_GOALS_TO_SHARE) {
        return;
    }
    let (poll, stuck) = (|| context.poll(), stuck_latches(&task.circuit));
    let reduced = (!stuck.is_empty()).then(|| with_constants(task, &stuck));
    let run = Run {
        task: reduced.as_ref().unwrap_or(task),
        original: (task, &stuck),
        context,
        options,
        poll: &poll,
    };
    let mut groups = groups::group(run.task, open);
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
            let outcome = worker.turn(&run, budget, is_alone);
            worker.report_work(context);
            if outcome == Err(Stop::OutOfMemory) {
                worker.goals.clear();
                if context.poll() == Err(Stop::OutOfMemory) {
                    break 'rounds;
                }
            }
            worker.goals.retain(|&goal| context.is_open(goal));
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
        .filter(|&goal| context.is_open(goal))
        .for_each(|goal| context.give_up(goal, OUT_OF_MEMORY));
}

struct Worker<'a> {
    goals: Vec<GoalId>,
    is_reserve: bool,
    ground: &'a OnceCell<(Space<'a>, Prepared)>,
    session: Option<Session<'a>>,
    reported: orbcheck_dd::Statistics,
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

    fn report_work(&mut self, context: &dyn EngineContext<Circuit>) {
        let Some((space, _)) = self.ground.get() else {
            return;
        };
        let now = space.bdds.statistics();
        let before = std::mem::replace(&mut self.reported, now);
        context.count("bdd.steps", now.ticks - before.ticks);
        context.count(
            "bdd.sifting_steps",
            now.sifting_ticks - before.sifting_ticks,
        );
        context.count("bdd.reorderings", now.reorderings - before.reorderings);
        context.count("bdd.collections", now.collections - before.collections);
        context.count(
            "bdd.peak_live_nodes",
            (now.peak_nodes - before.peak_nodes) as u64,
        );
    }

    /// The shared work gets `budget` once, and then each goal gets it, unless nothing else is
    /// waiting.
    fn turn(&mut self, run: &Run<'a>, budget: u64, is_alone: bool) -> Result<(), Stop> {
        let context = run.context;
        self.goals.retain(|&goal| context.is_open(goal));
        if self.goals.is_empty() {
            return Ok(());
        }
        context.focus(&self.goals);
        context.poll()?;
        let (space, prepared) = self.ground.get_or_init(|| {
            ground(
                run.task,
                &self.goals,
                &[],
                run.options,
                run.context,
                run.poll,
            )
        });
        space
            .bdds
            .set_budget(if is_alone { u64::MAX } else { budget });
        if self.session.is_none() {
            let session = Session::new(space, prepared, run.options.strategy)?;
            let clusters: usize = session
                .system
                .events
                .iter()
                .map(|event| event.parts.len())
                .sum();
            context.log(format_args!(
                "bdd: relation in {clusters} clusters after {} steps",
                space.bdds.statistics().ticks
            ));
            self.session = Some(session);
        }
        if run.options.strategy != Strategy::Backward {
            self.search(run, prepared)?;
        }
        let budget = budget.max(space.bdds.statistics().ticks);
        for (goal, question) in prepared
            .questions
            .iter()
            .filter(|(goal, _)| context.is_open(*goal))
        {
            let is_last = is_alone
                && self
                    .goals
                    .iter()
                    .all(|other| other == goal || !context.is_open(*other));
            space
                .bdds
                .set_budget(if is_last { u64::MAX } else { budget });
            context.focus(&[*goal]);
            match self
                .session
                .as_mut()
                .expect("it was just made")
                .decide(question)
            {
                Ok(outcome) => self.answer(run, *goal, outcome),
                Err(Stop::OutOfMemory) if context.poll().is_ok() => {
                    context.give_up(*goal, OUT_OF_MEMORY);
                }
                Err(Stop::OutOfMemory) => return Err(Stop::OutOfMemory),
                Err(Stop::Budget | Stop::Cancelled) => {}
            }
        }
        Ok(())
    }

    /// Finds the reachable states, refuting invariants on the way.
    fn search(&mut self, run: &Run<'a>, prepared: &'a Prepared) -> Result<(), Stop> {
        let context = run.context;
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
            .filter(|(goal, _)| context.is_open(*goal))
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
            for (goal, question, bad) in watched.iter().filter(|(goal, ..)| context.is_open(*goal))
            {
                if session.system.has_valid(&fresh, bad)? {
                    refuted.push((*goal, session.refute(question, bad)?));
                }
            }
            refuted
                .into_iter()
                .for_each(|(goal, outcome)| self.answer(run, goal, outcome));
            context.poll()?;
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
                context.log(format_args!(
                    "bdd: {state}, round {}, {nodes} nodes, {ticks} steps",
                    search.rounds
                ));
            }
        }
        Ok(())
    }

    fn answer(&mut self, run: &Run<'a>, goal: GoalId, outcome: Outcome) {
        let Some((space, prepared)) = self.ground.get() else {
            return;
        };
        self.report_work(run.context);
        let answer = match outcome {
            Outcome::Holds(Some(closed)) if run.context.wants_certificates() => Answer::Holds(
                certificate(run.original, goal, space, prepared, &closed).map(Box::new),
            ),
            outcome => outcome.answer(prepared),
        };
        run.context.answer(goal, "bdd", answer);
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
        .apply(&closed, &space.bdds.quantification(added, []))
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
