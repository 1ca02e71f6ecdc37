//! The pipe tables of a Markdown page.

use super::Sheet;
use crate::cell::Content;
use crate::header::Header;
use crate::line::Line;

pub fn read(text: &str) -> Vec<Sheet> {
    let mut sheets: Vec<Sheet> = Vec::new();
    let text = without_comments(text);
    let lines: Vec<&str> = text.lines().map(str::trim).collect();
    let mut after_row = false;
    for (index, line) in lines.iter().enumerate() {
        if !line.contains('|') {
            after_row = false;
            continue;
        }
        if is_rule(line) {
            continue;
        }
        let row = Line::new(index + 1, split(line));
        let has_rule = lines.get(index + 1).is_some_and(|next| is_rule(next));
        if (has_rule && !after_row) || Header::find(&row).is_some() {
            let escape_hint = Some("write `|` inside a cell as `\\|` or `or`");
            sheets.push(Sheet {
                escape_hint,
                ..Sheet::default()
            });
        } else if !after_row && !line.starts_with('|') && row.width < 5 {
            // Prose that mentions a pipe. Anything more like a row goes on with the table above.
            continue;
        }
        after_row = true;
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

fn is_rule(line: &str) -> bool {
    line.contains('|') && line.contains('-') && line.chars().all(|c| "|-:+ \t".contains(c))
}

fn split(line: &str) -> Vec<Content> {
    let (mut cells, mut cell, mut in_code) = (Vec::new(), String::new(), false);
    let mut chars = line.strip_prefix('|').unwrap_or(line).chars().peekable();
    while let Some(c) = chars.next() {
        match c {
            '\\' => cell.push(chars.next_if(char::is_ascii_punctuation).unwrap_or(c)),
            '`' => in_code = !in_code && chars.clone().any(|later| later == '`'),
            '|' if !in_code => cells.push(plain(&std::mem::take(&mut cell))),
            _ => cell.push(c),
        }
    }
    if !cell.is_empty() {
        cells.push(plain(&cell));
    }
    cells
}

fn plain(cell: &str) -> Content {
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
