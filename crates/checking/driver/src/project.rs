//! A loaded model.

use std::sync::Arc;

use orbcheck_model::{Diagnostic, Model, Sources};
use orbcheck_table::Binding;

use crate::error::Error;

/// A model with its properties, and the text that its spans point into. Cloning is cheap.
#[derive(Clone, Debug)]
pub struct Project {
    /// The text of every file that was read.
    pub sources: Arc<Sources>,
    /// The system and its properties.
    pub model: Arc<Model>,
    /// The priority table that some of the properties came from.
    pub table: Option<Arc<Binding>>,
}

impl Project {
    /// A project with no table.
    pub fn new(sources: Sources, model: Model) -> Self {
        Self {
            sources: Arc::new(sources),
            model: Arc::new(model),
            table: None,
        }
    }

    /// The same sources with a model derived from this one, and no table.
    pub fn with_model(&self, model: Model) -> Self {
        Self {
            sources: self.sources.clone(),
            model: Arc::new(model),
            table: None,
        }
    }

    /// The index of each property.
    pub fn all_properties(&self) -> Vec<usize> {
        (0..self.model.properties.len()).collect()
    }

    /// Bad input at a place in this project's sources.
    pub fn error(&self, diagnostic: &Diagnostic) -> Error {
        Error::at(&self.sources, diagnostic)
    }
}
