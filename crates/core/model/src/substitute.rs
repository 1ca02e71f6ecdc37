//! Changes to every use of a variable in a finished model.

use rustc_hash::FxHashMap;

use crate::expr::{Expr, ExprId, Exprs, VarId};
use crate::system::{Constraint, Domain, Model, Spec};

impl Exprs {
    /// What stands in for `expr`, if it is a variable that has a value in `values`, or the next of
    /// one.
    pub fn substitute(
        &mut self,
        expr: ExprId,
        values: &FxHashMap<VarId, ExprId>,
    ) -> Option<ExprId> {
        match *self.get(expr) {
            Expr::Var(var) => values.get(&var).copied(),
            Expr::Next(var) => values.get(&var).map(|&value| self.next(value)),
            _ => None,
        }
    }

    /// `root` with each variable in `values` replaced by the expression beside it.
    pub fn substituted(&mut self, root: ExprId, values: &FxHashMap<VarId, ExprId>) -> ExprId {
        self.rewrite(root, &mut FxHashMap::default(), &mut |exprs, id| {
            exprs.substitute(id, values)
        })
    }

    /// The transitive closure of a substitution: it is applied to its own values until none reads
    /// one of its variables. It must be acyclic, or this does not end.
    pub fn close_substitution(
        &mut self,
        mut values: FxHashMap<VarId, ExprId>,
    ) -> FxHashMap<VarId, ExprId> {
        loop {
            let mut done = FxHashMap::default();
            let mut deeper = values.clone();
            for value in deeper.values_mut() {
                *value = self.rewrite(*value, &mut done, &mut |exprs, id| {
                    exprs.substitute(id, &values)
                });
            }
            if deeper == values {
                return values;
            }
            values = deeper;
        }
    }
}

impl Model {
    /// Every constraint, fairness included.
    pub fn constraints_mut(&mut self) -> impl Iterator<Item = &mut Constraint> {
        let pairs = self
            .compassion
            .iter_mut()
            .flat_map(|(premise, response)| [premise, response]);
        [
            &mut self.init,
            &mut self.invar,
            &mut self.trans,
            &mut self.justice,
        ]
        .into_iter()
        .flatten()
        .chain(pairs)
    }

    /// Makes whatever reads one of these variables read the expression beside it instead.
    pub fn substitute(&mut self, values: &FxHashMap<VarId, ExprId>) {
        let mut exprs = std::mem::take(&mut self.exprs);
        let mut done = FxHashMap::default();
        self.map_expressions(|root| {
            exprs.rewrite(root, &mut done, &mut |exprs, id| {
                exprs.substitute(id, values)
            })
        });
        self.exprs = exprs;
    }

    /// Replaces each expression of the constraints, assignments, `DEFINE`s and properties.
    pub(crate) fn map_expressions(&mut self, mut map: impl FnMut(ExprId) -> ExprId) {
        for constraint in self.constraints_mut() {
            constraint.holds = map(constraint.holds);
        }
        for var in &mut self.vars {
            for assignment in [&mut var.init, &mut var.next, &mut var.always]
                .into_iter()
                .flatten()
            {
                assignment.value = map(assignment.value);
            }
        }
        for define in &mut self.defines {
            define.value = map(define.value);
        }
        for property in &mut self.properties {
            match &mut property.spec {
                Spec::Invariant(invariant) => invariant.holds = map(invariant.holds),
                Spec::Ltl(formula) | Spec::Ctl(formula) => *formula = formula.map_atoms(&mut map),
                Spec::Shortest(from, to) | Spec::Longest(from, to) => {
                    *from = from.map_atoms(&mut map);
                    *to = to.map_atoms(&mut map);
                }
                Spec::Unsupported(_) => {}
            }
        }
    }

    /// Gives variables new domains, and works out the types of their readers again. Ids of such
    /// readers that are kept outside the model go stale.
    pub fn change_domains(&mut self, domains: impl IntoIterator<Item = (VarId, Domain)>) {
        let mut fresh = FxHashMap::default();
        for (var, domain) in domains {
            self.vars[var.index()].domain = domain;
            for leaf in [Expr::Var(var), Expr::Next(var)] {
                self.exprs.ids.remove(&leaf);
            }
            fresh.insert(var, self.read(var));
        }
        self.substitute(&fresh);
    }
}
