//! Takes the groups of goals in turn, with growing budgets, so that a hard goal holds up no easy
//! one.

use std::cell::OnceCell;
use std::sync::PoisonError;

use orbcheck_circuit::constants::{stuck_latches, with_constants};
use orbcheck_circuit::{Answer, Circuit, Goal, Lit, Task};
use orbcheck_dd::Statistics;
use orbcheck_engine::{EngineContext, GoalId, Stop};
use orbcheck_model::Formula;

use crate::certificate::certificate;
use crate::checker::{ConeChecker, SymbolicCone};
use crate::decide::Outcome;
use crate::groups::{GoalGroup, group_goals};
use crate::options::{Options, Strategy};
use crate::order::variable_names;
use crate::tuning::{FIRST_GROUP_BUDGET, GROUP_BUDGET_GROWTH, MIN_GOALS_FOR_SECOND_INSTANCE};

const OUT_OF_MEMORY: &str = "the BDDs ran out of memory";

/// What all groups have in common.
struct Environment<'a> {
    /// The task as it was given.
    original: &'a Task,
    /// The latch literals that are true in every reachable state.
    stuck: &'a [Lit],
    /// The task with those latches read as constants.
    task: &'a Task,
    context: &'a dyn EngineContext<Circuit>,
    options: &'a Options,
    poll: &'a dyn Fn() -> Result<(), Stop>,
}

/// Decides the open goals of `task` with BDDs, and gives up those for which the memory runs out.
pub fn check(task: &Task, context: &dyn EngineContext<Circuit>, options: &Options) {
    let open_goals = || (0..task.goals.len()).filter(|&goal| context.is_open(goal));
    let mut open = Vec::new();
    for goal in open_goals() {
        match &task.goals[goal] {
            Goal::Ctl(formula) | Goal::Ltl(formula) if formula.root == Formula::<Lit>::TRUE => {
                context.answer(goal, "bdd", Answer::Holds(None));
            }
            _ => open.push(goal),
        }
    }
    let is_second_instance = options.strategy == Strategy::ForwardFromLast;
    if open.is_empty() || (is_second_instance && open.len() < MIN_GOALS_FOR_SECOND_INSTANCE) {
        return;
    }
    let stuck = stuck_latches(&task.circuit);
    let reduced = (!stuck.is_empty()).then(|| with_constants(task, &stuck));
    let environment = Environment {
        original: task,
        stuck: &stuck,
        task: reduced.as_ref().unwrap_or(task),
        context,
        options,
        poll: &|| context.poll(),
    };
    let mut groups = group_goals(environment.task, open);
    if is_second_instance {
        groups.retain(|group| !group.is_reserve);
        groups.reverse();
    }
    // A checker borrows its cone, so the cones live outside the groups.
    let cones: Vec<_> = groups.iter().map(|_| OnceCell::new()).collect();
    let mut runs: Vec<_> = groups
        .into_iter()
        .zip(&cones)
        .map(|(group, cone)| GroupRun::new(&environment, group, cone))
        .collect();
    take_turns(&mut runs, context);
    for goal in open_goals() {
        context.give_up(goal, OUT_OF_MEMORY);
    }
}

/// Gives each group a turn, round after round, until none is left or all memory is to be freed.
fn take_turns(runs: &mut Vec<GroupRun<'_>>, context: &dyn EngineContext<Circuit>) {
    let mut budget = FIRST_GROUP_BUDGET;
    while !runs.is_empty() {
        let is_alone = runs.len() == 1;
        // The goals of groups that have their reachable states, and so need no reserve.
        let mut under_way = Vec::new();
        for run in runs.iter_mut() {
            if run.is_reserve {
                run.goals.retain(|goal| !under_way.contains(goal));
            }
            let outcome = run.take_turn(budget, is_alone);
            run.report_work();
            if outcome == Err(Stop::OutOfMemory) {
                run.goals.clear();
                if context.poll() == Err(Stop::OutOfMemory) {
                    return;
                }
            }
            run.goals.retain(|&goal| context.is_open(goal));
            if run.goals.is_empty() {
                run.free_diagrams();
            } else if run.has_reachable_states() {
                under_way.extend(&run.goals);
            }
        }
        runs.retain(|run| !run.goals.is_empty());
        budget = budget.saturating_mul(GROUP_BUDGET_GROWTH);
    }
}

/// The work on one group of goals, as it stands between turns.
struct GroupRun<'a> {
    environment: &'a Environment<'a>,
    goals: Vec<GoalId>,
    is_reserve: bool,
    /// Filled in on the first turn.
    cone: &'a OnceCell<SymbolicCone<'a>>,
    /// `None` until a turn has been long enough to build the relation.
    checker: Option<ConeChecker<'a>>,
    /// The work that the context's counters already hold.
    reported: Statistics,
}

impl<'a> GroupRun<'a> {
    fn new(
        environment: &'a Environment<'a>,
        group: GoalGroup,
        cone: &'a OnceCell<SymbolicCone<'a>>,
    ) -> Self {
        Self {
            environment,
            goals: group.goals,
            is_reserve: group.is_reserve,
            cone,
            checker: None,
            reported: Statistics::default(),
        }
    }

    fn checker(&mut self) -> &mut ConeChecker<'a> {
        self.checker.as_mut().expect("the relation is built first")
    }

    fn has_reachable_states(&self) -> bool {
        self.checker
            .as_ref()
            .is_some_and(|checker| checker.reachability.is_complete)
    }

    fn free_diagrams(&mut self) {
        self.checker = None;
        if let Some(cone) = self.cone.get() {
            if let Some(longest) = &self.environment.options.final_order {
                let names = variable_names(&cone.symbolic.circuit, &cone.symbolic.bdds.order());
                let mut longest = longest.lock().unwrap_or_else(PoisonError::into_inner);
                if names.len() >= longest.len() {
                    *longest = names;
                }
            }
            cone.symbolic.bdds.release();
        }
    }

    fn report_work(&mut self) {
        let Some(cone) = self.cone.get() else {
            return;
        };
        let context = self.environment.context;
        let now = cone.symbolic.bdds.statistics();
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

    /// The shared work gets `budget` ticks once, and then each goal gets as many. There is no limit
    /// while nothing else is waiting; `is_alone` says that no other group is.
    fn take_turn(&mut self, budget: u64, is_alone: bool) -> Result<(), Stop> {
        let Environment {
            task,
            context,
            options,
            poll,
            ..
        } = *self.environment;
        self.goals.retain(|&goal| context.is_open(goal));
        if self.goals.is_empty() {
            return Ok(());
        }
        context.focus(&self.goals);
        context.poll()?;
        let cone = self
            .cone
            .get_or_init(|| SymbolicCone::new(task, &self.goals, &[], options, context, poll));
        let bdds = &cone.symbolic.bdds;
        bdds.set_budget(if is_alone { u64::MAX } else { budget });
        if self.checker.is_none() {
            let checker = ConeChecker::new(cone, options.strategy)?;
            let events = &checker.system.events;
            let clusters: usize = events.iter().map(|event| event.parts.len()).sum();
            context.log(format_args!(
                "bdd: relation in {clusters} clusters after {} steps",
                bdds.statistics().ticks
            ));
            self.checker = Some(checker);
        }
        if self.checker().searches_forward() && !self.has_reachable_states() {
            self.find_reachable_states(cone)?;
        }
        self.decide_goals(cone, budget.max(bdds.statistics().ticks), is_alone)
    }

    fn decide_goals(
        &mut self,
        cone: &SymbolicCone<'a>,
        budget: u64,
        is_alone: bool,
    ) -> Result<(), Stop> {
        let context = self.environment.context;
        for &(goal, ref query) in &cone.prepared.queries {
            if !context.is_open(goal) {
                continue;
            }
            let is_waiting = |&other: &GoalId| other != goal && context.is_open(other);
            let is_last = is_alone && !self.goals.iter().any(is_waiting);
            cone.symbolic
                .bdds
                .set_budget(if is_last { u64::MAX } else { budget });
            context.focus(&[goal]);
            match self.checker().decide(query) {
                Ok(outcome) => self.answer(cone, goal, outcome),
                // Only this goal is too large: the scheduler has not asked for the memory back.
                Err(Stop::OutOfMemory) if context.poll().is_ok() => {
                    context.give_up(goal, OUT_OF_MEMORY);
                }
                Err(Stop::OutOfMemory) => return Err(Stop::OutOfMemory),
                Err(Stop::Budget | Stop::Cancelled) => {}
            }
        }
        Ok(())
    }

    /// Finds the reachable states, refuting invariants on the fly.
    fn find_reachable_states(&mut self, cone: &SymbolicCone<'a>) -> Result<(), Stop> {
        let context = self.environment.context;
        let mut invariants = Vec::new();
        for &(goal, ref query) in &cone.prepared.queries {
            if context.is_open(goal)
                && let Some(bad) = self.checker().bad_states(query)?
                && bad.is_decisive
            {
                invariants.push((goal, query, bad.states));
            }
        }
        let mut unchecked = self.checker().reachability.reached.clone();
        while !self.has_reachable_states() {
            let checker = self.checker();
            let mut refuted = Vec::new();
            for (goal, query, bad) in &invariants {
                if context.is_open(*goal) && checker.system.share_a_state(&unchecked, bad)? {
                    refuted.push((*goal, checker.refute(query, bad)?));
                }
            }
            for (goal, outcome) in refuted {
                self.answer(cone, goal, outcome);
            }
            context.poll()?;
            let checker = self.checker();
            unchecked = checker.reachability.advance(&checker.system)?;
            log_progress(checker, context);
        }
        Ok(())
    }

    fn answer(&mut self, cone: &SymbolicCone<'a>, goal: GoalId, outcome: Outcome) {
        self.report_work();
        let Environment {
            original,
            stuck,
            context,
            ..
        } = *self.environment;
        let answer = match outcome {
            Outcome::Holds(Some(inductive)) if context.wants_certificates() => {
                let certificate = certificate(original, stuck, goal, cone, &inductive);
                Answer::Holds(certificate.map(Box::new))
            }
            Outcome::Holds(_) => Answer::Holds(None),
            Outcome::Violated(witness) => Answer::Violated(Some(cone.prepared.cone.lift(&witness))),
            Outcome::Computed(distance) => Answer::Computed(distance),
        };
        context.answer(goal, "bdd", answer);
    }
}

/// Logs the last round of the search, and ever fewer of the others.
fn log_progress(checker: &ConeChecker<'_>, context: &dyn EngineContext<Circuit>) {
    let reachability = &checker.reachability;
    let rounds = reachability.rounds;
    if !reachability.is_complete && !rounds.is_power_of_two() {
        return;
    }
    let state = if reachability.is_complete {
        "all reached"
    } else {
        "searching"
    };
    let bdds = checker.system.bdds();
    let nodes = bdds.size(&reachability.reached);
    let ticks = bdds.statistics().ticks;
    context.log(format_args!(
        "bdd: {state}, round {rounds}, {nodes} nodes, {ticks} steps"
    ));
}
