//! `orbcheck simulate`.

use std::io::BufRead;
use std::path::{Path, PathBuf};

use clap::ValueEnum;
use orbcheck_analysis::simulate::{Choice, Difference, Divergence, Simulator, Violation};
use orbcheck_console::{Exit, output};
use orbcheck_driver::{Error, Project, Settings, read_file};
use orbcheck_model::{Model, Trace, VarKind};
use orbcheck_report::escape::{shortened, terminal};
use orbcheck_report::{TraceReport, text, trace_file};

use crate::options::InputArgs;
use crate::results::TraceFormat;

const CHOICES_SHOWN: usize = 9;
const HELP: &str = "Type the number of a choice, nothing for a random one, a condition such as `x > 2` to \
                    narrow the choices, `:back` or `:quit`.\n";

#[derive(clap::Args, Debug)]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// How many random steps to take
    #[arg(long, value_name = "N", default_value_t = 10, conflicts_with_all = ["interactive", "replay"])]
    steps: usize,
    /// The same seed gives the same run
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// An SMV expression that every state, or every step, of a random run must satisfy
    #[arg(long, value_name = "EXPRESSION", conflicts_with_all = ["interactive", "replay"])]
    constraint: Option<String>,
    /// Choose each step at a prompt
    #[arg(short, long)]
    interactive: bool,
    /// Follow a trace that was saved as JSON, as far as the model allows
    #[arg(long, value_name = "TRACE.json")]
    replay: Option<PathBuf>,
    /// Also save the run, as .json, .vcd, .csv or .xml
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub fn run(args: Args) -> Result<Exit, Error> {
    let target = args
        .output
        .as_deref()
        .map(|path| target(path, &args))
        .transpose()?;
    let project = args.input.load(&Settings::default())?;
    output::warn(&project, &project.model.warnings);
    let mut simulator = Simulator::new(&project, args.seed)?;
    let mut obstacle = args
        .replay
        .as_deref()
        .map_or(Ok(None), |path| follow(&mut simulator, path))?;
    if args.interactive {
        output::print(obstacle.take().map(|why| why + "\n").unwrap_or_default())?;
        converse(&mut simulator, &project.model)?;
    } else if args.replay.is_none() {
        obstacle = wander(&mut simulator, &args)?;
    }
    let trace = TraceReport::new(&project.model, simulator.trace()?, &[]);
    if let Some((path, format)) = target.filter(|_| trace.length > 0) {
        output::write_file(path, format.render(&trace, "simulation"))?;
    }
    let violations = violations(&simulator, &project);
    let closing: String = obstacle
        .iter()
        .chain(&violations)
        .map(|line| format!("{}\n", terminal(line)))
        .collect();
    output::print(text::trace(&trace) + &closing)?;
    Ok(match (violations.is_empty(), obstacle) {
        (false, _) => Exit::Violated,
        (true, Some(_)) => Exit::Undecided,
        (true, None) => Exit::Success,
    })
}

fn target<'a>(path: &'a Path, args: &Args) -> Result<(&'a Path, TraceFormat), Error> {
    output::check_target(path, args.input.paths())?;
    let format = TraceFormat::from_str(
        &path.extension().unwrap_or_default().to_string_lossy(),
        true,
    );
    Ok((
        path,
        format.map_err(|_| {
            Error::usage(format!(
                "{} must end in .json, .vcd, .csv or .xml",
                path.display()
            ))
        })?,
    ))
}

fn violations(simulator: &Simulator, project: &Project) -> Vec<String> {
    let line = |Violation { index, step }| {
        let property = &project.model.properties[index];
        let title = shortened(property.name.as_ref().unwrap_or(&property.text), 160);
        format!(
            "the run violates [{index}] {title}{}",
            step.map(|it| format!(" at step {it}")).unwrap_or_default()
        )
    };
    simulator.violations().into_iter().map(line).collect()
}

/// Takes random steps. Returns what stopped them early, if anything did.
fn wander(simulator: &mut Simulator, args: &Args) -> Result<Option<String>, Error> {
    let condition = args
        .constraint
        .as_deref()
        .map(|text| simulator.condition(text))
        .transpose()?;
    for step in 0..=args.steps {
        if !simulator.step(condition.as_ref())? {
            let which = if condition.is_some() {
                " that meets the constraint"
            } else {
                ""
            };
            return Ok(Some(no_way(step) + which));
        }
    }
    Ok(None)
}

fn no_way(step: usize) -> String {
    step.checked_sub(1)
        .map_or("there is no initial state".into(), |last| {
            format!("step {last} has no successor")
        })
}

/// Replays a saved trace. Returns where the model parts from it, if it does.
fn follow(simulator: &mut Simulator, path: &Path) -> Result<Option<String>, Error> {
    let saved = trace_file::from_json(&read_file(path)?)
        .map_err(|why| Error::usage(format!("{}: {why}", path.display())))?;
    let replayed = simulator.replay(&saved);
    let unknown = terminal(&shortened(&replayed.unknown.join(", "), 500)).into_owned();
    if replayed.matched == 0 && !unknown.is_empty() {
        return Err(Error::usage(format!(
            "the model has none of the variables in {}: {unknown}",
            path.display()
        )));
    } else if !unknown.is_empty() {
        output::note(&format!(
            "warning: the model lacks these variables of the trace: {unknown}"
        ));
    }
    let Some(Divergence { step, differences }) = replayed.divergence else {
        let is_broken = simulator.trace()?.loop_start != saved.loop_start;
        return Ok(is_broken.then(|| {
            "the model takes every step of the trace, but its loop does not close".into()
        }));
    };
    let list = differences.iter().map(
        |Difference {
             name,
             saved,
             actual,
         }| format!("{name} = {actual} instead of {saved}"),
    );
    let why = if differences.is_empty() {
        no_way(step)
    } else {
        format!("it has {}", list.collect::<Vec<_>>().join(", "))
    };
    Ok(Some(format!(
        "the model leaves the trace at step {step}: {why}"
    )))
}

/// A choice's inputs, and what it changes.
fn choice_text(model: &Model, choice: &Choice) -> String {
    let (first, last) = (&choice.rows[0], &choice.rows[choice.rows.len() - 1]);
    let is_step = choice.rows.len() > 1;
    let entries = model.vars.iter().zip(first.iter().zip(last)).filter_map(
        |(var, (before, after))| match var.kind {
            VarKind::Input => {
                is_step.then(|| format!("input {} = {}", var.name, before.to_text(&model.symbols)))
            }
            _ => (!is_step || before != after)
                .then(|| format!("{} = {}", var.name, after.to_text(&model.symbols))),
        },
    );
    let text = entries.collect::<Vec<_>>().join(", ");
    if text.is_empty() {
        "no change".into()
    } else {
        terminal(&text).into_owned()
    }
}

fn converse(simulator: &mut Simulator, model: &Model) -> Result<(), Error> {
    output::print(HELP)?;
    let (mut lines, mut condition) = (std::io::stdin().lock().lines(), None);
    let mut menu: Option<Vec<(String, Choice)>> = None;
    loop {
        let step = simulator.trace()?.states.len();
        let choices = match &mut menu {
            Some(choices) => choices,
            None => {
                let found = simulator.choices(CHOICES_SHOWN + 1, condition.as_ref())?;
                menu.insert(show_menu(model, step, found, condition.is_some())?)
            }
        };
        output::print(format!("step {step}> "))?;
        let line = lines
            .next()
            .transpose()
            .map_err(|why| Error::usage(format!("cannot read the answer: {why}")))?;
        let answer = line.as_deref().map_or(":quit", str::trim);
        match (answer, answer.parse::<usize>()) {
            (":quit" | ":q", _) => return output::print("\n"),
            (":back" | ":b", _) => {
                let states = simulator.trace()?.states[..step.saturating_sub(1)].to_vec();
                simulator.resume(Trace {
                    states,
                    loop_start: None,
                });
            }
            ("", _) => _ = simulator.step(condition.as_ref())?,
            (_, Ok(number)) if (1..=choices.len()).contains(&number) => {
                simulator.take(choices.remove(number - 1).1)
            }
            _ if answer.starts_with([':', '?']) || answer.parse::<usize>().is_ok() => {
                output::print(HELP)?;
                continue;
            }
            _ => {
                match simulator.condition(answer) {
                    Ok(read) => (condition, menu) = (Some(read), None),
                    Err(error) => output::note(&error.to_string()),
                }
                continue;
            }
        }
        (condition, menu) = (None, None);
    }
}

fn show_menu(
    model: &Model,
    step: usize,
    found: Vec<Choice>,
    narrowed: bool,
) -> Result<Vec<(String, Choice)>, Error> {
    let has_more = found.len() > CHOICES_SHOWN;
    let mut menu: Vec<_> = found
        .into_iter()
        .take(CHOICES_SHOWN)
        .map(|it| (choice_text(model, &it), it))
        .collect();
    menu.sort_by(|a, b| a.0.cmp(&b.0));
    let mut text: String = menu
        .iter()
        .zip(1..)
        .map(|((text, _), number)| format!("  {number}) {text}\n"))
        .collect();
    if has_more {
        text += "  and more, which a condition can pick\n";
    } else if menu.is_empty() {
        text += &format!(
            "  {}{}\n",
            no_way(step),
            if narrowed {
                " that meets the condition"
            } else {
                ""
            }
        );
    }
    output::print(text).map(|()| menu)
}
