//! Which subexpressions are printed once, as a `DEFINE`, and then referred to by name. A model is a
//! graph with sharing, so to write it out as a tree could take exponential space.

use orbcheck_model::{Expr, ExprId, Model, Type, UnaryOp};
use rustc_hash::FxHashMap;

use super::printer::is_word_set;

/// A shared subexpression of up to this many nodes is written out at each use.
const MAX_REPEATED_NODES: u32 = 4;
/// A subexpression nested this deep gets a name, for the sake of readers that recurse.
const MAX_DEPTH: u32 = 100;

fn can_be_named(model: &Model, expr: ExprId) -> bool {
    let leaf = matches!(
        model.exprs.get(expr),
        Expr::Const(_) | Expr::Var(_) | Expr::Next(_) | Expr::Fail(..)
    );
    !leaf && !is_word_set(model, expr)
}

/// For each compound expression that a `DEFINE` names, the first such name. `names` has one for
/// each of the model's `DEFINE`s.
pub fn first_defines<N>(model: &Model, names: impl Iterator<Item = N>) -> FxHashMap<ExprId, N> {
    let mut named = FxHashMap::default();
    for (define, name) in model
        .defines
        .iter()
        .zip(names)
        .filter(|(define, _)| can_be_named(model, define.value))
    {
        named.entry(define.value).or_insert(name);
    }
    named
}

/// The expressions that the sections of the model hold directly.
fn roots(model: &Model) -> Vec<ExprId> {
    let assignments = model
        .vars
        .iter()
        .flat_map(|var| [var.init, var.next, var.always])
        .flatten();
    let mut roots: Vec<_> = assignments.map(|assignment| assignment.value).collect();
    roots.extend(model.defines.iter().map(|define| define.value));
    let constraints = [&model.init, &model.invar, &model.trans, &model.justice];
    roots.extend(
        constraints
            .into_iter()
            .flatten()
            .map(|constraint| constraint.holds),
    );
    roots.extend(
        model
            .compassion
            .iter()
            .flat_map(|(premise, response)| [premise.holds, response.holds]),
    );
    roots.extend(
        model
            .properties
            .iter()
            .flat_map(|property| property.spec.atoms()),
    );
    roots
}

/// How often the text would hold each expression, by its index, if each parent is written once.
fn count_uses(model: &Model) -> Vec<u8> {
    let exprs = &model.exprs;
    let mut uses = vec![0u8; exprs.len()];
    for root in roots(model) {
        uses[root.index()] = uses[root.index()].saturating_add(1);
    }
    // An expression comes after its operands, so this meets every parent first.
    for id in (0..exprs.len() as u32).map(ExprId).rev() {
        // SMV has no notation for these two, and their expansions repeat an operand.
        let repeats_operands = match *exprs.get(id) {
            _ if uses[id.index()] == 0 => continue,
            Expr::Unary(UnaryOp::ToWord { .. }, operand) => {
                matches!(exprs.ty(operand), Type::Int { .. })
            }
            Expr::In(_, set) => is_word_set(model, set),
            _ => false,
        };
        let more = if repeats_operands { 2 } else { 1 };
        exprs.get(id).for_each_operand(|operand| {
            uses[operand.index()] = uses[operand.index()].saturating_add(more)
        });
    }
    uses
}

/// The extent of an expression as it is printed, where a name is a leaf.
#[derive(Clone, Copy)]
struct Extent {
    depth: u32,
    size: u32,
}

const LEAF: Extent = Extent { depth: 0, size: 1 };

/// The expressions that are too deep, or that would be written twice and are not tiny.
pub fn needing_names(model: &Model) -> Vec<ExprId> {
    let uses = count_uses(model);
    let mut extents: Vec<Extent> = Vec::new();
    let mut chosen = Vec::new();
    for id in (0..model.exprs.len() as u32).map(ExprId) {
        let mut extent = LEAF;
        model.exprs.get(id).for_each_operand(|operand| {
            let inner = extents[operand.index()];
            extent.depth = extent.depth.max(inner.depth + 1);
            extent.size = extent.size.saturating_add(inner.size);
        });
        let is_too_deep = uses[id.index()] > 0 && extent.depth >= MAX_DEPTH;
        let is_shared = uses[id.index()] > 1 && extent.size > MAX_REPEATED_NODES;
        if (is_too_deep || is_shared) && can_be_named(model, id) {
            chosen.push(id);
            extent = LEAF;
        }
        extents.push(extent);
    }
    chosen
}
