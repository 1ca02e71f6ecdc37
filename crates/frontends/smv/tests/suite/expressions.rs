//! The meaning of expressions, checked in every valuation of their variables.

use orbcheck_model::Expr;

use crate::support::{assert_valid, invariants, load, value_table};

#[test]
fn operators_bind_as_in_nusmv() {
    assert_valid(
        "VAR a : boolean; b : boolean; c : boolean;",
        "(a -> b -> c) = (a -> (b -> c))
         (a <-> b -> c) = ((a <-> b) -> c)
         (a | b & c) = (a | (b & c))
         (a | b xor c) = ((a | b) xor c)
         (a xnor b) = !(a xor b)
         (a | b ? b : c <-> a) = (((a | b) ? b : c) <-> a)
         (a ? b : c ? a : b) = (a ? b : (c ? a : b))
         (a & b = c) = (a & (b = c))
         1 + 2 * 3 = 7 & 7 - 2 - 1 = 4 & 2 * +3 = 6
         1 + 2 in 3 union 4 = TRUE
         -0ud2_1 :: 0ud2_1 = 0ub4_1101
         0ud4_1 << 1 + 1 = 0ud4_4",
    );
}

#[test]
fn integers() {
    assert_valid(
        "VAR x : -3..3; a : boolean;",
        "-7 / 5 = -1 & -7 mod 5 = -2 & 7 / -5 = -1 & 7 mod -5 = 2
         abs(x) = max(x, -x) & min(x, 0) <= 0 & (min(x, 0) = x | x > 0)
         count(a, !a, x > 0, TRUE, FALSE) = 2 + toint(x > 0)
         bool(x) = (x != 0)",
    );
}

#[test]
fn words() {
    assert_valid(
        "VAR w : word[3]; s : signed word[3];",
        "0b_0101 = 0ud4_5 & 0h_f = 0o4_17 & 0ub8_1010_0101 = 0uH8_A5 & -0sd3_4 = 0sb3_100
         0uh100_fffffffffffffffffffffffff + 0ud100_1 = 0ud100_0
         w[2:1] :: w[0:0] = w & sizeof(w :: s) = 6
         (w -> !w) = !w & (w xnor w) = 0ud3_7 & (w <-> !w) = 0ud3_0 & (w xor w) = (w & !w)
         toint(extend(s, 2)) = toint(s) & toint(resize(w, 5)) = toint(w) & unsigned(signed(w)) = w
         resize(0sb4_0110, 2) = 0sb2_00 & resize(0sb4_1001, 3) = 0sb3_101 & resize(0ub4_0110, 2) = 0ub2_10
         0sb4_1011 >> 2 = 0sb4_1110 & w << 3 = 0ud3_0 & w >> 0ud2_1 = w / 0ud3_2
         swconst(-4, 3) = 0sb3_100 & uwconst(-1, 3) = 0ud3_7 & swconst(5, 1) = 0sb1_1
         bool(word1(w > 0ud3_3)) = (signed(w) < 0sd3_0)",
    );
}

#[test]
fn sets() {
    assert_valid(
        "VAR x : 0..4; e : {off, 1}; DEFINE top := 3;",
        "(x in {1, {2, 3}}) = (x in 1..top)
         ({1, 2} in {1, x}) = (x = 2)
         (1..3 in {1, x, 3}) = (x = 2)
         ((x > 2 ? {1, 4} : 1..2) in 0..3) = (x <= 2)
         e in {off} union 1
         (TRUE ? 1 : off) != off",
    );
}

#[test]
fn arrays() {
    assert_valid(
        "VAR a : array -1..0 of array 1..2 of boolean; i : 0..1;
         DEFINE t := [[1, 2], [3, none]]; CONSTANTS none;",
        "a[i - 1][i + 1] = (i = 0 ? a[-1][1] : a[0][2])
         (i = 0 ? a[0] : a[-1])[2] = a[-i][2]
         t[i][0] = 1 + 2 * i & t[0][1] != none & (t[1][i] = none) = (i = 1)",
    );
}

#[test]
fn word_arrays() {
    assert_valid(
        "VAR m : array word[1] of word[2]; i : word[1]; v : word[2];",
        "READ(WRITE(m, i, v), i) = v & READ(WRITE(m, i, v), !i) = READ(m, !i)
         (WRITE(m, i, v) = m) = (READ(m, i) = v)
         READ(CONSTARRAY(typeof(m), v), i) = v
         CONSTARRAY(array word[1] of word[2], v) = WRITE(WRITE(m, i, v), !i, v)",
    );
}

#[test]
fn what_can_go_wrong_is_a_run_time_error_in_just_those_states() {
    let outcomes = |value: &str| {
        let model = load(&format!("VAR x : 0..2; DEFINE d := {value}; t := [5, 6];"));
        value_table(&model, model.defines[0].value)
    };
    assert_eq!(outcomes("4 / x"), ["division by zero", "4", "2"]);
    assert_eq!(outcomes("x = 0 ? 9 : 3 mod x"), ["9", "0", "1"]);
    assert_eq!(outcomes("t[x]"), ["5", "6", "array index outside 0..1"]);
    assert_eq!(
        outcomes("x = 1 ? t[2] : 0"),
        ["0", "array index outside 0..1", "0"]
    );
    assert_eq!(
        outcomes("0ub1_1 << x"),
        ["0ud1_1", "0ud1_0", "shift by an amount outside 0..1"]
    );
    assert_eq!(
        outcomes("case x = 0 : 1; x = 2 : 3; esac"),
        ["1", "no branch of this `case` applies", "3"]
    );
}

#[test]
fn checks_stay_even_where_the_type_rules_a_failure_out() {
    let model = load("VAR x : 1..2; a : array 1..2 of boolean; INVARSPEC a[x] INVARSPEC 2 / x = 1");
    assert!(
        invariants(&model)
            .into_iter()
            .all(|holds| model.exprs.facts(holds).can_fail)
    );
}

#[test]
fn a_chain_is_one_node() {
    let model = load("VAR x : 0..9; INVARSPEC x = 1 | x = 2 | x = 3 | x = 4");
    assert!(matches!(model.exprs.get(invariants(&model)[0]), Expr::Or(all) if all.len() == 4));
}

#[test]
fn unusual_names_and_comments() {
    assert_valid(
        "VAR a-b : boolean; c$#1 : boolean; \"two words\" : boolean; W : boolean; p[3].q : boolean;",
        "a-b | !a-b /-- a comment --/ | c$#1 -- another
         \"two words\" -> W | !W
         p [1 + 2] . q = p[3].q",
    );
}

#[test]
fn encodings_change_nothing() {
    let plain = "MODULE main -- é\nVAR x : boolean;\n";
    let utf16: Vec<u8> = format!("\u{feff}{plain}")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let variants: [&[u8]; 4] = [
        b"\xef\xbb\xbfMODULE main -- \xc3\xa9\nVAR x : boolean;\n",
        b"MODULE main -- \xe9\r\nVAR x : boolean;\r\n",
        b"MODULE main -- \xe9\rVAR x : boolean;\r",
        &utf16,
    ];
    for bytes in variants {
        assert_eq!(orbcheck_smv::decode(bytes), plain);
    }
}
