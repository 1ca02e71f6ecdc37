//! The records of an xls file's workbook stream, and the strings in them.

use encoding_rs::WINDOWS_1252;

use super::binary::{self, Fields, Run};
use super::error::{Result, unreadable};
use super::excel::Styles;
use super::rich_text::RichText;

// The kinds of record that open a substream, close it, and carry on a long record.
const BOF: usize = 0x0809;
const EOF: usize = 0x000a;
const CONTINUE: usize = 0x003c;

/// The version number in the `BOF` record of [`Version::Biff5`].
const BIFF5: usize = 0x0500;

/// The version of the Binary Interchange File Format.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Version {
    /// Excel 5 and 95.
    Biff5,
    /// Excel 97 and later.
    Biff8,
}

/// The records of one sheet, or those that all sheets share.
pub struct Substream<'a> {
    rest: Fields<'a>,
    version: Version,
    /// How many substreams are open: above 1 within a chart that a sheet embeds, and 0 at the end.
    depth: usize,
}

impl<'a> Substream<'a> {
    /// The substream at the start of `bytes`. Only the first one of a file states its version
    /// reliably.
    pub fn open(bytes: &'a [u8], known: Option<Version>) -> Result<Self> {
        let mut rest = Fields(bytes);
        if rest.u16()? != BOF {
            return Err(unreadable("a sheet does not start where it should"));
        }
        let stated = if body(&mut rest)?.u16()? == BIFF5 {
            Version::Biff5
        } else {
            Version::Biff8
        };
        Ok(Self {
            rest,
            version: known.unwrap_or(stated),
            depth: 1,
        })
    }

    pub fn version(&self) -> Version {
        self.version
    }

    /// How many bytes of the stream are left.
    pub fn remaining(&self) -> usize {
        self.rest.len()
    }

    /// The next record, not counting those of embedded charts.
    pub fn record(&mut self) -> Result<Option<Record<'a>>> {
        while self.depth > 0 {
            let kind = self.rest.u16()?;
            let fields = body(&mut self.rest)?;
            match kind {
                BOF => self.depth += 1,
                EOF => self.depth -= 1,
                _ if self.depth > 1 => {}
                _ => {
                    return Ok(Some(Record {
                        kind,
                        fields,
                        following: self.rest,
                        version: self.version,
                    }));
                }
            }
        }
        Ok(None)
    }
}

/// Takes a record's size and then its fields.
fn body<'a>(rest: &mut Fields<'a>) -> Result<Fields<'a>> {
    let size = rest.u16()?;
    Ok(Fields(rest.take(size)?))
}

pub struct Record<'a> {
    pub kind: usize,
    pub fields: Fields<'a>,
    /// The records after it. A long record goes on in those of kind [`CONTINUE`].
    following: Fields<'a>,
    pub version: Version,
}

impl Record<'_> {
    /// Whether any of it is unread. Moves on to its next piece if this one is used up.
    pub fn has_more(&mut self) -> Result<bool> {
        while self.fields.is_empty() {
            let mut following = self.following;
            if following.is_empty() || following.u16()? != CONTINUE {
                return Ok(false);
            }
            self.fields = body(&mut following)?;
            self.following = following;
        }
        Ok(true)
    }

    /// A string whose length takes one byte.
    pub fn short_string(&mut self) -> Result<String> {
        let length = self.fields.u8()?;
        Ok(String::from_utf16_lossy(&self.units(length)?))
    }

    /// A string whose length takes two bytes.
    pub fn string(&mut self) -> Result<String> {
        let length = self.fields.u16()?;
        Ok(String::from_utf16_lossy(&self.units(length)?))
    }

    /// The string of an `RString` record, whose runs follow it.
    pub fn string_with_runs(&mut self, styles: &Styles) -> Result<RichText> {
        let length = self.fields.u16()?;
        let units = self.units(length)?;
        let run_count = self.run_field()?;
        Ok(binary::rich_text(&units, &self.runs(run_count)?, styles))
    }

    /// An `XLUnicodeRichExtendedString`, as the table of shared strings holds them.
    pub fn shared_string(&mut self, styles: &Styles) -> Result<RichText> {
        const HAS_PHONETICS: usize = 0x04;
        const HAS_RUNS: usize = 0x08;
        let length = self.fields.u16()?;
        let flags = self.fields.u8()?;
        let run_count = if flags & HAS_RUNS == 0 {
            0
        } else {
            self.fields.u16()?
        };
        let phonetic_bytes = if flags & HAS_PHONETICS == 0 {
            0
        } else {
            self.fields.u32()?
        };
        let units = self.characters(length, flags)?;
        let runs = self.runs(run_count)?;
        for _ in 0..phonetic_bytes {
            self.has_more()?;
            self.fields.u8()?;
        }
        Ok(binary::rich_text(&units, &runs, styles))
    }

    /// The characters of a string whose length has been read, in UTF-16.
    fn units(&mut self, length: usize) -> Result<Vec<u16>> {
        match self.version {
            // Names and guards are ASCII, so the code page cannot change a property.
            Version::Biff5 => {
                let bytes = self.fields.take(length)?;
                let (text, _) = WINDOWS_1252.decode_without_bom_handling(bytes);
                Ok(text.encode_utf16().collect())
            }
            Version::Biff8 if length == 0 && self.fields.is_empty() => Ok(Vec::new()),
            Version::Biff8 => {
                let flags = self.fields.u8()?;
                self.characters(length, flags)
            }
        }
    }

    /// Each piece of a string says anew whether its characters take one byte or two.
    fn characters(&mut self, length: usize, mut flags: usize) -> Result<Vec<u16>> {
        const TWO_BYTES: usize = 0x01;
        let mut units = Vec::new();
        while units.len() < length {
            if self.fields.is_empty() {
                self.has_more()?;
                flags = self.fields.u8()?;
            } else if flags & TWO_BYTES == 0 {
                units.push(self.fields.u8()? as u16);
            } else {
                units.push(self.fields.u16()? as u16);
            }
        }
        Ok(units)
    }

    fn runs(&mut self, count: usize) -> Result<Vec<Run>> {
        (0..count)
            .map(|_| {
                Ok(Run {
                    start: self.run_field()?,
                    font: self.run_field()?,
                })
            })
            .collect()
    }

    /// One number of a formatting run, whose width depends on the version.
    fn run_field(&mut self) -> Result<usize> {
        self.has_more()?;
        match self.version {
            Version::Biff5 => self.fields.u8(),
            Version::Biff8 => self.fields.u16(),
        }
    }
}
