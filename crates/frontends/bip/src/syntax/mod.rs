//! BIP text to syntax trees. One parser reads both dialects.
//!
//! No word is reserved, since BIP1 models use BIP2's keywords as names (`on internal from A to B`).

pub mod ast;

mod code;
mod component;
mod connector;
mod package;
mod tokens;

pub use package::{parse_package, parse_root, parses_as_bip};
pub use tokens::begins_like_bip;
