//! Writes xlsx and ods files. Their sheets are named `S0`, `S1` and so on.

use super::{Value, Worksheet, zipped};

/// Cell formats 1 to 3 are struck through, a date and a percentage.
const XLSX_STYLES: &str = r#"<styleSheet>
    <numFmts><numFmt numFmtId="164" formatCode="d\ mmm"/><numFmt numFmtId="165" formatCode='[Red]0" days"'/></numFmts>
    <fonts><font><strike val="0"/></font><font><strike/></font></fonts>
    <cellXfs><xf numFmtId="165"/><xf fontId="1"/><xf numFmtId="164"/><xf numFmtId="9"/></cellXfs>
</styleSheet>"#;

const ODS_STYLES: &str = r#"<o:automatic-styles>
    <s:style s:name="old" s:family="table-cell"><s:text-properties s:text-line-through-style="solid"/></s:style>
    <s:style s:name="struck" s:family="table-cell" s:parent-style-name="old"/>
    <s:style s:name="struck" s:family="text"><s:text-properties s:text-line-through-type="single"/></s:style>
    <s:style s:name="kept" s:family="text"><s:text-properties s:text-line-through-style="none"/></s:style>
    <s:style s:name="flat" s:family="table-row"><s:table-row-properties s:row-height="0.001in"/></s:style>
    <s:style s:name="hidden" s:family="table"><s:table-properties t:display="false"/></s:style>
</o:automatic-styles>"#;

/// An xlsx or xlsb file, whose parts have this extension. Sheet `n` has the relationship id `rn`.
pub fn package(
    extension: &str,
    workbook: Vec<u8>,
    styles: Vec<u8>,
    sheets: Vec<Vec<u8>>,
) -> Vec<u8> {
    let link = |id: &str, kind: &str, part: &str| {
        format!(r#"<Relationship Id="{id}" Type="x/{kind}" Target="{part}.{extension}"/>"#)
    };
    let listed = |links: String| format!("<Relationships>{links}</Relationships>").into_bytes();
    let mut links = link("s", "styles", "/xl/styles");
    let mut files = Vec::new();
    for (index, sheet) in sheets.into_iter().enumerate() {
        links += &link(
            &format!("r{index}"),
            "worksheet",
            &format!("../xl/Sheet{index}"),
        );
        files.push((format!("xl/sheet{index}.{extension}"), sheet));
    }
    files.push((
        "_rels/.rels".into(),
        listed(link("w", "officeDocument", "xl/workbook")),
    ));
    files.push((format!("xl/_rels/workbook.{extension}.rels"), listed(links)));
    files.push((format!("xl/workbook.{extension}"), workbook));
    files.push((format!("xl/styles.{extension}"), styles));
    zipped(files)
}

pub fn xlsx(worksheets: &[Worksheet]) -> Vec<u8> {
    let entry = |(index, sheet): (usize, &Worksheet)| {
        let state = if sheet.is_hidden {
            "veryHidden"
        } else {
            "visible"
        };
        format!(r#"<sheet name="S{index}" sheetId="9" state="{state}" r:id="r{index}"/>"#)
    };
    let entries: String = worksheets.iter().enumerate().map(entry).collect();
    let workbook = format!("<workbook><sheets>{entries}</sheets></workbook>");
    let sheets = worksheets
        .iter()
        .map(|sheet| xlsx_sheet(sheet, "").into_bytes())
        .collect();
    package("xml", workbook.into(), XLSX_STYLES.into(), sheets)
}

/// An xlsx file with one sheet: the rows of `sheet`, then `more_rows`. `settings` go into the
/// workbook's part.
pub fn xlsx_with(sheet: &Worksheet, more_rows: &str, settings: &str) -> Vec<u8> {
    let workbook =
        format!(r#"<workbook><sheets><sheet name="S0" r:id="r0"/></sheets>{settings}</workbook>"#);
    package(
        "xml",
        workbook.into(),
        XLSX_STYLES.into(),
        vec![xlsx_sheet(sheet, more_rows).into()],
    )
}

fn xlsx_sheet(sheet: &Worksheet, more_rows: &str) -> String {
    let mut text = String::from("<worksheet>");
    if let Some(column) = sheet.hidden_column {
        text += &format!(
            r#"<cols><col min="{0}" max="{0}" hidden="1"/></cols>"#,
            column + 1
        );
    }
    text += "<sheetData>";
    for (index, row) in sheet.rows.iter().enumerate() {
        let is_hidden = sheet.hidden_row == Some(index);
        let height = if sheet.zero_height_row == Some(index) {
            0
        } else {
            15
        };
        let cells: String = row.iter().map(xlsx_cell).collect();
        text += &format!(r#"<row hidden="{is_hidden}" ht="{height}">{cells}</row>"#);
    }
    text += &format!("{more_rows}</sheetData><mergeCells>");
    for area in &sheet.merged {
        let name = |row: &usize, column: &usize| {
            format!("{}{}", char::from(b'A' + *column as u8), row + 1)
        };
        let first = name(area.rows.start(), area.columns.start());
        let last = name(area.rows.end(), area.columns.end());
        text += &format!(r#"<mergeCell ref="{first}:{last}"/>"#);
    }
    text + "</mergeCells></worksheet>"
}

pub fn xlsx_cell(value: &Value) -> String {
    match value {
        Value::Empty => "<c/>".into(),
        Value::Text(text) => format!(r#"<c t="inlineStr"><is><t>{text}</t></is></c>"#),
        Value::Struck(text) => format!(r#"<c t="inlineStr" s="1"><is><t>{text}</t></is></c>"#),
        Value::Number(number) => format!("<c><v>{number}</v></c>"),
        Value::True => r#"<c t="b"><v>1</v></c>"#.into(),
        Value::Date => r#"<c s="2"><v>1</v></c>"#.into(),
        Value::Percentage => r#"<c s="3"><v>1</v></c>"#.into(),
        Value::Error => r#"<c t="e"><f>NA()</f><v>#N/A</v></c>"#.into(),
        Value::UnsavedFormula => "<c><f>Z1</f><v/></c>".into(),
        Value::Formula(number) => format!("<c><f>Z1</f><v>{number}</v></c>"),
    }
}

pub fn ods(worksheets: &[Worksheet]) -> Vec<u8> {
    ods_of_tables(
        &worksheets
            .iter()
            .enumerate()
            .map(ods_table)
            .collect::<String>(),
    )
}

/// An ods file with these `table` elements.
pub fn ods_of_tables(tables: &str) -> Vec<u8> {
    let body = format!("<o:body><o:spreadsheet>{tables}</o:spreadsheet></o:body>");
    zipped([(
        "content.xml".into(),
        format!("<o:document-content>{ODS_STYLES}{body}</o:document-content>").into(),
    )])
}

fn ods_table((index, sheet): (usize, &Worksheet)) -> String {
    let style = if sheet.is_hidden { "hidden" } else { "plain" };
    let mut text = format!(r#"<t:table t:name="S{index}" t:style-name="{style}">"#);
    if let Some(column) = sheet.hidden_column {
        text += &"<t:table-column/>".repeat(column);
        text += r#"<t:table-column t:visibility="collapse"/>"#;
    }
    for (row, values) in sheet.rows.iter().enumerate() {
        let visibility = if sheet.hidden_row == Some(row) {
            "filter"
        } else {
            "visible"
        };
        let style = if sheet.zero_height_row == Some(row) {
            "flat"
        } else {
            "plain"
        };
        text += &format!(r#"<t:table-row t:visibility="{visibility}" t:style-name="{style}">"#);
        for (column, value) in values.iter().enumerate() {
            let area = sheet
                .merged
                .iter()
                .find(|area| area.rows.contains(&row) && area.columns.contains(&column));
            text += &match area {
                None => ods_cell(value),
                Some(area) if *area.rows.start() == row && *area.columns.start() == column => {
                    let rows = area.rows.clone().count();
                    let columns = area.columns.clone().count();
                    let spans = format!(
                        r#" t:number-rows-spanned="{rows}" t:number-columns-spanned="{columns}">"#
                    );
                    ods_cell(value).replacen('>', &spans, 1)
                }
                Some(_) => ods_cell(value).replace("t:table-cell", "t:covered-table-cell"),
            };
        }
        text += "</t:table-row>";
    }
    text + "</t:table>"
}

pub fn ods_cell(value: &Value) -> String {
    let cell = |attributes: &str, shown: &str| {
        format!("<t:table-cell {attributes}><x:p>{shown}</x:p></t:table-cell>")
    };
    let float = |number| format!(r#"o:value-type="float" o:value="{number}""#);
    match value {
        Value::Empty => "<t:table-cell></t:table-cell>".into(),
        Value::Text(text) => cell("", text),
        Value::Struck(text) => cell(r#"t:style-name="struck""#, text),
        Value::Number(number) => cell(&float(number), "###"),
        Value::True => cell(r#"o:value-type="boolean" o:boolean-value="true""#, "WAHR"),
        Value::Date => cell(r#"o:value-type="date" o:date-value="2001-01-01""#, "1"),
        Value::Percentage => cell(r#"o:value-type="percentage" o:value="1""#, "100%"),
        Value::Error => cell(
            r#"t:formula="of:=NA()" o:value-type="string" c:value-type="error""#,
            "#N/A",
        ),
        Value::UnsavedFormula => r#"<t:table-cell t:formula="of:=[.Z1]"></t:table-cell>"#.into(),
        Value::Formula(number) => cell(
            &format!(r#"t:formula="of:=[.Z1]" {}"#, float(number)),
            "###",
        ),
    }
}
