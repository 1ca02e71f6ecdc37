//! Runs a checker as a process, under a time limit.

use std::fs::{self, File};
use std::io;
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

/// The generated models are tiny, so a checker that takes this long has hung.
const TIME_LIMIT: Duration = Duration::from_secs(30);

/// What a finished process left.
pub(super) struct Output {
    /// `None` after a signal or the time limit.
    pub exit_code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Output {
    /// Describes the run as a failure.
    pub fn failure(&self) -> String {
        format!("exit {:?}: {}", self.exit_code, self.stderr.trim())
    }
}

/// Runs `program` in a scratch folder that holds `files`, each a name and a text.
pub(super) fn run(program: &Path, args: &[&str], files: &[(&str, &str)]) -> io::Result<Output> {
    let folder = tempfile::tempdir()?;
    let path = |name| folder.path().join(name);
    for &(name, text) in files {
        fs::write(path(name), text)?;
    }
    // A relative path would not be found from the scratch folder. A bare name is left to `PATH`.
    let program = if program.exists() {
        program.canonicalize()?
    } else {
        program.into()
    };
    let child = Command::new(program)
        .args(args)
        .current_dir(folder.path())
        .stdin(Stdio::null())
        .stdout(File::create(path("out"))?)
        .stderr(File::create(path("err"))?)
        .spawn()?;
    let status = wait_or_kill(child)?;
    Ok(Output {
        exit_code: status.code(),
        stdout: fs::read_to_string(path("out"))?,
        stderr: fs::read_to_string(path("err"))?,
    })
}

fn wait_or_kill(mut child: Child) -> io::Result<ExitStatus> {
    let start = Instant::now();
    while child.try_wait()?.is_none() {
        if start.elapsed() > TIME_LIMIT {
            child.kill()?;
        }
        // Back off, so that polling adds at most an eighth to a long run.
        std::thread::sleep(Duration::from_millis(1).max(start.elapsed() / 8));
    }
    child.wait()
}
