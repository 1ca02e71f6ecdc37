//! BIP text to syntax trees. One recursive-descent parser reads both dialects.
//!
//! No word is reserved, since BIP1 models use BIP2's keywords as names (`on internal from A to B`).

pub mod ast;

mod annotations;
mod code;
mod component;
mod connector;
mod lexer;
mod package;
mod parser;

pub use lexer::begins_like_bip;
pub use package::{parse_package, parse_root, parses_as_bip};
