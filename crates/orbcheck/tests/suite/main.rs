//! Tests of the `orbcheck` command, run as a user runs it.

mod aocs;
mod bench;
mod faults;
mod install;
mod nusmv;
mod output_files;
mod random;
mod sandbox;
mod simulate;
mod tables;
