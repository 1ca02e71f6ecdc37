//! The sign arithmetic that a circuit's literals share with a SAT solver's.

/// Gives a tuple struct over `u32` the usual encoding of a literal: twice its variable, plus one if
/// it is negated. Variable 0 is false. The types stay distinct, so that they cannot be mixed up.
#[macro_export]
macro_rules! impl_literal {
    ($Literal:ty) => {
        impl $Literal {
            /// The constant false.
            pub const FALSE: Self = Self(0);
            /// The constant true.
            pub const TRUE: Self = Self(1);

            /// [`Self::TRUE`] or [`Self::FALSE`].
            #[inline]
            pub fn constant(truth: bool) -> Self {
                Self(truth.into())
            }

            /// Whether it is the negation of its variable.
            #[inline]
            pub fn is_negated(self) -> bool {
                self.0 & 1 == 1
            }

            /// The same variable, not negated.
            #[inline]
            pub fn positive(self) -> Self {
                Self(self.0 & !1)
            }

            /// Its negation if `negate`, and otherwise itself.
            #[inline]
            pub fn negate_if(self, negate: bool) -> Self {
                Self(self.0 ^ u32::from(negate))
            }
        }

        impl std::ops::Not for $Literal {
            type Output = Self;

            #[inline]
            fn not(self) -> Self {
                Self(self.0 ^ 1)
            }
        }
    };
}
