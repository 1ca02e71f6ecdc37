//! Our operations in terms of OxiDD's.

use oxidd_core::function::{
    BooleanFunction, BooleanFunctionQuant, BooleanOperator, Function as _, FunctionSubst,
};
use oxidd_core::util::{AllocResult, EdgeDropGuard, Own, Ref, Subst, Substitution};
use oxidd_core::{ApplyCache, DiagramRules, HasApplyCache, Manager as _, Node};
use oxidd_rules_bdd::complement_edge::{BCDDOp, BCDDRules, EdgeTag};
use rustc_hash::FxHashMap;

use super::exported::Exported;
use super::types::{Function, Manager, OxiddEdge};
use crate::store::{Action, Actions, Operation};

/// An edge that someone else keeps alive.
pub type Operand<'a, 'id> = Ref<'a, OxiddEdge<'id>>;

/// A new reference to a result, unless the array of nodes is full.
pub type Outcome<'id> = AllocResult<Own<OxiddEdge<'id>>>;

/// The negative and the positive cofactor of `f` at `level`, which is not below its top.
pub fn cofactors<'a, 'id>(
    manager: &'a Manager<'id>,
    f: Operand<'a, 'id>,
    level: u32,
) -> (Operand<'a, 'id>, Operand<'a, 'id>) {
    let node = manager.get_node(f);
    let is_at_level = node.level() == level;
    match node {
        // OxiDD lists the high child first.
        Node::Inner(node) if is_at_level => (
            BCDDRules::cofactor(f.tag(), node, 1),
            BCDDRules::cofactor(f.tag(), node, 0),
        ),
        _ => (f, f),
    }
}

/// "If `level` then `high` else `low`", where `level` is above the tops of both.
pub fn make_node<'id>(
    manager: &Manager<'id>,
    level: u32,
    low: Operand<'_, 'id>,
    high: Operand<'_, 'id>,
) -> Outcome<'id> {
    let children = [high, low].map(|child| manager.clone_edge(child));
    BCDDRules::reduce(manager, level, children).then_insert(manager, level)
}

/// The restrict operator of Coudert and Madre. OxiDD's operation of that name takes only a cube, and
/// is never called here, so its key in the computed table is free.
fn restrict<'id>(
    manager: &Manager<'id>,
    f: Operand<'_, 'id>,
    care: Operand<'_, 'id>,
) -> Outcome<'id> {
    let is_constant = |edge| manager.get_node(edge).is_any_terminal();
    let is_false = |edge| is_constant(edge) && edge.tag() == EdgeTag::Complemented;
    if is_constant(f) || is_constant(care) {
        return Ok(manager.clone_edge(f));
    }
    let cache = manager.apply_cache();
    if let Some(known) = cache.get(manager, BCDDOp::Restrict, &[f, care]) {
        return Ok(known);
    }
    let level = |edge| manager.get_node(edge).level();
    let level = level(f).min(level(care));
    let (f0, f1) = cofactors(manager, f, level);
    let (care0, care1) = cofactors(manager, care, level);
    let result = if f0 == f1 {
        let either = EdgeDropGuard::new(manager, Function::or_edge(manager, care0, care1)?);
        restrict(manager, f, either.borrowed())?
    } else if is_false(care0) {
        restrict(manager, f1, care1)?
    } else if is_false(care1) {
        restrict(manager, f0, care0)?
    } else {
        let low = EdgeDropGuard::new(manager, restrict(manager, f0, care0)?);
        let high = EdgeDropGuard::new(manager, restrict(manager, f1, care1)?);
        make_node(manager, level, low.borrowed(), high.borrowed())?
    };
    cache.add(manager, BCDDOp::Restrict, &[f, care], result.borrowed());
    Ok(result)
}

/// [`Actions`] in the forms that OxiDD takes.
struct Prepared {
    /// The conjunction of the variables to quantify.
    quantified: Function,
    renaming: Subst<Function>,
}

impl Prepared {
    fn new(manager: &Manager<'_>, actions: &Actions<'_>) -> AllocResult<Self> {
        let var_at = |level: usize| manager.level_to_var(level as u32);
        let falsity = Function::f(manager);
        let mut quantified = Function::t(manager);
        let mut renamed = Vec::new();
        let mut replacements = Vec::new();
        for (level, action) in actions.by_level.iter().enumerate().rev() {
            let partner = match action {
                Action::Keep => continue,
                Action::Quantify => {
                    let rest = quantified.as_edge(manager);
                    let cube = make_node(manager, level as u32, falsity.as_edge(manager), rest)?;
                    quantified = Function::from_edge(manager, cube);
                    continue;
                }
                Action::Unprime => level - 1,
                Action::Prime => level + 1,
            };
            renamed.push(var_at(level));
            replacements.push(Function::var(manager, var_at(partner))?);
        }
        Ok(Self {
            quantified,
            renaming: Subst::new(renamed, replacements),
        })
    }

    fn rename<'id>(&self, manager: &Manager<'id>, f: Operand<'_, 'id>) -> Outcome<'id> {
        let renaming = &self.renaming;
        let as_edges = renaming.map(|(var, replacement)| (var, replacement.as_edge(manager)));
        Function::substitute_edge(manager, f, as_edges)
    }

    fn and_exists<'id>(
        &self,
        manager: &Manager<'id>,
        f: Operand<'_, 'id>,
        g: Operand<'_, 'id>,
    ) -> Outcome<'id> {
        let quantified = self.quantified.as_edge(manager);
        let product = Function::apply_exists_edge(manager, BooleanOperator::And, f, g, quantified)?;
        self.rename(manager, EdgeDropGuard::new(manager, product).borrowed())
    }
}

/// Runs operations, and keeps the cubes and substitutions that they need.
#[derive(Default)]
pub struct Operations {
    /// By [`Actions::id`].
    prepared: FxHashMap<u32, Prepared>,
}

impl Operations {
    fn prepare(&mut self, manager: &Manager<'_>, actions: &Actions<'_>) -> AllocResult<&Prepared> {
        use std::collections::hash_map::Entry;
        Ok(match self.prepared.entry(actions.id) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(slot) => slot.insert(Prepared::new(manager, actions)?),
        })
    }

    pub fn run<'id>(
        &mut self,
        manager: &Manager<'id>,
        exported: &Exported,
        operation: Operation<'_>,
    ) -> Outcome<'id> {
        let import = |edge| exported.import(manager, edge);
        match operation {
            Operation::And(f, g) | Operation::Intersects(f, g) => {
                Function::and_edge(manager, import(f), import(g))
            }
            Operation::Xor(f, g) => Function::xor_edge(manager, import(f), import(g)),
            Operation::Ite(f, g, h) => Function::ite_edge(manager, import(f), import(g), import(h)),
            Operation::Restrict { f, care } => restrict(manager, import(f), import(care)),
            Operation::AndExists(f, g, actions) => {
                let actions = self.prepare(manager, actions)?;
                actions.and_exists(manager, import(f), import(g))
            }
            Operation::AndExistsPrimed {
                f,
                renaming,
                g,
                actions,
            } => {
                let renaming = self.prepare(manager, renaming)?;
                let primed = EdgeDropGuard::new(manager, renaming.rename(manager, import(f))?);
                let actions = self.prepare(manager, actions)?;
                actions.and_exists(manager, primed.borrowed(), import(g))
            }
        }
    }
}
