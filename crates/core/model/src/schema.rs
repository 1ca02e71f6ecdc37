//! Takes the original and the mutants out of a mutant schema, in time that follows the size of each
//! change.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::deep;
use crate::domain::Domain;
use crate::expr::{BinaryOp, Expr, ExprId, Exprs, VarId};
use crate::system::Model;
use crate::value::Value;

/// For each expression of the schema that a mutant changes, what it is in that mutant.
#[derive(Clone, Debug, Default)]
pub struct Changes(FxHashMap<ExprId, ExprId>);

impl Changes {
    /// Whether the mutant changes this expression of the schema.
    pub fn contains(&self, expr: ExprId) -> bool {
        self.0.contains_key(&expr)
    }
}

/// A mutant schema, with the original and the mutants' expressions added to its store.
pub struct Schema {
    model: Model,
    /// For each expression of the schema, what it is in the original.
    originals: Vec<ExprId>,
    /// For each expression of the schema, those that have it as an operand.
    users: Vec<Vec<ExprId>>,
    /// For each mutant's number, the conditions that it is selected, now or in the next state.
    switches: FxHashMap<usize, Vec<ExprId>>,
}

impl Exprs {
    /// The number `n`, if `expr` is `selector = n`.
    pub fn mutant_selected_by(&self, expr: ExprId, selector: VarId) -> Option<usize> {
        let &Expr::Binary(BinaryOp::Equal, left, right) = self.get(expr) else {
            return None;
        };
        match (self.get(left), self.as_const(right)?) {
            (&(Expr::Var(var) | Expr::Next(var)), &Value::Int(number)) if var == selector => {
                usize::try_from(number).ok()
            }
            _ => None,
        }
    }

    /// Copies an expression of another store into this one. `done` remembers the copies.
    fn import(&mut self, from: &Self, id: ExprId, done: &mut FxHashMap<ExprId, ExprId>) -> ExprId {
        if let Some(&copy) = done.get(&id) {
            return copy;
        }
        let node = from.get(id);
        node.for_each_operand(|operand| _ = deep(|| self.import(from, operand, done)));
        let facts = from.facts(id);
        let is_input = matches!(node, Expr::Var(_)) && facts.reads_input;
        let copy = self.intern_leaf(
            node.map_operands(|operand| done[&operand]),
            facts.ty,
            is_input,
        );
        done.insert(id, copy);
        copy
    }
}

impl Schema {
    /// Builds the original.
    ///
    /// # Panics
    ///
    /// If the model has no selector.
    pub fn new(mut model: Model) -> Self {
        let selector = model.mutations.selector.expect("a schema has a selector");
        let exprs = &mut model.exprs;
        let count = exprs.len();
        let mut originals: Vec<ExprId> = Vec::with_capacity(count);
        let mut users = vec![Vec::new(); count];
        let mut switches: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for id in (0..count as u32).map(ExprId) {
            exprs
                .get(id)
                .for_each_operand(|operand| users[operand.index()].push(id));
            originals.push(match exprs.mutant_selected_by(id, selector) {
                Some(number) => {
                    switches.entry(number).or_default().push(id);
                    exprs.bool(false)
                }
                None => exprs.rebuild(id, |operand| originals[operand.index()]),
            });
        }
        // Nothing reads it any more, and with one value it takes no bits.
        model.vars[selector.index()].domain = Domain::Range { low: 0, high: 0 };
        Self {
            model,
            originals,
            users,
            switches,
        }
    }

    /// The schema itself. Its store also has all that [`Self::resolve`] gives.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// Builds the expressions of the mutant with this number.
    pub fn changes(&mut self, number: usize) -> Changes {
        let mut changes = Changes::default();
        let switches = self.switches.get(&number).cloned().unwrap_or_default();
        // Operands have smaller ids than their users, so this order meets them first.
        let mut pending = BTreeSet::from_iter(switches.iter().copied());
        let selector = self
            .model
            .mutations
            .selector
            .expect("a schema has a selector");
        while let Some(id) = pending.pop_first() {
            let exprs = &mut self.model.exprs;
            let resolve = |id: ExprId| *changes.0.get(&id).unwrap_or(&self.originals[id.index()]);
            let changed = match exprs.mutant_selected_by(id, selector) {
                Some(_) => exprs.bool(true),
                None => exprs.rebuild(id, resolve),
            };
            if changed != self.originals[id.index()] {
                changes.0.insert(id, changed);
                pending.extend(&self.users[id.index()]);
            }
        }
        changes
    }

    /// What an expression of the schema is in a mutant, or with no changes in the original.
    pub fn resolve(&self, expr: ExprId, changes: &Changes) -> ExprId {
        *changes
            .0
            .get(&expr)
            .unwrap_or(&self.originals[expr.index()])
    }

    /// A mutant, or with no changes the original, as a model with a small store of its own.
    pub fn extract(&self, changes: &Changes) -> Extract<'_> {
        let source = &self.model;
        let mut extract = Extract {
            schema: self,
            model: source.without_expressions(),
            copies: FxHashMap::default(),
        };
        let mut exprs = Exprs::default();
        extract.model.map_expressions(|root| {
            exprs.import(
                &source.exprs,
                self.resolve(root, changes),
                &mut extract.copies,
            )
        });
        extract.model.exprs = exprs;
        extract
    }
}

/// One model out of a schema, to which parts of the others can be added.
pub struct Extract<'a> {
    schema: &'a Schema,
    /// It has the variables and the properties of the schema, and no `DEFINE`s.
    pub model: Model,
    copies: FxHashMap<ExprId, ExprId>,
}

impl Extract<'_> {
    /// Adds what an expression of the schema is under these changes.
    pub fn import(&mut self, expr: ExprId, changes: &Changes) -> ExprId {
        let resolved = self.schema.resolve(expr, changes);
        let from = &self.schema.model.exprs;
        self.model.exprs.import(from, resolved, &mut self.copies)
    }
}

impl Model {
    /// The system and its properties, whose ids point into no store yet.
    fn without_expressions(&self) -> Self {
        Self {
            symbols: self.symbols.clone(),
            vars: self.vars.clone(),
            init: self.init.clone(),
            invar: self.invar.clone(),
            trans: self.trans.clone(),
            justice: self.justice.clone(),
            compassion: self.compassion.clone(),
            properties: self.properties.clone(),
            failures: self.failures.clone(),
            failures_are_routine: self.failures_are_routine,
            selector: self.selector,
            constraints_only_select: self.constraints_only_select,
            has_inferred_ranges: self.has_inferred_ranges,
            states_need_a_step: self.states_need_a_step,
            ..Self::default()
        }
    }
}
