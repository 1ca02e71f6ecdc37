//! The contents of an AIGER file, and their two spellings.

use orbcheck_model::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Binary,
    Ascii,
}

/// A literal, and where it was read.
#[derive(Clone, Copy, Default)]
pub struct Literal {
    pub code: u32,
    pub span: Span,
}

impl From<u32> for Literal {
    fn from(code: u32) -> Self {
        Self {
            code,
            span: Span::default(),
        }
    }
}

/// An entry of a section, which the symbol table may name.
#[derive(Default)]
pub struct Item {
    /// For a latch: itself, its next value and its reset value. For a justice property, any number.
    /// Else one.
    pub literals: Vec<Literal>,
    pub name: Option<String>,
}

#[derive(Default)]
pub struct File {
    pub inputs: Vec<Item>,
    pub latches: Vec<Item>,
    pub outputs: Vec<Item>,
    pub bad: Vec<Item>,
    pub constraints: Vec<Item>,
    pub justice: Vec<Item>,
    pub fairness: Vec<Item>,
    /// Each gate, and its two operands.
    pub gates: Vec<[Literal; 3]>,
}

/// The letters that stand for the sections in the symbol table, in the order of the file.
pub const SECTIONS: &str = "ilobcjf";

impl File {
    pub fn sections(&mut self) -> [&mut Vec<Item>; 7] {
        let Self {
            inputs,
            latches,
            outputs,
            bad,
            constraints,
            justice,
            fairness,
            ..
        } = self;
        [
            inputs,
            latches,
            outputs,
            bad,
            constraints,
            justice,
            fairness,
        ]
    }

    /// The variables must be numbered as the binary form wants: inputs, latches, then gates in
    /// order.
    pub fn into_bytes(mut self, form: Form) -> Vec<u8> {
        let [i, l, o, b, c, j, f] = self.sections().map(|section| section.len());
        let (a, binary) = (self.gates.len(), form == Form::Binary);
        let magic = if binary { "aig" } else { "aag" };
        let mut text = format!("{magic} {} {i} {l} {o} {a} {b} {c} {j} {f}\n", i + l + a);
        let line = |literals: &[Literal]| {
            literals
                .iter()
                .map(|literal| literal.code.to_string())
                .collect::<Vec<_>>()
                .join(" ")
                + "\n"
        };
        text.extend(
            self.inputs
                .iter()
                .filter(|_| !binary)
                .map(|input| line(&input.literals)),
        );
        text.extend(
            self.latches
                .iter()
                .map(|latch| line(&latch.literals[usize::from(binary)..])),
        );
        let plain = [&self.outputs, &self.bad, &self.constraints]
            .into_iter()
            .flatten();
        text.extend(plain.map(|item| line(&item.literals)));
        text.extend(
            self.justice
                .iter()
                .map(|property| format!("{}\n", property.literals.len())),
        );
        let conditions = self
            .justice
            .iter()
            .chain(&self.fairness)
            .flat_map(|item| &item.literals);
        text.extend(conditions.map(|&literal| line(&[literal])));

        let mut bytes = text.into_bytes();
        for gate in &self.gates {
            if binary {
                for mut delta in [gate[0].code - gate[1].code, gate[1].code - gate[2].code] {
                    while delta >= 0x80 {
                        bytes.push(delta as u8 | 0x80);
                        delta >>= 7;
                    }
                    bytes.push(delta as u8);
                }
            } else {
                bytes.extend(line(gate).bytes());
            }
        }
        for (letter, section) in SECTIONS.chars().zip(self.sections()) {
            for (index, name) in section
                .iter()
                .enumerate()
                .filter_map(|(at, item)| Some((at, item.name.as_ref()?)))
            {
                bytes.extend(
                    format!("{letter}{index} {}\n", name.replace(char::is_control, " ")).bytes(),
                );
            }
        }
        bytes
    }
}
