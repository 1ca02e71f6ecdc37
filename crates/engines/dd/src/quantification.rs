//! Existential quantification and the relational product (and-exists), with renaming fused in.

use std::cell::RefCell;

use orbcheck_engine::Stop;

use crate::edge::{Edge, TRUE};
use crate::handle::Bdd;
use crate::manager::Manager;
use crate::order::Order;
use crate::store::{Action, Actions, Operation};
use crate::var::Var;

/// Which variables an operation quantifies existentially, and which it renames.
///
/// Results are cached under this value, so it pays to keep one and use it again.
pub struct Quantification {
    /// See [`Actions::id`].
    id: u32,
    actions: Vec<(Var, Action)>,
    by_level: RefCell<ActionsByLevel>,
}

/// The actions as a store looks them up, which holds for one variable order only.
#[derive(Default)]
struct ActionsByLevel {
    actions: Vec<Action>,
    /// The version of the order that it was filled in for.
    version: Option<u64>,
}

impl Quantification {
    /// Calls `work` with the action at each level of `order`.
    fn with_actions<T>(&self, order: &Order, work: impl FnOnce(&Actions<'_>) -> T) -> T {
        if self.by_level.borrow().version != Some(order.version()) {
            *self.by_level.borrow_mut() = self.actions_by_level(order);
        }
        work(&Actions {
            id: self.id,
            by_level: &self.by_level.borrow().actions,
        })
    }

    fn actions_by_level(&self, order: &Order) -> ActionsByLevel {
        let level = |var: Var| order.level(var) as usize;
        let levels = self.actions.iter().map(|&(var, _)| level(var) + 1).max();
        let mut actions = vec![Action::Keep; levels.unwrap_or(0)];
        for &(var, action) in &self.actions {
            actions[level(var)] = action;
        }
        ActionsByLevel {
            actions,
            version: Some(order.version()),
        }
    }
}

impl Manager<'_> {
    /// Says to quantify `quantified`, and to replace each of `renamed` by the other variable of its
    /// pair. That one must be absent from the operands or, if it is a current variable, quantified.
    pub fn quantification(
        &self,
        quantified: impl IntoIterator<Item = Var>,
        renamed: impl IntoIterator<Item = Var>,
    ) -> Quantification {
        let quantified = quantified.into_iter().map(|var| (var, Action::Quantify));
        let renamed = renamed.into_iter().map(|var| {
            if var.is_primed() {
                (var, Action::Unprime)
            } else {
                (var, Action::Prime)
            }
        });
        let id = self.next_quantification_id.get();
        self.next_quantification_id.set(id + 2);
        Quantification {
            id,
            actions: quantified.chain(renamed).collect(),
            by_level: RefCell::default(),
        }
    }

    /// `f`, quantified and renamed.
    pub fn apply(&self, f: &Bdd, quantification: &Quantification) -> Result<Bdd, Stop> {
        self.product(f.edge, TRUE, quantification)
    }

    /// The relational product: the conjunction of `f` and `g`, quantified and renamed in one pass.
    pub fn and_exists(
        &self,
        f: &Bdd,
        g: &Bdd,
        quantification: &Quantification,
    ) -> Result<Bdd, Stop> {
        self.product(f.edge, g.edge, quantification)
    }

    fn product(&self, f: Edge, g: Edge, quantification: &Quantification) -> Result<Bdd, Stop> {
        let edge = self.managed.borrow_mut().run(|store, order| {
            quantification.with_actions(order, |actions| {
                store.compute(Operation::AndExists(f, g, actions))
            })
        })?;
        Ok(self.hold(edge))
    }

    /// The relational product of `apply(f, renaming)` and `g`, which the native store computes without building the former.
    ///
    /// `renaming` must only prime. `quantification` must only quantify, and must never be used with
    /// another renaming, since results are cached under it alone.
    pub fn and_exists_primed(
        &self,
        f: &Bdd,
        renaming: &Quantification,
        g: &Bdd,
        quantification: &Quantification,
    ) -> Result<Bdd, Stop> {
        let edge = self.managed.borrow_mut().run(|store, order| {
            renaming.with_actions(order, |renaming| {
                quantification.with_actions(order, |actions| {
                    store.compute(Operation::AndExistsPrimed {
                        f: f.edge,
                        renaming,
                        g: g.edge,
                        actions,
                    })
                })
            })
        })?;
        Ok(self.hold(edge))
    }
}
