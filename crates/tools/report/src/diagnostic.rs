//! Errors and warnings with the source line that they point at.

use std::ops::Range;

use codespan_reporting::diagnostic::{self as codespan, Label};
use codespan_reporting::files::{Error, Files};
use codespan_reporting::term::{Chars, Config, emit_into_string};
use orbcheck_model::{Diagnostic, Severity, Sources, Span};

use crate::escape;

/// How many bytes of a long line are shown on each side of the start of a span.
const CONTEXT_BYTES: usize = 70;
/// A message is cut after this many characters, since it may quote any amount of input.
const MAX_MESSAGE_LENGTH: usize = 2000;

/// The part of a line around the start of a span. codespan gets it in place of the whole file, so
/// that a very long line is not printed in full.
struct Excerpt<'a> {
    file_name: &'a str,
    line: usize,
    column: usize,
    text: String,
    /// The bytes of `text` to underline.
    marked: Range<usize>,
}

impl<'a> Excerpt<'a> {
    fn new(sources: &'a Sources, span: Span) -> Self {
        let source = sources.text(span.file);
        let start = source.floor_char_boundary(span.start as usize);
        let line_start = source[..start].rfind('\n').map_or(0, |at| at + 1);
        let line_end = source[start..]
            .find(['\r', '\n'])
            .map_or(source.len(), |at| start + at);
        let shown_start = source
            .floor_char_boundary(start.saturating_sub(CONTEXT_BYTES))
            .max(line_start);
        let shown_end = source
            .floor_char_boundary(start + CONTEXT_BYTES)
            .min(line_end);
        let end = source
            .floor_char_boundary(span.end as usize)
            .clamp(start, shown_end);

        // Escaping changes lengths, so the mark is measured in the escaped text.
        let mut text = String::new();
        if shown_start > line_start {
            text += "...";
        }
        text += &escape::terminal(&source[shown_start..start]);
        let mark_start = text.len();
        text += &escape::terminal(&source[start..end]);
        let marked = mark_start..text.len();
        text += &escape::terminal(&source[end..shown_end]);
        if shown_end < line_end {
            text += "...";
        }
        let column = source[line_start..start].chars().count() + 1;
        Self {
            file_name: sources.name(span.file),
            line: sources.line(span),
            column,
            text,
            marked,
        }
    }
}

impl<'a> Files<'a> for Excerpt<'a> {
    type FileId = ();
    type Name = &'a str;
    type Source = &'a str;

    fn name(&'a self, (): ()) -> Result<&'a str, Error> {
        Ok(self.file_name)
    }

    fn source(&'a self, (): ()) -> Result<&'a str, Error> {
        Ok(&self.text)
    }

    fn line_index(&'a self, (): (), _: usize) -> Result<usize, Error> {
        Ok(0)
    }

    fn line_number(&'a self, (): (), _: usize) -> Result<usize, Error> {
        Ok(self.line)
    }

    fn column_number(&'a self, (): (), _: usize, _: usize) -> Result<usize, Error> {
        Ok(self.column)
    }

    fn line_range(&'a self, (): (), _: usize) -> Result<Range<usize>, Error> {
        Ok(0..self.text.len())
    }
}

fn message(diagnostic: &Diagnostic) -> String {
    escape::terminal(&escape::shortened(&diagnostic.message, MAX_MESSAGE_LENGTH)).into_owned()
}

fn help(diagnostic: &Diagnostic) -> Option<String> {
    let help = diagnostic.help.as_ref()?;
    Some(format!("help: {}", escape::terminal(help)))
}

/// The message, the place, the source line with a caret, and the help. It has no final line feed.
pub fn render(sources: &Sources, diagnostic: &Diagnostic) -> String {
    if let Some(text) = render_with_source(sources, diagnostic) {
        return text;
    }
    let severity = match diagnostic.severity {
        Severity::Warning => "warning",
        Severity::Error => "error",
    };
    match help(diagnostic) {
        Some(help) => format!("{severity}: {}\n  = {help}", message(diagnostic)),
        None => format!("{severity}: {}", message(diagnostic)),
    }
}

/// `None` if the diagnostic points at no source.
fn render_with_source(sources: &Sources, diagnostic: &Diagnostic) -> Option<String> {
    let excerpt = Excerpt::new(sources, diagnostic.span?);
    let severity = match diagnostic.severity {
        Severity::Warning => codespan::Severity::Warning,
        Severity::Error => codespan::Severity::Error,
    };
    let labelled = codespan::Diagnostic::new(severity)
        .with_message(message(diagnostic))
        .with_label(Label::primary((), excerpt.marked.clone()))
        .with_notes_iter(help(diagnostic));
    let config = Config {
        chars: Chars::ascii(),
        ..Config::default()
    };
    let text = emit_into_string(&config, &excerpt, &labelled).ok()?;
    Some(text.trim_end().to_owned())
}

/// `file:line: message`.
pub fn one_line(sources: &Sources, diagnostic: &Diagnostic) -> String {
    match diagnostic.span {
        Some(span) => format!(
            "{}:{}: {}",
            sources.name(span.file),
            sources.line(span),
            message(diagnostic)
        ),
        None => message(diagnostic),
    }
}
