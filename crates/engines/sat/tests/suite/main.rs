//! Every engine and solver against an explicit search, and the proof checker against bad proofs.

mod board;
mod certificates;
mod explicit;
mod generate;
mod random;
mod scheduling;
