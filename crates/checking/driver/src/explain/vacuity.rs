//! The parts of a true property that do not matter.
//!
//! A part does not matter if the property still holds with that part at its worst: false where
//! being true helps, and true where being false does (Kupferman and Vardi, "Vacuity detection in
//! temporal model checking", 2003). Then nothing inside the part matters either, so the search goes
//! from the atoms up.

use orbcheck_model::{
    ExprId, Exprs, Formula, FormulaId, Invariant, Model, Property, Spec, Temporal, deep,
};
use rustc_hash::FxHashMap;

use super::parts::{Part, Parts};
use crate::{Decision, Error, Project, Settings, Verdict, decide};

#[derive(Clone, Debug)]
pub struct Vacuity {
    /// The largest parts that do not matter.
    pub parts: Vec<String>,
    /// False if a limit left the question open for some part.
    pub complete: bool,
}

struct Subject<'a> {
    property: &'a Property,
    parts: Parts,
    /// For each part that has been tried, the verdict on the property with that part at its worst.
    verdicts: Vec<Option<Verdict>>,
}

impl Subject<'_> {
    fn is_idle(&self, part: usize) -> bool {
        self.verdicts[part] == Some(Verdict::Holds)
    }

    fn ready_parts(&self) -> impl Iterator<Item = usize> {
        (1..self.verdicts.len()).filter(|&place| {
            let part = &self.parts.list[place];
            let is_constant = self.parts.unsigned(part.id).0 == Formula::<ExprId>::TRUE;
            let passes = |&operand: &usize| {
                self.is_idle(operand) || self.parts.list[operand].positive.is_none()
            };
            let operands_idle = part
                .operands
                .as_ref()
                .is_none_or(|all| all.iter().all(passes));
            self.verdicts[place].is_none()
                && part.positive.is_some()
                && !is_constant
                && operands_idle
        })
    }

    fn finding(&self, model: &Model) -> Vacuity {
        let (mut parts, mut covered_below) = (Vec::new(), usize::MAX);
        for (place, part) in self.parts.list.iter().enumerate() {
            if part.depth <= covered_below {
                covered_below = if self.is_idle(place) {
                    part.depth
                } else {
                    usize::MAX
                };
                let text = self.is_idle(place).then(|| self.parts.text(model, part));
                parts.extend(text.filter(|text| !parts.contains(text)));
            }
        }
        Vacuity {
            parts,
            complete: !self.verdicts.contains(&Some(Verdict::Unknown)),
        }
    }
}

/// One finding for each of the properties, which must hold.
pub fn vacuity(
    project: &Project,
    holding: &[usize],
    settings: &Settings,
) -> Result<Vec<Vacuity>, Error> {
    let model = &project.model;
    let subject = |&index: &usize| {
        let property = &model.properties[index];
        let parts =
            Parts::of(model, &property.spec).expect("only a formula or an invariant can hold");
        Subject {
            property,
            verdicts: vec![None; parts.list.len()],
            parts,
        }
    };
    let mut subjects: Vec<_> = holding.iter().map(subject).collect();
    loop {
        let ready = subjects
            .iter()
            .enumerate()
            .flat_map(|(at, it)| it.ready_parts().map(move |part| (at, part)));
        let trials: Vec<_> = ready.collect();
        if trials.is_empty() {
            return Ok(subjects
                .iter()
                .map(|subject| subject.finding(model))
                .collect());
        }
        let mut variant = Model {
            properties: Vec::new(),
            ..Model::clone(model)
        };
        for &(at, part) in &trials {
            let Subject {
                property, parts, ..
            } = &subjects[at];
            let spec = at_its_worst(&mut variant.exprs, &property.spec, parts, &parts.list[part]);
            variant.properties.push(Property {
                name: None,
                kind: property.kind,
                text: String::new(),
                span: property.span,
                spec,
            });
        }
        let variant = project.with_model(variant);
        let outcome = decide(
            &variant,
            &variant.all_properties(),
            &settings.for_follow_up(),
        )?;
        for ((at, part), decision) in trials.into_iter().zip(outcome.decisions) {
            subjects[at].verdicts[part] = Some(verdict_on_variant(&decision));
        }
    }
}

/// A part also matters if it guards a division or an index, so that the property would fail without
/// it.
fn verdict_on_variant(decision: &Decision) -> Verdict {
    match decision.verdict {
        _ if decision.error.is_some() => Verdict::Violated,
        Verdict::Holds if decision.may_fail => Verdict::Unknown,
        verdict => verdict,
    }
}

fn at_its_worst(exprs: &mut Exprs, spec: &Spec, parts: &Parts, part: &Part) -> Spec {
    let (id, plain) = parts.unsigned(part.id);
    let target = (id, part.positive.map(|positive| positive == plain));
    let mut rewriter = Rewriter {
        exprs,
        source: &parts.formula,
        target,
        result: Formula::default(),
        done: FxHashMap::default(),
    };
    let root = rewriter.rewrite(parts.formula.root, Some(true));
    if let (&Spec::Invariant(invariant), Piece::Plain(holds)) = (spec, root) {
        return Spec::Invariant(Invariant { holds, ..invariant });
    }
    rewriter.result.root = rewriter.temporal(root);
    if matches!(spec, Spec::Ctl(_)) {
        Spec::Ctl(rewriter.result)
    } else {
        Spec::Ltl(rewriter.result)
    }
}

/// What has no temporal operator becomes one atom again, as the engines like it.
#[derive(Clone, Copy)]
enum Piece {
    Plain(ExprId),
    Temporal(FormulaId),
}

struct Rewriter<'a> {
    exprs: &'a mut Exprs,
    source: &'a Formula<ExprId>,
    target: (FormulaId, Option<bool>),
    result: Formula<ExprId>,
    done: FxHashMap<(FormulaId, Option<bool>), Piece>,
}

impl Rewriter<'_> {
    fn temporal(&mut self, piece: Piece) -> FormulaId {
        match piece {
            Piece::Plain(expr) if self.exprs.as_bool(expr) == Some(true) => Formula::<ExprId>::TRUE,
            Piece::Plain(expr) => self.result.atom(expr),
            Piece::Temporal(id) => id,
        }
    }

    fn rewrite(&mut self, id: FormulaId, positive: Option<bool>) -> Piece {
        if let Some(&known) = self.done.get(&(id, positive)) {
            return known;
        }
        let piece = deep(|| match self.source.get(id) {
            _ if (id, positive) == self.target => {
                Piece::Plain(self.exprs.bool(positive == Some(false)))
            }
            Temporal::True => Piece::Plain(self.exprs.bool(true)),
            Temporal::Atom(atom) => Piece::Plain(atom),
            Temporal::Not(a) => match self.rewrite(a, positive.map(|it| !it)) {
                Piece::Plain(expr) => Piece::Plain(self.exprs.not(expr)),
                Piece::Temporal(inner) => Piece::Temporal(self.result.not(inner)),
            },
            Temporal::And(a, b) => match [a, b].map(|operand| self.rewrite(operand, positive)) {
                [Piece::Plain(a), Piece::Plain(b)] => Piece::Plain(self.exprs.and([a, b])),
                pieces => {
                    let [a, b] = pieces.map(|piece| self.temporal(piece));
                    Piece::Temporal(self.result.and(a, b))
                }
            },
            node => {
                let inside = positive.filter(|_| !matches!(node, Temporal::Iff(..)));
                let node = node.map(
                    |atom| atom,
                    |operand| {
                        let piece = self.rewrite(operand, inside);
                        self.temporal(piece)
                    },
                );
                Piece::Temporal(self.result.add(node))
            }
        });
        self.done.insert((id, positive), piece);
        piece
    }
}
