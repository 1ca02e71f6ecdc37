//! What only an ods file can hold.

use super::write_xml::{ods_cell, ods_of_tables};
use super::{HEADINGS, Value, assert_refused, rows, warnings};

/// A row with its cells between bars. Those that start with `<t:` are XML.
fn row(attributes: &str, cells: &str) -> String {
    let cell = |text: &str| {
        if text.starts_with("<t:") {
            text.to_owned()
        } else {
            ods_cell(&Value::parse(text))
        }
    };
    format!(
        "<t:table-row {attributes}>{}</t:table-row>",
        cells.split('|').map(cell).collect::<String>()
    )
}

fn table(columns: &str, rows: &[String]) -> Vec<u8> {
    let header = format!(
        "<t:table-header-rows>{}</t:table-header-rows>",
        row("", HEADINGS)
    );
    ods_of_tables(&format!(
        r#"<t:table t:name="S">{columns}{header}{}</t:table>"#,
        rows.concat()
    ))
}

#[test]
fn a_cell_is_its_paragraphs_without_its_comment() {
    let comment = "<o:annotation><x:p>x</x:p></o:annotation>";
    let paragraphs = "<x:p>not<x:s x:c='4000000000'/>g -- why</x:p><x:p>or<x:tab/><x:a>h</x:a> -- why<x:line-break/>or i</x:p>";
    let line = format!("a|1|<t:table-cell>{comment}{paragraphs}</t:table-cell>|b{comment}|x");
    let unticked = format!("a|2|g|b|<t:table-cell>{comment}</t:table-cell>");
    let file = table("", &[row("", &line), row("", &unticked)]);
    assert_eq!(
        rows(&file).unwrap(),
        ["a,1,!g | h | i,b,true", "a,2,g,b,false"]
    );
}

#[test]
fn repeated_rows_and_cells_keep_the_others_in_place() {
    let blank = row(
        "t:number-rows-repeated='1000000'",
        "<t:table-cell t:number-columns-repeated='16384'/>",
    );
    let twice = "<t:table-cell t:number-columns-repeated='2'><x:p>1</x:p></t:table-cell>|g|2|no";
    assert_eq!(
        rows(&table("", &[blank.clone(), row("", twice), blank.clone()])).unwrap(),
        ["1,1,g,2,false"]
    );
    let file = table(
        "",
        &[blank, row("t:number-rows-repeated='2'", "a|1|g|b|no")],
    );
    assert_refused(&file, "(cell B1000003): mode `a` already has priority 1");
}

#[test]
fn endless_repetition_is_refused() {
    let long = format!(
        "<t:table-cell t:number-columns-repeated='16384'><x:p>{}</x:p></t:table-cell>",
        "g".repeat(5000)
    );
    assert_refused(&table("", &[row("", &long)]), "limit of 64 MiB of text");
    let file = table("", &[row("t:number-rows-repeated='4000000000'", "g")]);
    assert_refused(&file, "limit of 2000000 cells");
}

#[test]
fn a_collapsed_group_hides_its_rows() {
    let inner = format!(
        "<t:table-row-group>{}</t:table-row-group>",
        row("", "a|1|g|b|no")
    );
    let group = format!("<t:table-row-group t:display='false'>{inner}</t:table-row-group>");
    let file = table("", &[group, row("", "a|2|h|b|no")]);
    assert_eq!(
        warnings(&file),
        ["t.csv, sheet `S`, row 2: the row is hidden, and still counts"]
    );
}

#[test]
fn text_is_struck_through_by_its_span_its_row_or_its_column() {
    let file = table(
        "",
        &[row(
            "",
            "a|1|g <x:span x:style-name='struck'>or h</x:span>|b|no",
        )],
    );
    assert_refused(&file, "(cell C2): text in the cell is struck");
    let file = table(
        "",
        &[row("t:default-cell-style-name='struck'", "a|1|g|b|no")],
    );
    assert_refused(&file, "(cell A2): text in the cell is struck");
    let columns = "<t:table-column/><t:table-column t:default-cell-style-name='struck'/>";
    assert_refused(
        &table(columns, &[row("", "a|1|g|b|no")]),
        "cell B1, which may be a heading",
    );
    let file = table(
        "",
        &[row("", "a|1|~<x:span x:style-name='kept'>g</x:span>|b|no")],
    );
    assert_eq!(rows(&file).unwrap(), ["a,1,g,b,false"]);
}

#[test]
fn a_formula_has_a_value_if_it_shows_one() {
    let atomic = |cell: &str| {
        table(
            "",
            &[row("", "a|1|g|b|x"), row("", &format!("a|2|h|b|{cell}"))],
        )
    };
    let file = atomic("<t:table-cell t:formula='of:=Z1'><x:p/></t:table-cell>");
    assert_eq!(rows(&file).unwrap(), ["a,1,g,b,true", "a,2,h,b,false"]);
    let file = atomic("<t:table-cell t:formula='of:=Z1' o:value-type='float' o:value='0'/>");
    assert_refused(&file, "(cell E3): the cell holds a formula with no");
    let array = "<t:table-cell t:formula='of:=Z1' t:number-matrix-rows-spanned='2'><x:p>a</x:p></t:table-cell>";
    let file = table(
        "",
        &[row("", &format!("{array}|1|g|b|x")), row("", "|2|h|b|x")],
    );
    assert_refused(&file, "(cell A3): the cell holds a formula with no");
}
