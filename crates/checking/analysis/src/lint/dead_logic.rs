//! Which cover points no run reaches, in any instance of their module.

use std::collections::BTreeMap;

use orbcheck_driver::Verdict;
use orbcheck_model::{
    CoverPoint, ExprId, Finding, FindingKind, Invariant, Model, Sources, Span, Spec,
};
use orbcheck_report::OpenQuestion;
use orbcheck_report::escape::shortened;
use rustc_hash::FxHashMap;

use super::{Answers, LintResult, listed};
use crate::questions::{add_question, is_initial_state};

/// A message quotes at most this many characters of a branch's condition.
const MAX_CONDITION_LENGTH: usize = 100;

/// The pieces of the source, by their place and kind.
pub(super) struct DeadLogic(BTreeMap<(Span, FindingKind), Site>);

/// The cover points at one place, such as the values of one declaration.
#[derive(Default)]
struct Site {
    /// Its instances.
    owners: Vec<String>,
    pieces: Vec<Piece>,
}

/// The cover points of one name at a site.
struct Piece {
    name: String,
    /// For each instance, the condition that it is reached.
    conditions: Vec<ExprId>,
    /// It is dead if all these hold.
    questions: Vec<usize>,
}

impl DeadLogic {
    /// Adds the invariants that say that a piece is never reached.
    pub fn ask(model: &mut Model, points: Vec<CoverPoint>) -> Self {
        let mut sites = group(model, points);
        let mut asked = FxHashMap::default();
        for piece in sites.values_mut().flat_map(|site| &mut site.pieces) {
            // An invariant about steps would overlook a dead end that meets a condition on states.
            let (on_steps, on_states): (Vec<_>, Vec<_>) = piece
                .conditions
                .iter()
                .partition(|&&condition| model.exprs.facts(condition).reads_step());
            for conditions in [on_states, on_steps] {
                let reached = model.exprs.or(conditions);
                if model.exprs.as_bool(reached) != Some(false) {
                    let never = model.exprs.not(reached);
                    let spec = Spec::Invariant(Invariant::of(&model.exprs, never));
                    let question = asked
                        .entry(never)
                        .or_insert_with(|| add_question(model, spec));
                    piece.questions.push(*question);
                }
            }
        }
        Self(sites)
    }

    pub fn conclude(&self, answers: &Answers<'_>, sources: &Sources, result: &mut LintResult) {
        // The last dead branch. Those inside it go without saying.
        let mut dead_branch: Option<Span> = None;
        for (&(span, kind), site) in &self.0 {
            if dead_branch.is_some_and(|outer| outer.file == span.file && span.start < outer.end) {
                continue;
            }
            let dead = site.names_with(Verdict::Holds, answers);
            if !dead.is_empty() {
                let message = site.message(kind, &dead);
                result.findings.push(Finding::new(kind, span, message));
                if kind == FindingKind::DeadBranch {
                    dead_branch = Some(span);
                }
            }
            let undecided = site.names_with(Verdict::Unknown, answers);
            if !undecided.is_empty() {
                let file = sources.name(span.file);
                let line = sources.line(span);
                let claim = site.message(kind, &undecided);
                let message = format!("{file}:{line}: undecided whether {claim}");
                result.open_questions.push(OpenQuestion::new(kind, message));
            }
        }
    }
}

fn group(model: &mut Model, points: Vec<CoverPoint>) -> BTreeMap<(Span, FindingKind), Site> {
    let mut sites: BTreeMap<_, Site> = BTreeMap::new();
    let mut piece_of = FxHashMap::default();
    let mut is_initial = None;
    // A condition that fails in a state is a run-time error of the model, or is never evaluated.
    let mut total = FxHashMap::default();
    for point in points {
        let mut reached = model.exprs.without_failures(point.reached, &mut total);
        if point.is_initial {
            let is_initial = *is_initial.get_or_insert_with(|| is_initial_state(model));
            reached = model.exprs.and([is_initial, reached]);
        }
        let key = (point.span, point.kind);
        let site = sites.entry(key).or_default();
        if site.owners.last() != Some(&point.owner) {
            site.owners.push(point.owner);
        }
        let place = *piece_of
            .entry((key, point.name))
            .or_insert_with_key(|(_, name)| {
                site.pieces.push(Piece {
                    name: name.clone(),
                    conditions: Vec::new(),
                    questions: Vec::new(),
                });
                site.pieces.len() - 1
            });
        site.pieces[place].conditions.push(reached);
    }
    sites
}

impl Piece {
    /// The verdict on the claim that it is dead.
    fn verdict(&self, answers: &Answers<'_>) -> Verdict {
        let has = |verdict| {
            let is_so = |question| answers[question].result.verdict == verdict;
            self.questions.iter().any(is_so)
        };
        let worst = [Verdict::Violated, Verdict::Unknown]
            .into_iter()
            .find(|&it| has(it));
        worst.unwrap_or(Verdict::Holds)
    }
}

impl Site {
    fn names_with(&self, verdict: Verdict, answers: &Answers<'_>) -> Vec<&str> {
        let pieces = self.pieces.iter();
        let matching = pieces.filter(|piece| piece.verdict(answers) == verdict);
        matching.map(|piece| piece.name.as_str()).collect()
    }

    /// The claim that the pieces with these names are dead.
    fn message(&self, kind: FindingKind, names: &[&str]) -> String {
        let owners = listed(&Vec::from_iter(self.owners.iter().map(String::as_str)));
        let is_whole_site = names.len() == self.pieces.len();
        let list = listed(names);
        match kind {
            FindingKind::UnreachableValue => format!("{owners} can never be {list}"),
            FindingKind::UnreachablePlace => format!("{owners} can never reach the place {list}"),
            FindingKind::DeadInteraction if is_whole_site => format!("{owners} can never fire"),
            FindingKind::DeadInteraction => format!("{owners} can never fire with {list}"),
            _ => {
                let condition = shortened(names[0], MAX_CONDITION_LENGTH);
                format!("the branch for `{condition}` is never taken")
            }
        }
    }
}
