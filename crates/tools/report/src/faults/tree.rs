//! Fault trees as SVG. They grow sideways, one row for each cut set, so that long lists stay
//! readable.
//!
//! A vertical line, the trunk, leads down from the top event through an OR gate. Each cut set
//! branches off it to the right. All lengths are in pixels.

use super::analysis::{FaultAnalysis, PropertyAnalysis};
use super::wording::{completeness, probability_figure, probability_text};
use crate::escape::{shortened, xml};
use crate::macros::push_line;

/// The width of a character of the monospaced font.
const CHARACTER_WIDTH: usize = 8;
/// The distance between two cut sets.
const ROW_HEIGHT: usize = 52;
/// The space around a tree.
const MARGIN: usize = 16;
/// The height of the box of the top event.
const TOP_EVENT_HEIGHT: usize = 30;
/// How far the first cut set is below the top of its tree.
const FIRST_ROW_OFFSET: usize = 112;
/// Where the trunk runs.
const TRUNK_X: usize = 60;
/// Where the notes beside the OR gate start.
const NOTES_X: usize = TRUNK_X + 40;
/// The centre of the first basic event in a row.
const FIRST_EVENT_X: usize = 170;
/// A text is cut after this many characters.
const MAX_TEXT_LENGTH: usize = 100;
/// The same for a property's title, which leaves room for "... fails".
const MAX_TITLE_LENGTH: usize = MAX_TEXT_LENGTH - 10;

const STYLE: &str = "text{font-family:monospace;font-size:13px;fill:#1b1f24}\
    .gate{font-size:10px;text-anchor:middle}.note{fill:#57606a}path,rect,circle{stroke:#1b1f24;fill:#fff}\
    .wire{fill:none}.top{fill:#fde8e6}.paper{stroke:none}";

/// One picture with the tree of each of these properties.
pub fn fault_trees(analysis: &FaultAnalysis, properties: &[PropertyAnalysis]) -> String {
    let mut canvas = Canvas::default();
    for property in properties {
        canvas.tree(analysis, property);
    }
    let Canvas { body, width, .. } = canvas;
    let height = canvas.height + MARGIN;
    let size = format!("width=\"{width}\" height=\"{height}\"");
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" {size} viewBox=\"0 0 {width} {height}\" role=\"img\">\n\
         <title>Fault trees</title>\n<style>{STYLE}</style>\n<rect class=\"paper\" {size}/>\n{body}</svg>\n"
    )
}

/// The elements drawn so far, and the room that they take.
#[derive(Default)]
struct Canvas {
    body: String,
    width: usize,
    height: usize,
}

impl Canvas {
    /// Draws a tree below those that are there.
    fn tree(&mut self, analysis: &FaultAnalysis, property: &PropertyAnalysis) {
        let top = self.height + MARGIN;
        self.top_event(property, top);
        let probability = probability_text(property).unwrap_or_default();
        self.text(NOTES_X, top + 46, "note", &completeness(analysis, property));
        self.text(NOTES_X, top + 64, "note", &probability);

        let row_y = |row| top + FIRST_ROW_OFFSET + ROW_HEIGHT * row;
        let rows = property.cut_sets.len();
        self.height = row_y(rows) - ROW_HEIGHT / 3;
        if rows > 0 {
            let trunk_top = top + TOP_EVENT_HEIGHT;
            self.path(
                "wire",
                &format!("M{TRUNK_X} {trunk_top}V{}", row_y(rows - 1)),
            );
        }
        if rows > 1 {
            self.or_gate(top + 80);
        }
        for (row, cut_set) in property.cut_sets.iter().enumerate() {
            self.cut_set(analysis, cut_set, row_y(row));
        }
    }

    /// The box that says which property fails.
    fn top_event(&mut self, property: &PropertyAnalysis, top: usize) {
        let title = format!("{} fails", shortened(property.title(), MAX_TITLE_LENGTH));
        let width = (CHARACTER_WIDTH * title.chars().count() + MARGIN).max(2 * TRUNK_X);
        push_line!(
            self.body,
            "<rect class=\"top\" x=\"{MARGIN}\" y=\"{top}\" width=\"{width}\" height=\"{TOP_EVENT_HEIGHT}\"/>"
        );
        self.text(
            MARGIN + CHARACTER_WIDTH,
            top + TOP_EVENT_HEIGHT / 2,
            "",
            &title,
        );
    }

    /// The basic events hang from one wire, which leads through an AND gate to the trunk.
    fn cut_set(&mut self, analysis: &FaultAnalysis, cut_set: &[String], y: usize) {
        let event_y = y + 18;
        let mut x = FIRST_EVENT_X;
        let mut wire_end = x;
        for fault in cut_set {
            wire_end = x;
            self.path("wire", &format!("M{x} {y}v10"));
            push_line!(self.body, "<circle cx=\"{x}\" cy=\"{event_y}\" r=\"8\"/>");
            let label_end = self.text(x + 14, event_y, "", fault);
            x = label_end + 28;
        }
        self.path("wire", &format!("M{TRUNK_X} {y}H{wire_end}"));
        if cut_set.len() > 1 {
            self.and_gate(y);
        }
        if cut_set.is_empty() {
            self.text(x + CHARACTER_WIDTH, y, "", "no fault is needed");
        } else if let Some(probability) = analysis.probability_of(cut_set) {
            self.text(x, event_y, "note", &probability_figure(probability));
        }
    }

    /// The symbol on the trunk, pointing up.
    fn or_gate(&mut self, bottom: usize) {
        let left = TRUNK_X - 18;
        self.path(
            "",
            &format!("M{left} {bottom}q0-26 18-38q18 12 18 38q-18-12-36 0z"),
        );
        self.text(TRUNK_X, bottom - 18, "gate", "OR");
    }

    /// The symbol on the wire at height `y`, pointing at the trunk.
    fn and_gate(&mut self, y: usize) {
        self.path("", &format!("M134 {}h-24a14 14 0 0 0 0 28h24z", y - 14));
        self.text(117, y - 1, "gate", "AND");
    }

    /// Writes a line of text whose middle is at height `y`, and returns where it ends.
    fn text(&mut self, x: usize, y: usize, class: &str, text: &str) -> usize {
        let text = shortened(text, MAX_TEXT_LENGTH);
        let baseline = y + 4;
        push_line!(
            self.body,
            "<text x=\"{x}\" y=\"{baseline}\" class=\"{class}\">{}</text>",
            xml(&text)
        );
        let end = x + CHARACTER_WIDTH * text.chars().count();
        self.width = self.width.max(end + 2 * MARGIN);
        end
    }

    fn path(&mut self, class: &str, data: &str) {
        push_line!(self.body, "<path class=\"{class}\" d=\"{data}\"/>");
    }
}
