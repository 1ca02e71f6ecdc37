//! Every engine and solver against an explicit search, and the proof checker against bad proofs.

mod certificates;
mod explicit;
mod generate;
mod lasso;
mod oracle;
mod random;
mod recorder;
mod scheduling;
