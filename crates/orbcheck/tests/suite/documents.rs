//! Runs the commands that the manual prints.
//!
//! In an `sh` block those are the calls of `orbcheck`. In a `console` block they follow `$ `, and
//! each line shown under one must be in its output, with `...` standing for anything. A block that
//! starts with a comment such as `// model.bip` is saved under that name first.

use crate::sandbox::{Sandbox, read_repository, repository};

struct Example {
    command: String,
    /// The lines of output that the page shows.
    shown: Vec<String>,
}

impl Example {
    fn new(command: &str) -> Self {
        Self {
            command: command.replace("cargo run --release -- ", "orbcheck "),
            shown: Vec::new(),
        }
    }
}

fn examples(markdown: &str) -> Vec<Example> {
    let mut found = Vec::new();
    // That of the code block that the line is in, if it is in one.
    let mut language = None;
    let joined = markdown.replace("\\\n", "");
    for line in joined.lines() {
        if let Some(name) = line.strip_prefix("```") {
            language = if language.is_none() { Some(name) } else { None };
        } else if language == Some("sh") {
            let example = Example::new(line);
            if example.command.starts_with("orbcheck ") {
                found.push(example);
            }
        } else if language == Some("console") {
            if let Some(command) = line.strip_prefix("$ ") {
                found.push(Example::new(command));
            } else {
                let example = found.last_mut().expect("output follows a command");
                example.shown.push(line.into());
            }
        }
    }
    found.retain(|example| !example.command.starts_with("cargo "));
    found
}

/// A line without the engine and the time, which differ from run to run.
fn without_timing(line: &str) -> &str {
    line.rsplit_once("  (")
        .filter(|(_, tail)| tail.ends_with(" s)"))
        .map_or(line, |(start, _)| start)
        .trim()
}

/// Whether the lines are equal, with `...` in `shown` standing for any text.
fn matches(shown: &str, actual: &str) -> bool {
    match shown.split_once("...") {
        None => shown == actual,
        Some((start, rest)) => actual.strip_prefix(start.trim_end()).is_some_and(|tail| {
            (0..=tail.len())
                .filter_map(|at| tail.get(at..))
                .any(|end| matches(rest.trim_start(), end))
        }),
    }
}

/// What stands between each pair of fences, without the name of its language.
fn blocks(markdown: &str) -> impl Iterator<Item = &str> {
    markdown
        .split("```")
        .skip(1)
        .step_by(2)
        .filter_map(|block| Some(block.split_once('\n')?.1))
}

fn run_document(path: &str) {
    let markdown = read_repository(path);
    let examples = examples(&markdown);
    assert!(!examples.is_empty(), "{path} has no commands");
    let sandbox = Sandbox::with(&[]);
    sandbox
        .shell(&format!(
            "cp -r '{}'{{models,properties,benchmarks}} .",
            repository("")
        ))
        .exits(0);
    for block in blocks(&markdown) {
        if let Some(name) = block
            .lines()
            .next()
            .and_then(|first| first.strip_prefix("// "))
        {
            sandbox.write(name, block);
        }
    }
    for Example { command, shown } in examples {
        let run = sandbox.shell(&command);
        let output = format!("{}\n{}", run.stdout, run.stderr);
        let shows_error = shown.iter().any(|line| line.starts_with("error"));
        assert!(
            matches!(run.code, Some(0 | 1 | 3)) || shows_error,
            "{path}: `{command}` failed:\n{output}"
        );
        for line in shown {
            let is_printed = output
                .lines()
                .any(|actual| matches(without_timing(&line), without_timing(actual)));
            assert!(
                is_printed,
                "{path}: `{command}` does not print\n{line}\nbut\n{output}"
            );
        }
    }
}

#[test]
fn the_tutorial_is_right() {
    run_document("docs/tutorial.md");
}

#[test]
fn the_page_on_results_is_right() {
    run_document("docs/results.md");
}

#[test]
fn the_readme_is_right() {
    run_document("README.md");
}

#[test]
fn the_page_on_styles_is_right() {
    run_document("docs/bip-styles.md");
}

#[test]
fn the_page_on_certification_is_right() {
    run_document("docs/certification.md");
}

#[test]
fn the_pages_of_the_small_case_studies_are_right() {
    for study in ["examples", "interferometer", "platform"] {
        run_document(&format!("models/{study}/README.md"));
    }
}

#[test]
fn completions_and_man_pages_install_into_an_empty_home() {
    let markdown = read_repository("docs/installation.md");
    let script = blocks(&markdown)
        .find(|block| block.contains("orbcheck completions"))
        .unwrap();
    let sandbox = Sandbox::with(&[]);
    sandbox
        .shell(&format!("set -e; HOME=$PWD\n{script}"))
        .exits(0);
    assert!(
        sandbox
            .read(".local/share/bash-completion/completions/orbcheck")
            .contains("generate")
    );
    assert!(
        sandbox
            .read(".local/share/man/man1/orbcheck.1")
            .contains(".TH")
    );
}

#[test]
fn the_pages_on_findings_and_mutation_are_right() {
    run_document("docs/findings.md");
    run_document("docs/mutation.md");
}
