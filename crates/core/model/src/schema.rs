//! Takes the original and the mutants out of a mutant schema, in time that follows the size of each
//! change.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::deep;
use crate::domain::Domain;
use crate::expr::{BinaryOp, Expr, ExprId, Exprs, VarId};
use crate::mutation::VarRange;
use crate::system::Model;
use crate::value::Value;

/// What makes one mutant of the schema. The default makes the original.
#[derive(Clone, Debug, Default)]
pub struct Changes {
    number: usize,
    /// For each expression of the schema that the mutant changes, what it is there.
    exprs: FxHashMap<ExprId, ExprId>,
}

impl Changes {
    /// Whether the mutant changes this expression of the schema.
    pub fn contains(&self, expr: ExprId) -> bool {
        self.exprs.contains_key(&expr)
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
        let mut changes = Changes {
            number,
            ..Changes::default()
        };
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
            let resolve = |id: ExprId| {
                *changes
                    .exprs
                    .get(&id)
                    .unwrap_or(&self.originals[id.index()])
            };
            let changed = match exprs.mutant_selected_by(id, selector) {
                Some(_) => exprs.bool(true),
                None => exprs.rebuild(id, resolve),
            };
            if changed != self.originals[id.index()] {
                changes.exprs.insert(id, changed);
                pending.extend(&self.users[id.index()]);
            }
        }
        changes
    }

    /// Whether a variable of the mutant has a value that it lacks in the original.
    pub fn widens_a_domain(&self, changes: &Changes) -> bool {
        let own = self.model.mutations.ranges(changes.number);
        self.model.mutations.ranges(0).iter().any(|original| {
            let is_within = |it: &VarRange| {
                it.var == original.var && original.low <= it.low && it.high <= original.high
            };
            !own.iter().any(is_within)
        })
    }

    /// What an expression of the schema is in a mutant, or with no changes in the original.
    pub fn resolve(&self, expr: ExprId, changes: &Changes) -> ExprId {
        *changes
            .exprs
            .get(&expr)
            .unwrap_or(&self.originals[expr.index()])
    }

    /// A mutant, or with no changes the original, as a model with a small store of its own.
    pub fn extract(&self, changes: &Changes) -> Extract<'_> {
        let mut model = self.model.without_expressions();
        let ranges = self.model.mutations.ranges(changes.number);
        for &VarRange { var, low, high } in ranges {
            model.vars[var.index()].domain = Domain::Range { low, high };
        }
        let mut extract = Extract {
            schema: self,
            model: model.clone(),
            copies: FxHashMap::default(),
        };
        model.map_expressions(|root| extract.import(root, changes));
        model.exprs = std::mem::take(&mut extract.model.exprs);
        for &range in ranges {
            model.clamp_assignments(range);
        }
        extract.model = model;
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
        self.copy(self.schema.resolve(expr, changes))
    }

    /// Copies an expression of the schema's store. Its type follows this model's domains.
    fn copy(&mut self, id: ExprId) -> ExprId {
        if let Some(&copy) = self.copies.get(&id) {
            return copy;
        }
        let from = &self.schema.model.exprs;
        let node = from.get(id);
        node.for_each_operand(|operand| _ = deep(|| self.copy(operand)));
        let copy = match *node {
            Expr::Var(var) => self.model.read(var),
            Expr::Next(var) => {
                let current = self.model.read(var);
                self.model.exprs.next(current)
            }
            _ => {
                let exprs = &mut self.model.exprs;
                let built = exprs.build(node.clone(), |operand| self.copies[&operand]);
                built.unwrap_or_else(|| exprs.intern(node.clone(), from.ty(id)))
            }
        };
        self.copies.insert(id, copy);
        copy
    }
}

impl Model {
    /// Keeps a variable in its range in the unreachable states too, where leaving it is no error.
    fn clamp_assignments(&mut self, VarRange { var, low, high }: VarRange) {
        let exprs = &mut self.exprs;
        let variable = &mut self.vars[var.index()];
        for assignment in [&mut variable.init, &mut variable.next]
            .into_iter()
            .flatten()
        {
            let value = assignment.value;
            let fits = exprs
                .ty(value)
                .bounds()
                .is_none_or(|it| low <= it.0 && it.1 <= high);
            if !fits && !exprs.facts(value).is_set {
                let least = exprs.int(low);
                let range = exprs.range(low, high);
                let is_inside = exprs.member(value, range);
                assignment.value = exprs.ite(is_inside, value, least);
            }
        }
    }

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
