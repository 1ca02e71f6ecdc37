//! Compares orbcheck, NuSMV or both with the explicit-state checker on random models, and prints
//! each disagreement with a shrunken model.

use std::fmt::Debug;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;
use orbcheck_testing::generate::{self, Options};
use orbcheck_testing::outcome::{Demands, Outcome, Reach};
use orbcheck_testing::tools::NusmvReach;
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
    agreeing_orbcheck_verdicts: usize,
    agreeing_nusmv_verdicts: usize,
    refused_by_nusmv: usize,
    disagreements: usize,
}

/// The stage at which the generated text is refused. Such a model is not shrunk, since deleting
/// lines makes other errors of the same stage.
const LOADING: &str = "loading";

struct Disagreement {
    /// The comparison that failed. Shrinking keeps it the same.
    stage: &'static str,
    description: String,
}

/// What the explicit-state checker says.
struct Expected {
    outcome: Outcome,
    reach: Option<Reach>,
}

impl Expected {
    /// Returns the number of verdicts that both have decided.
    fn compare(
        &self,
        stage: &'static str,
        found: &Outcome,
        demands: Demands,
    ) -> Result<usize, Disagreement> {
        match found.disagreement(&self.outcome, demands) {
            Some(description) => Err(Disagreement { stage, description }),
            None => Ok(found.decided().min(self.outcome.decided())),
        }
    }
}

fn require_equal<T: Debug + PartialEq>(
    stage: &'static str,
    found: T,
    expected: T,
) -> Result<(), Disagreement> {
    if found == expected {
        return Ok(());
    }
    let description = format!("{found:?}, but expected {expected:?}");
    Err(Disagreement { stage, description })
}

/// Returns the number of verdicts that agree, or `None` if NuSMV refuses the model.
fn compare_nusmv(
    nusmv: &Path,
    model: &str,
    expected: &Expected,
) -> Result<Option<usize>, Disagreement> {
    let (found, found_reach) = tools::nusmv(nusmv, model);
    // NuSMV sees a division by zero in some LTL atoms that have none.
    if let Outcome::Failed(why) = found {
        eprintln!("NuSMV refuses a model: {}", why.replace('\n', " "));
        return Ok(None);
    }
    let agreeing = expected.compare("NuSMV", &found, Demands::default())?;
    let expected_reach = expected.reach.as_ref().map(|reach| NusmvReach {
        states: reach.states,
        diameter: reach.diameter,
    });
    require_equal("NuSMV's reach", found_reach, expected_reach)?;
    Ok(Some(agreeing))
}

/// Returns the number of verdicts that agree.
fn compare_orbcheck(
    orbcheck: &Path,
    flags: &[String],
    model: &str,
    expected: &Expected,
) -> Result<usize, Disagreement> {
    let flags: Vec<_> = flags.iter().map(String::as_str).collect();
    let demands = Demands {
        decides_all: flags.is_empty(),
        ..Demands::default()
    };
    let found = tools::check(orbcheck, &flags, model);
    let agreeing = expected.compare("check", &found, demands)?;
    if flags.is_empty()
        && let Some(reach) = &expected.reach
    {
        require_equal(
            "reach",
            tools::reach(orbcheck, &[], model),
            Ok(reach.clone()),
        )?;
    }
    Ok(agreeing)
}

impl Arguments {
    fn model(&self, seed: u64) -> String {
        if self.interleaved {
            return generate::interleaved(seed);
        }
        let options = Options {
            for_nusmv: self.nusmv.is_some(),
            ..Options::default()
        };
        generate::model(seed, options)
    }

    /// Stops at the first disagreement.
    fn compare(&self, model: &str, tally: &mut Tally) -> Result<(), Disagreement> {
        let (outcome, reach) = explicit::check_text(model);
        if let Outcome::Failed(description) = outcome {
            return Err(Disagreement {
                stage: LOADING,
                description,
            });
        }
        let expected = Expected { outcome, reach };
        if let Some(nusmv) = &self.nusmv {
            let Some(agreeing) = compare_nusmv(nusmv, model, &expected)? else {
                tally.refused_by_nusmv += 1;
                return Ok(());
            };
            tally.agreeing_nusmv_verdicts += agreeing;
        }
        if let Some(orbcheck) = &self.orbcheck {
            let agreeing = compare_orbcheck(orbcheck, &self.flags, model, &expected)?;
            tally.agreeing_orbcheck_verdicts += agreeing;
        }
        Ok(())
    }

    fn print_shrunken(&self, seed: u64, model: String, original: Disagreement) {
        let stage = original.stage;
        let reproduce = |text: &str| {
            self.compare(text, &mut Tally::default())
                .err()
                .filter(|found| found.stage == stage)
        };
        let shrunken = if stage == LOADING {
            model
        } else {
            shrink(&model, |text| reproduce(text).is_some())
        };
        let description = reproduce(&shrunken).unwrap_or(original).description;
        println!("-- seed {seed}, {stage}: {description}\n{shrunken}");
    }
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let mut tally = Tally::default();
    for seed in arguments.from..arguments.from + arguments.count {
        let model = arguments.model(seed);
        tally.models += 1;
        if let Err(disagreement) = arguments.compare(&model, &mut tally) {
            arguments.print_shrunken(seed, model, disagreement);
            tally.disagreements += 1;
            if tally.disagreements == arguments.stop_after {
                break;
            }
        }
    }
    println!(
        "{} models, {} refused by NuSMV, {} disagreements",
        tally.models, tally.refused_by_nusmv, tally.disagreements
    );
    println!(
        "verdicts that agree: {} of orbcheck's, {} of NuSMV's",
        tally.agreeing_orbcheck_verdicts, tally.agreeing_nusmv_verdicts
    );
    ExitCode::from(u8::from(tally.disagreements > 0))
}
