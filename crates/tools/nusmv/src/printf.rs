//! Counts of states as NuSMV prints them with C's `printf`.
//!
//! A count can be too large for a float, so each is passed as its logarithm.

use std::f64::consts::LOG10_2;

/// The significant digits of `%g`.
const PRECISION: f64 = 6.0;
/// The least number that rounds up to 1 at that precision.
const ROUNDS_TO_ONE: f64 = 0.999_999_5;

/// As in "12 (2^3.58496)".
pub fn count_with_power_of_two(log2: f64) -> String {
    let power = if log2 < 0.0 {
        "-inf".into()
    } else {
        format_g(log2.log10())
    };
    format!("{} (2^{power})", format_g(log2 * LOG10_2))
}

/// What `%g` prints for a number that is 0 or at least 1.
fn format_g(log10: f64) -> String {
    if log10 == f64::NEG_INFINITY {
        return "0".into();
    }
    // The decimal exponent after rounding.
    let exponent = (log10 - ROUNDS_TO_ONE.log10()).floor();
    if exponent < PRECISION {
        return decimal(10f64.powf(log10), (PRECISION - 1.0 - exponent) as usize);
    }
    let mantissa = decimal(10f64.powf(log10 - exponent), PRECISION as usize - 1);
    format!("{mantissa}e+{exponent:02}")
}

/// Rounded to `decimals` places, without trailing zeros.
fn decimal(number: f64, decimals: usize) -> String {
    let text = format!("{number:.decimals$}");
    if text.contains('.') {
        text.trim_end_matches('0').trim_end_matches('.').into()
    } else {
        text
    }
}
