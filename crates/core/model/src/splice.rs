//! Puts cut points into a model, and finds what their readers would read without them.

use rustc_hash::FxHashMap;

use crate::cut_point::{CutPoint, CutPointRequest, Splice};
use crate::domain::Domain;
use crate::expr::{Expr, ExprId, VarId};
use crate::source::{Diagnostic, Span};
use crate::system::{Model, VarKind};

impl CutPoint {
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
    /// hold. It fails if a request names no variable.
    pub fn cut_variables(&mut self, requests: &[CutPointRequest]) -> Result<(), Diagnostic> {
        let mut placeholders = FxHashMap::default();
        for request in requests {
            let named = self
                .var_ids()
                .find(|&var| self.var(var).name == request.name);
            let var = named.ok_or_else(|| request.no_such_variable())?;
            let declared = self.var(var).domain.clone();
            let span = self.var(var).span;
            let original = self.read(var);
            let main = self.splice(&request.name, original, declared.clone(), span);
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
        let originals = splices.map(|splice| (splice.placeholder, splice.original));
        self.exprs.close_substitution(originals.collect())
    }
}
