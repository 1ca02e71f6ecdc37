//! What only an xlsx file can hold.

use super::write_xml::{xlsx, xlsx_cell, xlsx_with};
use super::{HEADINGS, Value, Worksheet, assert_refused, rows, zipped};

const RECALCULATE: &str = r#"<calcPr fullCalcOnLoad="1"/>"#;

/// A row with its cells between bars. Those that start with `<` are XML.
fn row(cells: &str) -> String {
    let cell = |text: &str| {
        if text.starts_with('<') {
            text.to_owned()
        } else {
            xlsx_cell(&Value::parse(text))
        }
    };
    format!(
        "<row>{}</row>",
        cells.split('|').map(cell).collect::<String>()
    )
}

fn table(lines: &[&str], settings: &str) -> Vec<u8> {
    xlsx_with(
        &Worksheet::new(&[HEADINGS]),
        &lines.iter().map(|line| row(line)).collect::<String>(),
        settings,
    )
}

#[test]
fn shared_and_array_formulas_need_values_too() {
    let shared = r#"<c t="str"><f t="shared" si="0"/></c>|2|h|b|no"#;
    assert_refused(
        &table(&["a|1|g|b|no", shared], ""),
        "(cell A3): the cell holds a formula with no",
    );
    let array = r#"<c t="str"><f t="array" ref="A2:A3">Z1:Z2</f><v>a</v></c>|1|g|b|no"#;
    assert_refused(
        &table(&[array, "|2|h|b|no"], ""),
        "(cell A3): the cell holds a formula with no",
    );
    assert_eq!(
        rows(&table(&[array, "c|2|h|b|no"], "")).unwrap(),
        ["a,1,g,b,false", "c,2,h,b,false"]
    );
}

#[test]
fn a_zero_or_an_empty_result_counts_only_if_it_was_calculated() {
    let empty = r#"a|2|h|b|<c t="str"><f>""</f><v></v></c>"#;
    assert_eq!(
        rows(&table(&["a|1|=0|b|x", empty], "")).unwrap(),
        ["a,1,FALSE,b,true", "a,2,h,b,false"]
    );
    assert_refused(
        &table(&["a|1|=0|b|x"], RECALCULATE),
        "(cell C2): the cell holds a formula with no",
    );
    assert_refused(
        &table(&["a|=1|g|b|x", empty], RECALCULATE),
        "(cell E3): the cell holds a formula with no",
    );
}

#[test]
fn runs_of_text_are_joined_unless_one_is_struck_through() {
    let guard = |style: u8, runs: &str| {
        table(
            &[&format!(r#"a|1|<c s="{style}"><is>{runs}</is></c>|b|no"#)],
            "",
        )
    };
    let runs =
        "<r><t>g &amp; </t></r><r><rPr><b/></rPr><t>h -- why_x000D_or i</t></r><rPh><t>z</t></rPh>";
    assert_eq!(rows(&guard(0, runs)).unwrap(), ["a,1,g & h | i,b,false"]);
    assert_refused(
        &guard(0, &runs.replace("<b/>", "<strike/>")),
        "(cell C2): text in the cell is struck",
    );
    assert_refused(&guard(1, runs), "(cell C2): text in the cell is struck");
    assert_eq!(
        rows(&guard(1, "<r><rPr/><t>g</t></r>")).unwrap(),
        ["a,1,g,b,false"]
    );
}

#[test]
fn cells_far_apart_take_no_room() {
    let corner = r#"<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>"#;
    let sheet = Worksheet::new(&[HEADINGS, "a|1|g|b|no"]).merge(1..=1_048_575, 0..=0);
    assert_eq!(
        rows(&xlsx_with(&sheet, corner, "")).unwrap(),
        ["a,1,g,b,false"]
    );
}

#[test]
fn damage_and_excess_are_refused() {
    let sheet = Worksheet::new(&[HEADINGS, "a|1|g|b|no", "a|2|g|b|no"]);
    assert_refused(
        &xlsx(&[sheet.clone().merge(1..=2, 5..=6).merge(2..=2, 6..=7)]),
        "F2:G3 and G3:H3 of sheet `S0` overlap",
    );
    assert_refused(
        &xlsx_with(&sheet, &"<row>".repeat(1000), ""),
        "nests too deeply",
    );
    assert_refused(
        &xlsx_with(&sheet, r#"<row><c t="s"><v>3</v></c></row>"#, ""),
        "a cell's text is missing",
    );
    assert_refused(
        &xlsx_with(&sheet, r#"<row><c r="A99999999999"><v>1</v></c></row>"#, ""),
        "outside its sheet",
    );
    assert_refused(
        &zipped([("content.xml".into(), vec![b' '; 65 << 20])]),
        "limit of 64 MiB when unpacked",
    );
}
