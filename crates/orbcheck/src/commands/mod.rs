//! The subcommands, one module each.
//!
//! The doc comments on the types that derive from clap are the help texts.

mod bench;
mod check;
mod example;
mod export;
mod faults;
pub mod generate;
mod lint;
mod manual;
mod merge;
mod mutate;
pub mod nusmv;
mod reach;
mod simulate;

use clap::{CommandFactory, Parser, Subcommand};
use orbcheck_console::Exit;
use orbcheck_driver::Error;

const EXIT_CODES: &str = "Exit codes:
  0  every property holds
  1  a property is violated, a strict run has a finding, or a mutant survived
  2  bad input or usage
  3  none is violated, but one is undecided
  4  internal error";

/// A symbolic model checker for SMV and BIP models
#[derive(Debug, Parser)]
#[command(name = "orbcheck", version, after_help = EXIT_CODES)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Decide a model's properties
    Check(check::Args),
    /// Find dead logic, and components that can block for ever
    Lint(lint::Args),
    /// Change the model in small ways, and find the changes that no property notices
    Mutate(mutate::Args),
    /// Count a model's reachable states, and look for dead ends
    Reach(reach::Args),
    /// Turn a priority table into LTL or CTL properties
    Generate(generate::Args),
    /// Compare engines on a suite of models
    Bench(bench::Args),
    /// Write a model in another language
    Export(export::Args),
    /// Find the combinations of faults that break each property
    Faults(faults::Args),
    /// Join the JSON results of runs with --shard
    Merge(merge::Args),
    /// Run a model at random or step by step, or replay a saved trace
    Simulate(simulate::Args),
    /// Take NuSMV's flags and scripts, and answer in its layout
    #[command(disable_help_flag = true)]
    Nusmv(nusmv::Args),
    /// Write out a case study to start from
    Example(example::Args),
    /// Print the completion script for a shell
    Completions(manual::CompletionArgs),
    /// Write the man pages
    Man(manual::ManArgs),
}

impl Command {
    pub fn run(self) -> Result<Exit, Error> {
        match self {
            Self::Check(args) => check::run(args),
            Self::Lint(args) => lint::run(args),
            Self::Mutate(args) => mutate::run(args),
            Self::Reach(args) => reach::run(args),
            Self::Generate(args) => generate::run(args),
            Self::Bench(args) => bench::run(args),
            Self::Export(args) => export::run(args),
            Self::Faults(args) => faults::run(args),
            Self::Merge(args) => merge::run(args),
            Self::Simulate(args) => simulate::run(args),
            Self::Nusmv(args) => nusmv::run(args),
            Self::Example(args) => example::run(args),
            Self::Completions(args) => manual::completions(args, Cli::command()),
            Self::Man(args) => manual::man(args, Cli::command()),
        }
    }
}
