//! A priority table's column of requirement ids.

use serde_json::{Value, json};

use crate::sandbox::Sandbox;

const MODEL: &str = "MODULE main VAR mode : {off, on}; go : boolean; halt : boolean;
ASSIGN init(mode) := off; next(mode) := halt ? off : go ? on : mode;";

/// The last row is violated.
const ROWS: [&str; 3] = ["off,1,halt,off,yes", "off,2,go,on,yes", "on,1,go,off,yes"];

fn sandbox(headings: &str, cells: [&str; 3]) -> Sandbox {
    let mut table = format!("Mode,Priority,Guard,Target,Atomic,{headings}\n");
    for (row, cell) in ROWS.iter().zip(cells) {
        table += &format!("{row},{cell}\n");
    }
    Sandbox::with(&[("m.smv", MODEL), ("t.csv", &table)])
}

fn ids(headings: &str, cell: &str) -> Value {
    let run = sandbox(headings, [cell; 3]).run("check m.smv t.csv -p off_1 --format json");
    run.exits(0).properties().remove(0)["row"]["requirements"].take()
}

#[test]
fn the_column_has_several_names() {
    for heading in [
        "Req",
        "Requirement",
        "Requirement id",
        "REQ-ID",
        "ID",
        "Req. no. (SRS)",
    ] {
        assert_eq!(ids(heading, "R-1"), json!(["R-1"]), "{heading}");
    }
    assert_eq!(ids("Remark", "R-1"), Value::Null);
    assert_eq!(ids("ID,Req", "7,R-1"), json!(["R-1"]));
    assert_eq!(ids("Req,Req", "R-1,R-2"), json!(["R-1"]));
    assert_eq!(
        ids("Requirement,ID", "The unit shall stay off,R-1"),
        json!(["R-1"])
    );
}

#[test]
fn a_cell_may_hold_anything() {
    let cases = [
        ("", Value::Null),
        ("-", Value::Null),
        ("\"R-1, R-2; R-1\nR-3\"", json!(["R-1", "R-2", "R-3"])),
        ("R-1 R-2 and R-3 / R-4", json!(["R-1", "R-2", "R-3", "R-4"])),
        ("SRS 4.2", json!(["SRS 4.2"])),
        (
            "\"If halted, the unit shall stay off\"",
            json!(["If halted, the unit shall stay off"]),
        ),
    ];
    for (cell, expected) in cases {
        assert_eq!(ids("Req", cell), expected, "{cell}");
    }
}

#[test]
fn an_id_selects_its_rows_unless_it_is_a_name_or_an_index() {
    let sandbox = sandbox("Req", ["R-1", "R-1; R-2", "0"]);
    let selected = |choice| {
        let run = sandbox.run(&format!("check m.smv t.csv --format json -p {choice}"));
        let names: Vec<_> = run
            .properties()
            .iter()
            .map(|it| it["name"].clone())
            .collect();
        json!(names)
    };
    assert_eq!(selected("R-1"), json!(["off_1", "off_2"]));
    assert_eq!(selected("R-2 -p on_1"), json!(["off_2", "on_1"]));
    assert_eq!(selected("0"), json!(["off_1"]));
    sandbox
        .run("check m.smv t.csv -p 0")
        .complains("not for the requirement id of on_1");
    sandbox.run("check m.smv t.csv -p R-3").exits(2);
}

#[test]
fn every_output_has_the_ids_as_text() {
    let sandbox = sandbox("Req", ["<b>1", "", "<b>1"]);
    let run = sandbox.run("check m.smv t.csv --report r.html");
    run.exits(1)
        .prints("off_1 (<b>1): row 2")
        .prints("off_2: row 3");
    let run = sandbox.run("check m.smv t.csv --format junit");
    run.prints(r#"<testcase name="on_1 (&lt;b&gt;1)""#)
        .prints(r#"<property name="requirement" value="&lt;b&gt;1"/>"#);
    let page = sandbox.read("r.html");
    let (_, rest) = page.split_once("<section id=\"traceability\">").unwrap();
    let lines: Vec<_> = rest
        .lines()
        .filter(|line| line.starts_with("<tr class"))
        .collect();
    assert!(lines[0].starts_with(r#"<tr class="holds"><th rowspan="2">&lt;b&gt;1</th>"#));
    assert!(lines[1].starts_with(r#"<tr class="violated">"#) && lines[1].contains("#property-2"));
    assert!(lines[2].contains("<i>none</i>") && lines[2].contains("off_2"));
    assert!(!page.contains("<b>1"));
}
