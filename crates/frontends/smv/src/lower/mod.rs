//! Syntax tree to flat model: instantiation, names, types and the static checks.
//!
//! The modules are first instantiated into a symbol table. Expressions are then lowered on demand,
//! each `DEFINE` and parameter once, so that a name may be used before it is declared. A parameter
//! called `instance` is the module instance in which names are looked up.

mod arrays;
mod assign;
mod constraints;
mod coverage;
mod cut_points;
mod cycles;
mod declare;
mod expr;
mod forall;
mod functions;
mod instantiate;
mod invariants;
mod mutation;
mod operators;
mod properties;
mod resolve;
mod scope;
mod temporal;
mod term;
mod variables;

use orbcheck_model::{
    CutPointRequest, Define, Diagnostic, ExprId, FileId, Instrumentation, Model, Sources, Span,
    Type, deep,
};
use rustc_hash::{FxHashMap, FxHashSet};

pub use self::expr::misplaced_temporal;
pub use self::scope::Scope;
use self::scope::{EntityId, ROOT};
use self::term::{Arrays, Term};
use crate::limits;
use crate::syntax::Syntax;
use crate::syntax::ast::{Ast, Item, Name, Names, NodeId};

type Result<T> = std::result::Result<T, Diagnostic>;

fn error<T>(span: Span, message: impl Into<String>) -> Result<T> {
    Err(Diagnostic::error(span, message))
}

/// What an expression may read.
#[derive(Clone, Copy, PartialEq, Eq)]
enum MayRead {
    /// The current state only.
    State,
    /// The current state and the inputs.
    Inputs,
    /// The next state as well.
    Step,
}

/// The state of one lowering. Each file of this module adds the methods for one construct.
pub struct Lowerer<'a> {
    ast: &'a Ast,
    names: &'a Names,
    sources: &'a Sources,
    model: &'a mut Model,
    scope: Scope,
    arrays: Arrays,
    /// The instances of a module share its run-time errors.
    failures: FxHashMap<(Span, String, Type), ExprId>,
    /// The entities that get a cut point, each with its index in the model's list once it is read.
    cut_points: FxHashMap<EntityId, Option<usize>>,
    mentioned: FxHashMap<EntityId, invariants::Mentions>,
    property_names: FxHashSet<String>,
    /// The values of the names that `forall` binds around the current expression.
    forall_values: FxHashMap<Name, Term>,
    /// `None` unless the model is to get cover points.
    path: Option<coverage::Path>,
    branches: Vec<coverage::Branch>,
    /// `None` unless the model is to be a mutant schema.
    mutator: Option<mutation::Mutator>,
    /// The depth of recursion, for [`limits::NESTING`].
    depth: usize,
    /// The steps so far, for [`limits::EXPANSION`].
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
            forall_values: FxHashMap::default(),
            path: None,
            branches: Vec::new(),
            mutator: None,
            depth: 0,
            spent: 0,
        }
    }

    /// Lowers the items of a model file.
    pub fn program(
        &mut self,
        file: FileId,
        items: &'a [Item],
        cut_points: &[CutPointRequest],
        instrumentation: Instrumentation,
    ) -> Result<()> {
        if instrumentation == Instrumentation::Mutations {
            self.model.add_mutant_selector();
            self.mutator = Some(mutation::Mutator::default());
        }
        let hierarchy = self.instantiate(file, items)?;
        let defines = self.declare_defines(&hierarchy.items)?;
        self.declare_selector(&hierarchy.processes)?;
        self.declare_variables(&hierarchy.variables)?;
        let cut = self.place_cut_points(cut_points)?;
        if instrumentation == Instrumentation::Coverage {
            self.start_coverage();
        }
        self.record_defines(&defines)?;
        self.assignments(&hierarchy.items)?;
        self.constraints_and_properties(&hierarchy.items)?;
        if instrumentation == Instrumentation::Coverage {
            self.finish_coverage();
        }
        self.mutator = None;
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

    /// Counts steps of flattening, and fails if they or the expressions pass their limit.
    fn spend(&mut self, steps: usize, span: Span) -> Result<()> {
        self.spent = limits::EXPANSION.check(self.spent.saturating_add(steps), span)?;
        limits::EXPRESSIONS
            .check(self.model.exprs.len(), span)
            .map(drop)
    }

    /// Every recursion over the input passes through here, which limits it and grows the stack.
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
