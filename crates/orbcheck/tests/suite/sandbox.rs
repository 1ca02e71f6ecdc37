//! An empty folder to run the command in.

use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use serde_json::Value;
use tempfile::TempDir;

/// A counter that an input advances. Its first property is violated in two steps, and its second
/// holds.
pub const COUNTER: &str = "MODULE main
IVAR go : boolean;
VAR x : 0..3; noise : boolean;
ASSIGN init(x) := 0; next(x) := go ? (x + 1) mod 4 : x;
INVARSPEC NAME small := x < 2
INVARSPEC NAME bounded := x <= 3
";

/// A path in the repository.
pub fn repository(path: &str) -> String {
    format!("{}/../../{path}", env!("CARGO_MANIFEST_DIR"))
}

/// The text of a file in the repository.
pub fn read_repository(path: &str) -> String {
    std::fs::read_to_string(repository(path)).unwrap_or_else(|why| panic!("{path}: {why}"))
}

/// The elements of a JSON array.
#[track_caller]
pub fn elements(array: &Value) -> std::slice::Iter<'_, Value> {
    array.as_array().expect("it is an array").iter()
}

/// A temporary folder, which is the command's working directory.
pub struct Sandbox(TempDir);

/// A finished command. Its assertions return it, so that they can be chained.
#[derive(Debug)]
pub struct Run {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Sandbox {
    /// A folder with these files, each a name and a text.
    pub fn with(files: &[(&str, &str)]) -> Self {
        let sandbox = Self(TempDir::new().unwrap());
        for (name, text) in files {
            sandbox.write(name, text);
        }
        sandbox
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        std::fs::write(self.path(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap_or_else(|why| panic!("{name}: {why}"))
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_orbcheck"));
        command
            .args(arguments)
            .current_dir(self.0.path())
            .stdin(Stdio::null());
        command
    }

    /// Runs `orbcheck` with arguments that are separated by spaces.
    pub fn run(&self, arguments: &str) -> Run {
        self.run_with(&arguments.split_whitespace().collect::<Vec<_>>())
    }

    pub fn run_with(&self, arguments: &[&str]) -> Run {
        self.command(arguments).output().unwrap().into()
    }

    /// Runs a shell script in which `orbcheck` is the binary under test.
    pub fn shell(&self, script: &str) -> Run {
        let folder = Path::new(env!("CARGO_BIN_EXE_orbcheck")).parent().unwrap();
        let path = format!("{}:{}", folder.display(), std::env::var("PATH").unwrap());
        let mut shell = Command::new("bash");
        shell
            .args(["-c", script])
            .env("PATH", path)
            .current_dir(self.0.path())
            .stdin(Stdio::null());
        shell.output().unwrap().into()
    }
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            code: output.status.code(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }
}

impl Run {
    #[track_caller]
    fn expect(&self, is_met: bool, what: std::fmt::Arguments<'_>) -> &Self {
        assert!(
            is_met,
            "expected {what}\nexit {:?}\n{}\n{}",
            self.code, self.stdout, self.stderr
        );
        self
    }

    #[track_caller]
    pub fn exits(&self, code: i32) -> &Self {
        self.expect(self.code == Some(code), format_args!("exit {code}"))
    }

    /// Asserts that standard output contains `text`.
    #[track_caller]
    pub fn prints(&self, text: &str) -> &Self {
        self.expect(
            self.stdout.contains(text),
            format_args!("{text:?} on standard output"),
        )
    }

    /// Asserts that standard error contains `text`.
    #[track_caller]
    pub fn complains(&self, text: &str) -> &Self {
        self.expect(
            self.stderr.contains(text),
            format_args!("{text:?} on standard error"),
        )
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|why| panic!("{why}: {self:?}"))
    }

    /// The properties in a JSON result.
    #[track_caller]
    pub fn properties(&self) -> Vec<Value> {
        elements(&self.json()["properties"]).cloned().collect()
    }

    /// The verdicts in a JSON result.
    #[track_caller]
    pub fn verdicts(&self) -> Vec<String> {
        self.properties()
            .iter()
            .map(|property| property["verdict"].as_str().unwrap().to_owned())
            .collect()
    }
}
