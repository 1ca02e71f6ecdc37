//! The values that a variable or an expression can take.

use num_bigint::{BigInt, BigUint};
use num_traits::One;
use rustc_hash::FxHashMap;

/// A symbolic constant, as an index into [`Symbols`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SymbolId(pub u32);

/// The names of a model's symbolic constants.
#[derive(Clone, Debug, Default)]
pub struct Symbols {
    names: Vec<String>,
    ids: FxHashMap<String, SymbolId>,
}

impl Symbols {
    /// The id of `name`, which is added if it is new.
    pub fn intern(&mut self, name: &str) -> SymbolId {
        if let Some(id) = self.find(name) {
            return id;
        }
        let id = SymbolId(self.names.len() as u32);
        self.names.push(name.to_owned());
        self.ids.insert(name.to_owned(), id);
        id
    }

    /// The id of `name`, if it has been interned.
    pub fn find(&self, name: &str) -> Option<SymbolId> {
        self.ids.get(name).copied()
    }

    /// The name of a symbol.
    ///
    /// # Panics
    ///
    /// If `id` is not from this table.
    pub fn name(&self, id: SymbolId) -> &str {
        &self.names[id.0 as usize]
    }

    /// Every name, indexed by id.
    pub fn names(&self) -> &[String] {
        &self.names
    }
}

/// A bit vector. `bits` is below `2^width`; a signed word reads it in two's complement.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Word {
    /// The bit pattern, read as an unsigned number.
    pub bits: BigUint,
    /// The number of bits, at least one.
    pub width: u32,
    /// Whether the top bit is a sign.
    pub signed: bool,
}

impl Word {
    /// `number` modulo `2^width`.
    pub fn wrapping(number: &BigInt, width: u32, signed: bool) -> Self {
        let mask = (BigInt::one() << width) - 1;
        Self {
            bits: (number & &mask).into_parts().1,
            width,
            signed,
        }
    }

    /// The integer that the word stands for.
    pub fn number(&self) -> BigInt {
        let plain = BigInt::from(self.bits.clone());
        let negative = self.signed && self.bits.bit(u64::from(self.width) - 1);
        if negative {
            plain - (BigInt::one() << self.width)
        } else {
            plain
        }
    }
}

/// A constant of any type. In the order of values, integers come before symbols.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Value {
    /// `TRUE` or `FALSE`.
    Bool(bool),
    /// An integer.
    Int(i128),
    /// A symbolic constant of an enumeration.
    Symbol(SymbolId),
    /// A bit vector.
    Word(Word),
}

impl Value {
    /// The value as SMV writes it.
    pub fn to_text(&self, symbols: &Symbols) -> String {
        match self {
            Self::Bool(true) => "TRUE".into(),
            Self::Bool(false) => "FALSE".into(),
            Self::Int(number) => number.to_string(),
            Self::Symbol(id) => symbols.name(*id).into(),
            Self::Word(word) => {
                let number = word.number();
                let minus = if number < BigInt::ZERO { "-" } else { "" };
                let sign = if word.signed { 's' } else { 'u' };
                format!("{minus}0{sign}d{}_{}", word.width, number.magnitude())
            }
        }
    }
}
