//! Model to SMV text.

mod expr;
mod formula;
mod names;

use orbcheck_model::{
    Domain, Expr, ExprId, Formula, FormulaId, Invariant, Model, Property, Spec, Type, UnaryOp,
    VarKind, Variable,
};
use rustc_hash::FxHashMap;

use self::expr::{Precedence, Printer, is_word_set};
use self::names::{Names, Spellings};
use crate::lower::only_value;

/// A subexpression nested this deep gets a name, for the sake of readers that recurse.
const DEEPEST: u32 = 100;
/// Formulas have no names for shared parts, so their text can be exponentially long.
const LONGEST_FORMULA: usize = 16 << 20;
const LONGEST_SHOWN: usize = 2000;

/// The model as one flat module, which NuSMV reads too. Names that SMV forbids are put in quotes.
pub fn print(model: &Model) -> String {
    let mut names = Names::new(model);
    let mut named = first_defines(model, names.defines.iter().cloned());
    let helpers: Vec<_> = needing_names(model)
        .into_iter()
        .filter(|id| !named.contains_key(id))
        .collect();
    named.extend(
        helpers
            .iter()
            .zip(1..)
            .map(|(&id, number)| (id, names.spellings.of(&format!("_e{number}")))),
    );
    let named = named
        .iter()
        .map(|(&id, name)| (id, name.as_str()))
        .collect();
    let mut printer = Printer {
        model,
        names: Some(&names),
        named,
        out: "MODULE main\n".into(),
        room: usize::MAX,
    };
    printer.declarations(&names);
    printer.defines(&names, &helpers);
    model
        .vars
        .iter()
        .zip(&names.vars)
        .for_each(|(var, name)| printer.assignments(var, name));
    printer.constraints();
    let mut labels = Spellings::default();
    model
        .properties
        .iter()
        .for_each(|property| printer.property(property, &mut labels));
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
        room: LONGEST_SHOWN,
    };
    write(&mut printer);
    let mut text = printer.out;
    if text.len() > LONGEST_SHOWN {
        text.truncate(text.floor_char_boundary(LONGEST_SHOWN));
        text.push('…');
    }
    text
}

fn can_be_named(model: &Model, expr: ExprId) -> bool {
    let leaf = matches!(
        model.exprs.get(expr),
        Expr::Const(_) | Expr::Var(_) | Expr::Next(_) | Expr::Fail(..)
    );
    !leaf && !is_word_set(model, expr)
}

/// For each compound expression that a `DEFINE` names, the first such name.
fn first_defines<N>(model: &Model, names: impl Iterator<Item = N>) -> FxHashMap<ExprId, N> {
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
            .flat_map(|(often, then)| [often.holds, then.holds]),
    );
    roots.extend(
        model
            .properties
            .iter()
            .flat_map(|property| property.spec.atoms()),
    );
    roots
}

/// The expressions that are too deep, or that would be written twice and are not tiny.
fn needing_names(model: &Model) -> Vec<ExprId> {
    let (exprs, ids) = (&model.exprs, (0..model.exprs.len() as u32).map(ExprId));
    let mut uses = vec![0u8; exprs.len()];
    roots(model)
        .into_iter()
        .for_each(|root| uses[root.index()] = uses[root.index()].saturating_add(1));
    for id in ids.clone().rev() {
        let repeats = match *exprs.get(id) {
            _ if uses[id.index()] == 0 => continue,
            Expr::Unary(UnaryOp::ToWord { .. }, operand) => {
                matches!(exprs.ty(operand), Type::Int { .. })
            }
            Expr::In(_, set) => is_word_set(model, set),
            _ => false,
        };
        let more = if repeats { 2 } else { 1 };
        exprs.get(id).for_each_operand(|operand| {
            uses[operand.index()] = uses[operand.index()].saturating_add(more)
        });
    }
    let (mut measures, mut chosen) = (Vec::<(u32, u32)>::new(), Vec::new());
    for id in ids {
        let (mut depth, mut size) = (0, 1u32);
        exprs.get(id).for_each_operand(|operand| {
            let (inner_depth, inner_size) = measures[operand.index()];
            (depth, size) = (depth.max(inner_depth + 1), size.saturating_add(inner_size));
        });
        let wanted = uses[id.index()] > 0 && depth >= DEEPEST || uses[id.index()] > 1 && size > 4;
        if wanted && can_be_named(model, id) {
            chosen.push(id);
            (depth, size) = (0, 1);
        }
        measures.push((depth, size));
    }
    chosen
}

impl Printer<'_> {
    fn line(&mut self, start: &str, expr: ExprId) {
        self.text(start);
        self.expr(expr, Precedence::Any);
        self.text(";\n");
    }

    fn domain(&mut self, domain: &Domain) {
        match domain {
            Domain::Bool => self.text("boolean"),
            Domain::Range { low, high } => self.text(&format!("{low}..{high}")),
            Domain::Word { width, signed } => {
                self.text(&format!(
                    "{}signed word[{width}]",
                    if *signed { "" } else { "un" }
                ));
            }
            Domain::Enum(values) => {
                for (position, value) in values.iter().enumerate() {
                    self.text(if position == 0 { "{" } else { ", " });
                    self.value(value);
                }
                self.text("}");
            }
        }
    }

    fn declarations(&mut self, names: &Names) {
        let mut section = None;
        for (var, name) in self.model.vars.iter().zip(&names.vars) {
            if section.replace(var.kind) != Some(var.kind) {
                self.text(match var.kind {
                    VarKind::State => "VAR\n",
                    VarKind::Frozen => "FROZENVAR\n",
                    VarKind::Input => "IVAR\n",
                });
            }
            self.text(&format!("  {name} : "));
            self.domain(&var.domain);
            self.text(";\n");
        }
        if !names.symbols.is_empty() {
            self.text(&format!("CONSTANTS {};\n", names.symbols.join(", ")));
        }
    }

    fn defines(&mut self, names: &Names, helpers: &[ExprId]) {
        let own = self
            .model
            .defines
            .iter()
            .zip(&names.defines)
            .map(|(define, name)| (define.value, name.as_str()));
        let own = own.filter(|&(value, _)| !is_word_set(self.model, value));
        let all: Vec<_> = own
            .chain(helpers.iter().map(|id| (*id, self.named[id])))
            .collect();
        self.text(if all.is_empty() { "" } else { "DEFINE\n" });
        for (value, name) in all {
            self.text(&format!("  {name} := "));
            match self.named.get(&value) {
                Some(&first) if first != name => self.text(first),
                _ => self.body(value, Precedence::Any),
            }
            self.text(";\n");
        }
    }

    fn assignments(&mut self, var: &Variable, name: &str) {
        let (init, next) = (format!("init({name})"), format!("next({name})"));
        let moments = [
            (var.init, &*init, "INIT", name),
            (var.next, &next, "TRANS", &next),
            (var.always, name, "INVAR", name),
        ];
        for (assignment, target, section, subject) in moments {
            match assignment.map(|assignment| assignment.value) {
                Some(set) if is_word_set(self.model, set) => {
                    self.out.extend([section, " "]);
                    self.membership(&|this| this.text(subject), set);
                    self.text(";\n");
                }
                // NuSMV takes a variable of one value for a constant, which cannot be assigned.
                Some(value) if only_value(&var.domain).is_some() => {
                    self.out.extend([section, " ", subject, " in "]);
                    self.expr(value, Precedence::Set);
                    self.text(";\n");
                }
                Some(value) => self.line(&format!("ASSIGN {target} := "), value),
                None => {}
            }
        }
    }

    fn constraints(&mut self) {
        let Model {
            init,
            invar,
            trans,
            justice,
            compassion,
            ..
        } = self.model;
        for (section, constraints) in [
            ("INIT ", init),
            ("INVAR ", invar),
            ("TRANS ", trans),
            ("JUSTICE ", justice),
        ] {
            constraints
                .iter()
                .for_each(|constraint| self.line(section, constraint.holds));
        }
        for (often, then) in compassion {
            self.text("COMPASSION (");
            self.expr(often.holds, Precedence::Any);
            self.text(", ");
            self.expr(then.holds, Precedence::Any);
            self.text(");\n");
        }
    }

    fn property(&mut self, property: &Property, labels: &mut Spellings) {
        let label = property.name.as_ref().map_or(String::new(), |name| {
            format!("NAME {} := ", labels.of(name))
        });
        let (keyword, open, formulas) = match &property.spec {
            &Spec::Invariant(invariant) => return self.invariant(&label, invariant),
            Spec::Unsupported(reason) => return self.left_out(property, reason),
            Spec::Ltl(formula) => ("LTLSPEC", "", vec![formula]),
            Spec::Ctl(formula) => ("CTLSPEC", "", vec![formula]),
            Spec::Shortest(from, to) => ("COMPUTE", "MIN [", vec![from, to]),
            Spec::Longest(from, to) => ("COMPUTE", "MAX [", vec![from, to]),
        };
        let start = self.out.len();
        self.room = start + LONGEST_FORMULA;
        self.text(&format!("{keyword} {label}{open}"));
        for (position, formula) in formulas.into_iter().enumerate() {
            self.text(if position == 0 { "" } else { ", " });
            self.formula(formula, formula.root);
        }
        self.text(if open.is_empty() { ";\n" } else { "];\n" });
        if self.out.len() > std::mem::replace(&mut self.room, usize::MAX) {
            self.out.truncate(start);
            self.left_out(property, "too long when written out");
        }
    }

    /// An invariant on steps has to mention a step, or it would be read as one on states.
    fn invariant(&mut self, label: &str, invariant: Invariant) {
        let mut keyword = format!("INVARSPEC {label}");
        if invariant.on_steps && !self.model.exprs.facts(invariant.holds).reads_step() {
            let vars = self
                .model
                .vars
                .iter()
                .zip(self.names.iter().flat_map(|names| &names.vars));
            let mut changing = vars.filter(|(var, _)| {
                var.kind != VarKind::Frozen && only_value(&var.domain).is_none()
            });
            keyword.extend(changing.next().map(|(var, name)| match var.kind {
                VarKind::Input => format!("TRUE | {name} = {name} -> "),
                _ => format!("TRUE | next({name}) = {name} -> "),
            }));
        }
        self.line(&keyword, invariant.holds);
    }

    fn left_out(&mut self, property: &Property, reason: &str) {
        self.text(&format!("-- left out ({reason}): {}", property.text).replace(['\n', '\r'], " "));
        self.text("\n");
    }
}
