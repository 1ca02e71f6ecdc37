//! NuSMV as a benchmarked process. A script checks the properties in order, and each verdict is
//! timed as it is printed, so that a run that is killed still counts for what it finished.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use super::context::{JobContext, Measurement};
use crate::plan::Job;
use crate::run::{Entry, Outcome};

pub(super) fn run(context: &JobContext<'_>, mut command: Command) -> io::Result<Measurement> {
    let job = context.job;
    let model_path = context.folder.join("model.smv");
    let script_path = context.folder.join("script");
    fs::write(&model_path, &job.loaded.smv)?;
    fs::write(&script_path, script(job))?;
    command.args(&job.engine.args);
    command.arg("-source").arg(script_path).arg(model_path);

    let mut reader = AnswerReader::create(&context.stdout_path())?;
    let finished = context.run(command, job.case.limits, |time| reader.poll(time))?;
    reader.poll(finished.time);

    let mut answers = reader.answers.into_iter();
    let mut entries = Vec::new();
    for property in &job.properties {
        entries.push(match answers.next() {
            Some(answer) => Entry {
                value: answer.value,
                ..Entry::new(&property.label, answer.outcome, answer.time.as_secs_f64())
            },
            None => context.unanswered(&property.label, &finished),
        });
    }
    Ok(Measurement { finished, entries })
}

fn script(job: &Job<'_>) -> String {
    let checks: String = job
        .properties
        .iter()
        .map(|property| format!("check_property -n {}\n", property.index))
        .collect();
    format!("set on_failure_script_quits\ngo\n{checks}quit\n")
}

/// A verdict that NuSMV printed.
struct Answer {
    outcome: Outcome,
    /// The result of a `COMPUTE`.
    value: Option<String>,
    /// When it was first seen, from the start of the process.
    time: Duration,
}

impl Answer {
    /// Reads a line such as `-- invariant x < 3  is true`. `None` for any other line.
    fn parse(line: &str, time: Duration) -> Option<Self> {
        let (subject, answer) = line.strip_prefix("-- ")?.trim_end().rsplit_once(" is ")?;
        let first_word = subject.split(' ').next()?;
        let outcome = match (first_word, answer) {
            ("specification" | "invariant", "true") => Outcome::Holds,
            ("specification" | "invariant", "false") => Outcome::Violated,
            _ if subject.starts_with("the result") => Outcome::Computed,
            _ => return None,
        };
        let value = (outcome == Outcome::Computed).then(|| answer.to_owned());
        Some(Self {
            outcome,
            value,
            time,
        })
    }
}

/// Follows NuSMV's output file as it grows.
struct AnswerReader {
    output: File,
    /// The start of a line that is still being written.
    partial_line: Vec<u8>,
    answers: Vec<Answer>,
}

impl AnswerReader {
    /// Creates the file too, since the process has not started yet.
    fn create(path: &Path) -> io::Result<Self> {
        File::create(path)?;
        Ok(Self {
            output: File::open(path)?,
            partial_line: Vec::new(),
            answers: Vec::new(),
        })
    }

    /// Takes the answers in the lines that were completed since the last call.
    fn poll(&mut self, time: Duration) {
        // Output that cannot be read leaves properties unanswered, and that is reported.
        _ = self.output.read_to_end(&mut self.partial_line);
        let Some(last_line_end) = self.partial_line.iter().rposition(|&byte| byte == b'\n') else {
            return;
        };
        let complete: Vec<u8> = self.partial_line.drain(..=last_line_end).collect();
        for line in String::from_utf8_lossy(&complete).lines() {
            self.answers.extend(Answer::parse(line, time));
        }
    }
}
