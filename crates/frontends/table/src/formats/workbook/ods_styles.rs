//! The styles of an ods file, as far as they strike text through or hide it.

use std::collections::HashMap;

use super::error::Result;
use super::grid::MIN_VISIBLE_POINTS;
use super::xml::{Element, Xml};

/// Longer chains of parents are taken for cycles.
const MAX_ANCESTORS: usize = 32;

/// A style. What it leaves at `None` is inherited from its parent.
#[derive(Default)]
struct Style {
    parent: Option<String>,
    is_struck: Option<bool>,
    is_hidden: Option<bool>,
}

impl Style {
    fn read(xml: &mut Xml<'_>, element: &Element<'_>) -> Result<Self> {
        let mut style = Self {
            parent: element.attribute("parent-style-name").map(str::to_owned),
            ..Self::default()
        };
        while let Some(properties) = xml.child(element)? {
            style.apply(&properties);
        }
        Ok(style)
    }

    /// Takes the settings of an element such as `text-properties`.
    fn apply(&mut self, properties: &Element<'_>) {
        // LibreOffice writes either of the two without the other.
        let line_through = ["text-line-through-type", "text-line-through-style"]
            .map(|name| properties.attribute(name));
        if line_through.iter().any(Option::is_some) {
            self.is_struck = Some(!line_through.contains(&Some("none")));
        }
        let size = properties
            .attribute("row-height")
            .or(properties.attribute("column-width"));
        if let Some(size) = size {
            // The stated size of a row that fits itself to its text means nothing.
            let is_fitted = properties.is_set("use-optimal-row-height");
            self.is_hidden = points(size).map(|points| points < MIN_VISIBLE_POINTS && !is_fitted);
        }
        if properties.name() == "table-properties" {
            self.is_hidden = Some(properties.has("display", "false"));
        }
    }
}

/// The styles of each family, such as `table-cell`, by name.
#[derive(Default)]
pub struct Styles(HashMap<String, HashMap<String, Style>>);

impl Styles {
    /// Adds the styles in `list`.
    pub fn read(&mut self, xml: &mut Xml<'_>, list: &Element<'_>) -> Result<()> {
        while let Some(element) = xml.child_named(list, "style")? {
            let style = Style::read(xml, &element)?;
            let attribute = |name| element.attribute(name).unwrap_or_default().to_owned();
            self.0
                .entry(attribute("family"))
                .or_default()
                .insert(attribute("name"), style);
        }
        Ok(())
    }

    /// Whether a style strikes text through, if it says either way.
    pub fn is_struck(&self, family: &str, name: &str) -> Option<bool> {
        self.with_ancestors(family, name)
            .find_map(|style| style.is_struck)
    }

    /// Whether a table, a row or a column is hidden, by its own attribute or by its style.
    pub fn hides(&self, element: &Element<'_>) -> bool {
        let visibility = element.attribute("visibility").unwrap_or("visible");
        if visibility != "visible" || element.has("display", "false") {
            return true;
        }
        let name = element.attribute("style-name").unwrap_or_default();
        self.with_ancestors(element.name(), name)
            .find_map(|style| style.is_hidden)
            .unwrap_or(false)
    }

    /// A style, its parent, and so on.
    fn with_ancestors(&self, family: &str, name: &str) -> impl Iterator<Item = &Style> {
        let family = self.0.get(family);
        let first = family.and_then(|styles| styles.get(name));
        std::iter::successors(first, move |style| family?.get(style.parent.as_ref()?))
            .take(MAX_ANCESTORS)
    }
}

/// A length such as `0.45cm`, in points.
fn points(length: &str) -> Option<f64> {
    let number = length.trim_end_matches(char::is_alphabetic);
    let points_in_unit = match &length[number.len()..] {
        "in" => 72.0,
        "cm" => 72.0 / 2.54,
        "mm" => 72.0 / 25.4,
        "pc" => 12.0,
        _ => 1.0,
    };
    Some(number.parse::<f64>().ok()? * points_in_unit)
}
