//! The content of a cell in an ods file.

use super::error::Result;
use super::ods_styles::Styles;
use super::rich_text::{RichText, Strike};
use super::xml::{self, Element, Node, Xml};
use crate::cell::{Content, Flaw};

pub struct OdsCell {
    pub content: Content,
    pub strike: Strike,
    /// Whether it has neither a value nor a text, not even an empty one.
    pub is_blank: bool,
}

pub fn read(xml: &mut Xml<'_>, cell: &Element<'_>, styles: &Styles) -> Result<OdsCell> {
    let mut shown = ShownText {
        styles,
        rich: RichText::default(),
    };
    shown.read_paragraphs(xml, cell)?;
    let mut content = value(cell, &shown.rich.text);
    let has_paragraph = !shown.rich.text.is_empty();
    if has_paragraph {
        return Ok(OdsCell {
            content,
            strike: shown.rich.strike,
            is_blank: false,
        });
    }
    // A spreadsheet that calculates a formula also saves the text that it shows, even an empty one.
    if cell.attribute("formula").is_some() && (content.is_empty() || content.text == "0") {
        content = Content::flawed(Flaw::UnsavedFormula);
    }
    Ok(OdsCell {
        is_blank: content.is_empty(),
        content,
        strike: Strike::AsCell,
    })
}

/// The value that the attributes give, or else the text that the cell shows.
fn value(cell: &Element<'_>, shown: &str) -> Content {
    if cell.has("value-type", "error") {
        return Content::flawed(Flaw::ErrorValue);
    }
    let stated = match cell.attribute("value-type") {
        Some("date" | "time") => Some(Content::flawed(Flaw::Date)),
        Some("percentage") => Some(Content::flawed(Flaw::Percentage)),
        Some("boolean") => cell
            .attribute("boolean-value")
            .and_then(xml::boolean)
            .map(Content::boolean),
        Some("float" | "currency") => {
            let number = cell
                .attribute("value")
                .and_then(|text| text.parse::<f64>().ok());
            number.map(|number| Content::text(&number.to_string()))
        }
        _ => cell
            .attribute("string-value")
            .filter(|text| !text.is_empty())
            .map(Content::text),
    };
    stated.unwrap_or_else(|| Content::text(shown))
}

/// Collects the text that a cell shows.
struct ShownText<'a> {
    styles: &'a Styles,
    /// Each paragraph ends in a line feed.
    rich: RichText,
}

impl ShownText<'_> {
    /// Comments and drawings that are anchored to the cell have paragraphs too, which are not the
    /// cell's.
    fn read_paragraphs(&mut self, xml: &mut Xml<'_>, parent: &Element<'_>) -> Result<()> {
        while let Some(child) = xml.child(parent)? {
            match child.name() {
                "p" | "h" => {
                    self.read_span(xml, &child, Strike::AsCell)?;
                    self.rich.text.push('\n');
                }
                "list" | "list-item" => self.read_paragraphs(xml, &child)?,
                _ => {}
            }
        }
        Ok(())
    }

    /// Reads a paragraph or a part of one.
    fn read_span(
        &mut self,
        xml: &mut Xml<'_>,
        span: &Element<'_>,
        inherited: Strike,
    ) -> Result<()> {
        let family = if matches!(span.name(), "p" | "h") {
            "paragraph"
        } else {
            "text"
        };
        let own = span
            .attribute("style-name")
            .and_then(|name| self.styles.is_struck(family, name));
        let strike = own.map_or(inherited, Strike::from);
        while let Some(node) = xml.node(span)? {
            match node {
                Node::Text(text) => self.rich.push(&text, strike),
                Node::Element(element) => match element.name() {
                    // One space means the same to a table as the many that `s` may stand for.
                    "s" | "tab" => self.rich.text.push(' '),
                    "line-break" => self.rich.text.push('\n'),
                    "annotation" | "note" | "ruby-text" | "frame" => {}
                    _ => self.read_span(xml, &element, strike)?,
                },
            }
        }
        Ok(())
    }
}
