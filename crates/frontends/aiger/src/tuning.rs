//! The crate's limits.

/// The most inputs that a file may declare. The binary form spends no byte on an input, so without
/// a limit a short file could ask for any amount of memory.
pub(crate) const MOST_INPUTS: u32 = 1 << 21;

/// How many bytes of a malformed line of the symbol table an error points at. The line may be
/// binary data of any length.
pub(crate) const MOST_QUOTED_BYTES: usize = 40;
