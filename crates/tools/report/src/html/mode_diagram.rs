//! The mode diagram: the modes in a line, and an arrow for each row, coloured by its verdict.
//!
//! All lengths are in pixels.

use super::arrow_layout::{End, Route, Side, lane_count};
use crate::escape::{shortened, xml};
use crate::macros::push_line;
use crate::property::{PropertyReport, Verdict};
use crate::report::{Figure, Report};
use crate::table::UnallowedChange;

/// The distance from the left edge of one mode's box to that of the next.
const BOX_PITCH: usize = 210;
const BOX_WIDTH: usize = 150;
const BOX_HEIGHT: usize = 36;
/// The distance between two lanes of arrows, which leaves room for a label.
const LANE_HEIGHT: usize = 24;
const MARGIN: usize = 30;
const LEGEND_HEIGHT: usize = 40;
/// The distance between two entries of the legend.
const LEGEND_PITCH: usize = 125;
/// The picture is at least as wide as this many modes, so that the legend fits.
const MIN_COLUMNS: usize = 4;
const ARROWHEAD_LENGTH: isize = 8;
/// The width of a character of a label.
const CHARACTER_WIDTH: usize = 6;
/// The label of a loop may be wider than the loop, and a little wider than its box.
const LOOP_LABEL_WIDTH: usize = BOX_WIDTH + 20;
/// A box has room for this many characters of its mode's name.
const MAX_NAME_LENGTH: usize = 16;
/// Past this many arrows a picture shows nothing that the list of rows does not.
const MAX_ARROWS: usize = 500;

/// How an arrow is drawn, and what the legend calls that.
#[derive(Clone, Copy, PartialEq)]
struct Style {
    name: &'static str,
    colour: &'static str,
    /// A value of `stroke-dasharray`.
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

/// A row or an unallowed change, between two positions in the table's list of modes.
struct Arrow {
    from: usize,
    to: usize,
    label: String,
    tooltip: String,
    style: Style,
}

/// `None` if the report has no table, or if it would have no arrows or too many.
pub fn mode_diagram(report: &Report) -> Option<Figure> {
    let modes = &report.table.as_ref()?.modes;
    let rows = report
        .properties
        .iter()
        .filter_map(|property| row_arrow(property, modes));
    let changes = report
        .unallowed_changes()
        .iter()
        .filter_map(|change| change_arrow(change, modes));
    let arrows: Vec<Arrow> = rows.chain(changes).collect();
    if arrows.is_empty() || arrows.len() > MAX_ARROWS {
        return None;
    }
    Some(Figure {
        title: "Mode diagram".into(),
        svg: Diagram::new(modes, arrows).svg(),
    })
}

fn row_arrow(property: &PropertyReport, modes: &[String]) -> Option<Arrow> {
    let row = property.row.as_ref()?;
    let style = match property.verdict {
        Verdict::Violated => VIOLATED,
        _ if row.firing.is_never() => VACUOUS,
        Verdict::Holds => HOLDS,
        _ => UNKNOWN,
    };
    Some(Arrow {
        from: position(modes, &row.mode)?,
        to: position(modes, &row.target)?,
        label: format!("{}: {}", row.priority, row.guard),
        tooltip: format!("{}: {}", row.title(), style.name),
        style,
    })
}

fn change_arrow(change: &UnallowedChange, modes: &[String]) -> Option<Arrow> {
    Some(Arrow {
        from: position(modes, &change.from)?,
        to: position(modes, change.to.as_ref()?)?,
        label: UNALLOWED.name.into(),
        tooltip: change.title(),
        style: UNALLOWED,
    })
}

fn position(modes: &[String], mode: &str) -> Option<usize> {
    modes.iter().position(|known| known == mode)
}

/// The modes and the arrows, laid out.
struct Diagram<'a> {
    modes: &'a [String],
    arrows: Vec<Arrow>,
    /// One for each arrow.
    routes: Vec<Route>,
    /// The height of the upper edge of the boxes.
    box_top: usize,
}

/// The corners of an arrow.
struct Geometry {
    tail_x: usize,
    head_x: usize,
    /// The height of the edge of the boxes that it touches.
    edge_y: usize,
    lane_y: usize,
    /// From the tip of its head to the base.
    head_dy: isize,
}

impl<'a> Diagram<'a> {
    fn new(modes: &'a [String], mut arrows: Vec<Arrow>) -> Self {
        // Short arrows get the inner lanes, so that long ones pass around them.
        arrows.sort_by_key(|arrow| arrow.from.abs_diff(arrow.to));
        let mut routes = Vec::new();
        for arrow in &arrows {
            routes.push(Route::around(&routes, arrow.from, arrow.to));
        }
        let box_top = MARGIN + LANE_HEIGHT * lane_count(&routes, Side::Above);
        Self {
            modes,
            arrows,
            routes,
            box_top,
        }
    }

    fn svg(&self) -> String {
        let below_boxes = LANE_HEIGHT * lane_count(&self.routes, Side::Below);
        let height = self.box_top + BOX_HEIGHT + below_boxes + LEGEND_HEIGHT + MARGIN / 2;
        let columns = self.modes.len().max(MIN_COLUMNS);
        let width = box_left(columns - 1) + BOX_WIDTH + MARGIN;
        let mut out = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
             font-family=\"sans-serif\" font-size=\"11\" role=\"img\" aria-label=\"Mode diagram\">\n\
             <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n"
        );
        for (index, mode) in self.modes.iter().enumerate() {
            out += &mode_box(mode, box_left(index), self.box_top);
        }
        // Labels go on last, so that no line strikes one through.
        let mut labels = String::new();
        for (arrow, &route) in self.arrows.iter().zip(&self.routes) {
            let geometry = self.geometry(route);
            out += &arrow_line(arrow, &geometry);
            labels += &arrow_label(arrow, &geometry);
        }
        out += &labels;
        out += &legend(height - LEGEND_HEIGHT / 2);
        out + "</svg>\n"
    }

    fn geometry(&self, route: Route) -> Geometry {
        // The ports on one side of a box are spread evenly over its width.
        let port_x = |end| {
            let port = route.port(end, &self.routes);
            box_left(port.box_index) + BOX_WIDTH * (port.position + 1) / (port.count + 1)
        };
        let tail_x = port_x(End::Tail);
        let head_x = port_x(End::Head);
        let distance = LANE_HEIGHT * (route.lane + 1);
        let box_bottom = self.box_top + BOX_HEIGHT;
        match route.side() {
            Side::Above => Geometry {
                tail_x,
                head_x,
                edge_y: self.box_top,
                lane_y: self.box_top - distance,
                head_dy: -ARROWHEAD_LENGTH,
            },
            Side::Below => Geometry {
                tail_x,
                head_x,
                edge_y: box_bottom,
                lane_y: box_bottom + distance,
                head_dy: ARROWHEAD_LENGTH,
            },
        }
    }
}

fn box_left(index: usize) -> usize {
    MARGIN + BOX_PITCH * index
}

fn mode_box(mode: &str, left: usize, top: usize) -> String {
    let name = xml(&shortened(mode, MAX_NAME_LENGTH));
    let centre = left + BOX_WIDTH / 2;
    let baseline = top + BOX_HEIGHT / 2 + 5;
    format!(
        "<rect x=\"{left}\" y=\"{top}\" width=\"{BOX_WIDTH}\" height=\"{BOX_HEIGHT}\" rx=\"8\" fill=\"#f4f5f8\" stroke=\"#5a6272\"/>\
         <text x=\"{centre}\" y=\"{baseline}\" font-size=\"14\" text-anchor=\"middle\">{name}</text>\n"
    )
}

fn arrow_line(arrow: &Arrow, geometry: &Geometry) -> String {
    let Geometry {
        tail_x,
        head_x,
        edge_y,
        lane_y,
        head_dy,
    } = geometry;
    let Style { colour, dashes, .. } = arrow.style;
    let tooltip = xml(&arrow.tooltip);
    let thickness = if arrow.style == VIOLATED { 3.0 } else { 1.5 };
    format!(
        "<g><title>{tooltip}</title>\
         <path d=\"M{tail_x} {edge_y}V{lane_y}H{head_x}V{edge_y}\" fill=\"none\" \
         stroke=\"{colour}\" stroke-width=\"{thickness}\" stroke-dasharray=\"{dashes}\"/>\
         <path d=\"M{head_x} {edge_y}l-4 {head_dy}h8z\" fill=\"{colour}\"/></g>\n"
    )
}

/// The label stands on the level part of its arrow, and is cut to fit it.
fn arrow_label(arrow: &Arrow, geometry: &Geometry) -> String {
    let width = if arrow.from == arrow.to {
        LOOP_LABEL_WIDTH
    } else {
        geometry.tail_x.abs_diff(geometry.head_x)
    };
    let max_length = width / CHARACTER_WIDTH;
    let text = if arrow.label.chars().count() <= max_length {
        xml(&arrow.label)
    } else {
        xml(&shortened(
            &arrow.label,
            max_length.saturating_sub("...".len()),
        ))
    };
    let x = (geometry.tail_x + geometry.head_x) / 2;
    let y = geometry.lane_y - 5;
    let colour = arrow.style.colour;
    let tooltip = xml(&arrow.tooltip);
    format!(
        "<text x=\"{x}\" y=\"{y}\" text-anchor=\"middle\" fill=\"{colour}\" stroke=\"#fff\" \
         stroke-width=\"4\" paint-order=\"stroke\"><title>{tooltip}</title>{text}</text>\n"
    )
}

/// A sample of each style, in a line at height `y`.
fn legend(y: usize) -> String {
    let styles = [HOLDS, VIOLATED, UNKNOWN, VACUOUS, UNALLOWED];
    let mut out = String::new();
    for (index, style) in styles.into_iter().enumerate() {
        let Style {
            name,
            colour,
            dashes,
        } = style;
        let x = MARGIN + LEGEND_PITCH * index;
        push_line!(
            out,
            "<path d=\"M{x} {y}h28\" stroke=\"{colour}\" stroke-width=\"2\" stroke-dasharray=\"{dashes}\"/>\
             <text x=\"{x}\" y=\"{y}\" dx=\"34\" dy=\"4\">{name}</text>"
        );
    }
    out
}
