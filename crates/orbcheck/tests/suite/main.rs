//! Tests of the `orbcheck` command, run as a user runs it.

mod faults;
mod install;
mod output_files;
mod random;
mod sandbox;
mod simulate;
