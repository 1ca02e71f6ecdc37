//! Fault trees as SVG. They grow sideways, one row for each cut set, so that long lists stay
//! readable.

use super::analysis::{FaultAnalysis, PropertyAnalysis};
use super::wording::{extent, number, probability_text};
use crate::escape::{shortened, xml};

const LETTER: usize = 8;
const ROW: usize = 52;
const MARGIN: usize = 16;
const TRUNK: usize = 60;
const FIRST_EVENT: usize = 170;
const TEXT_LIMIT: usize = 100;

const STYLE: &str = "text{font-family:monospace;font-size:13px;fill:#1b1f24}\
    .gate{font-size:10px;text-anchor:middle}.note{fill:#57606a}path,rect,circle{stroke:#1b1f24;fill:#fff}\
    .wire{fill:none}.top{fill:#fde8e6}.paper{stroke:none}";

#[derive(Default)]
struct Canvas {
    body: String,
    width: usize,
    height: usize,
}

impl Canvas {
    /// Returns where the text ends.
    fn text(&mut self, x: usize, y: usize, class: &str, text: &str) -> usize {
        let text = shortened(text, TEXT_LIMIT);
        self.body += &format!(
            "<text x=\"{x}\" y=\"{}\" class=\"{class}\">{}</text>\n",
            y + 4,
            xml(&text)
        );
        let end = x + LETTER * text.chars().count();
        self.width = self.width.max(end + 2 * MARGIN);
        end
    }

    fn path(&mut self, class: &str, steps: &str) {
        self.body += &format!("<path class=\"{class}\" d=\"{steps}\"/>\n");
    }

    fn tree(&mut self, analysis: &FaultAnalysis, property: &PropertyAnalysis) {
        let top = self.height + MARGIN;
        let title = format!("{} fails", shortened(property.title(), TEXT_LIMIT - 10));
        let width = (LETTER * title.chars().count() + MARGIN).max(2 * TRUNK);
        self.body += &format!(
            "<rect class=\"top\" x=\"{MARGIN}\" y=\"{top}\" width=\"{width}\" height=\"30\"/>\n"
        );
        self.text(MARGIN + LETTER, top + 15, "", &title);
        self.text(TRUNK + 40, top + 46, "note", &extent(analysis, property));
        self.text(
            TRUNK + 40,
            top + 64,
            "note",
            &probability_text(property).unwrap_or_default(),
        );
        let first = top + 112;
        self.height = first + ROW * property.cut_sets.len() - ROW / 3;
        let Some(last) = property.cut_sets.len().checked_sub(1) else {
            return;
        };
        self.path(
            "wire",
            &format!("M{TRUNK} {}V{}", top + 30, first + ROW * last),
        );
        if last > 0 {
            self.path(
                "",
                &format!(
                    "M{} {}q0-26 18-38q18 12 18 38q-18-12-36 0z",
                    TRUNK - 18,
                    top + 80
                ),
            );
            self.text(TRUNK, top + 62, "gate", "OR");
        }
        for (row, set) in property.cut_sets.iter().enumerate() {
            self.cut_set(analysis, set, first + ROW * row);
        }
    }

    /// The events hang from one line, which leads through an AND gate to the trunk.
    fn cut_set(&mut self, analysis: &FaultAnalysis, set: &[String], y: usize) {
        let (mut x, mut wire_end) = (FIRST_EVENT, FIRST_EVENT);
        for name in set {
            self.path("wire", &format!("M{x} {y}v10"));
            self.body += &format!("<circle cx=\"{x}\" cy=\"{}\" r=\"8\"/>\n", y + 18);
            (wire_end, x) = (x, self.text(x + 14, y + 18, "", name) + 28);
        }
        self.path("wire", &format!("M{TRUNK} {y}H{wire_end}"));
        if set.len() > 1 {
            self.path("", &format!("M134 {}h-24a14 14 0 0 0 0 28h24z", y - 14));
            self.text(117, y - 1, "gate", "AND");
        }
        if set.is_empty() {
            self.text(x + LETTER, y, "", "no fault is needed");
        } else if let Some(probability) = analysis.probability_of(set) {
            self.text(x, y + 18, "note", &number(probability));
        }
    }
}

/// One picture with the tree of each of these properties.
pub fn fault_trees(analysis: &FaultAnalysis, properties: &[PropertyAnalysis]) -> String {
    let mut canvas = Canvas::default();
    properties
        .iter()
        .for_each(|property| canvas.tree(analysis, property));
    let (body, width, height) = (canvas.body, canvas.width, canvas.height + MARGIN);
    let size = format!("width=\"{width}\" height=\"{height}\"");
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" {size} viewBox=\"0 0 {width} {height}\" role=\"img\">\n\
         <title>Fault trees</title>\n<style>{STYLE}</style>\n<rect class=\"paper\" {size}/>\n{body}</svg>\n"
    )
}
