//! Syntax tree to flat model: instantiation, names, types and the static checks.
//!
//! The modules are first unfolded into a tree of names. Expressions are then lowered on demand,
//! each `DEFINE` and parameter once, so that a name may be used before it is declared.

mod arrays;
mod assign;
mod cut_points;
mod cycles;
mod expr;
mod forall;
mod functions;
mod instantiate;
mod invariants;
mod operators;
mod properties;
mod resolve;
mod scope;
mod temporal;
mod term;
mod variables;

use orbcheck_model::{
    Constraint, CutPointRequest, Define, Diagnostic, Expr, ExprId, FileId, Model, Sources, Span,
    Type, deep,
};
use rustc_hash::{FxHashMap, FxHashSet};

use self::arrays::Arrays;
pub use self::expr::misplaced_temporal;
use self::instantiate::Placed;
pub use self::scope::Scope;
use self::scope::{EntityId, ROOT};
use self::term::Term;
pub use self::variables::only_value;
use crate::limits;
use crate::syntax::Syntax;
use crate::syntax::ast::{Ast, ConstraintKind, Item, ItemKind, Name, Names, NodeId};
use crate::text::quoted;

type Result<T> = std::result::Result<T, Diagnostic>;

fn error<T>(span: Span, message: impl Into<String>) -> Result<T> {
    Err(Diagnostic::error(span, message))
}

/// What an expression may read besides the current state.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reach {
    State,
    Inputs,
    Step,
}

pub struct Lowerer<'a> {
    ast: &'a Ast,
    names: &'a Names,
    sources: &'a Sources,
    model: &'a mut Model,
    scope: Scope,
    arrays: Arrays,
    /// The instances of a module share its run-time errors.
    failures: FxHashMap<(Span, String, Type), ExprId>,
    /// Once a cut entity has been read, the place of its cut point in the model's list.
    cut_points: FxHashMap<EntityId, Option<usize>>,
    mentioned: FxHashMap<EntityId, invariants::Mentions>,
    property_names: FxHashSet<String>,
    /// The values of the names that `forall` binds around the current expression.
    bound: FxHashMap<Name, Term>,
    depth: usize,
    spent: usize,
}

impl<'a> Lowerer<'a> {
    pub fn new(
        syntax: &'a Syntax,
        sources: &'a Sources,
        model: &'a mut Model,
        scope: Scope,
    ) -> Self {
        let property_names = model
            .properties
            .iter()
            .filter_map(|property| property.name.clone())
            .collect();
        Self {
            ast: &syntax.ast,
            names: &syntax.names,
            sources,
            model,
            scope,
            arrays: Arrays::default(),
            failures: FxHashMap::default(),
            cut_points: FxHashMap::default(),
            mentioned: FxHashMap::default(),
            property_names,
            bound: FxHashMap::default(),
            depth: 0,
            spent: 0,
        }
    }

    pub fn program(
        &mut self,
        file: FileId,
        items: &'a [Item],
        cut_points: &[CutPointRequest],
    ) -> Result<()> {
        let unfolded = self.unfold(file, items)?;
        let defines = self.declare_defines(&unfolded.items)?;
        self.declare_selector(&unfolded.processes)?;
        self.declare_variables(&unfolded.variables)?;
        let cut = self.place_cut_points(cut_points)?;
        self.record_defines(&defines)?;
        self.assignments(&unfolded.items)?;
        self.constraints_and_properties(&unfolded.items)?;
        self.finish_cut_points(&cut)
    }

    pub fn lone_expression(&mut self, node: NodeId) -> Result<ExprId> {
        Ok(self.scalar(node, ROOT)?.id)
    }

    /// Lowers every `DEFINE`, used or not, and lists it in the model.
    fn record_defines(&mut self, defines: &[EntityId]) -> Result<()> {
        for &entity in defines {
            let span = self.scope[entity].span;
            let mut pending = vec![(self.full_name(entity, span)?, self.value_of(entity, span)?)];
            while let Some((name, term)) = pending.pop() {
                self.spend(4 + name.len() / 16, span)?;
                match term {
                    Term::Scalar(value) => self.model.defines.push(Define {
                        name,
                        value: value.id,
                        span,
                    }),
                    Term::Array(array) => {
                        let cells = self.arrays[array].indexed_cells().rev();
                        pending
                            .extend(cells.map(|(index, cell)| (format!("{name}[{index}]"), cell)));
                    }
                }
            }
        }
        Ok(())
    }

    fn constraints_and_properties(&mut self, items: &[Placed]) -> Result<()> {
        for &Placed { item, at, .. } in items {
            match item.kind {
                ItemKind::Constraint(kind, node) => {
                    let (reach, place) = match kind {
                        ConstraintKind::Init => (Reach::State, "`INIT`"),
                        ConstraintKind::Invar => (Reach::State, "`INVAR`"),
                        ConstraintKind::Trans => (Reach::Step, "`TRANS`"),
                        ConstraintKind::Justice => (Reach::Inputs, "a fairness constraint"),
                    };
                    let constraint = self.constraint(node, at, reach, place)?;
                    match kind {
                        ConstraintKind::Init => self.model.init.push(constraint),
                        ConstraintKind::Invar => self.model.invar.push(constraint),
                        ConstraintKind::Trans => self.model.trans.push(constraint),
                        ConstraintKind::Justice => self.model.justice.push(constraint),
                    }
                }
                ItemKind::Compassion(often, then) => {
                    let mut side =
                        |node| self.constraint(node, at, Reach::Inputs, "a fairness constraint");
                    let pair = (side(often)?, side(then)?);
                    self.model.compassion.push(pair);
                }
                ItemKind::Specification(specification) => {
                    self.property(specification, item.span, at)?
                }
                _ => {}
            }
        }
        self.model.properties.sort_by_key(|property| property.kind);
        Ok(())
    }

    fn constraint(
        &mut self,
        node: NodeId,
        at: EntityId,
        reach: Reach,
        place: &str,
    ) -> Result<Constraint> {
        let (holds, span) = (self.boolean(node, at)?, self.ast[node].span);
        self.check_reach(holds, span, reach, place)?;
        Ok(Constraint { holds, span })
    }

    fn check_reach(&self, expr: ExprId, span: Span, reach: Reach, place: &str) -> Result<()> {
        let exprs = &self.model.exprs;
        let offends = |id| {
            let facts = exprs.facts(id);
            (facts.reads_next && reach != Reach::Step)
                || (facts.reads_input && reach == Reach::State)
        };
        let mut culprit = Some(expr).filter(|&id| offends(id));
        while let Some(id) = culprit.take() {
            let what = match *exprs.get(id) {
                Expr::Var(var) => {
                    format!("the input variable {}", quoted(&self.model.var(var).name))
                }
                Expr::Next(var) => quoted(&format!("next({})", self.model.var(var).name)),
                ref other => {
                    other.for_each_operand(|operand| {
                        culprit = culprit.or(offends(operand).then_some(operand))
                    });
                    continue;
                }
            };
            return error(span, format!("{place} cannot depend on {what}"));
        }
        Ok(())
    }

    /// A run-time error with the type of `like`.
    fn failure(&mut self, cause: &str, span: Span, like: ExprId) -> ExprId {
        let ty = self.model.exprs.ty(like);
        *self
            .failures
            .entry((span, cause.into(), ty))
            .or_insert_with(|| self.model.fail(cause, span, ty))
    }

    /// `value` if `safe` holds, and a run-time error if not.
    fn guarded(&mut self, safe: ExprId, value: ExprId, cause: &str, span: Span) -> ExprId {
        if self.model.exprs.as_bool(safe) == Some(true) {
            return value;
        }
        let failure = self.failure(cause, span, value);
        self.model.exprs.ite(safe, value, failure)
    }

    fn spend(&mut self, steps: usize, span: Span) -> Result<()> {
        self.spent = limits::EXPANSION.check(self.spent.saturating_add(steps), span)?;
        limits::EXPRESSIONS
            .check(self.model.exprs.len(), span)
            .map(drop)
    }

    /// Every recursion over the input passes through here.
    fn nested<T>(&mut self, span: Span, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.spend(1, span)?;
        self.depth = limits::NESTING.check(self.depth + 1, span)?;
        let result = deep(|| work(self));
        self.depth -= 1;
        result
    }

    fn full_name(&mut self, entity: EntityId, span: Span) -> Result<String> {
        let name = self.scope.full_name(entity, self.names);
        self.spend(name.len() / 8, span)?;
        Ok(name)
    }

    fn source(&self, span: Span) -> &'a str {
        &self.sources.text(span.file)[span.start as usize..span.end as usize]
    }

    /// Where `span` is, as seen from a message about `here`.
    fn place_of(&self, span: Span, here: Span) -> String {
        let line = self.sources.line(span);
        if span.file == here.file {
            format!("line {line}")
        } else {
            format!("{}:{line}", self.sources.name(span.file))
        }
    }
}
