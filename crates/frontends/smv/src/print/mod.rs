//! Model to SMV text.

mod expr;
mod formula;
mod names;
mod sections;
mod sharing;

use orbcheck_model::{Domain, ExprId, Formula, FormulaId, Model};
use rustc_hash::FxHashMap;

use self::expr::{Precedence, Printer};
use self::names::{PrintedNames, Spellings};
use self::sharing::{first_defines, needing_names};

/// The bytes after which a text for people to read is cut short.
const LONGEST_SHOWN: usize = 2000;

/// The model as one flat module, which NuSMV reads too. Names that SMV forbids are put in quotes.
pub fn print(model: &Model) -> String {
    let mut names = PrintedNames::new(model);
    let mut named = first_defines(model, names.defines.iter().cloned());
    let helpers: Vec<_> = needing_names(model)
        .into_iter()
        .filter(|id| !named.contains_key(id))
        .collect();
    for (&id, number) in helpers.iter().zip(1..) {
        named.insert(id, names.spellings.of(&format!("_e{number}")));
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
    shown(model, |printer| printer.expr(expr, Precedence::Any))
}

/// One subformula, in the manner of [`print_expression`].
pub fn print_formula(model: &Model, formula: &Formula<ExprId>, part: FormulaId) -> String {
    shown(model, |printer| printer.formula(formula, part))
}

/// A variable's type, in the manner of [`print_expression`].
pub fn print_domain(model: &Model, domain: &Domain) -> String {
    shown_with(model, FxHashMap::default(), |printer| {
        printer.domain(domain)
    })
}

fn shown(model: &Model, write: impl FnOnce(&mut Printer)) -> String {
    let named = first_defines(
        model,
        model.defines.iter().map(|define| define.name.as_str()),
    );
    shown_with(model, named, write)
}

fn shown_with<'a>(
    model: &'a Model,
    named: FxHashMap<ExprId, &'a str>,
    write: impl FnOnce(&mut Printer),
) -> String {
    let mut printer = Printer {
        model,
        names: None,
        named,
        out: String::new(),
        max_len: LONGEST_SHOWN,
    };
    write(&mut printer);
    let mut text = printer.out;
    if text.len() > LONGEST_SHOWN {
        text.truncate(text.floor_char_boundary(LONGEST_SHOWN));
        text.push('…');
    }
    text
}
