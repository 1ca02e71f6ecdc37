//! The operators of LTL, CTL and PSL, against plain LTL that means the same.

use orbcheck_model::Spec;

use crate::runs::{ATOMS, assert_alike, formula};
use crate::support::load;

#[test]
fn ltl() {
    assert_alike(
        "LTLSPEC",
        "a U b & c === (a U b) & c
         G a U b === (G a) U b
         !F a = b === !(F (a = b))
         a V b === G b | (b U (a & b))
         a W b === G a | (a U b)
         W W a === G c | (c U a)
         X a xor b === (X a & !b) | (!X a & b)
         F[1,2] a === X a | X X a
         G[0,1] a === a & X a
         a U[1,2] b === a & X (b | a & X b)
         X H[1,2] a === a
         X X O[1,2] a === a | X a
         X X (a S[1,1] b) === X X a & X b
         Z a & X Z b & !Y c === b
         X (a T b) === X b & (X a | b)",
    );
}

#[test]
fn ctl() {
    assert_alike(
        "SPEC",
        "A[a & b U b -> c] === (a & b) U (b -> c)
         E[a U b] & AX c === (a U b) & X c
         A[a W b] === G a | (a U b)
         E[W W b | a] === G c | (c U (b | a))
         EG a | AF AG b === G a | F G b
         EBF 1..2 a === X a | X X a
         ABG 1..2 a === X a & X X a
         A[a BU 1..2 b] === a & X (b | a & X b)",
    );
}

#[test]
fn bounded_ctl_keeps_its_quantifier() {
    let model = load(&format!(
        "{ATOMS} SPEC EBF 1..1 a SPEC ABF 1..1 a SPEC EBG 1..1 a SPEC ABG 1..1 a"
    ));
    let shown = |spec| orbcheck_smv::print_formula(&model, formula(spec), formula(spec).root);
    let texts: Vec<_> = model
        .properties
        .iter()
        .map(|property| shown(&property.spec))
        .collect();
    assert_eq!(texts, ["EX a", "AX a", "EX a", "AX a"]);
}

#[test]
fn psl() {
    assert_alike(
        "PSLSPEC",
        "always a -> b === G (a -> b)
         never a & b === G !(a & b)
         eventually! a & b -> c === F (a & b) -> c
         a -> b -> c === (a -> b) -> c
         word1(a) :: word1(b) * 0ud2_2 = 0ud2_2 === b
         word1(a) * word1(b) :: word1(c) = 0ud2_3 === a & b & c
         a && b | c === a & (b | c)
         X a until! b === (X a) U b
         next a until! b === X (a U b)
         a until_ b === G a | (a U (a & b))
         a before! b === !b U (a & !b)
         a before_ b === G !b | (!b U a)
         [a W b] === G a | (a U b)
         next![2](a) & next_e[0:1](b) === X X a & (b | X b)
         next_a[1:2](a) === X a & X X a
         next_event!(a)[2](b) === !a U (a & X (!a U (a & b)))
         next_event_e!(a)[1:2](b) === !a U (a & (b | X (!a U (a & b))))
         next_event(a)(b) === G !a | (!a U (a & b))
         forall i in {0:1} : (v[i] -> X v[i + 1]) === (a -> X b) & (b -> X c)
         AG a | b === G (a | b)
         {a; b}(c) === a & X b -> X c
         {{a} | {b; b}}(c) === (a -> c) & (b & X b -> X c)
         {a} |=> {b[*]; c}! === a -> X (b U c)
         {a} |-> {{b[+]} : {c}}! === a -> b U (b & c)
         {a} |-> {{{b; c} & {c}}; a}! === a -> b & c & X (c & X a)
         never {a[*2]; b} === G !(a & X a & X X b)
         eventually! {{a; b} && {c; c}} === F (a & c & X (b & c))",
    );
}

#[test]
fn a_name_that_starts_like_a_psl_operator_is_a_name() {
    for name in ["next_", "always_", "within__", "whilenot__"] {
        let model = load(&format!("VAR {name} : boolean; PSLSPEC always {name};"));
        assert!(matches!(model.properties[0].spec, Spec::Ltl(_)), "{name}");
    }
}

#[test]
fn psl_beyond_ltl_is_read_and_left_undecided() {
    for text in [
        "a abort b",
        "{a} |-> {b}",
        "never {{a; b}[*]; c}",
        "never {a[=2]}",
        "within(a, b){c}",
    ] {
        let model = load(&format!("{ATOMS} PSLSPEC {text};"));
        assert!(
            matches!(model.properties[0].spec, Spec::Unsupported(_)),
            "{text}"
        );
    }
}

#[test]
fn a_part_with_no_temporal_operator_is_one_atom() {
    let model = load(&format!("{ATOMS} LTLSPEC G (a & !b | c -> F (a <-> b))"));
    assert_eq!(formula(&model.properties[0].spec).atoms().count(), 2);
}
