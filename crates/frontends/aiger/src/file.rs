//! The contents of an AIGER file, section by section.

use orbcheck_model::Span;

/// The two forms of AIGER.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// `.aig`, with implicit numbering and delta-encoded gates.
    Binary,
    /// `.aag`, with every literal written out.
    Ascii,
}

/// A literal, and where it was read.
#[derive(Clone, Copy, Default)]
pub struct Literal {
    /// Twice the variable's index, plus one if negated. So 0 is false and 1 is true.
    pub code: u32,
    pub span: Span,
}

impl Literal {
    pub fn variable(self) -> u32 {
        self.code / 2
    }

    pub fn is_negated(self) -> bool {
        self.code % 2 == 1
    }

    pub fn is_constant(self) -> bool {
        self.variable() == 0
    }
}

impl From<u32> for Literal {
    fn from(code: u32) -> Self {
        Self {
            code,
            span: Span::default(),
        }
    }
}

#[derive(Clone, Copy)]
pub struct Latch {
    pub current: Literal,
    pub next: Literal,
    /// 0, 1, or `current` for a latch that is uninitialised. `None` is not written, and means 0.
    pub reset: Option<Literal>,
}

/// `output = left & right`.
#[derive(Clone, Copy)]
pub struct Gate {
    pub output: Literal,
    pub left: Literal,
    pub right: Literal,
}

/// An entry of a section, which the symbol table may name.
pub struct Entry<T> {
    pub value: T,
    pub name: Option<String>,
}

impl<T> Entry<T> {
    pub fn unnamed(value: T) -> Self {
        Self { value, name: None }
    }
}

#[derive(Default)]
pub struct File {
    pub inputs: Vec<Entry<Literal>>,
    pub latches: Vec<Entry<Latch>>,
    pub outputs: Vec<Entry<Literal>>,
    pub bad: Vec<Entry<Literal>>,
    pub constraints: Vec<Entry<Literal>>,
    /// Each is violated by a fair path on which all its literals are true infinitely often. None is
    /// empty.
    pub justice: Vec<Entry<Vec<Literal>>>,
    pub fairness: Vec<Entry<Literal>>,
    pub gates: Vec<Gate>,
}

impl File {
    /// The name of the entry that the symbol table calls `<letter><index>`, if there is that entry.
    pub fn name_mut(&mut self, letter: u8, index: usize) -> Option<&mut Option<String>> {
        Some(match letter {
            b'i' => &mut self.inputs.get_mut(index)?.name,
            b'l' => &mut self.latches.get_mut(index)?.name,
            b'o' => &mut self.outputs.get_mut(index)?.name,
            b'b' => &mut self.bad.get_mut(index)?.name,
            b'c' => &mut self.constraints.get_mut(index)?.name,
            b'j' => &mut self.justice.get_mut(index)?.name,
            b'f' => &mut self.fairness.get_mut(index)?.name,
            _ => return None,
        })
    }
}
