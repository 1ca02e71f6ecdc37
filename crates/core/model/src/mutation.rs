//! Mutants, as a frontend describes them.
//!
//! A frontend builds a *mutant schema* (Untch, Offutt and Harrold, 1993): one model with a frozen
//! selector, which is the original where that is 0, and mutant `n` where it is `n`.

use rustc_hash::FxHashMap;

use crate::domain::Domain;
use crate::expr::{ExprId, VarId};
use crate::source::Span;
use crate::system::{Model, VarKind};

/// The selector's name, which no model can have.
const SELECTOR_NAME: &str = "#mutant";

/// A change to the source text.
#[derive(Clone, Debug)]
pub struct Edit {
    /// What is replaced. It is empty for an insertion.
    pub span: Span,
    /// What takes its place.
    pub text: String,
}

/// One small change to the source. It applies to every instance of its module.
#[derive(Clone, Debug)]
pub struct Mutant {
    /// What is changed.
    pub span: Span,
    /// How, as in "negate `x > 3`".
    pub change: String,
    /// The edits that make this mutant of the source, in order. A frontend may leave them out.
    pub edits: Vec<Edit>,
}

/// The values that an integer variable keeps to in one mutant, whose domain may hold many more.
#[derive(Clone, Copy, Debug)]
pub struct VarRange {
    /// The variable.
    pub var: VarId,
    /// The least value.
    pub low: i128,
    /// The greatest.
    pub high: i128,
}

/// The mutants of a schema, numbered from 1.
#[derive(Clone, Debug, Default)]
pub struct Mutations {
    /// The variable that picks a mutant.
    pub selector: Option<VarId>,
    /// By number, with the original at 0: the narrower ranges that a frontend has inferred. It may
    /// end early.
    pub ranges: Vec<Vec<VarRange>>,
    /// `None` for one that has been withdrawn.
    mutants: Vec<Option<Mutant>>,
    numbers: FxHashMap<(Span, String), usize>,
}

impl Mutations {
    /// The greatest value of a selector. No file within the size limit has so many mutants.
    pub const MAX_NUMBER: i128 = i32::MAX as i128;

    /// The number of a mutant, which is added unless another instance has done that.
    pub fn number(&mut self, mutant: Mutant) -> usize {
        let key = (mutant.span, mutant.change.clone());
        *self.numbers.entry(key).or_insert_with(|| {
            self.mutants.push(Some(mutant));
            self.mutants.len()
        })
    }

    /// Takes back a mutant that the schema cannot express, such as one that would change a type.
    pub fn withdraw(&mut self, number: usize) {
        self.mutants[number - 1] = None;
    }

    pub(crate) fn ranges(&self, number: usize) -> &[VarRange] {
        self.ranges.get(number).map_or(&[], Vec::as_slice)
    }

    /// Each mutant with its number.
    pub fn iter(&self) -> impl Iterator<Item = (usize, &Mutant)> {
        (1..)
            .zip(&self.mutants)
            .filter_map(|(number, mutant)| Some((number, mutant.as_ref()?)))
    }
}

impl Model {
    /// Declares the selector of a mutant schema.
    pub fn add_mutant_selector(&mut self) -> VarId {
        let domain = Domain::Range {
            low: 0,
            high: Mutations::MAX_NUMBER,
        };
        let selector = self.add_var(
            SELECTOR_NAME.into(),
            domain,
            VarKind::Frozen,
            Span::default(),
        );
        self.mutations.selector = Some(selector);
        selector
    }

    /// The expression that is `mutated` in this mutant, and `original` in all others.
    ///
    /// # Panics
    ///
    /// If the model has no selector, or the types of the two do not join.
    pub fn mutate(&mut self, original: ExprId, mutated: ExprId, mutant: Mutant) -> ExprId {
        let selector = self.mutations.selector.expect("a schema has a selector");
        let selector = self.read(selector);
        let number = self.mutations.number(mutant);
        let number = self.exprs.int(number as i128);
        let is_selected = self.exprs.equal(selector, number);
        self.exprs.ite(is_selected, mutated, original)
    }
}
