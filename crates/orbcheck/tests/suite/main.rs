//! Tests of the `orbcheck` command, run as a user runs it.

mod install;
mod output_files;
mod sandbox;
mod simulate;
