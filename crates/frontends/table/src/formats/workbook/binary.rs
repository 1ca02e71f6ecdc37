//! What Excel's binary formats, xls and xlsb, have in common.

use super::error::{Result, unreadable};
use super::excel::{self, Styles};
use super::grid::MIN_VISIBLE_POINTS;
use super::rich_text::{RichText, Strike};
use crate::cell::{Area, Position};

/// Reads little-endian fields off the front of a record.
#[derive(Clone, Copy)]
pub struct Fields<'a>(pub &'a [u8]);

impl<'a> Fields<'a> {
    /// How many bytes are unread.
    pub fn len(self) -> usize {
        self.0.len()
    }

    pub fn is_empty(self) -> bool {
        self.0.is_empty()
    }

    pub fn take(&mut self, count: usize) -> Result<&'a [u8]> {
        self.0
            .split_off(..count)
            .ok_or_else(|| unreadable("a record ends too early"))
    }

    pub fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        self.take(N)?.try_into().map_err(unreadable)
    }

    pub fn u8(&mut self) -> Result<usize> {
        Ok(self.take(1)?[0].into())
    }

    pub fn u16(&mut self) -> Result<usize> {
        Ok(u16::from_le_bytes(self.array()?).into())
    }

    pub fn u32(&mut self) -> Result<usize> {
        Ok(u32::from_le_bytes(self.array()?) as usize)
    }

    pub fn f64(&mut self) -> Result<f64> {
        Ok(f64::from_le_bytes(self.array()?))
    }

    /// An `RkNumber`: 30 bits of an integer or of a double, which may count hundredths.
    pub fn rk_number(&mut self) -> Result<f64> {
        const IN_HUNDREDTHS: i32 = 1;
        const IS_INTEGER: i32 = 2;
        const FLAGS: i32 = IN_HUNDREDTHS | IS_INTEGER;
        let bits = i32::from_le_bytes(self.array()?);
        let number = match bits & IS_INTEGER {
            0 => f64::from_bits(u64::from((bits & !FLAGS).cast_unsigned()) << 32),
            _ => f64::from(bits >> 2),
        };
        Ok(if bits & IN_HUNDREDTHS == 0 {
            number
        } else {
            number / 100.0
        })
    }

    /// `count` code units of UTF-16.
    pub fn utf16(&mut self, count: usize) -> Result<Vec<u16>> {
        let bytes = self.take(count.saturating_mul(2))?;
        Ok(bytes
            .chunks_exact(2)
            .map(|pair| u16::from_le_bytes([pair[0], pair[1]]))
            .collect())
    }

    /// A range of cells, as its first and last row and then its first and last column. `index`
    /// reads one of those.
    pub fn area(&mut self, index: fn(&mut Self) -> Result<usize>) -> Result<Area> {
        let top = index(self)?;
        let bottom = index(self)?;
        let first = Position {
            row: top,
            column: index(self)?,
        };
        let last = Position {
            row: bottom,
            column: index(self)?,
        };
        Ok(Area::between(first, last))
    }

    /// Whether the font that this record describes is struck through.
    pub fn is_struck_font(mut self) -> Result<bool> {
        const STRIKE_OUT: usize = 0x08;
        let _height = self.u16()?;
        Ok(self.u16()? & STRIKE_OUT != 0)
    }
}

/// A formatting run: from the code unit `start` on, a text has the font of this index.
pub struct Run {
    pub start: usize,
    pub font: usize,
}

/// Joins the runs of a text in UTF-16. Before the first run, it has its cell's font.
pub fn rich_text(units: &[u16], runs: &[Run], styles: &Styles) -> RichText {
    let mut rich = RichText::default();
    let mut start = 0;
    let mut strike = Strike::AsCell;
    for run in runs {
        let end = run.start.clamp(start, units.len());
        rich.push(&String::from_utf16_lossy(&units[start..end]), strike);
        start = end;
        strike = styles.is_struck(run.font).into();
    }
    rich.push(&String::from_utf16_lossy(&units[start..]), strike);
    rich
}

/// Whether a row shows nothing. Its height is in twentieths of a point.
pub fn is_too_low(height: usize) -> bool {
    (height as f64) / 20.0 < MIN_VISIBLE_POINTS
}

/// Whether a column shows nothing. Its width is in 256ths of a digit.
pub fn is_too_narrow(width: usize) -> bool {
    excel::is_too_narrow(width as f64 / 256.0)
}
