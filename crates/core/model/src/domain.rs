//! The declared types of variables.

use crate::expr::Type;
use crate::value::Value;

/// The finite set of values that a variable may take.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Domain {
    /// `FALSE` and `TRUE`.
    Bool,
    /// The integers `low..=high`.
    Range {
        /// The least value.
        low: i128,
        /// The greatest value.
        high: i128,
    },
    /// Distinct integers and symbolic constants, at least one.
    Enum(Vec<Value>),
    /// Every bit vector of one width.
    Word {
        /// The number of bits.
        width: u32,
        /// Whether it is read in two's complement.
        signed: bool,
    },
}

impl Domain {
    /// The value of a range or an enumeration that has just one. NuSMV takes a variable of such a
    /// type for a constant.
    pub fn only_value(&self) -> Option<Value> {
        match self {
            Self::Range { low, high } if low == high => Some(Value::Int(*low)),
            Self::Enum(values) if values.len() == 1 => Some(values[0].clone()),
            _ => None,
        }
    }

    /// The least type that holds every value. It may hold more, since a type has no gaps.
    ///
    /// # Panics
    ///
    /// If an enumeration is empty, or the types of its values do not join.
    pub fn ty(&self) -> Type {
        match *self {
            Self::Bool => Type::Bool,
            Self::Range { low, high } => Type::Int { low, high },
            Self::Word { width, signed } => Type::Word { width, signed },
            Self::Enum(ref values) => {
                let mut types = values.iter().map(Type::of);
                let joined = types
                    .next()
                    .and_then(|first| types.try_fold(first, Type::join));
                joined.expect("an enumeration holds integers and symbols, at least one")
            }
        }
    }

    /// Whether a variable with this domain may take `value`.
    pub fn contains(&self, value: &Value) -> bool {
        match (self, value) {
            (Self::Range { low, high }, Value::Int(number)) => (low..=high).contains(&number),
            (Self::Range { .. }, _) => false,
            (Self::Enum(values), _) => values.contains(value),
            _ => self.ty() == Type::of(value),
        }
    }
}
