//! A line chart in SVG: a count along the bottom, and seconds on a logarithmic scale up the side.

use orbcheck_report::escape::{shortened, xml};

// The edges of the plotting area, in pixels.
const LEFT: f64 = 70.0;
const RIGHT: f64 = 580.0;
const TOP: f64 = 44.0;
const BOTTOM: f64 = 380.0;
/// The width of the whole picture, with the legend on the right.
const WIDTH: f64 = 880.0;
/// The distance between two entries of the legend.
const LEGEND_PITCH: f64 = 22.0;
/// The legend has room for this many characters of a label.
const MAX_LABEL_LENGTH: usize = 34;
/// The ticks divide the horizontal axis into at most this many whole intervals.
const MAX_X_INTERVALS: usize = 10;
/// Shorter times are drawn as this one, since a logarithmic axis has no zero.
const MIN_SECONDS: f64 = 0.001;
/// Okabe and Ito's colours, which readers with colour blindness can tell apart. Dashes extend them.
const COLOURS: [&str; 7] = [
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#222222",
];
/// Values of `stroke-dasharray`. The next is taken when the colours run out.
const DASHES: [&str; 3] = ["none", "7 4", "2 3"];

#[derive(Clone, Copy)]
pub struct Point {
    pub count: usize,
    pub seconds: f64,
}

/// Lines that share a colour and an entry in the legend.
pub struct Series {
    pub label: String,
    pub lines: Vec<Vec<Point>>,
}

pub struct Chart {
    pub title: String,
    pub x_label: &'static str,
    /// The horizontal axis goes at least this far.
    pub min_x_end: usize,
    /// In seconds. It is drawn as a dashed line.
    pub time_limit: Option<f64>,
    /// Whether each point gets a dot.
    pub has_markers: bool,
    pub series: Vec<Series>,
}

/// The ranges of the axes: from 0 to `x_end`, and between two powers of ten.
struct Axes {
    x_end: usize,
    low_exponent: i32,
    high_exponent: i32,
}

impl Axes {
    fn x(&self, count: usize) -> f64 {
        LEFT + (RIGHT - LEFT) * count as f64 / self.x_end as f64
    }

    fn y(&self, seconds: f64) -> f64 {
        let decades = seconds.max(MIN_SECONDS).log10() - f64::from(self.low_exponent);
        BOTTOM - (BOTTOM - TOP) * decades / f64::from(self.high_exponent - self.low_exponent)
    }

    /// The distance between two ticks: the first of 1, 2, 5, 10, 20 and so on that is large enough.
    fn x_step(&self) -> usize {
        (0..usize::MAX.ilog10())
            .flat_map(|exponent| [1, 2, 5].map(|digit| digit * 10_usize.pow(exponent)))
            .find(|step| self.x_end / step <= MAX_X_INTERVALS)
            .unwrap_or(usize::MAX)
    }

    /// A labelled line for each tick of either axis.
    fn grid(&self) -> String {
        let vertical = (0..=self.x_end).step_by(self.x_step()).map(|count| {
            let x = self.x(count);
            let label_y = BOTTOM + 18.0;
            format!(
                "<path d=\"M{x:.1} {TOP}V{BOTTOM}\" stroke=\"#e6e6e6\"/>\
                 <text x=\"{x:.1}\" y=\"{label_y}\" text-anchor=\"middle\">{count}</text>\n"
            )
        });
        let horizontal = (self.low_exponent..=self.high_exponent).map(|exponent| {
            let seconds = 10_f64.powi(exponent);
            let decimals = (-exponent).max(0) as usize;
            let y = self.y(seconds);
            let label_x = LEFT - 8.0;
            format!(
                "<path d=\"M{LEFT} {y:.1}H{RIGHT}\" stroke=\"#e6e6e6\"/>\
                 <text x=\"{label_x}\" y=\"{y:.1}\" dy=\"4\" text-anchor=\"end\">{seconds:.decimals$}</text>\n"
            )
        });
        vertical.chain(horizontal).collect()
    }
}

impl Chart {
    pub fn svg(&self) -> String {
        let axes = self.axes();
        let mut out = self.frame(&axes);
        if let Some(limit) = self.time_limit {
            let y = axes.y(limit);
            out += &format!(
                "<path d=\"M{LEFT} {y:.1}H{RIGHT}\" stroke=\"#888\" stroke-dasharray=\"3 3\"/>\
                 <text x=\"{LEFT}\" y=\"{y:.1}\" dx=\"6\" dy=\"-5\" fill=\"#666\">time limit, {limit} s</text>\n"
            );
        }
        for (index, series) in self.series.iter().enumerate() {
            out += &self.draw_series(series, index, &axes);
        }
        out + "</svg>\n"
    }

    /// Axes that hold every point and the time limit.
    fn axes(&self) -> Axes {
        let points = self
            .series
            .iter()
            .flat_map(|series| &series.lines)
            .flatten();
        let counts = points.clone().map(|point| point.count);
        let times = points
            .map(|point| point.seconds)
            .chain(self.time_limit)
            .map(|seconds| seconds.max(MIN_SECONDS));
        let shortest = times.clone().reduce(f64::min).unwrap_or(1.0);
        let longest = times.reduce(f64::max).unwrap_or(1.0);
        Axes {
            x_end: counts.fold(self.min_x_end.max(1), usize::max),
            low_exponent: shortest.log10().floor() as i32,
            high_exponent: longest.log10().floor() as i32 + 1,
        }
    }

    /// The start of the picture: its title, the axes and their grid.
    fn frame(&self, axes: &Axes) -> String {
        let legend_bottom = TOP + LEGEND_PITCH * (self.series.len() + 1) as f64;
        let height = (BOTTOM + 50.0).max(legend_bottom);
        let title = xml(&self.title);
        let x_label = self.x_label;
        let centre_x = (LEFT + RIGHT) / 2.0;
        let centre_y = (TOP + BOTTOM) / 2.0;
        let x_label_y = BOTTOM + 40.0;
        let grid = axes.grid();
        format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}" font-family="sans-serif" font-size="13" fill="#222" role="img">
<title>{title}</title><rect width="100%" height="100%" fill="#fff"/>
<text x="{LEFT}" y="26" font-size="15" font-weight="bold">{title}</text>
<text x="{centre_x}" y="{x_label_y}" text-anchor="middle">{x_label}</text>
<text transform="translate(18 {centre_y}) rotate(-90)" text-anchor="middle">seconds</text>
{grid}<path d="M{LEFT} {TOP}V{BOTTOM}H{RIGHT}" fill="none" stroke="#555"/>
"##
        )
    }

    /// The lines of the series with this index, and its entry in the legend.
    fn draw_series(&self, series: &Series, index: usize, axes: &Axes) -> String {
        let colour = COLOURS[index % COLOURS.len()];
        let dashes = DASHES[index / COLOURS.len() % DASHES.len()];
        let thickness = if series.lines.len() > 1 { 1 } else { 2 };
        let legend_x = RIGHT + 20.0;
        let legend_y = TOP + 8.0 + LEGEND_PITCH * index as f64;
        let label = xml(&shortened(&series.label, MAX_LABEL_LENGTH));
        let mut out = format!(
            "<text x=\"{legend_x}\" y=\"{legend_y}\" dx=\"36\" dy=\"4\">{label}</text>\n\
             <g stroke=\"{colour}\" stroke-width=\"{thickness}\" stroke-dasharray=\"{dashes}\" fill=\"none\">\n\
             <path d=\"M{legend_x} {legend_y}h28\" stroke-width=\"2.5\"/>\n"
        );
        for line in &series.lines {
            let pixels = line
                .iter()
                .map(|point| (axes.x(point.count), axes.y(point.seconds)));
            let path: Vec<_> = pixels
                .clone()
                .map(|(x, y)| format!("{x:.1},{y:.1}"))
                .collect();
            out += &format!("<polyline points=\"{}\"/>\n", path.join(" "));
            if self.has_markers {
                for (x, y) in pixels {
                    out += &format!(
                        "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"2.5\" fill=\"{colour}\" stroke=\"none\"/>"
                    );
                }
            }
        }
        out + "</g>\n"
    }
}
