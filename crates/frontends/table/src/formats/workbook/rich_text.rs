//! Text whose runs may each have a font of their own.

use crate::cell::Content;

/// Whether some of a text is struck through. The strike of a text is the greatest of its runs'.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Strike {
    #[default]
    No,
    /// It is if the cell's font is.
    AsCell,
    Yes,
}

impl Strike {
    /// The content as it shows in a cell whose own font is struck through or not.
    pub fn apply(self, content: Content, cell_is_struck: bool) -> Content {
        match self {
            Self::Yes => content.struck_through(),
            Self::AsCell if cell_is_struck => content.struck_through(),
            _ => content,
        }
    }
}

impl From<bool> for Strike {
    fn from(is_struck: bool) -> Self {
        if is_struck { Self::Yes } else { Self::No }
    }
}

#[derive(Clone, Debug, Default)]
pub struct RichText {
    pub text: String,
    pub strike: Strike,
}

impl RichText {
    /// A text in the font of its cell.
    pub fn plain(text: &str) -> Self {
        Self {
            text: text.to_owned(),
            strike: Strike::AsCell,
        }
    }

    /// Appends a run. A line through blanks alone does not count.
    pub fn push(&mut self, run: &str, strike: Strike) {
        self.text += run;
        if !run.trim().is_empty() {
            self.strike = self.strike.max(strike);
        }
    }
}
