//! The guard `else`.

use orbcheck_model::{Diagnostic, Sources};
use orbcheck_table::{Table, Template, bind};

use crate::{HEADER, properties, read};

struct Bound {
    guards: Vec<String>,
    warnings: Vec<Diagnostic>,
}

fn bound(declarations: &str, rows: &str) -> Result<Bound, Diagnostic> {
    let mut sources = Sources::default();
    let file = sources.add(
        "m.smv",
        format!("MODULE main VAR mode : {{a, b}}; g : boolean; {declarations}"),
    );
    let mut model = orbcheck_smv::load(&sources, file, &[]).unwrap();
    let table = Table::read([("t.csv", format!("{HEADER}{rows}").as_bytes())])?;
    let binding = bind(&table, &Template::default(), &mut model, &mut sources)?;
    Ok(Bound {
        guards: binding
            .rows
            .into_iter()
            .map(|bound| bound.row.guard)
            .collect(),
        warnings: model.warnings,
    })
}

#[test]
fn else_applies_when_no_higher_guard_is_true() {
    for word in ["else", "ELSE", "Otherwise", "else -- the rest"] {
        let rows = format!("a,2,{word},a,no\na,1,g,b,yes\nb,1,{word},a,yes");
        let text = properties(format!("{HEADER}{rows}"));
        assert!(
            text.contains("G (((mode = a) & !g & TRUE) -> ")
                && text.contains("G (((mode = b) & TRUE) -> ")
        );
        assert!(
            read(format!("{HEADER}{rows}"))
                .unwrap()
                .warnings()
                .is_empty()
        );
        let bound = bound("", &rows).unwrap();
        assert_eq!(bound.guards, ["g", "TRUE", "TRUE"]);
        assert_eq!(bound.warnings, []);
    }
}

#[test]
fn else_must_have_the_last_priority() {
    let rows = "a,2,g,b,yes\na,1,else,a,yes";
    let message =
        "t.csv, row 3, column Guard: `else` leaves nothing for priority 2 in t.csv, row 2";
    assert_eq!(read(format!("{HEADER}{rows}")).unwrap_err(), message);
    assert_eq!(bound("", rows).err().unwrap().message, message);
}

#[test]
fn a_boolean_of_that_name_keeps_its_meaning() {
    for declaration in ["otherwise : boolean;", "DEFINE otherwise := !g;"] {
        let bound = bound(declaration, "a,1,otherwise,b,yes\na,2,else,a,yes").unwrap();
        assert_eq!(bound.guards, ["otherwise", "TRUE"]);
        assert!(
            bound.warnings[0]
                .message
                .contains("row 2, column Guard: `otherwise` is read as the model's")
        );
    }
    assert_eq!(
        bound("kind : {otherwise, c};", "a,1,otherwise,b,yes")
            .unwrap()
            .guards,
        ["TRUE"]
    );
    assert!(properties(format!("{HEADER}a,1,(otherwise),b,yes")).contains("((otherwise))"));
}

#[test]
fn other_ways_to_say_it_are_refused_with_the_hint() {
    for guard in [
        "default",
        "Always",
        "-",
        "--",
        "—",
        "*",
        "",
        "n/a",
        "[else]",
        "(else)",
        "else if g",
        "else and g",
    ] {
        let error = bound("", &format!("a,1,{guard},b,yes")).err().unwrap();
        assert!(
            error.message.starts_with("t.csv, row 2, column Guard: "),
            "{guard}: {error:?}"
        );
        assert!(
            error
                .help
                .is_some_and(|help| help.contains("write `else` alone")),
            "{guard}"
        );
    }
}

#[test]
fn without_a_model_a_doubtful_name_gets_a_warning() {
    let warnings = |guard| {
        read(format!("{HEADER}a,1,{guard},b,yes"))
            .unwrap()
            .warnings()
            .len()
    };
    assert_eq!(
        ["default", "else and g", "default_gain > 1", "unit.else"].map(warnings),
        [1, 1, 0, 0]
    );
    assert_eq!(
        bound("default : boolean;", "a,1,default,b,yes")
            .unwrap()
            .warnings,
        []
    );
}
