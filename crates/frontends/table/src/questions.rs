//! The LTL properties that audit a table, written as SMV text and then compiled together.

use orbcheck_model::{Diagnostic, Model, Property, Sources};

/// A list of questions. The methods that add one return its index.
#[derive(Default)]
pub struct Questions {
    text: String,
    count: usize,
}

impl Questions {
    fn add(&mut self, formula: &str) -> usize {
        self.text += &format!("LTLSPEC {formula}\n");
        self.count += 1;
        self.count - 1
    }

    /// Adds the question whether `condition` is never true.
    pub fn never(&mut self, condition: &str) -> usize {
        self.add(&format!("G !{condition}"))
    }

    /// Adds the question whether, once `fires` is true, a stay in `from` never ends in `to`.
    pub fn never_completes(&mut self, fires: &str, from: &str, to: &str) -> usize {
        self.add(&format!("G ({fires} -> X ({from} W !({from} | {to})))"))
    }

    /// Adds the question whether each step from `from` to `to` follows one of `firings`, within the
    /// same stay in `from`. All of these are conditions in SMV.
    ///
    /// It is written without past operators, so that plain fixed points decide it.
    pub fn only_after_firing(&mut self, from: &str, to: &str, firings: &[String]) -> usize {
        if firings.is_empty() {
            return self.add(&format!("G ({from} -> X !{to})"));
        }
        let fires = firings.join(" | ");
        let waits = format!("({from} -> ({from} W ({fires} | !{from} & !{to})))");
        // The wait starts in the initial state, and each time that `from` is entered.
        self.add(&format!("{waits} & G (!{from} -> X {waits})"))
    }

    /// The questions by index, as properties over `model`. Its own properties stay as they are.
    pub fn compile(
        self,
        model: &mut Model,
        sources: &mut Sources,
    ) -> Result<Vec<Property>, Diagnostic> {
        let file = sources.add("audit of the table", self.text);
        let own_properties = std::mem::take(&mut model.properties);
        let added = orbcheck_smv::add_properties(model, sources, file);
        let mut questions = std::mem::replace(&mut model.properties, own_properties);
        added?;
        questions.sort_by_key(|question| question.span);
        Ok(questions)
    }
}
