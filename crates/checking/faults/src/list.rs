//! The fault list, read from TOML.

use orbcheck_model::{Diagnostic, FileId, Sources, Span};
use serde::Deserialize;
use toml::Spanned;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Effect {
    StuckAt,
    Frozen,
    Inverted,
    Above,
    Below,
    Any,
    Expression,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Duration {
    #[default]
    Permanent,
    Transient,
}

#[derive(Clone, Debug)]
pub struct Fault {
    pub name: String,
    pub target: String,
    pub target_span: Span,
    pub effect: Effect,
    pub effect_span: Span,
    /// Where its SMV text is.
    pub value: Option<Span>,
    pub duration: Duration,
    pub probability: Option<f64>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Document {
    version: Option<Spanned<i64>>,
    #[serde(default)]
    fault: Vec<Entry>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Entry {
    name: Spanned<String>,
    target: Spanned<String>,
    effect: Spanned<Effect>,
    value: Option<Spanned<toml::Value>>,
    #[serde(default)]
    duration: Duration,
    probability: Option<Spanned<f64>>,
}

fn span<T>(file: FileId, item: &Spanned<T>) -> Span {
    Span::new(file, item.span().start, item.span().end)
}

pub fn read(sources: &mut Sources, file: FileId) -> Result<Vec<Fault>, Diagnostic> {
    let document: Document = toml::from_str(sources.text(file)).map_err(|error| {
        Diagnostic::error(
            error.span().map(|at| Span::new(file, at.start, at.end)),
            error.message(),
        )
    })?;
    if let Some(version) = document.version.filter(|version| *version.get_ref() != 1) {
        return Err(Diagnostic::error(
            span(file, &version),
            "this orbcheck reads fault lists of version 1",
        ));
    }
    if document.fault.is_empty() {
        let message = format!("{} lists no fault", sources.name(file));
        return Err(
            Diagnostic::error(None, message).with_help("start each fault with a line `[[fault]]`")
        );
    }
    let mut faults: Vec<Fault> = Vec::new();
    for entry in &document.fault {
        let fault = entry.check(sources, file)?;
        if faults.iter().any(|earlier| earlier.name == fault.name) {
            let message = format!("there are two faults named `{}`", fault.name);
            return Err(Diagnostic::error(span(file, &entry.name), message));
        }
        faults.push(fault);
    }
    Ok(faults)
}

impl Entry {
    fn check(&self, sources: &mut Sources, file: FileId) -> Result<Fault, Diagnostic> {
        let refuse = |span, message: &str| Err(Diagnostic::error(span, message));
        let name = self.name.get_ref().trim();
        if name.is_empty() || name.contains(char::is_control) {
            return refuse(
                span(file, &self.name),
                "a fault's name must be one line of text",
            );
        }
        if let Some(odd) = self
            .probability
            .as_ref()
            .filter(|it| !(0.0..=1.0).contains(it.get_ref()))
        {
            return refuse(span(file, odd), "a probability must lie between 0 and 1");
        }
        let effect = *self.effect.get_ref();
        let effect_span = span(file, &self.effect);
        let value = match (effect, &self.value) {
            (Effect::StuckAt | Effect::Expression, None) => {
                return refuse(effect_span, "this effect needs a `value`");
            }
            (Effect::Frozen | Effect::Inverted | Effect::Any, Some(value)) => {
                return refuse(span(file, value), "this fault's effect takes no `value`");
            }
            (_, value) => value
                .as_ref()
                .map(|value| expression_span(sources, file, value))
                .transpose()?,
        };
        Ok(Fault {
            name: name.to_owned(),
            target: self.target.get_ref().trim().to_owned(),
            target_span: span(file, &self.target),
            effect,
            effect_span,
            value,
            duration: self.duration,
            probability: self.probability.as_ref().map(|it| it.get_ref().abs()),
        })
    }
}

/// Where the value stands as SMV text. If TOML spells it otherwise, that is on the same line of a
/// new source.
fn expression_span(
    sources: &mut Sources,
    file: FileId,
    value: &Spanned<toml::Value>,
) -> Result<Span, Diagnostic> {
    let text = match value.get_ref() {
        toml::Value::String(text) => text.clone(),
        toml::Value::Integer(number) => number.to_string(),
        toml::Value::Boolean(truth) => truth.to_string().to_uppercase(),
        _ => {
            return Err(Diagnostic::error(
                span(file, value),
                "a `value` is an SMV expression in quotes",
            ));
        }
    };
    let (file, start) = match sources.text(file)[value.span()].find(&text) {
        Some(offset) => (file, value.span().start + offset),
        None => {
            let above = sources.line(span(file, value)) - 1;
            (
                sources.add(sources.name(file).to_owned(), "\n".repeat(above) + &text),
                above,
            )
        }
    };
    Ok(Span::new(file, start, start + text.len()))
}
