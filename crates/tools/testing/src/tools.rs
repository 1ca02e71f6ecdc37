//! Runs orbcheck and NuSMV on a model's text, and reads what they say.

use std::fs::{self, File};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value as Json;

use crate::outcome::{Outcome, Reach, Verdict};

const TIME_LIMIT: Duration = Duration::from_secs(30);

struct Run {
    /// `None` after a signal or the time limit.
    code: Option<i32>,
    out: String,
    err: String,
}

impl Run {
    /// Runs `program` in a scratch folder that holds `files`.
    fn of(program: &Path, args: &[&str], files: &[(&str, &str)]) -> std::io::Result<Self> {
        let folder = tempfile::tempdir()?;
        let path = |name| folder.path().join(name);
        files
            .iter()
            .try_for_each(|&(name, text)| fs::write(path(name), text))?;
        let program = if program.exists() {
            program.canonicalize()?
        } else {
            program.into()
        };
        let mut child = Command::new(program)
            .args(args)
            .current_dir(folder.path())
            .stdin(Stdio::null())
            .stdout(File::create(path("out"))?)
            .stderr(File::create(path("err"))?)
            .spawn()?;
        let start = Instant::now();
        while child.try_wait()?.is_none() {
            if start.elapsed() > TIME_LIMIT {
                child.kill()?;
            }
            std::thread::sleep(Duration::from_millis(1).max(start.elapsed() / 8));
        }
        let code = child.wait()?.code();
        Ok(Self {
            code,
            out: fs::read_to_string(path("out"))?,
            err: fs::read_to_string(path("err"))?,
        })
    }

    fn failure(&self) -> String {
        format!("exit {:?}: {}", self.code, self.err.trim())
    }
}

fn orbcheck(binary: &Path, command: &str, flags: &[&str], model: &str) -> Run {
    let args = [&[command, "model.smv", "--format", "json"], flags].concat();
    Run::of(binary, &args, &[("model.smv", model)]).expect("orbcheck can be run")
}

/// What `orbcheck check` says, with these flags.
pub fn check(binary: &Path, flags: &[&str], model: &str) -> Outcome {
    let run = orbcheck(binary, "check", flags, model);
    let json: Json = serde_json::from_str(&run.out).unwrap_or_default();
    // A verdict that comes with this warning may rest on an arbitrary value.
    let is_hedged = run
        .err
        .contains("undecided whether a property has a run-time error");
    let verdict = |property: &Json| match property["verdict"].as_str() {
        _ if property["error"].is_object() => Verdict::RuntimeError,
        _ if is_hedged => Verdict::Unknown,
        Some("holds") => Verdict::Holds,
        Some("violated") => Verdict::Violated(
            property["trace"]["states"]
                .as_array()
                .map(Vec::len)
                .filter(|_| property["kind"] == "invar"),
        ),
        Some("computed") => Verdict::Computed(property["value"].to_string().replace('"', "")),
        _ => Verdict::Unknown,
    };
    let verdicts: Option<Vec<_>> = json["properties"]
        .as_array()
        .map(|all| all.iter().map(verdict).collect());
    match (run.code, verdicts) {
        (Some(2), Some(_)) if json["error"].is_object() => Outcome::RuntimeError,
        (Some(code @ 0..=3), Some(verdicts))
            if (code == 2) == verdicts.contains(&Verdict::RuntimeError) =>
        {
            Outcome::Verdicts(verdicts)
        }
        _ => Outcome::Failed(run.failure()),
    }
}

/// What `orbcheck reach` says.
pub fn reach(binary: &Path, model: &str) -> Result<Reach, String> {
    let run = orbcheck(binary, "reach", &[], model);
    let read = |json: Json| {
        Some(Reach {
            states: json["reachable"].as_str()?.parse().ok()?,
            diameter: json["diameter"].as_u64()? as usize,
            dead_end: json["deadlock"].as_bool()?,
        })
    };
    serde_json::from_str(&run.out)
        .ok()
        .and_then(read)
        .ok_or_else(|| run.failure())
}

/// What NuSMV's BDD engine says, and its count of reachable states and its diameter.
pub fn nusmv(binary: &Path, model: &str) -> (Outcome, Option<(usize, usize)>) {
    let script = "set on_failure_script_quits\nunset use_coi_size_sorting\ngo\nprint_reachable_states\n\
        check_ctlspec\ncheck_compute\ncheck_ltlspec\ncheck_invar\necho finished\nquit\n";
    let files = [("model.smv", model), ("script", script)];
    let run = Run::of(binary, &["-dcx", "-source", "script", "model.smv"], &files)
        .expect("NuSMV can be run");
    if !run.out.contains("\nfinished") {
        return (Outcome::Failed(run.failure()), None);
    }
    let results = run
        .out
        .lines()
        .filter(|line| line.starts_with("-- "))
        .filter_map(|line| line.rsplit_once(" is "));
    let verdicts = results.map(|(_, result)| match result.trim() {
        "true" => Verdict::Holds,
        "false" => Verdict::Violated(None),
        value => Verdict::Computed(value.into()),
    });
    let number = |label| {
        run.out
            .split_once(label)?
            .1
            .split_whitespace()
            .next()?
            .parse()
            .ok()
    };
    (
        Outcome::Verdicts(verdicts.collect()),
        number("reachable states:").zip(number("system diameter:")),
    )
}
