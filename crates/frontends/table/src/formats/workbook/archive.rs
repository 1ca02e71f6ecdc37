//! The files of a zip archive, up to a limit on their unpacked size.

use std::collections::HashMap;
use std::io::{Cursor, Read};

use zip::ZipArchive;

use super::error::{Result, unreadable};

/// The most bytes that may be unpacked from one archive, which stops a zip bomb.
const MAX_UNPACKED_BYTES: u64 = 64 << 20;

pub struct Archive<'a> {
    zip: ZipArchive<Cursor<&'a [u8]>>,
    /// The index of each file, by its [`normalised`] path.
    files: HashMap<String, usize>,
    bytes_left: u64,
}

impl<'a> Archive<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self> {
        let zip = ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
        let named = |index| Some((normalised(&zip.name_for_index(index)?.ok()?), index));
        let files = (0..zip.len()).filter_map(named).collect();
        Ok(Self {
            zip,
            files,
            bytes_left: MAX_UNPACKED_BYTES,
        })
    }

    pub fn contains(&self, path: &str) -> bool {
        self.files.contains_key(&normalised(path))
    }

    pub fn bytes(&mut self, path: &str) -> Result<Vec<u8>> {
        let &index = self
            .files
            .get(&normalised(path))
            .ok_or_else(|| unreadable(format!("it lacks {path}")))?;
        let file = self.zip.by_index(index).map_err(unreadable)?;
        let too_large = || {
            format!(
                "the workbook passes the limit of {} MiB when unpacked",
                MAX_UNPACKED_BYTES >> 20
            )
        };
        if file.size() > self.bytes_left {
            return Err(too_large());
        }
        // The size that the archive states may be false.
        let mut bytes = Vec::new();
        file.take(self.bytes_left + 1)
            .read_to_end(&mut bytes)
            .map_err(unreadable)?;
        self.bytes_left = self
            .bytes_left
            .checked_sub(bytes.len() as u64)
            .ok_or_else(too_large)?;
        Ok(bytes)
    }

    /// A file in UTF-8, or in the encoding that its byte order mark names.
    pub fn text(&mut self, path: &str) -> Result<String> {
        let bytes = self.bytes(path)?;
        let (text, ..) = encoding_rs::UTF_8.decode(&bytes);
        Ok(text.into_owned())
    }
}

/// Writers differ in the letter case and the slashes of a path.
fn normalised(path: &str) -> String {
    path.replace('\\', "/")
        .trim_start_matches('/')
        .to_ascii_lowercase()
}
