//! The ways in which people and spreadsheets write a mode, a priority and the flag Atomic.

use crate::guard;
use crate::place::quote_cell;

/// The mode that a cell names, as SMV text.
pub fn mode_name(cell: &str) -> Result<String, String> {
    let number: Option<i64> = cell.parse().ok().or(whole_number(cell).map(i64::from));
    if let Some(number) = number {
        return Ok(number.to_string());
    }
    if guard::is_name(cell) && !cell.contains('.') && orbcheck_smv::check_syntax(cell).is_ok() {
        return Ok(cell.to_owned());
    }
    Err(format!("{} is no SMV name or number", quote_cell(cell)))
}

/// Reads a natural number. Exports write 2 as `2.0`, `2,00` or `2.00E+00` too. `2.000` is refused,
/// since it could be two thousand.
pub fn whole_number(cell: &str) -> Option<u32> {
    if cell.contains(['e', 'E']) {
        let number: f64 = cell.replace(',', ".").parse().ok()?;
        // Only a whole number prints without a point.
        return number.to_string().parse().ok();
    }
    let whole = [".0", ",0", ".00", ",00"]
        .iter()
        .find_map(|zero| cell.strip_suffix(zero));
    whole.unwrap_or(cell).parse().ok()
}

/// What an Atomic cell holds.
#[derive(Clone, Copy)]
pub enum AtomicMark {
    Blank,
    Tick,
    Yes,
    No,
}

impl AtomicMark {
    pub fn parse(cell: &str) -> Result<Self, String> {
        match cell.to_lowercase().as_str() {
            "" => Ok(Self::Blank),
            "x" | "✓" | "✔" => Ok(Self::Tick),
            "yes" | "y" | "true" | "1" => Ok(Self::Yes),
            "no" | "n" | "false" | "0" => Ok(Self::No),
            _ => Err(format!(
                "{} is none of yes, no, true, false and x",
                quote_cell(cell)
            )),
        }
    }
}
