//! Grows trees with the engines' answers, and replays their branches.

use orbcheck_driver::Error;
use orbcheck_model::{Spec, Trace, replay};
use orbcheck_report as report;

use super::Explainer;
use super::queries::{Query, State, ask_of_states};
use super::subject::{Subject, Trunk};
use super::tree::{self, Answers, Branch, Tree};
use crate::describe::trace_report;

impl Explainer<'_> {
    pub(super) fn add_trees(&mut self, trunks: &[Trunk]) -> Result<(), Error> {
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
}
