//! The SAT engines: BMC, k-induction, IC3 and proof checking.
//!
//! Internal to orbcheck: only the `orbcheck` crate has a stable API.
