//! Excel and OpenDocument workbooks.
//!
//! The values of the cells are not enough to read a table as its author sees it. So each format has
//! a reader here that also finds what is merged, hidden or struck through, and which formulas have
//! no saved value.

mod archive;
mod binary;
mod budget;
mod error;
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

use self::archive::Archive;
use self::error::Result;
use self::package::Package;
use crate::sheet::Sheet;

/// The first bytes of an xlsx, xlsb or ods file.
const ZIP_SIGNATURE: &[u8] = b"PK\x03\x04";

/// The first bytes of an xls file.
const COMPOUND_FILE_SIGNATURE: &[u8] = b"\xd0\xcf\x11\xe0";

pub fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP_SIGNATURE) || bytes.starts_with(COMPOUND_FILE_SIGNATURE)
}

/// The worksheets, hidden ones included.
pub fn read(bytes: &[u8]) -> Result<Vec<Sheet>> {
    if bytes.starts_with(COMPOUND_FILE_SIGNATURE) {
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
