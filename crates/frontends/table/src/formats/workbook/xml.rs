//! Walks an XML document from start to end, without building its tree.
//!
//! Names are matched without their prefixes, which a writer is free to choose.

use std::borrow::Cow;
use std::str::FromStr;

use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesRef, BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::error::{Result, unreadable};

/// How deep elements may nest, so that readers can recurse over them. Real workbooks stay below 20.
const MAX_DEPTH: usize = 100;

/// The most attributes of one element, each look-up of which is a linear search.
const MAX_ATTRIBUTES: usize = 500;

/// A cursor in a document, which only moves forwards.
pub struct Xml<'a> {
    reader: Reader<&'a [u8]>,
    /// How many elements are open.
    depth: usize,
}

pub enum Node<'a> {
    Element(Element<'a>),
    Text(Cow<'a, str>),
}

/// The start tag of an element. Its content is read through [`Xml`].
pub struct Element<'a> {
    tag: BytesStart<'a>,
    attributes: Vec<Attribute>,
    /// 1 for the root.
    depth: usize,
}

struct Attribute {
    name: String,
    value: String,
}

impl<'a> Xml<'a> {
    /// The document, and its root element.
    pub fn open(text: &'a str) -> Result<(Self, Element<'a>)> {
        let mut reader = Reader::from_str(text);
        reader.config_mut().expand_empty_elements = true;
        let mut xml = Self { reader, depth: 0 };
        loop {
            if let Some(Node::Element(root)) = xml.advance()? {
                return Ok((xml, root));
            }
        }
    }

    /// The next element or text right inside `parent`. What is left of the previous one is skipped.
    pub fn node(&mut self, parent: &Element<'_>) -> Result<Option<Node<'a>>> {
        while self.depth >= parent.depth {
            let is_in_parent = self.depth == parent.depth;
            if let Some(node) = self.advance()?
                && is_in_parent
            {
                return Ok(Some(node));
            }
        }
        Ok(None)
    }

    /// The next element right inside `parent`.
    pub fn child(&mut self, parent: &Element<'_>) -> Result<Option<Element<'a>>> {
        while let Some(node) = self.node(parent)? {
            if let Node::Element(element) = node {
                return Ok(Some(element));
            }
        }
        Ok(None)
    }

    /// The next element of this name right inside `parent`.
    pub fn child_named(&mut self, parent: &Element<'_>, name: &str) -> Result<Option<Element<'a>>> {
        while let Some(element) = self.child(parent)? {
            if element.name() == name {
                return Ok(Some(element));
            }
        }
        Ok(None)
    }

    /// The text right inside `element`.
    pub fn text(&mut self, element: &Element<'_>) -> Result<String> {
        let mut text = String::new();
        while let Some(node) = self.node(element)? {
            if let Node::Text(part) = node {
                text += &part;
            }
        }
        Ok(text)
    }

    /// Reads one event. End tags, comments and declarations give no node.
    fn advance(&mut self) -> Result<Option<Node<'a>>> {
        Ok(match self.reader.read_event().map_err(unreadable)? {
            Event::Start(_) if self.depth == MAX_DEPTH => {
                return Err(unreadable("its XML nests too deeply"));
            }
            Event::Start(tag) => {
                self.depth += 1;
                Some(Node::Element(Element::new(tag, self.depth)?))
            }
            Event::End(_) => {
                self.depth = self.depth.saturating_sub(1);
                None
            }
            Event::Text(text) => Some(Node::Text(text.xml10_content())),
            Event::CData(text) => Some(Node::Text(text.xml10_content())),
            Event::GeneralRef(reference) => Some(Node::Text(resolve(&reference)?)),
            Event::Eof => return Err(unreadable("its XML ends too early")),
            _ => None,
        })
    }
}

/// The text of a reference such as `&amp;` or `&#10;`.
fn resolve(reference: &BytesRef<'_>) -> Result<Cow<'static, str>> {
    match reference.resolve_char_ref().map_err(unreadable)? {
        Some(character) => Ok(character.to_string().into()),
        None => resolve_xml_entity(reference)
            .map(Cow::from)
            .ok_or_else(|| unreadable("an unknown entity")),
    }
}

impl<'a> Element<'a> {
    fn new(tag: BytesStart<'a>, depth: usize) -> Result<Self> {
        let mut attributes = Vec::new();
        // The check for repeated attributes takes quadratic time.
        for attribute in tag.attributes().with_checks(false) {
            if attributes.len() == MAX_ATTRIBUTES {
                return Err(unreadable("an element of its XML has too many attributes"));
            }
            let attribute = attribute.map_err(unreadable)?;
            attributes.push(Attribute {
                name: attribute.key.local_name().into_inner().to_owned(),
                value: attribute
                    .normalized_value(XmlVersion::Implicit1_0)
                    .map_err(unreadable)?
                    .into_owned(),
            });
        }
        Ok(Self {
            tag,
            attributes,
            depth,
        })
    }

    pub fn name(&self) -> &str {
        self.tag.local_name().into_inner()
    }

    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes
            .iter()
            .find(|attribute| attribute.name == name)
            .map(|attribute| attribute.value.as_str())
    }

    /// Whether an attribute of this name, with whichever prefix, has this value.
    pub fn has(&self, name: &str, value: &str) -> bool {
        self.attributes
            .iter()
            .any(|attribute| attribute.name == name && attribute.value == value)
    }

    /// Whether a boolean attribute is there and true.
    pub fn is_set(&self, name: &str) -> bool {
        self.attribute(name).and_then(boolean) == Some(true)
    }

    /// An attribute that, if it is there and not empty, must be a number.
    pub fn number<T: FromStr>(&self, name: &str) -> Result<Option<T>> {
        let parse = |text: &str| {
            text.trim()
                .parse()
                .map_err(|_| unreadable(format!("`{name}` is no number")))
        };
        self.attribute(name)
            .filter(|text| !text.is_empty())
            .map(parse)
            .transpose()
    }
}

/// Reads a boolean of XML Schema.
pub fn boolean(text: &str) -> Option<bool> {
    match text.trim().to_ascii_lowercase().as_str() {
        "1" | "true" => Some(true),
        "0" | "false" => Some(false),
        _ => None,
    }
}
