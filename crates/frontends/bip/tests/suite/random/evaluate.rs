//! The expressions and statements of a random system, on concrete values.

use super::system::{Expr, RANGE, Statement, Y};

/// A value, or a run-time error.
pub type Outcome<T> = Result<T, &'static str>;

fn value(expr: &Expr, vars: &[i64]) -> Outcome<i64> {
    match expr {
        &Expr::Number(number) => Ok(number),
        &Expr::Var(var) => Ok(vars[var]),
        Expr::Not(inner) => Ok(1 - value(inner, vars)?),
        Expr::Apply(op, left, right) => apply(op, left, right, vars),
    }
}

/// As in C, booleans are 0 and 1, and `&&` and `||` skip an operand that cannot matter.
fn apply(op: &str, left: &Expr, right: &Expr, vars: &[i64]) -> Outcome<i64> {
    let a = value(left, vars)?;
    if (op, a) == ("&&", 0) || (op, a) == ("||", 1) {
        return Ok(a);
    }
    let b = value(right, vars)?;
    Ok(match op {
        "&&" | "||" => b,
        "+" => a + b,
        "-" => a - b,
        "*" => a * b,
        "/" => a.checked_div(b).ok_or("division by zero")?,
        "%" => a % b,
        "&" => a & b,
        "|" => a | b,
        "^" => a ^ b,
        "==" => (a == b).into(),
        "!=" => (a != b).into(),
        "<" => (a < b).into(),
        "<=" => (a <= b).into(),
        ">" => (a > b).into(),
        _ => (a >= b).into(),
    })
}

pub fn holds(guard: &Option<Expr>, vars: &[i64]) -> Outcome<bool> {
    guard
        .as_ref()
        .map_or(Ok(true), |guard| Ok(value(guard, vars)? == 1))
}

/// Runs code. With `annotated`, it is an atom's, whose `y` must stay in its range.
pub fn run(code: &[Statement], vars: &mut [i64], annotated: bool) -> Outcome<()> {
    for statement in code {
        match statement {
            Statement::Assign(var, expr) => vars[*var] = value(expr, vars)?,
            Statement::If(when, then, otherwise) => {
                let branch = if value(when, vars)? == 1 {
                    then
                } else {
                    otherwise
                };
                run(branch, vars, annotated)?;
            }
        }
        if annotated && !RANGE.contains(&vars[Y]) {
            return Err("out of range");
        }
    }
    Ok(())
}
