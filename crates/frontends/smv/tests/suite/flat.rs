//! Property files, lone expressions and cut points.

use orbcheck_model::{Expr, PropertyKind, Sources, Span};
use orbcheck_smv::{add_properties, check_syntax, load_expression, load_with};

use crate::support::{invariants, load, value_table, var_names};

const MODEL: &str = "VAR m : m; i : 1..2; INVARSPEC TRUE
    MODULE m VAR cell : array 1..2 of {on, off}; DEFINE lit := cell[1] = on;";

#[test]
fn a_property_file_reads_alike_with_the_model_and_after_it() {
    let mut sources = Sources::default();
    let model = sources.add("model", format!("MODULE main {MODEL}"));
    let extra = sources.add(
        "extra",
        "INVARSPEC here = m.lit DEFINE here := m.cell[i] = on; SPEC AG here",
    );
    let together = orbcheck_smv::load(&sources, model, &[extra]).unwrap();
    let mut after = orbcheck_smv::load(&sources, model, &[]).unwrap();
    add_properties(&mut after, &sources, extra).unwrap();
    for model in [together, after] {
        let kinds: Vec<_> = model
            .properties
            .iter()
            .map(|property| property.kind)
            .collect();
        assert_eq!(
            kinds,
            [PropertyKind::Ctl, PropertyKind::Invar, PropertyKind::Invar]
        );
        let agrees: Vec<_> = value_table(&model, invariants(&model)[1])
            .iter()
            .map(|value| value == "TRUE")
            .collect();
        assert_eq!(agrees, [true, true, true, false, true, false, true, true]);
    }
}

#[test]
fn a_property_file_cannot_change_the_model() {
    for text in [
        "INIT FALSE",
        "FAIRNESS FALSE",
        "VAR x : boolean;",
        "DEFINE i := 1;",
    ] {
        let mut sources = Sources::default();
        let file = sources.add("extra", text);
        assert!(
            add_properties(&mut load(MODEL), &sources, file).is_err(),
            "{text}"
        );
    }
}

#[test]
fn an_expression_is_read_from_the_middle_of_a_file() {
    let mut model = load(MODEL);
    let mut sources = Sources::default();
    let file = sources.add("table", "1,i + 1,m.lot");
    let sum = load_expression(&mut model, &sources, Span::new(file, 2, 7)).unwrap();
    assert_eq!(value_table(&model, sum)[..2], ["2", "3"]);
    let error = load_expression(&mut model, &sources, Span::new(file, 8, 13)).unwrap_err();
    assert_eq!(
        (error.span, error.help.as_deref()),
        (Some(Span::new(file, 8, 13)), Some("did you mean `lit`?"))
    );
}

#[test]
fn a_syntax_check_takes_exactly_one_expression() {
    assert!(check_syntax("a.count > 3 & !b").is_ok());
    for text in ["", "a b", "a) | (b", "a SPEC b", "G a"] {
        assert!(check_syntax(text).is_err(), "{text}");
    }
}

#[test]
fn readers_of_a_cut_signal_read_its_placeholder() {
    let mut sources = Sources::default();
    let text = "MODULE main VAR x : boolean; DEFINE d := !x; ASSIGN next(x) := d;";
    let file = sources.add("model", text);
    let model = load_with(
        &sources,
        file,
        &[],
        &["d", "x"].map(orbcheck_model::CutPointRequest::named),
        orbcheck_model::Instrumentation::None,
    )
    .unwrap();
    let d = model.cut_points[0].main;
    let x = model.cut_points[1].main;
    assert_eq!(var_names(&model)[0], "x");
    let next_x = model.vars[0].next.unwrap().value;
    assert_eq!(model.exprs.get(next_x), &Expr::Var(d.placeholder));
    let Expr::Unary(_, operand) = *model.exprs.get(d.original) else {
        panic!("`d` is a negation")
    };
    assert_eq!(model.exprs.get(operand), &Expr::Var(x.placeholder));
    assert_eq!(
        model.exprs.get(x.original),
        &Expr::Var(orbcheck_model::VarId(0))
    );
}
