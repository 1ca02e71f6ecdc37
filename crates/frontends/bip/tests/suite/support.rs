//! Loading and checking models given as text.

use orbcheck_bip::system::System;
use orbcheck_bip::{Options, Purpose};
use orbcheck_driver::{Project, Settings, Verdict};
use orbcheck_model::{Diagnostic, Model, Sources};

/// Declarations that most tests need, on the first line.
pub const PRELUDE: &str = "package test port type Port() port type Int(int v) \
    connector type One(Port p) define p end connector type Two(Port p, Port q) define p q end ";

/// A package of the [`PRELUDE`] and `body`.
pub fn package(body: &str) -> String {
    format!("{PRELUDE}{body}\nend")
}

/// An atom type `A` with this body, as the only part, `a`, of the top compound.
pub fn atom(declarations: &str, body: &str) -> String {
    package(&format!(
        "{declarations} atom type A() {body} end compound type Top() component A a() end"
    ))
}

/// An error as `LINE: MESSAGE HELP`.
fn located(sources: &Sources, problem: &Diagnostic) -> String {
    let line = problem.span.map_or(0, |span| sources.line(span));
    format!(
        "{line}: {} {}",
        problem.message,
        problem.help.as_deref().unwrap_or_default()
    )
}

pub fn elaborate(text: &str, options: &Options) -> Result<(Sources, System), String> {
    let mut sources = Sources::default();
    let file = sources.add("test.bip", text);
    match orbcheck_bip::elaborate(&mut sources, file, options, &|_| Err("no such file".into())) {
        Ok(system) => Ok((sources, system)),
        Err(problem) => Err(located(&sources, &problem)),
    }
}

/// The model, or the error as `LINE: MESSAGE HELP`.
pub fn load(text: &str, purpose: Purpose) -> Result<Model, String> {
    let (sources, system) = elaborate(text, &Options::default())?;
    orbcheck_bip::lower(&system, purpose).map_err(|problem| located(&sources, &problem))
}

#[track_caller]
pub fn assert_refused(text: &str, expected: &str) {
    let error = load(text, Purpose::Check).map(drop).expect_err(expected);
    assert!(
        error.contains(expected),
        "expected `{expected}`, found `{error}`"
    );
}

/// The names of a system's properties, by their verdict.
pub struct Verdicts {
    pub holding: Vec<String>,
    pub violated: Vec<String>,
}

/// Checks every property, and asserts that each is decided.
pub fn verdicts(sources: Sources, system: &System) -> Verdicts {
    let model = orbcheck_bip::lower(system, Purpose::Check).unwrap();
    let project = Project::new(sources, model);
    let outcome =
        orbcheck_driver::decide(&project, &project.all_properties(), &Settings::default()).unwrap();
    let names_with = |verdict| {
        let mut names = Vec::new();
        for decision in &outcome.decisions {
            if decision.result.verdict == verdict {
                let property = &project.model.properties[decision.index];
                names.push(property.name.clone().unwrap());
            }
        }
        names
    };
    assert_eq!(names_with(Verdict::Unknown), Vec::<String>::new());
    Verdicts {
        holding: names_with(Verdict::Holds),
        violated: names_with(Verdict::Violated),
    }
}
