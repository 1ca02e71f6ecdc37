//! The pipe tables of a Markdown page.

use crate::cell::Content;
use crate::header::{Column, Header};
use crate::line::Line;
use crate::sheet::Sheet;

/// A sheet for each table of the page. One starts at a line above a delimiter row, or at a header.
pub fn read(text: &str) -> Vec<Sheet> {
    let mut sheets: Vec<Sheet> = Vec::new();
    let text = without_comments(text);
    let lines: Vec<&str> = text.lines().map(str::trim).collect();
    let mut follows_row = false;
    for (index, line) in lines.iter().enumerate() {
        if !line.contains('|') {
            follows_row = false;
            continue;
        }
        if is_delimiter_row(line) {
            continue;
        }
        let row = Line::new(index + 1, split_cells(line));
        let is_above_delimiter = lines
            .get(index + 1)
            .is_some_and(|next| is_delimiter_row(next));
        if (is_above_delimiter && !follows_row) || Header::find(&row).is_some() {
            let escape_hint = Some("write `|` inside a cell as `\\|` or `or`");
            sheets.push(Sheet {
                escape_hint,
                ..Sheet::default()
            });
        } else if !follows_row && !line.starts_with('|') && row.width < Column::ALL.len() {
            // Prose that mentions a pipe. Anything more like a row goes on with the table above.
            continue;
        }
        follows_row = true;
        if let Some(sheet) = sheets.last_mut() {
            sheet.lines.push(row);
        }
    }
    sheets
}

/// Blanks out HTML comments, and keeps the line numbers.
fn without_comments(mut text: &str) -> String {
    let mut kept = String::new();
    while let Some((before, rest)) = text.split_once("<!--")
        && let Some((comment, after)) = rest.split_once("-->")
    {
        kept.push_str(before);
        kept.extend(comment.matches('\n'));
        text = after;
    }
    kept + text
}

/// Whether a line is one such as `|---|:-:|`, which parts a table's header from its body.
fn is_delimiter_row(line: &str) -> bool {
    line.contains('|') && line.contains('-') && line.chars().all(|c| "|-:+ \t".contains(c))
}

/// Splits a line at each `|` that is neither escaped nor in a code span.
fn split_cells(line: &str) -> Vec<Content> {
    let mut cells = Vec::new();
    let mut cell = String::new();
    let mut in_code = false;
    let mut chars = line.strip_prefix('|').unwrap_or(line).chars().peekable();
    while let Some(c) = chars.next() {
        match c {
            '\\' => cell.push(chars.next_if(char::is_ascii_punctuation).unwrap_or(c)),
            // A backtick opens a code span only if another one closes it.
            '`' => in_code = !in_code && chars.clone().any(|later| later == '`'),
            '|' if !in_code => cells.push(without_markup(&std::mem::take(&mut cell))),
            _ => cell.push(c),
        }
    }
    if !cell.is_empty() {
        cells.push(without_markup(&cell));
    }
    cells
}

/// What a cell shows, without its emphasis and the HTML that tables commonly have.
fn without_markup(cell: &str) -> Content {
    const HTML: [(&str, &str); 9] = [
        ("<br>", "\n"),
        ("<br/>", "\n"),
        ("<br />", "\n"),
        ("&nbsp;", " "),
        ("&#124;", "|"),
        ("&vert;", "|"),
        ("&lt;", "<"),
        ("&gt;", ">"),
        ("&amp;", "&"),
    ];
    let text = HTML
        .iter()
        .fold(cell.to_owned(), |text, (markup, meaning)| {
            text.replace(markup, meaning)
        });
    let text = text.trim();
    let emphasised = ["**", "*"]
        .iter()
        .find_map(|mark| text.strip_prefix(mark)?.strip_suffix(mark));
    let content = Content::text(emphasised.unwrap_or(text));
    let is_struck = ["~~", "</s>", "</del>", "</strike>"]
        .iter()
        .any(|mark| text.contains(mark));
    if is_struck {
        content.struck_through()
    } else {
        content
    }
}
