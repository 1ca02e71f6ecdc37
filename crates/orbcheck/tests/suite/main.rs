//! Tests of the `orbcheck` command, run as a user runs it.

mod aiger;
mod aocs;
mod bench;
mod bip;
mod browser;
mod check;
mod dead_ends;
mod documents;
mod endings;
mod explain;
mod faults;
mod install;
mod limits;
mod nusmv;
mod output_files;
mod random;
mod readers;
mod runtime_errors;
mod sandbox;
mod shards;
mod shortcuts;
mod simulate;
mod strict;
mod tables;
mod vacuity;
