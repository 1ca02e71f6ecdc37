//! The fault list, read from TOML.

use orbcheck_model::{Diagnostic, FileId, Sources, Span};
use serde::Deserialize;
use toml::Spanned;

/// The version of the format that this reads.
const VERSION: i64 = 1;

/// The failure mode: what the target's readers see while the fault is active.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Effect {
    /// The fault's value.
    StuckAt,
    /// What they saw a step before.
    Frozen,
    /// The negation of the healthy value.
    Inverted,
    /// Any value above the fault's value or, without one, just above the declared range.
    Above,
    /// Likewise, below.
    Below,
    /// Any value of the declared type.
    Any,
    /// The same as `StuckAt`, by a name that suits a value that changes.
    Expression,
}

/// How long a fault stays active.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Duration {
    /// Once active, always active.
    #[default]
    Permanent,
    /// Active at any steps.
    Transient,
}

/// One fault of the list, not yet checked against a model.
#[derive(Clone, Debug)]
pub struct Fault {
    pub name: String,
    /// The full name of the signal that it changes.
    pub target: String,
    pub target_span: Span,
    pub effect: Effect,
    pub effect_span: Span,
    /// Where the SMV text of its value is.
    pub value: Option<Span>,
    pub duration: Duration,
    /// The probability that it occurs at all.
    pub probability: Option<f64>,
}

/// The file, as TOML has it.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Document {
    version: Option<Spanned<i64>>,
    #[serde(default)]
    fault: Vec<Entry>,
}

/// One `[[fault]]`, as TOML has it.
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

/// The faults of a file, of which there is at least one, with distinct names.
pub fn read(sources: &mut Sources, file: FileId) -> Result<Vec<Fault>, Diagnostic> {
    let document: Document = toml::from_str(sources.text(file)).map_err(|error| {
        Diagnostic::error(
            error.span().map(|at| Span::new(file, at.start, at.end)),
            error.message(),
        )
    })?;
    if let Some(version) = document
        .version
        .filter(|version| *version.get_ref() != VERSION)
    {
        return Err(Diagnostic::error(
            span(file, &version),
            format!("this orbcheck reads fault lists of version {VERSION}"),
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
        if let Some(probability) = &self.probability
            && !(0.0..=1.0).contains(probability.get_ref())
        {
            return refuse(
                span(file, probability),
                "a probability must lie between 0 and 1",
            );
        }
        // `abs` turns -0.0 into 0.0.
        let probability = self.probability.as_ref().map(|given| given.get_ref().abs());
        let effect = *self.effect.get_ref();
        let effect_span = span(file, &self.effect);
        let value = match (effect, &self.value) {
            (Effect::StuckAt | Effect::Expression, None) => {
                return refuse(effect_span, "this effect needs a `value`");
            }
            (Effect::Frozen | Effect::Inverted | Effect::Any, Some(value)) => {
                return refuse(span(file, value), "this fault's effect takes no `value`");
            }
            (_, Some(value)) => Some(expression_span(sources, file, value)?),
            (_, None) => None,
        };
        Ok(Fault {
            name: name.to_owned(),
            target: self.target.get_ref().trim().to_owned(),
            target_span: span(file, &self.target),
            effect,
            effect_span,
            value,
            duration: self.duration,
            probability,
        })
    }
}

/// Where the value stands as SMV text. If TOML spells it otherwise, as with escapes, the text goes
/// into a new source of the same name, on the same line, so that errors still point there.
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
    if let Some(offset) = sources.text(file)[value.span()].find(&text) {
        let start = value.span().start + offset;
        return Ok(Span::new(file, start, start + text.len()));
    }
    let padding = "\n".repeat(sources.line(span(file, value)) - 1);
    let start = padding.len();
    let copy = sources.add(sources.name(file).to_owned(), padding + &text);
    Ok(Span::new(copy, start, start + text.len()))
}
