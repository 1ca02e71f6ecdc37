//! Random temporal formulas: half of them free-form, half in the shapes that engines treat
//! specially.
//!
//! In a template, each `#` stands for a condition and each `@` for a subformula.

use super::expr::ExprWriter;
use super::random::{one_in, pick};

const LTL_SHAPES: &[&str] = &[
    "G #",
    "G (# -> X #)",
    "G (# -> X (# U #))",
    "G (# -> F #)",
    "G (# -> X (# V #))",
    "G (# -> G #)",
    "G (# -> Y #)",
    "G (# -> O #)",
    "G (# -> (# S #))",
    "G ((# & Y #) -> X #)",
    "G F #",
    "F G #",
    "F #",
    "(G F #) -> (G F #)",
    "(G #) | (G #)",
    "# -> X X #",
    "(G #) & (F #)",
    "G (# -> X (# | X #))",
    "G ((# & X #) -> X X #)",
    "(G #) -> (G #)",
    "G (# -> ((# U #) | G #))",
    "G (@)",
    "F (@)",
];

const LTL_OPERATORS: &[&str] = &[
    "X (@)",
    "F (@)",
    "G (@)",
    "(@) U (@)",
    "(@) V (@)",
    "Y (@)",
    "Z (@)",
    "O (@)",
    "H (@)",
    "(@) S (@)",
    "(@) T (@)",
    "!(@)",
    "(@) & (@)",
    "(@) | (@)",
    "(@) -> (@)",
    "(@) <-> (@)",
    "(@) xor #",
    "F [1,2] #",
    "G [0,1] #",
    "O [0,2] #",
    "H [1,2] #",
];

const CTL_SHAPES: &[&str] = &[
    "AG #",
    "AG (# -> AX #)",
    "AG (# -> AF #)",
    "AG (# -> AX A[# U #])",
    "AG EF #",
    "AG AF #",
    "AF AG #",
    "AG (# -> AG #)",
    "EF #",
    "!(EF (# & EX #))",
    "AG (# -> EX #)",
    "AF #",
    "(AG #) | (AG #)",
    "!E[# U (@)]",
    "(AG #) & (AF #)",
    "AG (# | AX # | AX #)",
    "AG (@)",
    "# -> AX (@)",
];

const CTL_OPERATORS: &[&str] = &[
    "EX (@)",
    "AX (@)",
    "EF (@)",
    "AF (@)",
    "EG (@)",
    "AG (@)",
    "E[(@) U (@)]",
    "A[(@) U (@)]",
    "!(@)",
    "(@) & (@)",
    "(@) | (@)",
    "(@) -> (@)",
    "(@) <-> (@)",
    "EBF 1..2 (@)",
    "ABG 0..2 (@)",
    "ABF 0..1 (@)",
    "EBG 1..3 (@)",
    "E[# BU 0..2 #]",
    "A[# BU 1..2 #]",
];

const COMPUTE_SHAPES: &[&str] = &["MIN[#, #]", "MAX[#, #]", "MIN[#, @]", "MAX[@, #]"];

impl ExprWriter<'_> {
    pub fn ltl(&mut self) -> String {
        self.temporal(LTL_SHAPES, LTL_OPERATORS)
    }

    pub fn ctl(&mut self) -> String {
        self.temporal(CTL_SHAPES, CTL_OPERATORS)
    }

    /// The query of a `COMPUTE`.
    pub fn compute(&mut self) -> String {
        let shape = pick(self.rng, COMPUTE_SHAPES);
        self.instantiate(shape, CTL_OPERATORS, 1)
    }

    fn temporal(&mut self, shapes: &[&str], operators: &[&str]) -> String {
        let templates = if self.rng.bool() { shapes } else { operators };
        let template = pick(self.rng, templates);
        let depth = pick(self.rng, &[1, 1, 2]);
        self.instantiate(template, operators, depth)
    }

    /// Fills the template's holes. Subformulas nest `operators` up to `depth` deep.
    fn instantiate(&mut self, template: &str, operators: &[&str], depth: u32) -> String {
        let mut text = String::new();
        for symbol in template.chars() {
            if symbol == '@' && depth > 0 && !one_in(self.rng, 4) {
                let operator = pick(self.rng, operators);
                text += &self.instantiate(operator, operators, depth - 1);
            } else if matches!(symbol, '@' | '#') {
                text += &format!("({})", self.condition(1));
            } else {
                text.push(symbol);
            }
        }
        text
    }
}
