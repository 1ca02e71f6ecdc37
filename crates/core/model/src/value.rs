//! The values that a variable or an expression can take.

use num_bigint::{BigInt, BigUint};
use num_traits::One;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SymbolId(pub u32);

/// The names of a model's symbolic constants.
#[derive(Clone, Debug, Default)]
pub struct Symbols {
    names: Vec<String>,
    ids: FxHashMap<String, SymbolId>,
}

impl Symbols {
    pub fn intern(&mut self, name: &str) -> SymbolId {
        self.find(name).unwrap_or_else(|| {
            let id = SymbolId(self.names.len() as u32);
            self.names.push(name.to_owned());
            self.ids.insert(name.to_owned(), id);
            id
        })
    }

    pub fn find(&self, name: &str) -> Option<SymbolId> {
        self.ids.get(name).copied()
    }

    pub fn name(&self, id: SymbolId) -> &str {
        &self.names[id.0 as usize]
    }

    pub fn names(&self) -> &[String] {
        &self.names
    }
}

/// A bit vector. `bits` is below `2^width`; a signed word reads it in two's complement.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Word {
    pub bits: BigUint,
    pub width: u32,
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

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Value {
    Bool(bool),
    Int(i128),
    Symbol(SymbolId),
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
