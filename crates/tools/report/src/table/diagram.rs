//! The mode diagram: the modes in a line, and an arrow for each row, coloured by its verdict.
//!
//! Arrows to the right run above the modes and arrows to the left below them, each in a lane with
//! its label.

use super::TableReport;
use crate::escape::{shortened, xml};
use crate::{Report, Verdict, push_line};

const PITCH: usize = 210;
const BOX_WIDTH: usize = 150;
const BOX_HEIGHT: usize = 36;
const LANE: usize = 24;
const MARGIN: usize = 30;
const LEGEND_HEIGHT: usize = 40;
/// The width of a character of a label.
const CHARACTER: usize = 6;
/// Past this many arrows a picture shows nothing that the list of rows does not.
const MAX_ARROWS: usize = 500;

#[derive(Clone, Copy, PartialEq)]
struct Style {
    name: &'static str,
    colour: &'static str,
    dashes: &'static str,
}

const HOLDS: Style = Style {
    name: "holds",
    colour: "#17753a",
    dashes: "none",
};
const VIOLATED: Style = Style {
    name: "violated",
    colour: "#b42318",
    dashes: "none",
};
const UNKNOWN: Style = Style {
    name: "unknown",
    colour: "#8a5a00",
    dashes: "9 3",
};
const VACUOUS: Style = Style {
    name: "never fires",
    colour: "#6b7280",
    dashes: "2 3",
};
const UNALLOWED: Style = Style {
    name: "no row allows it",
    colour: "#9d2bb0",
    dashes: "6 4",
};

struct Arrow {
    from: usize,
    to: usize,
    label: String,
    tooltip: String,
    style: Style,
    /// Counted outwards from the modes.
    lane: usize,
}

impl Arrow {
    fn is_above(&self) -> bool {
        self.from <= self.to
    }

    /// The half boxes that it and its label cover. A loop covers all of its box.
    fn extent(&self) -> std::ops::Range<usize> {
        let (left, right) = (self.from.min(self.to), self.from.max(self.to));
        if left == right {
            2 * left..2 * left + 2
        } else {
            2 * left + 1..2 * right + 1
        }
    }
}

pub fn diagram(report: &Report) -> Option<String> {
    let table = report.table.as_ref()?;
    let mut arrows = arrows(report, table);
    if arrows.is_empty() || arrows.len() > MAX_ARROWS {
        return None;
    }
    assign_lanes(&mut arrows);
    let lanes = |above| {
        arrows
            .iter()
            .filter(|it| it.is_above() == above)
            .map(|it| it.lane + 1)
            .max()
            .unwrap_or(0)
    };
    let top = MARGIN + LANE * lanes(true);
    let height = top + BOX_HEIGHT + LANE * lanes(false) + LEGEND_HEIGHT + MARGIN / 2;
    let width = 2 * MARGIN + PITCH * (table.modes.len().max(4) - 1) + BOX_WIDTH;
    let mut out = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
         font-family=\"sans-serif\" font-size=\"11\" role=\"img\" aria-label=\"Mode diagram\">\n\
         <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n"
    );
    for (place, mode) in table.modes.iter().enumerate() {
        let (x, name) = (MARGIN + PITCH * place, xml(&shortened(mode, 16)));
        let (centre, baseline) = (x + BOX_WIDTH / 2, top + BOX_HEIGHT / 2 + 5);
        push_line!(
            out,
            "<rect x=\"{x}\" y=\"{top}\" width=\"{BOX_WIDTH}\" height=\"{BOX_HEIGHT}\" rx=\"8\" fill=\"#f4f5f8\" stroke=\"#5a6272\"/>\
             <text x=\"{centre}\" y=\"{baseline}\" font-size=\"14\" text-anchor=\"middle\">{name}</text>"
        );
    }
    // Labels go on last, so that no line strikes one through.
    let (lines, labels): (String, String) = (0..arrows.len())
        .map(|index| draw(&arrows, index, top))
        .unzip();
    out += &(lines + &labels);
    for (
        place,
        Style {
            name,
            colour,
            dashes,
        },
    ) in [HOLDS, VIOLATED, UNKNOWN, VACUOUS, UNALLOWED]
        .iter()
        .enumerate()
    {
        let (x, y) = (MARGIN + 125 * place, height - LEGEND_HEIGHT / 2);
        push_line!(
            out,
            "<path d=\"M{x} {y}h28\" stroke=\"{colour}\" stroke-width=\"2\" stroke-dasharray=\"{dashes}\"/>\
             <text x=\"{x}\" y=\"{y}\" dx=\"34\" dy=\"4\">{name}</text>"
        );
    }
    Some(out + "</svg>\n")
}

fn arrows(report: &Report, table: &TableReport) -> Vec<Arrow> {
    let place = |mode: &str| table.modes.iter().position(|known| known == mode);
    let rows = report.properties.iter().filter_map(|property| {
        let row = property.row.as_ref()?;
        let style = match property.verdict {
            Verdict::Violated => VIOLATED,
            _ if row.firing.is_never() => VACUOUS,
            Verdict::Holds => HOLDS,
            _ => UNKNOWN,
        };
        let (label, tooltip) = (
            format!("{}: {}", row.priority, row.guard),
            format!("{}: {}", row.title(), style.name),
        );
        Some(Arrow {
            from: place(&row.mode)?,
            to: place(&row.target)?,
            label,
            tooltip,
            style,
            lane: 0,
        })
    });
    let changes = table.unallowed_changes.iter().filter_map(|change| {
        let (from, to, style) = (place(&change.from)?, place(change.to.as_ref()?)?, UNALLOWED);
        Some(Arrow {
            from,
            to,
            label: style.name.into(),
            tooltip: change.title(),
            style,
            lane: 0,
        })
    });
    rows.chain(changes).collect()
}

/// Short arrows get the inner lanes, so that long ones pass around them.
fn assign_lanes(arrows: &mut [Arrow]) {
    arrows.sort_by_key(|arrow| arrow.from.abs_diff(arrow.to));
    for index in 0..arrows.len() {
        let (arrow, extent) = (&arrows[index], arrows[index].extent());
        let rivals = arrows[..index].iter().filter(|other| {
            other.is_above() == arrow.is_above()
                && other.extent().start < extent.end
                && extent.start < other.extent().end
        });
        arrows[index].lane = rivals.map(|other| other.lane + 1).max().unwrap_or(0);
    }
}

/// Where an end of an arrow meets its box. From left to right: ends that lead left, innermost lane
/// first, then the loops, nested, then ends that lead right, innermost lane last.
fn port(arrows: &[Arrow], index: usize, is_head: bool) -> usize {
    let end = |arrow: &Arrow, is_head: bool| {
        let (at, other) = if is_head {
            (arrow.to, arrow.from)
        } else {
            (arrow.from, arrow.to)
        };
        let lane = arrow.lane as isize;
        let rank = match other.cmp(&at) {
            std::cmp::Ordering::Less => (0, lane),
            std::cmp::Ordering::Equal => {
                if is_head {
                    (2, lane)
                } else {
                    (1, -lane)
                }
            }
            std::cmp::Ordering::Greater => (3, -lane),
        };
        (at, rank)
    };
    let (mode, rank) = end(&arrows[index], is_head);
    let same_side = arrows
        .iter()
        .filter(|other| other.is_above() == arrows[index].is_above());
    let ends: Vec<_> = same_side
        .flat_map(|it| [end(it, false), end(it, true)])
        .filter(|it| it.0 == mode)
        .collect();
    let before = ends.iter().filter(|other| other.1 < rank).count();
    MARGIN + PITCH * mode + BOX_WIDTH * (before + 1) / (ends.len() + 1)
}

/// The line, and its label.
fn draw(arrows: &[Arrow], index: usize, top: usize) -> (String, String) {
    let arrow = &arrows[index];
    let (start, end, distance) = (
        port(arrows, index, false),
        port(arrows, index, true),
        LANE * (arrow.lane + 1),
    );
    let (edge, level, back) = match arrow.is_above() {
        true => (top, top - distance, -8),
        false => (top + BOX_HEIGHT, top + BOX_HEIGHT + distance, 8),
    };
    let (Style { colour, dashes, .. }, tooltip) = (arrow.style, xml(&arrow.tooltip));
    let thickness = if arrow.style == VIOLATED { 3.0 } else { 1.5 };
    let line = format!(
        "<g><title>{tooltip}</title><path d=\"M{start} {edge}V{level}H{end}V{edge}\" fill=\"none\" stroke=\"{colour}\" \
         stroke-width=\"{thickness}\" stroke-dasharray=\"{dashes}\"/><path d=\"M{end} {edge}l-4 {back}h8z\" fill=\"{colour}\"/></g>\n"
    );
    let room = start.abs_diff(end).max(if arrow.from == arrow.to {
        BOX_WIDTH + 20
    } else {
        0
    }) / CHARACTER;
    let text = if arrow.label.chars().count() <= room {
        xml(&arrow.label)
    } else {
        xml(&shortened(&arrow.label, room.saturating_sub(3)))
    };
    let label = format!(
        "<text x=\"{}\" y=\"{}\" text-anchor=\"middle\" fill=\"{colour}\" stroke=\"#fff\" stroke-width=\"4\" \
         paint-order=\"stroke\"><title>{tooltip}</title>{text}</text>\n",
        (start + end) / 2,
        level - 5
    );
    (line, label)
}
