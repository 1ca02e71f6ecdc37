//! NuSMV as a benchmarked process. A script checks the properties in order, and each verdict is
//! timed as it is printed, so that a run that is killed still counts for what it finished.

use std::fs::{self, File};
use std::io::{self, Read};
use std::process::Command;
use std::time::Duration;

use super::Session;
use crate::process::Finished;
use crate::results::{Entry, Outcome};

pub(super) fn run(
    session: &Session<'_>,
    mut command: Command,
) -> io::Result<(Finished, Vec<Entry>)> {
    let job = session.job;
    let (model, script) = (
        session.folder.join("model.smv"),
        session.folder.join("script"),
    );
    let checks: String = job
        .properties
        .iter()
        .map(|(index, _)| format!("check_property -n {index}\n"))
        .collect();
    fs::write(&model, &job.loaded.smv)?;
    fs::write(
        &script,
        format!("set on_failure_script_quits\ngo\n{checks}quit\n"),
    )?;
    command
        .args(&job.engine.args)
        .arg("-source")
        .arg(script)
        .arg(model);

    File::create(session.stdout())?;
    let mut listener = Listener {
        output: File::open(session.stdout())?,
        unread: Vec::new(),
        heard: Vec::new(),
    };
    let finished = session.run(command, job.case.limits, |time| listener.listen(time))?;
    listener.listen(finished.time);

    let mut heard = listener.heard.into_iter();
    let entries = job.properties.iter().map(|(_, label)| match heard.next() {
        Some((outcome, value, time)) => Entry {
            value,
            ..Entry::new(label, outcome, time.as_secs_f64())
        },
        None => session.unanswered(label, &finished),
    });
    let entries = entries.collect();
    Ok((finished, entries))
}

struct Listener {
    output: File,
    /// The start of a line that is still being written.
    unread: Vec<u8>,
    heard: Vec<(Outcome, Option<String>, Duration)>,
}

impl Listener {
    fn listen(&mut self, time: Duration) {
        // Output that cannot be read leaves properties unanswered, and that is reported.
        _ = self.output.read_to_end(&mut self.unread);
        let whole = self
            .unread
            .iter()
            .rposition(|&byte| byte == b'\n')
            .map_or(0, |end| end + 1);
        let lines: Vec<u8> = self.unread.drain(..whole).collect();
        let lines = String::from_utf8_lossy(&lines);
        self.heard.extend(
            lines
                .lines()
                .filter_map(verdict)
                .map(|(outcome, value)| (outcome, value, time)),
        );
    }
}

fn verdict(line: &str) -> Option<(Outcome, Option<String>)> {
    let (subject, answer) = line.strip_prefix("-- ")?.trim_end().rsplit_once(" is ")?;
    match (subject.split(' ').next()?, answer) {
        ("specification" | "invariant", "true") => Some((Outcome::Holds, None)),
        ("specification" | "invariant", "false") => Some((Outcome::Violated, None)),
        ("the", value) if subject.starts_with("the result") => {
            Some((Outcome::Computed, Some(value.into())))
        }
        _ => None,
    }
}
