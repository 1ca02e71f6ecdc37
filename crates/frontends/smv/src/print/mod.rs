//! Model to SMV text.

mod expr;
mod formula;
mod names;
mod printer;
mod sections;
mod sharing;

use orbcheck_model::{Domain, ExprId, Formula, FormulaId, Model};
use rustc_hash::FxHashMap;

use self::names::{PrintedNames, Spellings};
use self::printer::{Precedence, Printer};
use self::sharing::{first_defines, needing_names};

/// The bytes after which a text for people to read is cut short.
const MAX_SHOWN_BYTES: usize = 2000;

/// The model as one flat module, which NuSMV reads too. Names that SMV forbids are put in quotes.
pub fn print(model: &Model) -> String {
    let mut names = PrintedNames::new(model);
    let mut named = first_defines(model, names.defines.iter().cloned());
    // Shared and deep subexpressions that have no name yet get a `DEFINE` of their own.
    let helpers: Vec<_> = needing_names(model)
        .into_iter()
        .filter(|id| !named.contains_key(id))
        .collect();
    for (&id, number) in helpers.iter().zip(1..) {
        named.insert(id, names.spellings.claim(&format!("_e{number}")));
    }
    let named = named
        .iter()
        .map(|(&id, name)| (id, name.as_str()))
        .collect();
    let mut printer = Printer {
        model,
        names: Some(&names),
        named,
        out: "MODULE main\n".into(),
        max_len: usize::MAX,
    };
    printer.declarations(&names);
    printer.defines(&names, &helpers);
    for (var, name) in model.vars.iter().zip(&names.vars) {
        printer.assignments(var, name);
    }
    printer.constraints();
    let mut labels = Spellings::default();
    for property in &model.properties {
        printer.property(property, &mut labels);
    }
    printer.out
}

/// One expression for people to read: with the names of `DEFINE`s, and cut short if it is very
/// long.
pub fn print_expression(model: &Model, expr: ExprId) -> String {
    abridged_with_defines(model, |printer| printer.expr(expr, Precedence::Any))
}

/// One subformula, in the manner of [`print_expression`].
pub fn print_formula(model: &Model, formula: &Formula<ExprId>, part: FormulaId) -> String {
    abridged_with_defines(model, |printer| printer.formula(formula, part))
}

/// A variable's type, in the manner of [`print_expression`].
pub fn print_domain(model: &Model, domain: &Domain) -> String {
    abridged(model, FxHashMap::default(), |printer| {
        printer.domain(domain)
    })
}

fn abridged_with_defines(model: &Model, write: impl FnOnce(&mut Printer)) -> String {
    let named = first_defines(
        model,
        model.defines.iter().map(|define| define.name.as_str()),
    );
    abridged(model, named, write)
}

/// What `write` writes, with the `named` expressions as their names, and cut short if it is long.
fn abridged<'a>(
    model: &'a Model,
    named: FxHashMap<ExprId, &'a str>,
    write: impl FnOnce(&mut Printer),
) -> String {
    let mut printer = Printer {
        model,
        names: None,
        named,
        out: String::new(),
        max_len: MAX_SHOWN_BYTES,
    };
    write(&mut printer);
    let mut text = printer.out;
    if text.len() > MAX_SHOWN_BYTES {
        text.truncate(text.floor_char_boundary(MAX_SHOWN_BYTES));
        text.push('…');
    }
    text
}
