//! Tables that are refused, and the place and cause that the error gives.

use crate::{HEADER, read};

#[test]
fn an_ambiguous_cell_is_named_by_row_and_column() {
    for (rows, message) in [
        (
            "a,1,g,b,yes\n\n,1,h,b,no",
            "row 4, column Priority: mode `a` already has priority 1 in t.csv, row 2",
        ),
        (",1,g,b,yes", "row 2, column Mode: the cell is empty"),
        (
            "a,high,g,b,yes",
            "row 2, column Priority: `high` is no whole number",
        ),
        ("a,1.000,g,b,yes", "row 2, column Priority"),
        ("a,1,,b,yes", "row 2, column Guard: the cell is empty"),
        (
            "a,1,g,safe mode,yes",
            "row 2, column Target mode: `safe mode` is no SMV name",
        ),
        ("a,1,g,b,maybe", "row 2, column Atomic: `maybe` is none of"),
        (
            "a,1,g,b,yes\na,2,h,b,",
            "row 3, column Atomic: the cell is empty",
        ),
        ("a,1,g,b,", "row 2, column Atomic: the cell is empty"),
        (
            "a,1,g,b,yes\nB,2,h,b,no",
            "row 3, column Mode: `B` is spelt `b` in t.csv, row 2",
        ),
        ("a,1,k in {x,y},b,yes", "row 2: the row has more cells"),
        (
            "a,1,g,b,yes\na,2,h,b,\"no\nb,1,g,a,no",
            "a quotation mark in row 3 is never closed",
        ),
        ("", "the table has no rows"),
    ] {
        let error = read(format!("{HEADER}{rows}")).unwrap_err();
        assert!(error.contains(message), "{rows}: {error}");
    }
}

#[test]
fn a_header_needs_each_column_once() {
    let error = |header: &str| read(format!("title\n{header}\na,1,g,b,yes")).unwrap_err();
    assert_eq!(
        error("Mode,Priority,Guard,Target"),
        "t.csv, row 2, column Atomic: the header has no such column"
    );
    assert!(
        error("Mode,Priority,Guard,Target,Atomic,guard")
            .ends_with("Guard: the header has this column twice")
    );
    assert!(error("a,b,c").contains("no row is the header"));
}

#[test]
fn rows_under_a_misspelt_header_are_not_passed_over_for_a_later_one() {
    let error = read(format!(
        "Mode,Priority,Gaurd,Target,Atomic\na,1,g,b,yes\n{HEADER}b,1,g,a,yes"
    ))
    .unwrap_err();
    assert_eq!(
        error,
        "t.csv, row 1, column Guard: the header has no such column"
    );
    assert!(
        read(format!(
            "Mode,Priority,Guard\nwhere,1 wins,when\n{HEADER}b,1,g,a,yes"
        ))
        .is_ok()
    );
}

#[test]
fn struck_text_in_markdown_is_named() {
    let error = read("|Mode|Priority|Guard|Target|Atomic|\n|a|1|g ~~and h~~|b|yes|").unwrap_err();
    assert_eq!(
        error,
        "t.csv, row 2, column Guard: text in the cell is struck through"
    );
}

#[test]
fn guards_that_would_be_repeated_without_measure_are_refused() {
    let long = "g".repeat(70_000);
    let others: String = (2..=1000)
        .map(|priority| format!("a,{priority},g,b,yes\n"))
        .collect();
    assert!(
        read(format!("{HEADER}a,1,{long},b,yes\n{others}"))
            .unwrap_err()
            .contains("limit of 64 MiB")
    );
}

#[test]
fn damaged_files_are_read_or_refused_without_a_panic() {
    let samples: [&[u8]; 4] = [
        include_bytes!("../../../../../properties/aocs/modes.csv"),
        include_bytes!("../data/modes.xlsx"),
        include_bytes!("../data/modes.ods"),
        include_bytes!("../data/modes.xls"),
    ];
    let mut random = fastrand::Rng::with_seed(1);
    for sample in samples {
        assert!(read(&sample[..45]).is_err());
        for _ in 0..40 {
            let mut bytes = sample.to_vec();
            for _ in 0..3 {
                bytes[random.usize(..sample.len())] = random.u8(..);
            }
            assert!(
                read(bytes)
                    .err()
                    .is_none_or(|message| message.starts_with("t.csv"))
            );
        }
    }
}
