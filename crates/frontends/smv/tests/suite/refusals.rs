//! Static errors: their causes, advice and lines.

use crate::support::{load_with_sources, refusal};

/// On each line: the body of `main`, then ` => `, then a part of the message that refuses it.
const REFUSED: &str = "
    VAR x : boolean => expected `;`
    VAR x : 3; => expected a type
    VAR x : array 3 of boolean; => bounds of the array
    VAR x : 3..1; => the range 3..1 is empty
    VAR x : 0..y; y : 0..1; => `y` is a variable
    VAR x : {a, a}; => listed twice
    VAR x : {TRUE}; => only names and integers
    VAR x : word[0]; => at least one bit
    VAR x : boolean; x : boolean; => already declared
    VAR e : {x}; x : boolean; => also declared as a symbolic constant
    VAR x : boolean; e : {x}; INIT x => ambiguous
    VAR e : {x}; m : m; MODULE m DEFINE x := 1; => also declared as a symbolic constant
    VAR m : m; MODULE m VAR n : m; => contains itself
    VAR m : m(1); MODULE m => takes 0 parameters, not 1
    VAR m : array 0..1 of m; MODULE m => cannot be module instances
    IVAR m : m; MODULE m => only under `VAR`
    MODULE m MODULE m => already declared
    VAR m : m; INIT m MODULE m => module instance, not a value
    VAR a : m(b.p); b : m(a.p); INIT a.p MODULE m(p) => in terms of itself
    VAR a : m(a.p); MODULE m(p) DEFINE p.x := 1; => limit
    VAR p : process m; MODULE m VAR running : boolean; => reserved
    DEFINE a := b; b := a; => in terms of itself
    DEFINE a := 1 + TRUE; => cannot be applied
    DEFINE a := [[1], [1, 2]]; => differ in bounds
    DEFINE a := case TRUE : 1; FALSE : TRUE; esac; => differ in type
    DEFINE a := 0ud3_8; => does not fit
    DEFINE a := 0d_8; => needs a width
    DEFINE a := 0b2_2; => digits of base 2
    DEFINE a := 0ud3_1[3:0]; => cannot select
    DEFINE a := 1.5; => real numbers
    DEFINE a := 99999999999999999999; => too large
    DEFINE a := {1, 2} = 1; => cannot be applied
    DEFINE a := {0ud1_0, 0ud1_1}; => no sets of words
    DEFINE a := min(1); => takes 2 arguments
    VAR e : {a}; INIT e = 1 => cannot be applied
    VAR x : 0..1; e : {a, 1}; ASSIGN x := e; => cannot assign
    VAR x : boolean; ASSIGN init(x) := TRUE; init(x) := TRUE; => already assigned
    VAR x : boolean; ASSIGN next(x) := TRUE; next(x) := TRUE; => already assigned
    VAR x : boolean; ASSIGN next(x) := TRUE; x := TRUE; => already assigned
    VAR x : boolean; y : boolean; ASSIGN init(x) := y; y := x; => in terms of itself
    VAR x : boolean; y : boolean; ASSIGN next(x) := next(y); next(y) := !next(x); => in terms of itself
    VAR a : array 0..1 of boolean; i : 0..1; ASSIGN a[i] := TRUE; => only a variable
    DEFINE d := TRUE; ASSIGN d := TRUE; => not a variable
    IVAR i : boolean; ASSIGN next(i) := TRUE; => input variable
    FROZENVAR f : boolean; ASSIGN next(f) := f; => frozen
    IVAR i : boolean; DEFINE d := !i; INIT d => the input variable `i`
    IVAR i : boolean; TRANS next(i) => the input variable `i`
    IVAR i : boolean; SPEC AG i => the input variable `i`
    VAR x : boolean; INVAR next(x) => `next(x)`
    VAR x : boolean; TRANS next(next(x)) => `next(x)`
    VAR x : boolean; FAIRNESS next(x) => `next(x)`
    SPEC G TRUE => an LTL operator
    LTLSPEC AG TRUE => a CTL operator
    INVARSPEC AG TRUE => temporal operator
    LTLSPEC (G TRUE) = TRUE => temporal operator
    LTLSPEC F[2,1] TRUE => is empty
    SPEC NAME p := TRUE LTLSPEC NAME p := TRUE => already a property
    PSLSPEC always; => syntax error in PSL
    PSLSPEC AG F TRUE; => an LTL operator
    /-- INIT FALSE => never closed";

#[test]
fn each_static_check_names_its_cause_and_place() {
    for (body, cause) in REFUSED.lines().filter_map(|line| line.split_once(" => ")) {
        let error = refusal(body);
        assert!(
            error.message.contains(cause) && error.span.is_some(),
            "{body}: {error:?}"
        );
    }
}

#[test]
fn common_slips_get_advice() {
    let slips = [
        ("VAR ready : boolean; INIT raedy", "did you mean `ready`?"),
        (
            "VAR m : m; INIT m.bussy MODULE m VAR busy : boolean;",
            "did you mean `busy`?",
        ),
        (
            "VAR e : {idle, busy}; INIT e = Idle",
            "did you mean `idle`?",
        ),
        ("INIT true", "did you mean `TRUE`?"),
        ("VAR c : countr; MODULE counter", "did you mean `counter`?"),
        (
            "VAR x : boolean; ASSIGN init(x) := 0;",
            "write `FALSE` and `TRUE`",
        ),
        ("DEFINE d := case 1 : 2; esac;", "write `FALSE` and `TRUE`"),
        ("VAR a : boolean; INIT a->a", "put a space"),
        ("VAR count : 0..3;", "reserved word"),
        ("VAR x : 0..3; INIT x == 1", "a single `=`"),
        ("VAR x : integer;", "finite types"),
    ];
    for (body, advice) in slips {
        let error = refusal(body);
        assert!(
            error
                .help
                .as_ref()
                .is_some_and(|help| help.contains(advice)),
            "{body}: {error:?}"
        );
    }
}

#[test]
fn an_error_points_at_its_line() {
    for (text, line) in [
        ("MODULE main\nVAR x : boolean;\nINIT x &\n  y\n", 4),
        ("\nMODULE other", 2),
        ("", 1),
    ] {
        let (sources, model) = load_with_sources(text);
        assert_eq!(
            sources.line(model.unwrap_err().span.unwrap()),
            line,
            "{text}"
        );
    }
}
