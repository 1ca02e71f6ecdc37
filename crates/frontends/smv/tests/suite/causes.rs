//! Errors that name the real cause, where the syntax error itself is about something else.

use orbcheck_smv::{check_syntax, suggestion};

use crate::support::{load, load_with_sources, refusal, try_load};

/// Asserts that `text` is refused at `line`, with `cause` in the message or the help.
#[track_caller]
fn assert_blames(text: &str, line: usize, cause: &str) {
    let (sources, model) = load_with_sources(text);
    let error = model.err().unwrap_or_else(|| panic!("accepted: {text}"));
    let shown = format!("{} {}", error.message, error.help.unwrap_or_default());
    assert!(shown.contains(cause), "{text}: {shown}");
    assert_eq!(sources.line(error.span.unwrap()), line, "{text}: {shown}");
}

#[test]
fn comments_of_other_languages() {
    for comment in [
        "// it's",
        "//------",
        "/* a\nb */",
        "/*--- open",
        "(* a *)",
        "# note",
        "% note",
    ] {
        assert_blames(&format!("{comment}\nMODULE main"), 1, "starts with `--`");
        for statement in [
            "VAR x : boolean;",
            "INVARSPEC TRUE",
            "DEFINE d := 4",
            "PSLSPEC always TRUE;",
        ] {
            assert_blames(
                &format!("MODULE main\n{statement} {comment}\n"),
                2,
                "starts with `--`",
            );
        }
    }
    load("-- http://a/*b\n /-- // --/ DEFINE \"a//b\" := 4 / /-- half --/ 2;");
}

#[test]
fn lines_of_the_preprocessor() {
    assert_blames(
        "#define N 3\nMODULE main",
        1,
        "`#define` is a line for the C preprocessor",
    );
    assert_blames(
        "MODULE main PSLSPEC TRUE;\n  # include \"a\"",
        2,
        "`#include` is a line",
    );
    let preprocessed = "# 0 \"a.smv\"\nMODULE main\n# 12 \"b.h\" 1 3\nVAR x : boolean;";
    assert_eq!(try_load(preprocessed).unwrap().vars.len(), 1);
}

#[test]
fn cadence_smv() {
    for (text, line) in [
        ("MODULE main(a, b)\n{ input a : boolean; }", 2),
        ("/* it's a lamp */\n#define N 2\nmodule lamp { }", 3),
        ("module main\nVAR x : boolean;", 1),
        ("typedef INDEX 0..3;\nMODULE main", 1),
        ("scalarset ID undefined;", 1),
        ("MODULE main\noutput y : boolean;", 2),
        ("MODULE main VAR x : boolean;\nsafe : assert G x;", 2),
        ("MODULE main VAR x : boolean;\nsafe : assert (x);", 2),
        (
            "MODULE main VAR x : boolean; SPEC x;\nsafe : assert G (x);",
            2,
        ),
        ("MODULE main VAR x : boolean;\nusing fair prove live;", 2),
        ("MODULE main ASSIGN\nif (x) next(y) := 1;", 2),
        ("MODULE main ASSIGN\nforall (i in ID) a[i] := 0;", 2),
        (
            "MODULE main ASSIGN\nnext(x) := case {\nx : 0; default : 1; };",
            2,
        ),
        ("MODULE main VAR\ns : struct { a : boolean; }", 2),
        ("MODULE main VAR x : boolean;\nINIT ~x", 2),
    ] {
        assert_blames(text, line, "Cadence SMV");
    }
}

#[test]
fn a_plain_mistake_is_not_blamed_on_another_language() {
    for body in [
        "ASSIGN output := input\n next(x) := y;",
        "PSLSPEC always input until (x;",
        "VAR s : switch(a)\n t : boolean;",
        "DEFINE d := case a : input\n b : output; esac;",
        "VAR module : boolean; FUN : boolean\n x : boolean;",
    ] {
        let error = refusal(body);
        assert!(
            error.message.starts_with("syntax error"),
            "{body}: {error:?}"
        );
    }
    load(
        "VAR c : clock; r : real; MODULE clock MODULE real VAR URGENT : boolean; typedef : boolean;",
    );
}

#[test]
fn extensions_of_nuxmv() {
    assert_blames(
        "-- timed\n@TIME_DOMAIN continuous\nMODULE main",
        2,
        "`@TIME_DOMAIN`",
    );
    for (construct, name) in [
        ("VAR c : clock;", "`clock`"),
        ("IVAR r : real;", "`real`"),
        ("VAR a : array 0..1 of integer;", "`integer`"),
        ("VAR a : array integer of boolean;", "unbounded array"),
        ("URGENT x;", "`URGENT`"),
        ("INIT x URGENT (x)", "`URGENT`"),
        ("FUN f : boolean -> boolean;", "`FUN`"),
        ("INIT floor(1) = 1", "`floor`"),
        ("INIT f'1/2 > 0", "fraction"),
        ("LTLSPEC G (x @F~ x)", "`@F`"),
    ] {
        let text = format!("MODULE main VAR x : boolean;\n{construct}");
        assert_blames(&text, 2, name);
        assert_blames(&text, 2, "nuXmv");
    }
    assert_blames("MODULE main INIT 1e3 > 0", 1, "real numbers");
    assert_blames(
        "MODULE main ASSIGN Next(x) := 1;",
        1,
        "no function `Next` did you mean `next`?",
    );
    assert_blames("package lamp end", 1, "starts a BIP model");
}

#[test]
fn an_operator_that_a_name_has_swallowed() {
    let declarations =
        "MODULE main VAR a : boolean; n : 0..3; e : {on, off}; m : m; MODULE m VAR b : boolean;";
    for (text, advice) in [
        ("INVARSPEC b->b", "space before `->`"),
        ("INVARSPEC TRUE->b", "space before `->`"),
        ("INVARSPEC self.b->b", "space before `->`"),
        ("INVARSPEC off = on->b", "space before `->`"),
        ("LTLSPEC G (b->F b)", "space before `->`"),
        ("SPEC AG (b->AX b)", "space before `->`"),
        ("PSLSPEC always b->next b;", "space before `->`"),
        ("PSLSPEC always b->{b}(b);", "space before `->`"),
        (
            "INVARSPEC case b : b; TRUE : b; esac->b;",
            "space before `->`",
        ),
        ("INVARSPEC b-- it's so", "space before `--`"),
        ("INVARSPEC b--so", "space before `--`"),
        ("VAR c : boolean--so\n;", "space before `--`"),
        (
            "DEFINE k := 1; k1 := 2; INVARSPEC k-1 = 0",
            "to subtract, put a space",
        ),
        (
            "DEFINE k := 1; VAR c : 0..k-k-1;",
            "to subtract, put a space",
        ),
        (
            "PSLSPEC forall i in {1} : i-1 = 0;",
            "to subtract, put a space",
        ),
    ] {
        assert_blames(&format!("{declarations}\n{text}"), 2, advice);
    }
    assert!(
        check_syntax("a->!F b c")
            .unwrap_err()
            .message
            .contains("space before `->`")
    );
    load("VAR a : boolean; n : 0..3; a-b : boolean; INVARSPEC a<->a-b INVARSPEC n=1->n<-1");
}

#[test]
fn a_hint_never_proposes_the_opposite() {
    let opposites = "else FALSE, locked unlocked, valid invalid, enabled disabled, x_min x_max, pump_on pump_off, \
        increase decrease, upper lower, north south, ok nok, on no, sync async, reset resetn, reset reset_n, \
        bus.tx bus.rx, ready not_ready, is_lt is_gt, armed disarmed, normal abnormal";
    for (one, other) in opposites
        .split(", ")
        .map(|pair| pair.split_once(' ').unwrap())
    {
        assert_eq!(suggestion(one, [other].into_iter()), None);
        assert_eq!(suggestion(other, [one].into_iter()), None);
    }
    for (slip, meant) in [
        ("flase", "FALSE"),
        ("pumpOn", "pump_on"),
        ("pump_of", "pump_off"),
        ("valve.opne", "valve.open"),
    ] {
        assert_eq!(
            suggestion(slip, [meant].into_iter()),
            Some(format!("did you mean `{meant}`?"))
        );
    }
    assert_blames(
        "MODULE main DEFINE d := case else : 1; esac;",
        1,
        "is written `TRUE`",
    );
}
