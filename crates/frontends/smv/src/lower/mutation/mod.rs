//! The mutation operators. Each is called with the lowered original, and returns it as it is unless
//! a mutant schema is being built.

mod branches;
mod operators;

use orbcheck_model::{Domain, Edit, ExprId, Mutant, Span, SymbolId, Value, VarId, Word};
use rustc_hash::FxHashMap;

use super::Lowerer;
use super::term::{Scalar, Sort, Term};
use crate::syntax::ast::{NodeId, NodeKind, Operator};
use crate::syntax::one_line;

/// A change quotes at most this many characters of the source.
const MAX_QUOTED: usize = 60;

/// What a lowering keeps while it builds a mutant schema.
#[derive(Default)]
pub struct Mutator {
    /// Whether the text being lowered is behaviour. Fairness and properties are not.
    pub is_active: bool,
    /// The variable whose assignment is being lowered.
    pub assigned: Option<VarId>,
    /// The symbol that takes the place of a target, which all instances must agree on.
    other_targets: FxHashMap<NodeId, Option<SymbolId>>,
    /// The memo of [`Lowerer::pinned`].
    originals: FxHashMap<ExprId, ExprId>,
}

fn edit(span: Span, text: impl Into<String>) -> Edit {
    Edit {
        span,
        text: text.into(),
    }
}

fn before(span: Span, text: &str) -> Edit {
    edit(
        Span {
            end: span.start,
            ..span
        },
        text,
    )
}

fn after(span: Span, text: &str) -> Edit {
    edit(
        Span {
            start: span.end,
            ..span
        },
        text,
    )
}

impl Lowerer<'_> {
    /// Lowers something with mutation on or off, if a schema is being built.
    pub(super) fn mutating<T>(&mut self, is_on: bool, lower: impl FnOnce(&mut Self) -> T) -> T {
        let Some(mutator) = &mut self.mutator else {
            return lower(self);
        };
        let was_on = std::mem::replace(&mut mutator.is_active, is_on);
        let assigned = mutator.assigned.take();
        let result = lower(self);
        if let Some(mutator) = &mut self.mutator {
            mutator.is_active = was_on;
            mutator.assigned = assigned;
        }
        result
    }

    fn is_mutating(&self) -> bool {
        self.mutator.as_ref().is_some_and(|it| it.is_active)
    }

    /// The source at `span` in backticks, on one line and cut short.
    fn excerpt(&self, span: Span) -> String {
        let source = self.source(span);
        let start = &source[..source.floor_char_boundary(4 * MAX_QUOTED)];
        let text = one_line(start);
        let shown = &text[..text.floor_char_boundary(MAX_QUOTED)];
        let is_whole = start.len() == source.len() && shown.len() == text.len();
        format!("`{shown}{}`", if is_whole { "" } else { "..." })
    }

    /// Adds the mutant that has `text` at `span`.
    fn replace(&mut self, original: ExprId, mutated: ExprId, span: Span, text: &str) -> ExprId {
        let mutant = Mutant {
            span,
            change: format!("replace {} by `{text}`", self.excerpt(span)),
            edits: vec![edit(span, text)],
        };
        self.model.mutate(original, mutated, mutant)
    }

    /// Where the language needs a constant, as in a type: the constant that `id` is in the original.
    /// The mutants that would change it are withdrawn. Anything else is returned as it is.
    pub(super) fn pinned(&mut self, id: ExprId) -> ExprId {
        let (Some(mutator), Some(selector)) = (&mut self.mutator, self.model.mutations.selector)
        else {
            return id;
        };
        let exprs = &mut self.model.exprs;
        let original = exprs.rewrite(id, &mut mutator.originals, &mut |exprs, id| {
            exprs
                .mutant_selected_by(id, selector)
                .map(|_| exprs.bool(false))
        });
        if exprs.as_const(original).is_none() {
            return id;
        }
        for part in exprs.subexpressions([id]) {
            if let Some(number) = exprs.mutant_selected_by(part, selector) {
                self.model.mutations.withdraw(number);
            }
        }
        original
    }

    /// Changes a number by one, and drops a `!`.
    pub(super) fn mutate_node(&mut self, node: NodeId, term: Term) -> Term {
        let Term::Scalar(mut scalar) = term else {
            return term;
        };
        if !self.is_mutating() {
            return term;
        }
        let span = self.ast[node].span;
        match self.ast[node].kind {
            NodeKind::Int(_) | NodeKind::Word(_) => {
                for neighbour in neighbours(self.model.exprs.as_const(scalar.id)) {
                    let mut text = neighbour.to_text(&self.model.symbols);
                    if text.starts_with('-') {
                        text = format!("({text})");
                    }
                    let mutated = self.model.exprs.constant(neighbour);
                    scalar.id = self.replace(scalar.id, mutated, span, &text);
                }
            }
            NodeKind::Not(_) => {
                let mutant = Mutant {
                    span,
                    change: format!("drop the `!` of {}", self.excerpt(span)),
                    edits: vec![before(span, "!")],
                };
                let mutated = self.model.exprs.not(scalar.id);
                scalar.id = self.model.mutate(scalar.id, mutated, mutant);
            }
            _ => {}
        }
        Term::Scalar(scalar)
    }

    /// Negates a condition, unless another operator does just that.
    fn negate(&mut self, node: NodeId, condition: ExprId) -> ExprId {
        use Operator::{Equal, NotEqual, Xnor, Xor};
        if let NodeKind::Bool(_)
        | NodeKind::Not(_)
        | NodeKind::Binary(Equal | NotEqual | Xor | Xnor, ..) = self.ast[node].kind
        {
            return condition;
        }
        let span = self.ast[node].span;
        let mutant = Mutant {
            span,
            change: format!("negate {}", self.excerpt(span)),
            edits: vec![before(span, "!("), after(span, ")")],
        };
        let negated = self.model.exprs.not(condition);
        self.model.mutate(condition, negated, mutant)
    }

    /// Changes the value of an assignment or a `DEFINE`.
    pub(super) fn mutate_value(&mut self, node: NodeId, term: Term) -> Term {
        match self.ast[node].kind {
            _ if !self.is_mutating() => term,
            // Its branches have been changed one by one.
            NodeKind::Case(_) | NodeKind::Conditional(..) => term,
            _ => self.mutate_target(node, term, &[]),
        }
    }

    /// Negates a boolean value, and changes a symbolic constant to another: one of the variable that
    /// is assigned, or else one of the `rivals`.
    fn mutate_target(&mut self, node: NodeId, term: Term, rivals: &[Value]) -> Term {
        let Term::Scalar(scalar) = term else {
            return term;
        };
        let span = self.ast[node].span;
        let id = match (self.ast[node].kind, self.model.exprs.as_const(scalar.id)) {
            (NodeKind::Case(_) | NodeKind::Conditional(..), _) => scalar.id,
            (NodeKind::Bool(truth), _) => {
                let opposite = self.model.exprs.bool(!truth);
                self.replace(
                    scalar.id,
                    opposite,
                    span,
                    if truth { "FALSE" } else { "TRUE" },
                )
            }
            (_, Some(&Value::Symbol(symbol))) => match self.other_target(node, symbol, rivals) {
                Some(other) => {
                    let name = self.model.symbols.name(other).to_owned();
                    let other = self.model.exprs.constant(Value::Symbol(other));
                    self.replace(scalar.id, other, span, &name)
                }
                None => scalar.id,
            },
            _ if scalar.is(Sort::Bool) => self.negate(node, scalar.id),
            _ => scalar.id,
        };
        Term::Scalar(Scalar { id, ..scalar })
    }

    /// The symbol after `symbol` in its enumeration.
    fn other_target(
        &mut self,
        node: NodeId,
        symbol: SymbolId,
        rivals: &[Value],
    ) -> Option<SymbolId> {
        let mutator = self.mutator.as_mut()?;
        let own = Value::Symbol(symbol);
        let values = match mutator.assigned.map(|var| &self.model.var(var).domain) {
            Some(Domain::Enum(values)) if values.contains(&own) => values,
            _ => rivals,
        };
        *mutator.other_targets.entry(node).or_insert_with(|| {
            let (earlier, later) = values.split_at(values.iter().position(|it| *it == own)?);
            later.iter().chain(earlier).find_map(|value| match *value {
                Value::Symbol(other) if other != symbol => Some(other),
                _ => None,
            })
        })
    }

    /// Freezes a variable: its `next` assignment, of `value` to `target`, keeps it as it is.
    pub(super) fn freeze(&mut self, target: NodeId, value: NodeId, var: VarId, next: Term) -> Term {
        let Term::Scalar(scalar) = next else {
            return next;
        };
        let current = self.model.read(var);
        let own = Scalar::of(current, &self.model.exprs);
        if !self.is_mutating() || scalar.id == current || !own.sort.accepts(scalar.sort) {
            return next;
        }
        let span = self.ast[target].span;
        let mutant = Mutant {
            span,
            change: format!("freeze {}", self.excerpt(span)),
            edits: vec![edit(self.ast[value].span, self.source(span))],
        };
        let id = self.model.mutate(scalar.id, current, mutant);
        Term::Scalar(Scalar { id, ..scalar })
    }

    /// Drops an `INIT`, `INVAR` or `TRANS`.
    pub(super) fn drop_constraint(&mut self, holds: ExprId, span: Span) -> ExprId {
        if !self.is_mutating() {
            return holds;
        }
        let mutant = Mutant {
            span,
            change: format!("drop the constraint {}", self.excerpt(span)),
            edits: vec![edit(span, "TRUE")],
        };
        let always = self.model.exprs.bool(true);
        self.model.mutate(holds, always, mutant)
    }
}

/// The numbers one below and one above a constant.
fn neighbours(constant: Option<&Value>) -> Vec<Value> {
    let step = |by: i128| match constant? {
        Value::Int(number) => Some(Value::Int(number + by)),
        Value::Word(word) => {
            let number = word.number() + by;
            Some(Value::Word(Word::wrapping(
                &number,
                word.width,
                word.signed,
            )))
        }
        _ => None,
    };
    let mut neighbours: Vec<_> = [-1, 1].into_iter().filter_map(step).collect();
    neighbours.dedup();
    neighbours
}
