//! Completes one path to a tree of paths, after Clarke, Jha, Lu and Veith, "Tree-like
//! counterexamples in model checking" (LICS 2002).
//!
//! The claim about the whole formula is taken apart into claims about subformulas in states. An
//! existential one that its path does not bear out gets a branch. Where it takes the engines to
//! know what is true in a state, the walk notes a question, and is made again with the answer.

use orbcheck_driver::Settings;
use orbcheck_model::{FormulaId, Model, Temporal, Trace, replay};
use rustc_hash::{FxHashMap, FxHashSet};

use super::claim::{Claim, Ctl, Evidence};
use super::queries::{Answer, State};

/// `EG EF p` can have a branch at every step, and nobody reads them all.
pub(super) const MOST_BRANCHES: usize = 16;

/// The most questions of one walk. Later ones may turn out to be needless.
const MOST_QUESTIONS: usize = 32;

/// The most claims that a walk takes apart when its time is up.
const MOST_LATE_CLAIMS: usize = 256;

/// Whether a claim is true in a state.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Question {
    pub state: State,
    pub claim: Claim,
}

pub(super) type Answers = FxHashMap<Question, Answer>;

/// A step of one of the tree's paths. Path 0 is the trunk, and path `n + 1` is branch `n`.
#[derive(Clone, Copy)]
pub(super) struct Position {
    pub path: usize,
    pub step: usize,
}

pub(super) struct Branch {
    /// Where it leaves an earlier path.
    pub fork: Position,
    /// What it shows in that state.
    pub claim: Claim,
    /// From the initial state, so that it shares the steps up to the fork.
    pub trace: Trace,
}

/// Why a tree lacks paths.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Gap {
    Undecided,
    TooManyBranches,
    TooLong,
}

/// A tree, as far as the answers so far determine it.
#[derive(Default)]
pub(super) struct Tree {
    pub branches: Vec<Branch>,
    /// What it would take to go on.
    pub questions: Vec<Question>,
    pub gap: Option<Gap>,
}

/// The tree that shows `claim`, which is true in the first state of `trunk`.
pub(super) fn walk(
    model: &Model,
    ctl: &Ctl,
    claim: Claim,
    trunk: &Trace,
    answers: &Answers,
    settings: &Settings,
) -> Tree {
    let mut walk = Walk {
        model,
        ctl,
        trunk,
        answers,
        values: vec![replay::subformula_values(model, &ctl.graph, trunk)],
        pending: vec![(Position { path: 0, step: 0 }, claim)],
        tree: Tree::default(),
    };
    let mut seen = FxHashSet::default();
    while let Some((position, claim)) = walk.pending.pop() {
        let is_shown = walk.on_path(position, claim) == Some(true);
        if is_shown || ctl.evidence(claim) == Evidence::NoPath {
            continue;
        }
        // After the deadline it still takes in the answers that it has, unless that takes long.
        let is_late = seen.len() > MOST_LATE_CLAIMS && settings.check_time().is_err();
        if is_late || walk.tree.questions.len() >= MOST_QUESTIONS {
            walk.tree.gap = Some(Gap::Undecided);
            break;
        }
        if seen.insert(walk.question(position, claim)) {
            walk.take_apart(position, claim);
        }
        if walk.tree.gap == Some(Gap::TooManyBranches) {
            break;
        }
    }
    walk.tree
}

/// Whether the path that a position is on is itself the one that an existential claim asks for.
enum Continuation {
    /// It is, because of these claims along it.
    Fits(Vec<(Position, Claim)>),
    DoesNotFit,
    /// That depends on these.
    Open(Vec<(Position, Claim)>),
}

struct Walk<'a> {
    model: &'a Model,
    ctl: &'a Ctl,
    trunk: &'a Trace,
    answers: &'a Answers,
    /// What each path alone decides, by path, subformula and step.
    values: Vec<Vec<Vec<Option<bool>>>>,
    /// Claims that are true, and not yet shown.
    pending: Vec<(Position, Claim)>,
    tree: Tree,
}

impl Walk<'_> {
    fn trace(&self, path: usize) -> &Trace {
        match path.checked_sub(1) {
            Some(branch) => &self.tree.branches[branch].trace,
            None => self.trunk,
        }
    }

    fn question(&self, position: Position, claim: Claim) -> Question {
        let row = &self.trace(position.path).states[position.step];
        Question {
            state: State::of(self.model, row),
            claim,
        }
    }

    /// Whether the claim is true, if the path alone decides that.
    fn on_path(&self, position: Position, claim: Claim) -> Option<bool> {
        let value = self.values[position.path][claim.id.index()][position.step];
        value.map(|truth| truth == claim.truth)
    }

    /// Whether the claim is true, if the path or an answer decides that.
    fn known(&self, position: Position, claim: Claim) -> Option<bool> {
        let answered = |claim| match self.answers.get(&self.question(position, claim))? {
            Answer::Yes(_) => Some(true),
            Answer::No => Some(false),
            Answer::Unknown => None,
        };
        self.on_path(position, claim)
            .or_else(|| answered(claim))
            .or_else(|| answered(claim.negated()).map(|truth| !truth))
    }

    fn ask(&mut self, position: Position, claim: Claim) {
        self.tree.gap = Some(Gap::Undecided);
        let question = self.question(position, claim);
        if !self.answers.contains_key(&question) && !self.tree.questions.contains(&question) {
            self.tree.questions.push(question);
        }
    }

    /// Replaces a true claim by those that it rests on.
    fn take_apart(&mut self, here: Position, claim: Claim) {
        let holds = |id| Claim::new(id, true);
        let parts = match (self.ctl.graph.get(claim.id), claim.truth) {
            (Temporal::Not(a), truth) => vec![Claim::new(a, !truth)],
            (Temporal::And(a, b), true) => vec![holds(a), holds(b)],
            (Temporal::And(a, b), false) => {
                let is_shown_false = |id| self.on_path(here, holds(id)) == Some(false);
                let false_operand = match (self.known(here, holds(a)), self.known(here, holds(b))) {
                    _ if is_shown_false(a) => a,
                    _ if is_shown_false(b) => b,
                    (Some(false), _) | (_, Some(true)) => a,
                    (_, Some(false)) | (Some(true), _) => b,
                    (None, None) => return self.ask(here, Claim::new(a, false)),
                };
                vec![Claim::new(false_operand, false)]
            }
            (Temporal::Iff(a, b), truth) => {
                let left = match (self.known(here, holds(a)), self.known(here, holds(b))) {
                    (Some(left), _) => left,
                    (_, Some(right)) => right == truth,
                    (None, None) => return self.ask(here, holds(a)),
                };
                vec![Claim::new(a, left), Claim::new(b, left == truth)]
            }
            _ => {
                if !self.follow_path(here, claim.id) {
                    self.branch(here, claim);
                }
                return;
            }
        };
        self.pending
            .extend(parts.into_iter().rev().map(|part| (here, part)));
    }

    /// Goes on along the path of `here` to show that an existential subformula is true there.
    /// Returns false if that path does not show it.
    fn follow_path(&mut self, here: Position, id: FormulaId) -> bool {
        match self.continuation(here, id) {
            Continuation::Fits(claims) => self.pending.extend(claims.into_iter().rev()),
            Continuation::DoesNotFit => return false,
            Continuation::Open(mut claims) => {
                // A long path tends to have its fork near one of its ends.
                if claims.len() > MOST_QUESTIONS {
                    claims.drain(MOST_QUESTIONS / 2..claims.len() - MOST_QUESTIONS / 2);
                }
                for (position, claim) in claims {
                    self.ask(position, claim);
                }
            }
        }
        true
    }

    fn continuation(&self, here: Position, id: FormulaId) -> Continuation {
        let trace = self.trace(here.path);
        // The last row of a lasso repeats the one at which the loop starts.
        let end = trace.states.len() - usize::from(trace.loop_start.is_some());
        let wrapped = trace.loop_start.unwrap_or(here.step)..here.step;
        let future = (here.step..end).chain(wrapped);
        let future = future.map(|step| Position { step, ..here });
        match self.ctl.graph.get(id) {
            Temporal::Ex(a) => {
                let after = Some(here.step + 1).filter(|&step| step < end);
                match after.or(trace.loop_start) {
                    Some(step) => self.everywhere([Position { step, ..here }].into_iter(), a),
                    None => Continuation::DoesNotFit,
                }
            }
            Temporal::Eg(a) if trace.loop_start.is_some() => self.everywhere(future, a),
            Temporal::Eu(a, b) => self.until(future, a, b),
            _ => Continuation::DoesNotFit,
        }
    }

    /// Whether a subformula is true in all of `positions`.
    fn everywhere(&self, positions: impl Iterator<Item = Position>, id: FormulaId) -> Continuation {
        let claim = Claim::new(id, true);
        let mut met = Vec::new();
        let mut open = Vec::new();
        for position in positions {
            match self.known(position, claim) {
                Some(true) => met.push((position, claim)),
                Some(false) => return Continuation::DoesNotFit,
                None => open.push((position, claim)),
            }
        }
        if open.is_empty() {
            Continuation::Fits(met)
        } else {
            Continuation::Open(open)
        }
    }

    /// Whether `left U right` is true along `positions`.
    fn until(
        &self,
        positions: impl Iterator<Item = Position>,
        left: FormulaId,
        right: FormulaId,
    ) -> Continuation {
        let left = Claim::new(left, true);
        let right = Claim::new(right, true);
        let mut met = Vec::new();
        let mut open = Vec::new();
        let mut is_left_open = false;
        for position in positions {
            match self.known(position, right) {
                Some(true) if is_left_open => break,
                Some(true) => {
                    met.push((position, right));
                    return Continuation::Fits(met);
                }
                Some(false) => {}
                None => open.push((position, right)),
            }
            match self.known(position, left) {
                Some(true) => met.push((position, left)),
                Some(false) => break,
                None => {
                    is_left_open = true;
                    open.push((position, left));
                }
            }
        }
        if open.is_empty() {
            Continuation::DoesNotFit
        } else {
            Continuation::Open(open)
        }
    }

    /// Adds a path from `fork` that shows an existential claim.
    fn branch(&mut self, fork: Position, claim: Claim) {
        if self.tree.branches.len() == MOST_BRANCHES {
            self.tree.gap = Some(Gap::TooManyBranches);
            return;
        }
        let rest = match self.answers.get(&self.question(fork, claim)) {
            Some(Answer::Yes(Some(rest))) => rest,
            Some(Answer::Yes(None)) => {
                self.tree.gap = Some(Gap::TooLong);
                return;
            }
            _ => return self.ask(fork, claim),
        };
        let shared = &self.trace(fork.path).states[..fork.step];
        let trace = Trace {
            states: [shared, &rest.states].concat(),
            loop_start: rest.loop_start.map(|start| fork.step + start),
            left_out: rest.left_out.clone(),
        };
        let values = replay::subformula_values(self.model, &self.ctl.graph, &trace);
        self.values.push(values);
        self.tree.branches.push(Branch { fork, claim, trace });
        let start = Position {
            path: self.tree.branches.len(),
            step: fork.step,
        };
        // Where one path is enough, the engines' counterexample is that path.
        if self.ctl.evidence(claim) == Evidence::Tree && !self.follow_path(start, claim.id) {
            self.tree.gap = Some(Gap::Undecided);
        }
    }
}
