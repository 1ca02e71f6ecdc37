//! The limits on a workbook's size. A few bytes of a file can repeat a cell or a long text without
//! end, so they apply to what is read from it.

use super::error::Result;

/// The most worksheets that a workbook may have.
const MAX_SHEETS: usize = 10_000;

/// The most cells that may be in use in all sheets, and the most shared strings.
const MAX_CELLS: usize = 2_000_000;

/// The most text that all cells may hold, with a shared string counted at each use.
const MAX_TEXT_BYTES: usize = 64 << 20;

/// How much of each limit a workbook has used so far.
#[derive(Default)]
pub struct Budget {
    sheets: usize,
    cells: usize,
    text_bytes: usize,
}

impl Budget {
    pub fn spend_sheet(&mut self) -> Result<()> {
        self.sheets += 1;
        if self.sheets > MAX_SHEETS {
            return Err(format!(
                "the workbook passes the limit of {MAX_SHEETS} sheets"
            ));
        }
        Ok(())
    }

    pub fn spend_cell(&mut self) -> Result<()> {
        self.cells += 1;
        check_cell_count(self.cells)
    }

    pub fn spend_text(&mut self, bytes: usize) -> Result<()> {
        self.text_bytes += bytes;
        if self.text_bytes > MAX_TEXT_BYTES {
            return Err(format!(
                "the workbook passes the limit of {} MiB of text",
                MAX_TEXT_BYTES >> 20
            ));
        }
        Ok(())
    }
}

pub fn check_cell_count(cells: usize) -> Result<()> {
    if cells > MAX_CELLS {
        return Err(format!(
            "the workbook passes the limit of {MAX_CELLS} cells in use"
        ));
    }
    Ok(())
}
