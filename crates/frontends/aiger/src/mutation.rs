//! The mutation operators for a circuit, whose ASCII form has a line for each gate and latch.

use orbcheck_model::{Edit, ExprId, Model, Mutant};

use crate::file::Literal;

/// Adds the mutant in which the file has `code` in place of `literal`, which makes `mutated` of
/// `original`.
fn replace(
    model: &mut Model,
    [original, mutated]: [ExprId; 2],
    literal: Literal,
    code: u32,
    change: String,
) -> ExprId {
    let span = literal.span;
    let text = code.to_string();
    let edits = vec![Edit { span, text }];
    model.mutate(
        original,
        mutated,
        Mutant {
            span,
            change,
            edits,
        },
    )
}

fn negate(model: &mut Model, literal: Literal, value: ExprId, role: &str) -> ExprId {
    let negated = model.exprs.not(value);
    let change = format!("negate the {role} {}", literal.code);
    replace(model, [value, negated], literal, literal.code ^ 1, change)
}

/// Negates and drops an operand of a gate.
pub fn operand(model: &mut Model, literal: Literal, value: ExprId) -> ExprId {
    let value = negate(model, literal, value, "operand");
    let always = model.exprs.bool(true);
    let change = format!("drop the operand {}", literal.code);
    replace(model, [value, always], literal, 1, change)
}

/// Negates the next state of a latch, and freezes the latch.
pub fn next_state(
    model: &mut Model,
    latch: Literal,
    current: ExprId,
    literal: Literal,
    value: ExprId,
) -> ExprId {
    let value = negate(model, literal, value, "next state");
    let change = format!("freeze the latch {}", latch.code);
    replace(model, [value, current], literal, latch.code, change)
}
