//! The translation of guards to SMV.

use crate::{HEADER, read};

fn guard(text: &str) -> Result<String, String> {
    let table = read(format!("{HEADER}a,1,\"{text}\",b,yes"))?;
    let (_, row) = table.ranked_rows().next().unwrap();
    Ok(row.guard.clone())
}

#[test]
fn words_become_operators() {
    for (written, meant) in [
        ("a and not b OR c", "a & !b | c"),
        ("not x = y and z", "!(x = y) & z"),
        ("not not a", "!(!a)"),
        (
            "(not x < 1) or not f[i + 1] -> g",
            "(!(x < 1)) | !(f[i + 1]) -> g",
        ),
        ("not x in {a, b}", "!(x in {a, b})"),
        (
            "not case a : not b; TRUE : c; esac and d",
            "!(case a : !b; TRUE : c; esac) & d",
        ),
        (
            "android or nothing or or_else or unit.not",
            "android | nothing | or_else | unit.not",
        ),
        ("¬a ∧ x ≠ 1", "!a & x != 1"),
        ("a -- why\nand b", "a & b"),
        ("a -- why\u{b}and b -- why\u{2028}and c", "a & b & c"),
    ] {
        assert_eq!(guard(written).as_deref(), Ok(meant));
    }
}

#[test]
fn a_guard_cannot_reach_out_of_its_brackets() {
    for text in [
        "a) | (b",
        "a /-- b",
        "-- nothing",
        "a and",
        "not",
        "a; LTLSPEC b",
        "(not a",
    ] {
        assert!(
            guard(text)
                .unwrap_err()
                .starts_with("t.csv, row 2, column Guard: "),
            "{text}"
        );
    }
}
