//! What one counterexample cannot say of a CTL verdict: a witness for a true existential property,
//! the other paths of a tree, and that a violation depends on the initial state.

mod claim;
mod initial_states;
mod queries;
mod tree;

use std::collections::BTreeMap;

use orbcheck_driver::{Decision, Engine, Error, Project, Settings, Verdict};
use orbcheck_model::{Model, Property, Spec, Trace, replay};
use orbcheck_report::{self as report, Explanation};
use rustc_hash::FxHashMap;

use self::claim::{Claim, Ctl, Evidence, Graph, import};
use self::initial_states::{contrast, has_one_initial_state};
use self::queries::{Answer, Query, State, ask_of_initial_states, ask_of_states};
use self::tree::{Answers, Branch, Gap, MOST_BRANCHES, Tree};
use crate::describe::{Detail, trace_report};

/// How many properties share a run of the engines. Unless witnesses are asked for, only the first
/// batch of violations is explained.
const BATCH: usize = 32;

/// How much is explained.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    /// The first few violations that need it.
    FirstViolations,
    /// Every violation, and every true existential property.
    WithWitnesses,
}

/// The explanations for those of `decisions` that have one, by the index of the property. Work ends
/// at the deadline of `settings`, and an explanation says what it then lacks.
pub fn explain(
    project: &Project,
    decisions: &[Decision],
    extent: Extent,
    settings: &Settings,
    detail: Detail,
) -> Result<BTreeMap<usize, Explanation>, Error> {
    let mut settings = settings.for_follow_up();
    // The SAT engines alone take too little of CTL.
    if settings.engine != Engine::Bdd {
        settings.engine = Engine::Auto;
    }
    let mut explainer = Explainer {
        project,
        model: &project.model,
        settings,
        detail,
        found: BTreeMap::new(),
    };
    let mut trunks = Vec::new();
    let mut most_violations = BATCH;
    if extent == Extent::WithWitnesses {
        trunks = explainer.add_witnesses(decisions)?;
        most_violations = usize::MAX;
    }
    let violations = violations(&project.model, decisions);
    let with_trees = violations.iter().filter(|violation| {
        let ctl = &violation.subject.ctl;
        ctl.evidence(ctl.whole(false)) == Evidence::Tree
    });
    for (place, violation) in with_trees.enumerate() {
        if place < most_violations {
            trunks.push(violation.trunk());
        } else {
            explainer.note_gap(violation.subject.index, Gap::Undecided);
        }
    }
    for batch in trunks.chunks(BATCH) {
        explainer.add_trees(batch)?;
    }
    explainer.add_initial_states(&violations, most_violations)?;
    Ok(explainer.found)
}

/// A CTL property.
#[derive(Clone)]
struct Subject {
    index: usize,
    ctl: Ctl,
}

impl Subject {
    fn of(model: &Model, decision: &Decision, verdict: Verdict) -> Option<Self> {
        match &model.properties[decision.index].spec {
            Spec::Ctl(formula) if decision.result.verdict == verdict => Some(Self {
                index: decision.index,
                ctl: Ctl::new(&model.exprs, formula),
            }),
            _ => None,
        }
    }
}

struct Violation<'a> {
    subject: Subject,
    counterexample: &'a Trace,
}

impl Violation<'_> {
    fn trunk(&self) -> Trunk {
        Trunk {
            subject: self.subject.clone(),
            claim: self.subject.ctl.whole(false),
            trace: self.counterexample.clone(),
        }
    }
}

fn violations<'a>(model: &Model, decisions: &'a [Decision]) -> Vec<Violation<'a>> {
    let violation = |decision: &'a Decision| {
        Some(Violation {
            subject: Subject::of(model, decision, Verdict::Violated)?,
            counterexample: decision.result.trace.as_ref()?,
        })
    };
    decisions.iter().filter_map(violation).collect()
}

/// A counterexample or a witness that may be only the first path of a tree.
struct Trunk {
    subject: Subject,
    /// What the tree shows in the first state.
    claim: Claim,
    trace: Trace,
}

/// The result of a search for an initial state in which a property is true.
struct Example {
    /// The property, or the stronger formula that the answer is about.
    subject: Subject,
    answer: Answer,
}

struct Explainer<'a> {
    project: &'a Project,
    model: &'a Model,
    settings: Settings,
    detail: Detail,
    found: BTreeMap<usize, Explanation>,
}

impl<'a> Explainer<'a> {
    fn property(&self, subject: &Subject) -> &'a Property {
        &self.model.properties[subject.index]
    }

    fn explanation(&mut self, index: usize) -> &mut Explanation {
        self.found.entry(index).or_default()
    }

    fn note_gap(&mut self, index: usize, gap: Gap) {
        self.explanation(index).unexplained = Some(match gap {
            Gap::Undecided => "one path may not show it all, and the search for more ended early: \
                --witness and --analysis-timeout give it more time"
                .into(),
            Gap::TooManyBranches => format!("only the first {MOST_BRANCHES} branches are shown"),
            Gap::TooLong => "a branch is too long to show".into(),
        });
    }

    /// For each subject, a path from an initial state in which it is true: if possible, from one in
    /// which a path is what makes it so.
    fn examples(&self, subjects: &[&Subject]) -> Result<Vec<Example>, Error> {
        let Some(first) = subjects.first() else {
            return Ok(Vec::new());
        };
        // For each property, the stronger formula comes first.
        let mut candidates = Vec::new();
        for &subject in subjects {
            let stronger = subject.ctl.non_vacuous().map(|ctl| Subject {
                index: subject.index,
                ctl,
            });
            candidates.extend(stronger);
            candidates.push(subject.clone());
        }
        let formulas = candidates.iter().map(|subject| subject.ctl.graph.clone());
        let span = self.property(first).span;
        let answers =
            ask_of_initial_states(self.project, formulas.collect(), span, &self.settings)?;
        let mut examples: Vec<Example> = Vec::new();
        for (subject, answer) in candidates.into_iter().zip(answers) {
            let example = Example { subject, answer };
            match examples.last_mut() {
                Some(earlier) if earlier.subject.index == example.subject.index => {
                    if !matches!(earlier.answer, Answer::Yes(Some(_))) {
                        *earlier = example;
                    }
                }
                _ => examples.push(example),
            }
        }
        Ok(examples)
    }

    /// Returns the witnesses that may need branches.
    fn add_witnesses(&mut self, decisions: &[Decision]) -> Result<Vec<Trunk>, Error> {
        let subjects: Vec<_> = decisions
            .iter()
            .filter_map(|decision| Subject::of(self.model, decision, Verdict::Holds))
            .filter(|subject| subject.ctl.is_existential())
            .collect();
        let mut trunks = Vec::new();
        for Example { subject, answer } in self.examples(&subjects.iter().collect::<Vec<_>>())? {
            let why_not = match answer {
                Answer::Yes(Some(trace)) => {
                    let spec = &self.property(&subject).spec;
                    let witness = trace_report(self.model, spec, &trace, 0, self.detail);
                    self.explanation(subject.index).witness = Some(witness);
                    let claim = subject.ctl.whole(true);
                    if subject.ctl.evidence(claim) == Evidence::Tree {
                        trunks.push(Trunk {
                            subject,
                            claim,
                            trace,
                        });
                    }
                    continue;
                }
                Answer::Yes(None) => "it is too long to show",
                Answer::No => "no initial state starts a fair path",
                Answer::Unknown => "the search ended early: see --analysis-timeout",
            };
            self.explanation(subject.index).unexplained = Some(format!("no witness: {why_not}"));
        }
        Ok(trunks)
    }

    fn add_trees(&mut self, trunks: &[Trunk]) -> Result<(), Error> {
        for (trunk, tree) in trunks.iter().zip(self.grow(trunks)?) {
            for branch in &tree.branches {
                let parent = branch.fork.path.checked_sub(1);
                let parent_trace = parent.map_or(&trunk.trace, |place| &tree.branches[place].trace);
                let shown = self.confirmed(&trunk.subject, branch, parent_trace)?;
                self.explanation(trunk.subject.index).branches.push(shown);
            }
            if let Some(gap) = tree.gap {
                self.note_gap(trunk.subject.index, gap);
            }
        }
        Ok(())
    }

    /// Each round puts the questions of all the trees to the engines in one run.
    fn grow(&self, trunks: &[Trunk]) -> Result<Vec<Tree>, Error> {
        let mut answers = vec![Answers::default(); trunks.len()];
        loop {
            let is_last_round = self.settings.check_time().is_err();
            let walk = |(trunk, answers): (&Trunk, &Answers)| {
                let ctl = &trunk.subject.ctl;
                tree::walk(
                    self.model,
                    ctl,
                    trunk.claim,
                    &trunk.trace,
                    answers,
                    &self.settings,
                )
            };
            let trees: Vec<_> = trunks.iter().zip(&answers).map(walk).collect();
            let mut queries = Vec::new();
            for (trunk, tree) in trunks.iter().zip(&trees) {
                queries.extend(tree.questions.iter().map(|question| Query {
                    formula: trunk.subject.ctl.formula(&self.model.exprs, question.claim),
                    state: &question.state,
                }));
            }
            if queries.is_empty() || is_last_round {
                return Ok(trees);
            }
            let span = self.property(&trunks[0].subject).span;
            let mut replies =
                ask_of_states(self.project, queries, span, &self.settings)?.into_iter();
            for (tree, answers) in trees.into_iter().zip(&mut answers) {
                answers.extend(tree.questions.into_iter().zip(&mut replies));
            }
        }
    }

    /// A branch as a report shows it, once it has been replayed on the model itself.
    fn confirmed(
        &self,
        subject: &Subject,
        branch: &Branch,
        parent: &Trace,
    ) -> Result<report::Branch, Error> {
        let model = self.model;
        let step = branch.fork.step;
        let wrong = |why: &dyn std::fmt::Display| {
            let index = subject.index;
            Error::Internal(format!(
                "a branch for property {index} does not replay: {why}"
            ))
        };
        if State::of(model, &branch.trace.states[step]) != State::of(model, &parent.states[step]) {
            return Err(wrong(&"it starts in another state"));
        }
        let opposite = subject.ctl.formula(&model.exprs, branch.claim.negated());
        replay::check_violation_at(model, &opposite, &branch.trace, step)
            .map_err(|mismatch| wrong(&mismatch))?;
        let formula = subject.ctl.formula(&model.exprs, branch.claim);
        Ok(report::Branch {
            parent: branch.fork.path.checked_sub(1),
            step,
            formula: orbcheck_smv::print_formula(model, &formula, formula.root),
            trace: trace_report(model, &Spec::Ctl(formula), &branch.trace, step, self.detail),
        })
    }

    /// A counterexample is reason enough for a universal property to be false, unless its negation
    /// is false too. For an existential one, the engines look for an initial state with a witness.
    fn add_initial_states(
        &mut self,
        violations: &[Violation<'_>],
        most: usize,
    ) -> Result<(), Error> {
        if has_one_initial_state(self.model) {
            return Ok(());
        }
        let mut to_ask = Vec::new();
        let with_negations = violations.iter().zip(negations(self.model, violations));
        let in_doubt = with_negations.filter(|(violation, negation)| {
            negation.is_some() || violation.subject.ctl.is_existential()
        });
        for (violation, negation) in in_doubt.take(most) {
            match negation {
                Some(place) => self.add_contrast(violation, violations[place].counterexample),
                None => to_ask.push(violation),
            }
        }
        let subjects: Vec<_> = to_ask.iter().map(|violation| &violation.subject).collect();
        for (violation, example) in to_ask.iter().zip(self.examples(&subjects)?) {
            if let Answer::Yes(Some(witness)) = example.answer {
                self.add_contrast(violation, &witness);
            }
        }
        Ok(())
    }

    fn add_contrast(&mut self, violation: &Violation<'_>, witness: &Trace) {
        let atoms = self.property(&violation.subject).spec.atoms();
        let false_in = &violation.counterexample.states[0];
        let states = contrast(self.model, &atoms, false_in, &witness.states[0]);
        self.explanation(violation.subject.index).initial_states = Some(states);
    }
}

/// For each violated property, the place of another that is its negation.
fn negations(model: &Model, violations: &[Violation<'_>]) -> Vec<Option<usize>> {
    // In one graph, equal formulas have one id.
    let mut shared = Graph::default();
    let roots: Vec<_> = violations
        .iter()
        .map(|violation| {
            let graph = &violation.subject.ctl.graph;
            import(&mut shared, &model.exprs, graph, graph.root)
        })
        .collect();
    let places: FxHashMap<_, usize> = roots.iter().copied().zip(0..).collect();
    roots
        .into_iter()
        .map(|root| places.get(&shared.not(root)).copied())
        .collect()
}
