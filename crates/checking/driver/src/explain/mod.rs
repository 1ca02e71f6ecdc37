//! What a verdict means: the causes of a violation, the parts of a proof that are idle, the reach
//! of a bound.

mod causes;
mod coverage;
mod describe;
mod parts;
mod vacuity;

pub use coverage::coverage;
pub use describe::{Detail, describe, distance_text};
pub use vacuity::{Vacuity, vacuity};
