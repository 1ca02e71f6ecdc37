//! The short hashes by which stored results are matched with jobs and checkers.

use sha2::{Digest, Sha256};

/// How much of the digest is kept. Stored results depend on it.
const HASH_BYTES: usize = 12;

/// The start of the SHA-256 digest, in hexadecimal.
pub fn short_hash(text: &str) -> String {
    Sha256::digest(text)
        .iter()
        .take(HASH_BYTES)
        .map(|byte| format!("{byte:02x}"))
        .collect()
}
