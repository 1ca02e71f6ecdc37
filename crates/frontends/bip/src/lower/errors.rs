//! Run-time errors, such as an overflow or a second token in a place.
//!
//! Every expression that lowering builds is total. The conditions under which the BIP code would
//! have failed are collected on the side, and become constraints of their own at the end.

use orbcheck_model::{Constraint, Diagnostic, ExprId, Span, Type};

use super::{Lowering, Purpose};

/// An error that the BIP code can run into.
pub struct RuntimeError {
    /// The condition under which it happens.
    pub when: ExprId,
    cause: String,
    span: Span,
}

impl Lowering<'_> {
    /// Records an error that happens where all `conditions` hold, unless that folds to false.
    pub fn error_if(
        &mut self,
        conditions: impl IntoIterator<Item = ExprId>,
        span: Span,
        cause: impl FnOnce() -> String,
    ) {
        let when = self.model.exprs.and(conditions);
        if self.model.exprs.as_bool(when) != Some(false) {
            self.errors.push(RuntimeError {
                when,
                cause: cause(),
                span,
            });
        }
    }

    /// A condition that fails where one of `errors` happens, and is `otherwise` elsewhere.
    pub fn fail_on(&mut self, errors: Vec<RuntimeError>, otherwise: ExprId) -> ExprId {
        let mut branches = Vec::new();
        for RuntimeError { when, cause, span } in errors {
            branches.push((when, self.model.fail(cause, span, Type::Bool)));
        }
        self.model.exprs.case(branches, otherwise)
    }

    /// Makes the model fail on the errors of the `initial` transitions, and on all recorded since.
    /// An export cannot say that, and gets a warning instead.
    pub fn add_error_constraints(&mut self, initial: Vec<RuntimeError>) {
        let later = std::mem::take(&mut self.errors);
        if initial.is_empty() && later.is_empty() {
            return;
        }
        if self.purpose == Purpose::Export {
            let message =
                "the export leaves out run-time errors, such as an overflow or a second token";
            let warning =
                Diagnostic::warning(None, message).with_help("`orbcheck check` finds them");
            self.model.warnings.push(warning);
            return;
        }
        if let Some(constraint) = self.error_constraint(initial) {
            self.model.init.push(constraint);
        }
        if let Some(constraint) = self.error_constraint(later) {
            self.model.trans.push(constraint);
        }
    }

    /// A constraint that removes no behaviour, and fails where one of `errors` happens.
    fn error_constraint(&mut self, errors: Vec<RuntimeError>) -> Option<Constraint> {
        let span = errors.first()?.span;
        let no_error = self.model.exprs.bool(true);
        let outcome = self.fail_on(errors, no_error);
        Some(Constraint {
            holds: self.model.exprs.evaluated(outcome),
            span,
        })
    }
}
