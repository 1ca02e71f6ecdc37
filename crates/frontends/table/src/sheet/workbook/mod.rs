//! Excel and OpenDocument workbooks.
//!
//! The values of the cells are not enough to read a table as its author sees it. So each format has
//! a reader here that also finds what is merged, hidden or struck through, and which formulas have
//! no saved value.

mod archive;
mod binary;
mod excel;
mod grid;
mod ods;
mod ods_cell;
mod ods_styles;
mod package;
mod rich_text;
mod xls;
mod xls_records;
mod xlsb;
mod xlsx;
mod xlsx_styles;
mod xml;

use std::fmt;

use self::archive::Archive;
use self::package::Package;
use super::Sheet;

const ZIP: &[u8] = b"PK\x03\x04";
const COMPOUND_FILE: &[u8] = b"\xd0\xcf\x11\xe0";

/// A row or a column of fewer points than this shows nothing, and so counts as hidden.
const MIN_VISIBLE_POINTS: f64 = 2.0;

/// The cause, as the user is told it.
type Result<T> = std::result::Result<T, String>;

pub fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP) || bytes.starts_with(COMPOUND_FILE)
}

/// The worksheets, hidden ones included.
pub fn read(bytes: &[u8]) -> Result<Vec<Sheet>> {
    if bytes.starts_with(COMPOUND_FILE) {
        return xls::read(bytes);
    }
    let archive = Archive::open(bytes)?;
    if archive.contains(ods::CONTENT) {
        return ods::read(archive);
    }
    let package = Package::open(archive)?;
    if package.workbook.ends_with(".bin") {
        xlsb::read(package)
    } else {
        xlsx::read(package)
    }
}

fn unreadable(cause: impl fmt::Display) -> String {
    format!("this is no readable workbook: it is damaged, encrypted or of another format ({cause})")
}
