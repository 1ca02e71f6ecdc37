//! A table checked against a model, and the questions that audit change.

use orbcheck_model::Sources;
use orbcheck_table::{Binding, Logic, Template, bind};

use crate::{HEADER, read};

const MODEL: &str =
    "MODULE main VAR mode : {a, b, c}; other : {d, e}; level : 0..999; g : boolean;";

fn bound(mode_var: &str, rows: &str) -> Result<Binding, String> {
    let mut sources = Sources::default();
    let file = sources.add("m.smv", MODEL);
    let mut model = orbcheck_smv::load(&sources, file, &[]).unwrap();
    let table = read(format!("{HEADER}{rows}"))?;
    let template = Template {
        logic: Logic::Ltl,
        mode_var: mode_var.into(),
    };
    bind(&table, &template, &mut model, &mut sources).map_err(|error| error.message)
}

#[test]
fn a_cell_that_does_not_fit_the_model_is_named() {
    for (rows, message) in [
        (
            "a,1,g,d,yes",
            "row 2, column Target mode: `d` is no value of `mode`",
        ),
        (
            "z,1,g,a,yes",
            "row 2, column Mode: `z` is no value of `mode`",
        ),
        ("a,1,missing,b,yes", "row 2, column Guard: "),
        (
            "a,1,other,b,yes",
            "row 2, column Guard: `other` is not a boolean",
        ),
    ] {
        let error = bound("mode", rows).unwrap_err();
        assert!(error.contains(message), "{rows}: {error}");
    }
    assert!(
        bound("state", "a,1,g,b,yes")
            .unwrap_err()
            .contains("no variable `state`")
    );
}

#[test]
fn every_change_of_mode_has_a_question() {
    let changes = |mode_var, rows| {
        let all = bound(mode_var, rows).unwrap().changes.into_iter();
        all.map(|change| format!("{}>{}", change.from, change.to.unwrap_or("*".into())))
            .collect::<Vec<_>>()
            .join(" ")
    };
    assert_eq!(changes("mode", "b,1,g,a,yes"), "b>a b>c a>b a>c c>b c>a");
    assert_eq!(changes("level", "1,1,g,2,yes"), "1>2 1>* 2>1 2>*");
}
