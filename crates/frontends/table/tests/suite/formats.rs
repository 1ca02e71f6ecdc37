//! One table, kept in many ways.

use std::path::Path;

use orbcheck_table::{Logic, Template, is_table};

use crate::{properties, read};

const PLAIN: &str = "Mode,Priority,Guard,Target mode,Atomic
idle,1,fault | stop,off,yes
idle,2,\"key in {a, b}\",run,no
run,1,TRUE,idle,yes
";

fn assert_same(bytes: impl AsRef<[u8]>) {
    assert_eq!(properties(bytes), properties(PLAIN));
}

#[test]
fn rows_follow_the_template_in_either_logic() {
    let formulas = |logic| {
        let text = Template {
            logic,
            mode_var: "m".into(),
        }
        .properties(&read(PLAIN).unwrap());
        text.lines()
            .filter_map(|line| line.strip_prefix("  "))
            .map(String::from)
            .collect::<Vec<_>>()
    };
    assert_eq!(
        formulas(Logic::Ltl),
        [
            "G (((m = idle) & (fault | stop)) -> X ((m = idle) U (m = off)))",
            "G (((m = idle) & !(fault | stop) & (key in {a, b})) -> X ((m = idle) U ((m = run) | (fault | stop))))",
            "G (((m = run) & TRUE) -> X ((m = run) U (m = idle)))",
        ]
    );
    assert_eq!(
        formulas(Logic::Ctl)[2],
        "AG (((m = run) & TRUE) -> AX A [(m = run) U (m = idle)])"
    );
}

#[test]
fn separators_titles_blanks_and_orders_do_not_matter() {
    assert_same(
        "sep=;\r\nMode table;;\r\n\r\nNote;ATOMIC?;target_mode;guard;Prio;MODE\r\n\
         a, b;;run;key in {a, b};2,0;idle\r\n;;;;;\r\n;X;off;fault OR stop;1;\r\n;x;idle;true;1,00E+00;run\r\n",
    );
    assert_same(
        "Mode\tPriority\tGuard\tTarget\tAtomic\ridle\r\t1\tfault or stop\toff\tTrue\r# remark\r\t2\tkey in {a, b}\trun\tFALSE\rrun\t1\tTRUE\tidle\t1",
    );
    assert_same(PLAIN.replace(",\"", ", \"").replace(",off", ",\u{a0}off "));
}

#[test]
fn encodings_do_not_matter() {
    let text = format!("Übersicht\n{PLAIN}");
    assert_same(format!("\u{feff}{PLAIN}"));
    assert_same(text.chars().map(|c| c as u8).collect::<Vec<_>>());
    for text in [format!("\u{feff}{text}"), text] {
        assert_same(
            text.encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect::<Vec<_>>(),
        );
        assert_same(
            text.encode_utf16()
                .flat_map(u16::to_be_bytes)
                .collect::<Vec<_>>(),
        );
    }
}

#[test]
fn a_markdown_page_may_hold_a_table_for_each_mode_among_others() {
    assert_same(
        "# Modes

| **Mode** | Priority | Guard | Target mode | Atomic |
|:--|--:|---|---|---|
| idle | 1 | `fault | stop` | off | yes |
<!-- | idle | 1 | old | off | yes | -->
| | 2 | key in {a, b} | run | no |

We write a | b for either.

| Signal | Meaning |
|---|---|
| stop | the button |

Atomic | Mode | Priority | Guard | Target mode
---|---|---|---|---
yes | run | 1 | TRUE | idle
",
    );
}

/// LibreOffice saved them from `modes.csv`, after a notes sheet, a title and merged cells had been
/// added.
#[test]
fn workbooks_saved_by_libreoffice_match_the_csv() {
    let expected = properties(include_bytes!("../../../../../properties/aocs/modes.csv"));
    assert_eq!(properties(include_bytes!("../data/modes.xlsx")), expected);
    assert_eq!(properties(include_bytes!("../data/modes.ods")), expected);
    assert_eq!(properties(include_bytes!("../data/modes.xls")), expected);
}

#[test]
fn a_text_file_is_a_table_only_if_it_has_the_header() {
    assert!(is_table(Path::new("modes.CSV"), b""));
    assert!(is_table(Path::new("modes.txt"), PLAIN.as_bytes()));
    assert!(!is_table(
        Path::new("modes.txt"),
        b"LTLSPEC G (mode | priority | guard)"
    ));
}
