//! `enabled(..)`, `executed(..)` and `inState(..)` over a flat model.

use orbcheck_model::{Diagnostic, Model, Sources, Spec};
use orbcheck_smv::{add_properties, print_formula};

use crate::support::load;

const MODEL: &str = "VAR a.inState.t : boolean; a.inState.INIT : boolean; a.b.enabled.p : boolean;
    executed.c : boolean; self.A.inState.S : boolean; \"enabled(x)\" : boolean; a.enabled.p : boolean;";

fn with_properties(text: &str) -> (Sources, Result<Model, Diagnostic>) {
    let mut model = load(MODEL);
    let mut sources = Sources::default();
    let file = sources.add("properties", text);
    let added = add_properties(&mut model, &sources, file);
    (sources, added.map(|()| model))
}

#[test]
fn any_gap_can_stand_between_any_two_tokens() {
    for (tokens, name) in [
        ("a . inState ( t )", "a.inState.t"),
        ("a . inState ( INIT )", "a.inState.INIT"),
        ("enabled ( a . b . p )", "a.b.enabled.p"),
        ("a . enabled ( b . p )", "a.b.enabled.p"),
        ("executed ( c )", "executed.c"),
        ("inState ( A . S )", "A.inState.S"),
        ("inState ( self . A . S )", "A.inState.S"),
        ("\"enabled(x)\"", "\"enabled(x)\""),
    ] {
        for gap in ["", "\n\t", " -- é enabled(x)\n", " /-- ) --/ "] {
            for keyword in ["LTLSPEC", "PSLSPEC"] {
                let text = format!("{keyword} X {};", tokens.replace(' ', gap));
                let (_, model) = with_properties(&text);
                let model = model.unwrap_or_else(|error| panic!("{text}: {error:?}"));
                let Spec::Ltl(formula) = &model.properties[0].spec else {
                    panic!("{text}")
                };
                assert_eq!(
                    print_formula(&model, formula, formula.root),
                    format!("X {name}")
                );
            }
        }
    }
}

#[test]
fn texts_and_lines_are_those_of_the_file() {
    let (_, model) = with_properties("SPEC EF enabled(a.p)");
    assert_eq!(model.unwrap().properties[0].text, "EF enabled(a.p)");
    for (text, line) in [
        ("SPEC a.inState(\n\nt)\nSPEC nothing", 4),
        ("\nSPEC a.inState(\nu)", 2),
        ("SPEC\nenabled(a[0])", 2),
    ] {
        let (sources, model) = with_properties(text);
        assert_eq!(
            sources.line(model.unwrap_err().span.unwrap()),
            line,
            "{text}"
        );
    }
}

#[test]
fn a_module_can_have_the_name_of_a_predicate() {
    load("VAR e : enabled(TRUE); MODULE enabled(p)");
}
