//! Vacuity detection: the parts of a true property that do not matter.
//!
//! A part does not matter if the property still holds with that part at its worst: false where
//! being true helps, and true where being false does (Kupferman and Vardi, "Vacuity detection in
//! temporal model checking", 2003). Then nothing inside the part matters either, so the search goes
//! from the atoms up.

use orbcheck_driver::{Decision, Error, Project, Settings, Verdict, decide};
use orbcheck_model::{ExprId, Formula, Model, Property};

use crate::parts::{Parts, Polarity};
use crate::questions::without_properties;
use crate::strengthen::strengthened;

/// What has been found for one property.
#[derive(Clone, Debug)]
pub struct Vacuity {
    /// The largest parts that do not matter.
    pub parts: Vec<String>,
    /// False if a limit left the question open for some part.
    pub complete: bool,
}

/// One finding for each of the properties, which must hold.
///
/// # Panics
///
/// If one of them is a `COMPUTE`, or is not supported.
pub fn vacuity(
    project: &Project,
    holding: &[usize],
    settings: &Settings,
) -> Result<Vec<Vacuity>, Error> {
    let model = &project.model;
    let mut subjects: Vec<_> = holding
        .iter()
        .map(|&index| Subject::new(model, &model.properties[index]))
        .collect();
    // Each round tries one level of parts, of all properties in one run.
    loop {
        let ready: Vec<_> = subjects.iter().map(Subject::ready_parts).collect();
        if ready.iter().all(Vec::is_empty) {
            return Ok(subjects
                .iter()
                .map(|subject| subject.finding(model))
                .collect());
        }
        let mut variant = without_properties(model);
        for (subject, places) in subjects.iter().zip(&ready) {
            for &place in places {
                subject.add_strengthened(&mut variant, place);
            }
        }
        let variant = project.with_model(variant);
        let outcome = decide(
            &variant,
            &variant.all_properties(),
            &settings.for_follow_up(),
        )?;
        let mut verdicts = outcome.decisions.iter().map(verdict_on_variant);
        for (subject, places) in subjects.iter_mut().zip(ready) {
            for place in places {
                subject.verdicts[place] =
                    Some(verdicts.next().expect("each property has a decision"));
            }
        }
    }
}

/// A part also matters if it guards a division or an index, so that the property would fail without
/// it.
fn verdict_on_variant(decision: &Decision) -> Verdict {
    match decision.result.verdict {
        _ if decision.error.is_some() => Verdict::Violated,
        Verdict::Holds if decision.may_fail => Verdict::Unknown,
        verdict => verdict,
    }
}

/// A property under analysis. Its parts are named by their place in the list.
struct Subject<'a> {
    property: &'a Property,
    parts: Parts,
    /// For each part that has been tried, the verdict on the property with that part at its worst.
    verdicts: Vec<Option<Verdict>>,
}

impl<'a> Subject<'a> {
    fn new(model: &Model, property: &'a Property) -> Self {
        let parts =
            Parts::of(model, &property.spec).expect("only a formula or an invariant can hold");
        Self {
            property,
            verdicts: vec![None; parts.list.len()],
            parts,
        }
    }

    fn is_vacuous(&self, place: usize) -> bool {
        self.verdicts[place] == Some(Verdict::Holds)
    }

    /// The parts to try next. The first is the whole property, which always matters.
    fn ready_parts(&self) -> Vec<usize> {
        (1..self.verdicts.len())
            .filter(|&place| self.is_ready(place))
            .collect()
    }

    /// A part is worth trying once none of its operands is known or still able to matter.
    fn is_ready(&self, place: usize) -> bool {
        let part = &self.parts.list[place];
        let is_constant = self.parts.without_negation(part.id).id == Formula::<ExprId>::TRUE;
        let is_settled = |&operand: &usize| {
            self.is_vacuous(operand) || self.parts.list[operand].polarity == Polarity::Mixed
        };
        self.verdicts[place].is_none()
            && part.polarity != Polarity::Mixed
            && !is_constant
            && part.operands.iter().flatten().all(is_settled)
    }

    fn add_strengthened(&self, variant: &mut Model, place: usize) {
        let Property {
            kind,
            span,
            ref spec,
            ..
        } = *self.property;
        let spec = strengthened(
            &mut variant.exprs,
            spec,
            &self.parts,
            &self.parts.list[place],
        );
        variant.properties.push(Property {
            name: None,
            kind,
            text: String::new(),
            span,
            spec,
        });
    }

    fn finding(&self, model: &Model) -> Vacuity {
        let mut texts = Vec::new();
        // The depth of the vacuous part that the walk is inside, if it is.
        let mut vacuous_depth = None;
        for (place, part) in self.parts.list.iter().enumerate() {
            if vacuous_depth.is_some_and(|depth| part.depth > depth) {
                continue;
            }
            vacuous_depth = None;
            if self.is_vacuous(place) {
                vacuous_depth = Some(part.depth);
                let text = self.parts.text(model, part);
                if !texts.contains(&text) {
                    texts.push(text);
                }
            }
        }
        Vacuity {
            parts: texts,
            complete: !self.verdicts.contains(&Some(Verdict::Unknown)),
        }
    }
}
