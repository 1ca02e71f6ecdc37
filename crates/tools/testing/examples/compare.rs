//! Compares orbcheck, NuSMV or both with the explicit-state checker on random models, and prints
//! each disagreement with a shrunken model.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use orbcheck_testing::generate::{self, Options};
use orbcheck_testing::outcome::{Demands, Outcome};
use orbcheck_testing::{explicit, shrink, tools};

#[derive(Parser)]
#[command(group = clap::ArgGroup::new("tool").args(["orbcheck", "nusmv"]).required(true).multiple(true))]
struct Arguments {
    /// The path of orbcheck
    #[arg(long)]
    orbcheck: Option<PathBuf>,
    /// The path of NuSMV
    #[arg(long)]
    nusmv: Option<PathBuf>,
    /// The first seed
    #[arg(long, default_value_t = 0)]
    from: u64,
    /// The number of models
    #[arg(long, default_value_t = 2000)]
    count: u64,
    /// Use the larger models whose parts take turns
    #[arg(long, conflicts_with = "nusmv")]
    interleaved: bool,
    /// Stop after this many disagreements
    #[arg(long, default_value_t = 3)]
    stop_after: usize,
    /// Flags for `orbcheck check`. With any, properties may stay undecided and `reach` is not run
    #[arg(last = true)]
    flags: Vec<String>,
}

#[derive(Default)]
struct Tally {
    models: usize,
    by_orbcheck: usize,
    by_nusmv: usize,
    refused_by_nusmv: usize,
    disagreements: usize,
}

impl Arguments {
    /// The first disagreement, as who is at fault and how.
    fn compare(&self, model: &str, tally: &mut Tally) -> Result<(), (&'static str, String)> {
        let (expected, reach) = explicit::check_text(model);
        let blame = |who, how: Option<String>| how.map_or(Ok(()), |how| Err((who, how)));
        if let Outcome::Failed(why) = expected {
            return Err(("loading", why));
        }
        if let Some(nusmv) = &self.nusmv {
            let (found, counts) = tools::nusmv(nusmv, model);
            // NuSMV sees a division by zero in some LTL atoms that have none.
            if let Outcome::Failed(why) = found {
                eprintln!("NuSMV refuses a model: {}", why.replace('\n', " "));
                tally.refused_by_nusmv += 1;
                return Ok(());
            }
            blame("NuSMV", found.disagreement(&expected, Demands::default()))?;
            let wanted = reach.as_ref().map(|reach| (reach.states, reach.diameter));
            blame(
                "NuSMV's reach",
                (counts != wanted).then(|| format!("{counts:?}, but expected {wanted:?}")),
            )?;
            tally.by_nusmv += found.decided().min(expected.decided());
        }
        if let Some(orbcheck) = &self.orbcheck {
            let flags: Vec<_> = self.flags.iter().map(String::as_str).collect();
            let found = tools::check(orbcheck, &flags, model);
            blame(
                "check",
                found.disagreement(
                    &expected,
                    Demands {
                        decides_all: flags.is_empty(),
                        ..Demands::default()
                    },
                ),
            )?;
            if let Some(wanted) = reach.filter(|_| flags.is_empty()) {
                let found = tools::reach(orbcheck, model);
                blame(
                    "reach",
                    (found.as_ref() != Ok(&wanted))
                        .then(|| format!("{found:?}, but expected {wanted:?}")),
                )?;
            }
            tally.by_orbcheck += found.decided().min(expected.decided());
        }
        Ok(())
    }
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let options = Options {
        for_nusmv: arguments.nusmv.is_some(),
        ..Options::default()
    };
    let mut tally = Tally::default();
    for seed in arguments.from..arguments.from + arguments.count {
        let model = if arguments.interleaved {
            generate::interleaved(seed)
        } else {
            generate::model(seed, options)
        };
        tally.models += 1;
        let Err((who, how)) = arguments.compare(&model, &mut tally) else {
            continue;
        };
        let trouble = |text: &str| {
            arguments
                .compare(text, &mut Tally::default())
                .err()
                .filter(|found| found.0 == who)
        };
        let small = if who == "loading" {
            model
        } else {
            shrink(&model, |text| trouble(text).is_some())
        };
        println!(
            "-- seed {seed}, {who}: {}\n{small}",
            trouble(&small).map_or(how, |found| found.1)
        );
        tally.disagreements += 1;
        if tally.disagreements == arguments.stop_after {
            break;
        }
    }
    let Tally {
        models,
        by_orbcheck,
        by_nusmv,
        refused_by_nusmv,
        disagreements,
    } = tally;
    println!("{models} models, {refused_by_nusmv} refused by NuSMV, {disagreements} disagreements");
    println!("verdicts that agree: {by_orbcheck} of orbcheck's, {by_nusmv} of NuSMV's");
    ExitCode::from(u8::from(disagreements > 0))
}
