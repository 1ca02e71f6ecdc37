//! Existential quantification and the relational product (and-exists), with renaming fused in.

use std::cell::{Ref, RefCell};

use orbcheck_engine::Stop;

use crate::handle::Bdd;
use crate::kernels::{Action, Actions};
use crate::manager::Manager;
use crate::store::{KernelResult, Store};
use crate::table::{Edge, TRUE};
use crate::var::Var;

/// Which variables an operation quantifies existentially, and which it renames.
///
/// Results are cached under this value, so it pays to keep one and use it again.
pub struct Quantification {
    /// Its tag in the computed table. The one after it is for [`Manager::and_exists_primed`].
    tag: u32,
    actions: Vec<(Var, Action)>,
    by_level: RefCell<ActionsByLevel>,
}

/// The actions as a kernel looks them up, which holds for one variable order only.
#[derive(Default)]
struct ActionsByLevel {
    actions: Vec<Action>,
    /// How many reorderings there had been when it was filled in.
    reorderings: Option<u64>,
}

impl Quantification {
    /// The action at each level of the current order.
    fn by_level(&self, store: &Store<'_>) -> Ref<'_, [Action]> {
        self.refresh(store);
        Ref::map(self.by_level.borrow(), |by_level| &by_level.actions[..])
    }

    fn refresh(&self, store: &Store<'_>) {
        let mut by_level = self.by_level.borrow_mut();
        let reorderings = Some(store.statistics.reorderings);
        if by_level.reorderings == reorderings {
            return;
        }
        by_level.reorderings = reorderings;
        let level = |var: Var| store.level_of[var.index()] as usize;
        let levels = self.actions.iter().map(|&(var, _)| level(var) + 1).max();
        by_level.actions = vec![Action::Keep; levels.unwrap_or(0)];
        for &(var, action) in &self.actions {
            by_level.actions[level(var)] = action;
        }
    }

    fn and_exists(&self, store: &mut Store<'_>, f: Edge, g: Edge) -> KernelResult {
        let actions = Actions {
            tag: self.tag,
            by_level: &self.by_level(store),
        };
        store.and_exists(f, g, &actions)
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
        let tag = self.next_tag.get();
        self.next_tag.set(tag + 2);
        Quantification {
            tag,
            actions: quantified.chain(renamed).collect(),
            by_level: RefCell::default(),
        }
    }

    /// `f`, quantified and renamed.
    pub fn apply(&self, f: &Bdd, quantification: &Quantification) -> Result<Bdd, Stop> {
        self.run(|store| quantification.and_exists(store, f.edge, TRUE))
    }

    /// The relational product: the conjunction of `f` and `g`, quantified and renamed in one pass.
    pub fn and_exists(
        &self,
        f: &Bdd,
        g: &Bdd,
        quantification: &Quantification,
    ) -> Result<Bdd, Stop> {
        self.run(|store| quantification.and_exists(store, f.edge, g.edge))
    }

    /// The relational product of `apply(f, renaming)` and `g`, without building the former.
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
        self.run(|store| {
            let renaming = renaming.by_level(store);
            let actions = Actions {
                tag: quantification.tag,
                by_level: &quantification.by_level(store),
            };
            store.and_exists_primed(f.edge, g.edge, &renaming, &actions)
        })
    }
}
