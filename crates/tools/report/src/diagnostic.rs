//! Errors and warnings with the source line that they point at.

use std::ops::Range;

use codespan_reporting::diagnostic::{self as codespan, Label};
use codespan_reporting::files::{Error, Files};
use codespan_reporting::term::{Chars, Config, emit_into_string};
use orbcheck_model::{Diagnostic, Severity, Sources, Span};

use crate::escape;

/// How many bytes of a long line are shown on each side of the start of a span.
const CONTEXT: usize = 70;
const MESSAGE_LIMIT: usize = 2000;

/// The part of one line that a span starts in, standing in for its file.
struct Excerpt<'a> {
    name: &'a str,
    line: usize,
    column: usize,
    text: String,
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
        let from = source
            .floor_char_boundary(start.saturating_sub(CONTEXT))
            .max(line_start);
        let to = source.floor_char_boundary(start + CONTEXT).min(line_end);
        let end = source
            .floor_char_boundary(span.end as usize)
            .clamp(start, to);
        let mut text = if from > line_start { "..." } else { "" }.to_owned();
        let mut append = |range: Range<usize>| {
            text += &escape::terminal(&source[range]);
            text.len()
        };
        let marked = append(from..start)..append(start..end);
        append(end..to);
        text += if to < line_end { "..." } else { "" };
        let column = source[line_start..start].chars().count() + 1;
        Self {
            name: sources.name(span.file),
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
        Ok(self.name)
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
    escape::terminal(&escape::shortened(&diagnostic.message, MESSAGE_LIMIT)).into_owned()
}

/// The message, the place, the source line with a caret, and the help. It has no final line feed.
pub fn render(sources: &Sources, diagnostic: &Diagnostic) -> String {
    let (severity, word) = match diagnostic.severity {
        Severity::Warning => (codespan::Severity::Warning, "warning"),
        Severity::Error => (codespan::Severity::Error, "error"),
    };
    let help = diagnostic
        .help
        .as_ref()
        .map(|help| format!("help: {}", escape::terminal(help)));
    let with_source = diagnostic.span.and_then(|span| {
        let excerpt = Excerpt::new(sources, span);
        let rich = codespan::Diagnostic::new(severity)
            .with_message(message(diagnostic))
            .with_label(Label::primary((), excerpt.marked.clone()))
            .with_notes_iter(help.clone());
        emit_into_string(
            &Config {
                chars: Chars::ascii(),
                ..Config::default()
            },
            &excerpt,
            &rich,
        )
        .ok()
    });
    match (with_source, help) {
        (Some(text), _) => text.trim_end().to_owned(),
        (None, Some(help)) => format!("{word}: {}\n  = {help}", message(diagnostic)),
        (None, None) => format!("{word}: {}", message(diagnostic)),
    }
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
