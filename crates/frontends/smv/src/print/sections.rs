//! The sections of the printed module: declarations, assignments, constraints and properties.

use orbcheck_model::{
    Assignment, Domain, ExprId, Invariant, Model, Property, Spec, VarKind, Variable,
};

use super::names::{PrintedNames, Spellings};
use super::printer::{Precedence, Printer, is_word_set};

/// A property whose text is longer than this is left out. Formulas have no names for shared parts,
/// so their text can be exponentially long.
const MAX_FORMULA_BYTES: usize = 16 << 20;

/// The ways to write one of a variable's assignments.
struct AssignmentForm<'a> {
    assignment: Option<Assignment>,
    /// Its left side under `ASSIGN`.
    target: &'a str,
    /// The section that it has as a constraint.
    section: &'a str,
    /// How that section refers to the value.
    subject: &'a str,
}

impl Printer<'_> {
    fn line(&mut self, start: &str, expr: ExprId) {
        self.text(start);
        self.expr(expr, Precedence::Any);
        self.text(";\n");
    }

    pub fn domain(&mut self, domain: &Domain) {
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

    pub fn declarations(&mut self, names: &PrintedNames) {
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

    /// The model's own `DEFINE`s, and then the `helpers` that name shared subexpressions.
    pub fn defines(&mut self, names: &PrintedNames, helpers: &[ExprId]) {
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

    /// An assignment that SMV cannot express becomes a constraint in the matching section.
    pub fn assignments(&mut self, var: &Variable, name: &str) {
        let init = format!("init({name})");
        let next = format!("next({name})");
        let forms = [
            AssignmentForm {
                assignment: var.init,
                target: &init,
                section: "INIT",
                subject: name,
            },
            AssignmentForm {
                assignment: var.next,
                target: &next,
                section: "TRANS",
                subject: &next,
            },
            AssignmentForm {
                assignment: var.always,
                target: name,
                section: "INVAR",
                subject: name,
            },
        ];
        for form in forms {
            let AssignmentForm {
                target,
                section,
                subject,
                ..
            } = form;
            match form.assignment.map(|assignment| assignment.value) {
                Some(set) if is_word_set(self.model, set) => {
                    self.out.extend([section, " "]);
                    self.membership(&|this| this.text(subject), set);
                    self.text(";\n");
                }
                // NuSMV takes a variable of one value for a constant, which cannot be assigned.
                Some(value) if var.domain.only_value().is_some() => {
                    self.out.extend([section, " ", subject, " in "]);
                    self.expr(value, Precedence::Set);
                    self.text(";\n");
                }
                Some(value) => self.line(&format!("ASSIGN {target} := "), value),
                None => {}
            }
        }
    }

    pub fn constraints(&mut self) {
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
            for constraint in constraints {
                self.line(section, constraint.holds);
            }
        }
        for (premise, response) in compassion {
            self.text("COMPASSION (");
            self.expr(premise.holds, Precedence::Any);
            self.text(", ");
            self.expr(response.holds, Precedence::Any);
            self.text(");\n");
        }
    }

    /// Writes a property. `labels` has the names that earlier ones have taken.
    pub fn property(&mut self, property: &Property, labels: &mut Spellings) {
        let label = property.name.as_ref().map_or(String::new(), |name| {
            format!("NAME {} := ", labels.claim(name))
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
        self.max_len = start + MAX_FORMULA_BYTES;
        self.text(&format!("{keyword} {label}{open}"));
        for (position, formula) in formulas.into_iter().enumerate() {
            self.text(if position == 0 { "" } else { ", " });
            self.formula(formula, formula.root);
        }
        self.text(if open.is_empty() { ";\n" } else { "];\n" });
        let is_too_long = self.is_full();
        self.max_len = usize::MAX;
        if is_too_long {
            self.out.truncate(start);
            self.left_out(property, "too long when written out");
        }
    }

    /// An invariant on steps has to mention a step, or it would be read as one on states.
    fn invariant(&mut self, label: &str, invariant: Invariant) {
        let mut keyword = format!("INVARSPEC {label}");
        if invariant.on_steps && !self.model.exprs.facts(invariant.holds).reads_step() {
            keyword += &self.premise_on_steps().unwrap_or_default();
        }
        self.line(&keyword, invariant.holds);
    }

    /// The start of an implication whose premise is a tautology that mentions an input or a next
    /// value. `None` if no variable can change.
    fn premise_on_steps(&self) -> Option<String> {
        let can_change =
            |var: &Variable| var.kind != VarKind::Frozen && var.domain.only_value().is_none();
        let index = self.model.vars.iter().position(can_change)?;
        let name = &self.names?.vars[index];
        Some(match self.model.vars[index].kind {
            VarKind::Input => format!("TRUE | {name} = {name} -> "),
            _ => format!("TRUE | next({name}) = {name} -> "),
        })
    }

    /// Writes a comment in place of a property.
    fn left_out(&mut self, property: &Property, reason: &str) {
        self.text(&format!("-- left out ({reason}): {}", property.text).replace(['\n', '\r'], " "));
        self.text("\n");
    }
}
