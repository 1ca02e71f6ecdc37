//! What one counterexample cannot say of a CTL verdict: a witness for a true existential property,
//! the other paths of a tree, and that a violation depends on the initial state.

mod branches;
mod claim;
mod initial_states;
mod queries;
mod subject;
mod tree;
mod witness;

use std::collections::BTreeMap;

use orbcheck_driver::{Decision, Engine, Error, Project, Settings};
use orbcheck_model::{Model, Property};
use orbcheck_report::Explanation;

use self::claim::Evidence;
use self::subject::{Subject, violations};
use self::tree::{Gap, MOST_BRANCHES};
use crate::describe::Detail;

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
}
