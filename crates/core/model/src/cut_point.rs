//! Cut points: places where a signal is cut off from its readers, so that a fault can be put between
//! them.

use rustc_hash::FxHashMap;

use crate::expr::{Expr, ExprId, VarId};
use crate::source::{Diagnostic, Span};
use crate::system::{Domain, Model, VarKind};

/// In front of a name, this stands for the value that the name would have if no fault were active.
pub const HEALTHY_PREFIX: &str = "healthy#";

/// Asks a frontend to cut a signal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CutPointRequest {
    pub name: String,
    /// The least and the greatest integer that faults put in its place. A frontend that simplifies
    /// by the ranges of values has to allow for these.
    pub faulty_bounds: Option<(i128, i128)>,
}

impl CutPointRequest {
    pub fn named(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            faulty_bounds: None,
        }
    }

    /// The error for a model in which only variables can be cut, and none has this name.
    pub fn no_such_variable(&self) -> Diagnostic {
        Diagnostic::error(None, format!("the model has no variable `{}`", self.name))
            .with_help("`orbcheck export --to smv` shows the names of its variables")
    }
}

/// One value whose readers read a variable instead.
#[derive(Clone, Copy, Debug)]
pub struct Splice {
    /// What the readers read. It has no assignment, and is an input if `original` reads one.
    pub placeholder: VarId,
    /// What they would have read. It may read other placeholders.
    pub original: ExprId,
}

#[derive(Clone, Debug)]
pub struct CutPoint {
    pub name: String,
    /// The signal's type as its author gave it.
    pub declared: Domain,
    /// Its value in a state.
    pub main: Splice,
    /// The values that code gives a variable, and reads again, within one step.
    pub intermediate: Vec<Splice>,
}

impl CutPoint {
    pub fn splices(&self) -> impl Iterator<Item = Splice> {
        std::iter::once(self.main).chain(self.intermediate.iter().copied())
    }

    /// The variable that it cuts off from its readers, unless that is a `DEFINE`.
    pub fn variable(&self, model: &Model) -> Option<VarId> {
        let &Expr::Var(var) = model.exprs.get(self.main.original) else {
            return None;
        };
        (model.var(var).name == self.name).then_some(var)
    }
}

impl Model {
    /// Adds a placeholder with values in `domain` for `original`, a value of the signal `name`.
    pub fn splice(&mut self, name: &str, original: ExprId, domain: Domain, span: Span) -> Splice {
        let kind = if self.exprs.facts(original).reads_input {
            VarKind::Input
        } else {
            VarKind::State
        };
        Splice {
            placeholder: self.add_var(format!("{name}#tap"), domain, kind, span),
            original,
        }
    }

    /// Cuts variables of a finished model, which must not have been simplified by what they can
    /// hold.
    pub fn cut_variables(&mut self, requests: &[CutPointRequest]) -> Result<(), Diagnostic> {
        let mut placeholders = FxHashMap::default();
        for request in requests {
            let named = self
                .var_ids()
                .find(|&var| self.var(var).name == request.name);
            let var = named.ok_or_else(|| request.no_such_variable())?;
            let declared = self.var(var).domain.clone();
            let original = self.read(var);
            let main = self.splice(
                &request.name,
                original,
                declared.clone(),
                self.var(var).span,
            );
            placeholders.insert(var, self.read(main.placeholder));
            self.cut_points.push(CutPoint {
                name: request.name.clone(),
                declared,
                main,
                intermediate: Vec::new(),
            });
        }
        if !placeholders.is_empty() {
            self.substitute(&placeholders);
        }
        Ok(())
    }

    /// For each placeholder, what its readers would read if nothing were cut.
    pub fn uncut_values(&mut self) -> FxHashMap<VarId, ExprId> {
        let splices = self.cut_points.iter().flat_map(CutPoint::splices);
        self.exprs.close_substitution(
            splices
                .map(|splice| (splice.placeholder, splice.original))
                .collect(),
        )
    }
}
