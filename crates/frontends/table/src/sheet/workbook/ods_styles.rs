//! The styles of an ods file, as far as they strike text through or hide it.

use std::collections::HashMap;

use super::xml::{Element, Xml};
use super::{MIN_VISIBLE_POINTS, Result};

/// Longer chains of parents are taken for cycles.
const MAX_ANCESTORS: usize = 32;

#[derive(Default)]
struct Style {
    parent: Option<String>,
    is_struck: Option<bool>,
    is_hidden: Option<bool>,
}

/// The styles of each family, such as `table-cell`, by name.
#[derive(Default)]
pub struct Styles(HashMap<String, HashMap<String, Style>>);

impl Styles {
    /// Adds the styles in `list`.
    pub fn read(&mut self, xml: &mut Xml<'_>, list: &Element<'_>) -> Result<()> {
        while let Some(element) = xml.child_named(list, "style")? {
            let parent = element.attribute("parent-style-name").map(str::to_owned);
            let mut style = Style {
                parent,
                ..Style::default()
            };
            while let Some(properties) = xml.child(&element)? {
                // LibreOffice writes either of the two without the other.
                let lines = ["text-line-through-type", "text-line-through-style"]
                    .map(|it| properties.attribute(it));
                if lines.iter().any(Option::is_some) {
                    style.is_struck = Some(!lines.contains(&Some("none")));
                }
                if let Some(size) = properties
                    .attribute("row-height")
                    .or(properties.attribute("column-width"))
                {
                    // The stated size of a row that fits itself to its text means nothing.
                    let is_fitted = properties.is_set("use-optimal-row-height");
                    style.is_hidden =
                        points(size).map(|points| points < MIN_VISIBLE_POINTS && !is_fitted);
                }
                if properties.name() == "table-properties" {
                    style.is_hidden = Some(properties.has("display", "false"));
                }
            }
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
        let name = element.attribute("style-name").unwrap_or_default();
        element
            .attribute("visibility")
            .is_some_and(|visibility| visibility != "visible")
            || element.has("display", "false")
            || self
                .with_ancestors(element.name(), name)
                .find_map(|style| style.is_hidden)
                == Some(true)
    }

    fn with_ancestors(&self, family: &str, name: &str) -> impl Iterator<Item = &Style> {
        let family = self.0.get(family);
        let first = family.and_then(|styles| styles.get(name));
        std::iter::successors(first, move |style| family?.get(style.parent.as_ref()?))
            .take(MAX_ANCESTORS)
    }
}

/// A length such as `0.45cm`.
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
