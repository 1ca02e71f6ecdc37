//! Names with a number after a dot, such as `pc.0`.

use orbcheck_model::{Domain, Model, Sources, Span, VarKind};
use orbcheck_smv::{load_expression, load_with, print};

use crate::support::{assert_valid, load, refusal, try_load, value_table, var_names};

#[test]
fn every_kind_of_declaration_takes_one() {
    let model = load(
        "VAR pc.0 : 0..1; a.0.b : boolean; a.1.2 : boolean; row.3 : array 0..1 of boolean; cell[1].0 : boolean;
           unit.7 : m(pc);
         IVAR go.1 : boolean;
         FROZENVAR id.2 : boolean;
         ASSIGN init(pc.0) := 0; next(pc.0) := toint(go.1); a.1.2 := unit.7.first.0;
         INVARSPEC NAME safe.1 := first.0 IN unit.7
         PSLSPEC NAME live.1.2 := always a.1.2 -> row.3[1];
         MODULE m(counters) DEFINE first.0 := counters.0 = 0;",
    );
    assert_eq!(
        var_names(&model),
        [
            "pc.0",
            "a.0.b",
            "a.1.2",
            "row.3[0]",
            "row.3[1]",
            "cell[1].0",
            "go.1",
            "id.2"
        ]
    );
    let labels: Vec<_> = model
        .properties
        .iter()
        .map(|property| property.name.as_deref())
        .collect();
    assert_eq!(labels, [Some("live.1.2"), Some("safe.1")]);
}

#[test]
fn the_number_ends_where_its_digits_do() {
    assert_valid(
        "DEFINE n.0 := 1; n.1.2 := 3; n.7 := 7; ok.1 := TRUE; VAR x : n.0..n.1.2; e : {s.0, s.01};",
        "x in n.0..3
         n.0-1 = 0
         ok.1->ok.1
         n . 1 . 2 = 3
         n.007 = 7
         e = s.00 | e = s.1",
    );
}

#[test]
fn it_is_neither_a_cell_nor_a_bit_nor_a_real() {
    for (body, cause) in [
        (
            "VAR a : array 0..1 of boolean; INIT a.0",
            "`a.0` is not declared",
        ),
        ("VAR x : 0..3; INIT x.0", "`x.0` is not declared"),
        (
            "VAR a.1 : boolean; a.01 : boolean;",
            "`a.1` is already declared",
        ),
        ("VAR x : {0.5, 1.5};", "real numbers"),
        ("VAR x : {0 . 5};", "only names and integers"),
        ("VAR x : 0..1.5;", "real numbers"),
        ("PSLSPEC 1.5 > 1;", "real numbers"),
    ] {
        let error = refusal(body);
        assert!(error.message.contains(cause), "{body}: {error:?}");
    }
}

#[test]
fn a_cut_point_can_name_one() {
    let mut sources = Sources::default();
    let file = sources.add("model", "MODULE main VAR pc.0 : boolean; pc.1 : boolean;");
    let model = load_with(
        &sources,
        file,
        &[],
        &[orbcheck_model::CutPointRequest::named("pc.1")],
        orbcheck_model::Instrumentation::None,
    )
    .unwrap();
    assert_eq!(model.cut_points[0].name, "pc.1");
}

fn flat_model(names: &[&str]) -> Model {
    let mut model = Model::default();
    for &name in names {
        model.add_var(name.into(), Domain::Bool, VarKind::State, Span::default());
    }
    model
}

#[test]
fn names_of_another_language_keep_their_leading_zeros() {
    let mut model = flat_model(&["bus.1", "bus.01"]);
    let mut sources = Sources::default();
    let text = "bus.1 & !bus.01";
    let span = Span::new(sources.add("guard", text), 0, text.len());
    let differ = load_expression(&mut model, &sources, span).unwrap();
    assert_eq!(
        value_table(&model, differ),
        ["FALSE", "FALSE", "TRUE", "FALSE"]
    );
}

#[test]
fn they_are_printed_as_nusmv_can_read_them() {
    let text = print(&flat_model(&[
        "pc.0",
        "a.1.2",
        "bus.01",
        "big.4294967296",
        "7.up",
    ]));
    assert!(
        text.contains("pc.0 :") && text.contains("a.1 .2 :"),
        "{text}"
    );
    let again = try_load(&text).unwrap();
    assert_eq!(
        var_names(&again),
        [
            "pc.0",
            "a.1.2",
            "\"bus.01\"",
            "\"big.4294967296\"",
            "\"7.up\""
        ]
    );
}
