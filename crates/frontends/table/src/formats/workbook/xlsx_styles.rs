//! The styles and the rich text of an xlsx file.

use super::error::Result;
use super::excel::{CellFormat, SharedStrings, Styles};
use super::rich_text::{RichText, Strike};
use super::xml::{Element, Xml};

pub fn styles(text: &str) -> Result<Styles> {
    let mut styles = Styles::default();
    let (mut xml, root) = Xml::open(text)?;
    while let Some(list) = xml.child(&root)? {
        while let Some(item) = xml.child(&list)? {
            let index = |name| item.number(name).map(Option::unwrap_or_default);
            match (list.name(), item.name()) {
                ("numFmts", "numFmt") => {
                    let code = item.attribute("formatCode").unwrap_or_default();
                    styles.add_number_format(index("numFmtId")?, code);
                }
                ("fonts", "font") => styles.struck_fonts.push(is_struck(&mut xml, &item)?),
                ("cellXfs", "xf") => {
                    let format = CellFormat {
                        font: index("fontId")?,
                        number_format: index("numFmtId")?,
                    };
                    styles.cell_formats.push(format);
                }
                _ => {}
            }
        }
    }
    Ok(styles)
}

fn is_struck(xml: &mut Xml<'_>, font: &Element<'_>) -> Result<bool> {
    let strike = xml.child_named(font, "strike")?;
    Ok(strike.is_some_and(|strike| strike.attribute("val").is_none() || strike.is_set("val")))
}

pub fn shared_strings(text: &str) -> Result<SharedStrings> {
    let mut strings = SharedStrings::default();
    let (mut xml, root) = Xml::open(text)?;
    while let Some(item) = xml.child_named(&root, "si")? {
        strings.push(rich_text(&mut xml, &item)?)?;
    }
    Ok(strings)
}

/// Reads a shared or an inline string. Its phonetic guide is no part of it.
pub fn rich_text(xml: &mut Xml<'_>, string: &Element<'_>) -> Result<RichText> {
    let mut rich = RichText::default();
    while let Some(part) = xml.child(string)? {
        match part.name() {
            "t" => rich.push(&unescaped(&xml.text(&part)?), Strike::AsCell),
            "r" => read_run(xml, &part, &mut rich)?,
            _ => {}
        }
    }
    Ok(rich)
}

fn read_run(xml: &mut Xml<'_>, run: &Element<'_>, rich: &mut RichText) -> Result<()> {
    let mut strike = Strike::AsCell;
    while let Some(part) = xml.child(run)? {
        match part.name() {
            "rPr" => strike = is_struck(xml, &part)?.into(),
            "t" => rich.push(&unescaped(&xml.text(&part)?), strike),
            _ => {}
        }
    }
    Ok(())
}

/// Excel writes a control character as in `_x000D_`, and the underscore of such a text as
/// `_x005F_`.
pub fn unescaped(mut text: &str) -> String {
    let mut plain = String::new();
    while let Some((before, after)) = text.split_once("_x") {
        plain += before;
        match split_escape(after) {
            Some((character, rest)) => {
                plain.push(character);
                text = rest;
            }
            None => {
                plain += "_x";
                text = after;
            }
        }
    }
    plain + text
}

/// The character that a text starting as in `000D_` stands for, and the rest of the text.
fn split_escape(text: &str) -> Option<(char, &str)> {
    let (digits, rest) = text.split_at_checked(4)?;
    let code = u32::from_str_radix(digits, 16).ok()?;
    Some((char::from_u32(code)?, rest.strip_prefix('_')?))
}
