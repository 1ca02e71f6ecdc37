//! What holds for xlsx, ods, xls and xlsb alike.

use super::write_xls::xls;
use super::write_xlsb::xlsb;
use super::write_xml::{ods, xlsx};
use super::{HEADINGS, Worksheet, assert_refused, rows, warnings};

fn files(worksheets: &[Worksheet]) -> [Vec<u8>; 4] {
    [
        xlsx(worksheets),
        ods(worksheets),
        xls(worksheets),
        xlsb(worksheets),
    ]
}

#[track_caller]
fn assert_rows(sheet: Worksheet, expected: &[&str]) {
    for file in files(&[sheet]) {
        assert_eq!(rows(&file).unwrap(), expected);
        assert_eq!(warnings(&file), [""; 0]);
    }
}

#[track_caller]
fn assert_all_refuse(sheet: Worksheet, cause: &str) {
    for file in files(&[sheet]) {
        assert_refused(&file, cause);
    }
}

#[test]
fn numbers_booleans_and_saved_formulas_count_as_they_show() {
    assert_rows(
        Worksheet::new(&[HEADINGS, "7|=2|TRUE|TRUE|TRUE"]),
        &["7,2,TRUE,TRUE,true"],
    );
}

#[test]
fn a_cell_merged_downwards_counts_in_each_row_whatever_it_covers() {
    let sheet = Worksheet::new(&[
        HEADINGS,
        "a|1|g|b|x",
        "old|2|h|old|",
        "c|3|old|d|",
        "d|9|=1|d|x",
    ]);
    let sheet = sheet
        .merge(1..=2, 0..=0)
        .merge(1..=2, 3..=3)
        .merge(1..=2, 4..=4)
        .merge(2..=3, 2..=2);
    assert_rows(
        sheet.merge(3..=4, 1..=1),
        &[
            "a,1,g,b,true",
            "a,2,h,b,true",
            "c,3,h,d,false",
            "d,3,TRUE,d,true",
        ],
    );
}

#[test]
fn an_empty_merged_cell_hides_what_it_covers() {
    let sheet =
        Worksheet::new(&[HEADINGS, "a|1|g|b|x", "a|2|h|b|", "a|3|i|b|x"]).merge(2..=3, 4..=4);
    assert_rows(sheet, &["a,1,g,b,true", "a,2,h,b,false", "a,3,i,b,false"]);
}

#[test]
fn a_row_that_is_merged_over_two_lines_is_one_row() {
    let sheet = Worksheet::new(&[HEADINGS, "a|1|g|b|no|note", "z|9|z|z|no|another note"]);
    assert_rows(
        (0..5).fold(sheet, |sheet, column| sheet.merge(1..=2, column..=column)),
        &["a,1,g,b,false"],
    );
}

#[test]
fn a_header_may_take_two_rows_and_wide_cells() {
    let sheet = Worksheet::new(&[
        "Mode||Priority|Guard||Atomic",
        "From|To||||",
        "a|b|1|g|old|yes",
    ]);
    let sheet = sheet
        .merge(0..=0, 0..=1)
        .merge(0..=1, 2..=2)
        .merge(0..=1, 3..=4)
        .merge(0..=1, 5..=5);
    assert_rows(sheet.clone().merge(2..=2, 3..=4), &["a,1,g,b,true"]);
    assert_all_refuse(
        sheet,
        "column Guard (cell D3): the merged heading also stands over cell E3",
    );
}

#[test]
fn a_cell_merged_across_two_of_the_columns_is_refused() {
    let sheet = Worksheet::new(&[HEADINGS, "a|1|g|b|x", "a|2|h|b|"]);
    assert_all_refuse(
        sheet.clone().merge(2..=2, 3..=4),
        "(cell D3): the merged cell D3:E3 also spans the column Atomic",
    );
    assert_all_refuse(
        sheet.merge(2..=2, 0..=1),
        "(cell A3): the merged cell A3:B3 also spans the column Priority",
    );
}

#[test]
fn a_cell_merged_across_the_table_heads_a_mode_only_from_its_column() {
    let sheet = Worksheet::new(&[HEADINGS, "a||||", "|1|g|b|no"]).merge(1..=1, 0..=4);
    assert_rows(sheet, &["a,1,g,b,false"]);
    let headings = format!("Id|{HEADINGS}");
    let captioned =
        |last| Worksheet::new(&[&headings, "R1|a|1|g|b|no", "b|||||", last]).merge(2..=2, 0..=5);
    assert_rows(
        captioned("R2|b|2|h|a|no"),
        &["a,1,g,b,false", "b,2,h,a,false"],
    );
    assert_all_refuse(
        captioned("R2||2|h|a|no"),
        "(cell B4): the cell is empty, and the merged cell A3:F3",
    );
}

#[test]
fn a_cell_that_cannot_be_trusted_is_refused_by_name() {
    for (row, cause) in [
        (
            "#N/A|2|h|b|no",
            "column Mode (cell A3): the cell holds an error value",
        ),
        (
            "a|1 Jan|h|b|no",
            "column Priority (cell B3): the cell holds a date",
        ),
        (
            "a|2|100%|b|no",
            "column Guard (cell C3): the cell holds a percentage",
        ),
        (
            "a|2|h|~b|no",
            "column Target mode (cell D3): text in the cell is struck through",
        ),
        (
            "a|2|h|b|maybe",
            "column Atomic (cell E3): `maybe` is none of",
        ),
    ] {
        assert_all_refuse(Worksheet::new(&[HEADINGS, "a|1|g|b|no", row]), cause);
    }
    assert_rows(
        Worksheet::new(&[HEADINGS, "a|1|g|b|no|#N/A|1 Jan|~old"]),
        &["a,1,g,b,false"],
    );
}

#[test]
fn a_formula_with_no_saved_value_is_refused_where_it_could_matter() {
    let table = Worksheet::new(&[HEADINGS, "a|1|g|b|x|="]);
    for write in [xlsx, ods, xls] {
        for (lines, cell) in [
            ([HEADINGS, "a|1|g|b|x", "=|2|h|b|x"], "cell A3"),
            ([HEADINGS, "a|1|g|b|x", "a|2|h|b|="], "cell E3"),
            ([HEADINGS, "a|1|g|b|x", "=|=|=|=|="], "cell A3"),
            (
                ["Mode|Priority|=|Target|Atomic", "c|1|g|b|x", HEADINGS],
                "cell C1",
            ),
            (["title", "=|=|=|=|=", "c|1|g|b|x"], "cell A2"),
        ] {
            let file = write(&[table.clone(), Worksheet::new(&lines)]);
            assert_refused(&file, cell);
            assert_refused(&file, "the cell holds a formula with no saved value");
        }
        assert_eq!(
            rows(&write(&[Worksheet::new(&["total|="]), table.clone()])).unwrap(),
            ["a,1,g,b,true"]
        );
    }
}

#[test]
fn hidden_rows_and_columns_count_with_a_warning() {
    let sheet = Worksheet::new(&[HEADINGS, "a|1|g|b|no", "a|2|h|b|no", "a|3|i|b|no"]);
    for file in files(&[Worksheet {
        hidden_row: Some(1),
        zero_height_row: Some(3),
        hidden_column: Some(2),
        ..sheet
    }]) {
        assert_eq!(rows(&file).unwrap().len(), 3);
        assert_eq!(
            warnings(&file),
            [
                "t.csv, sheet `S0`, row 1, column Guard: the sheet's column C is hidden, and still counts",
                "t.csv, sheet `S0`, row 2: the row is hidden, and still counts",
                "t.csv, sheet `S0`, row 4: the row is hidden, and still counts",
            ]
        );
    }
    let sheet = Worksheet::new(&[HEADINGS, "a|1|g|b|no|note", "|||||note"]);
    assert_rows(
        Worksheet {
            hidden_row: Some(2),
            hidden_column: Some(5),
            ..sheet
        },
        &["a,1,g,b,false"],
    );
}

#[test]
fn a_table_on_a_hidden_sheet_is_left_out_with_a_warning() {
    let hidden = Worksheet {
        is_hidden: true,
        ..Worksheet::new(&[HEADINGS, "c|1|g|b|no"])
    };
    let notes = Worksheet {
        is_hidden: true,
        ..Worksheet::new(&["notes"])
    };
    for file in files(&[
        Worksheet::new(&[HEADINGS, "a|1|g|b|no"]),
        hidden.clone(),
        notes,
    ]) {
        assert_eq!(rows(&file).unwrap(), ["a,1,g,b,false"]);
        assert_eq!(
            warnings(&file),
            ["t.csv: sheet `S1` is hidden, so its table is not read"]
        );
    }
    assert_all_refuse(hidden, "sheet `S0` is hidden");
}

#[test]
fn a_merged_requirement_id_counts_in_each_row_and_a_flawed_one_in_none() {
    let headings = format!("{HEADINGS}|Req");
    let sheet = Worksheet::new(&[
        &headings,
        "a|1|g|b|x|R-1",
        "a|2|h|b|x|old",
        "a|3|i|b|x|#N/A",
        "a|4|j|b|x|7",
    ]);
    for file in files(&[sheet.merge(1..=2, 5..=5)]) {
        let table = crate::read(&file).unwrap();
        let rows = table.ranked_rows();
        let ids: Vec<_> = rows.map(|(_, row)| row.requirements.concat()).collect();
        assert_eq!(ids, ["R-1", "R-1", "", "7"]);
        assert!(
            warnings(&file)
                .concat()
                .contains("requirement id is not read")
        );
    }
}
