//! A line chart in SVG: a count along the bottom, and seconds on a logarithmic scale up the side.

use orbcheck_report::escape::{shortened, xml};

const LEFT: f64 = 70.0;
const RIGHT: f64 = 580.0;
const TOP: f64 = 44.0;
const BOTTOM: f64 = 380.0;
const WIDTH: f64 = 880.0;
const LEGEND_STEP: f64 = 22.0;
/// Shorter times are drawn as this one.
const LEAST_SECONDS: f64 = 0.001;
/// Okabe and Ito's colours, which readers with colour blindness can tell apart. Dashes extend them.
const COLOURS: [&str; 7] = [
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#222222",
];
const DASHES: [&str; 3] = ["none", "7 4", "2 3"];

pub struct Series {
    pub label: String,
    pub lines: Vec<Vec<(usize, f64)>>,
}

pub struct Chart {
    pub title: String,
    pub x_label: &'static str,
    pub x_least_end: usize,
    pub time_limit: Option<f64>,
    /// Whether each point gets a dot.
    pub marks: bool,
    pub series: Vec<Series>,
}

struct Axes {
    x_end: usize,
    /// Powers of ten.
    low: i32,
    high: i32,
}

impl Axes {
    fn x(&self, count: usize) -> f64 {
        LEFT + (RIGHT - LEFT) * count as f64 / self.x_end as f64
    }

    fn y(&self, seconds: f64) -> f64 {
        let decades = seconds.max(LEAST_SECONDS).log10() - f64::from(self.low);
        BOTTOM - (BOTTOM - TOP) * decades / f64::from(self.high - self.low)
    }

    fn grid(&self) -> String {
        let steps = (0..usize::MAX.ilog10())
            .flat_map(|power| [1, 2, 5].map(|first| first * 10_usize.pow(power)));
        let step = steps
            .into_iter()
            .find(|step| self.x_end / step <= 10)
            .unwrap_or(usize::MAX);
        let upright = (0..=self.x_end).step_by(step).map(|count| {
            let (x, below) = (self.x(count), BOTTOM + 18.0);
            format!(
                "<path d=\"M{x:.1} {TOP}V{BOTTOM}\" stroke=\"#e6e6e6\"/>\
                 <text x=\"{x:.1}\" y=\"{below}\" text-anchor=\"middle\">{count}</text>\n"
            )
        });
        let level = (self.low..=self.high).map(|power| {
            let (seconds, decimals) = (10_f64.powi(power), (-power).max(0) as usize);
            let (y, beside) = (self.y(seconds), LEFT - 8.0);
            format!(
                "<path d=\"M{LEFT} {y:.1}H{RIGHT}\" stroke=\"#e6e6e6\"/>\
                 <text x=\"{beside}\" y=\"{y:.1}\" dy=\"4\" text-anchor=\"end\">{seconds:.decimals$}</text>\n"
            )
        });
        upright.chain(level).collect()
    }
}

impl Chart {
    pub fn svg(&self) -> String {
        let axes = self.axes();
        let height = (BOTTOM + 50.0).max(TOP + LEGEND_STEP * (self.series.len() + 1) as f64);
        let (title, x_label) = (xml(&self.title), self.x_label);
        let (centre, middle, foot) = ((LEFT + RIGHT) / 2.0, (TOP + BOTTOM) / 2.0, BOTTOM + 40.0);
        let mut out = format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}" font-family="sans-serif" font-size="13" fill="#222" role="img">
<title>{title}</title><rect width="100%" height="100%" fill="#fff"/>
<text x="{LEFT}" y="26" font-size="15" font-weight="bold">{title}</text>
<text x="{centre}" y="{foot}" text-anchor="middle">{x_label}</text>
<text transform="translate(18 {middle}) rotate(-90)" text-anchor="middle">seconds</text>
{}<path d="M{LEFT} {TOP}V{BOTTOM}H{RIGHT}" fill="none" stroke="#555"/>
"##,
            axes.grid()
        );
        out.extend(self.time_limit.map(|limit| {
            let y = axes.y(limit);
            format!(
                "<path d=\"M{LEFT} {y:.1}H{RIGHT}\" stroke=\"#888\" stroke-dasharray=\"3 3\"/>\
                 <text x=\"{LEFT}\" y=\"{y:.1}\" dx=\"6\" dy=\"-5\" fill=\"#666\">time limit, {limit} s</text>\n"
            )
        }));
        out.extend(
            self.series
                .iter()
                .enumerate()
                .map(|(place, series)| self.draw(series, place, &axes)),
        );
        out + "</svg>\n"
    }

    fn axes(&self) -> Axes {
        let points = || {
            self.series
                .iter()
                .flat_map(|series| &series.lines)
                .flatten()
        };
        let times = || {
            points()
                .map(|point| point.1)
                .chain(self.time_limit)
                .map(|time| time.max(LEAST_SECONDS))
        };
        let low = times().reduce(f64::min).unwrap_or(1.0).log10().floor() as i32;
        let high = times().reduce(f64::max).unwrap_or(1.0).log10().floor() as i32 + 1;
        Axes {
            x_end: points()
                .map(|point| point.0)
                .fold(self.x_least_end.max(1), usize::max),
            low,
            high,
        }
    }

    fn draw(&self, series: &Series, place: usize, axes: &Axes) -> String {
        let (colour, dash) = (
            COLOURS[place % COLOURS.len()],
            DASHES[place / COLOURS.len() % DASHES.len()],
        );
        let width = if series.lines.len() > 1 { 1 } else { 2 };
        let (key_x, key_y) = (RIGHT + 20.0, TOP + 8.0 + LEGEND_STEP * place as f64);
        let mut out = format!(
            "<text x=\"{key_x}\" y=\"{key_y}\" dx=\"36\" dy=\"4\">{}</text>\n\
             <g stroke=\"{colour}\" stroke-width=\"{width}\" stroke-dasharray=\"{dash}\" fill=\"none\">\n\
             <path d=\"M{key_x} {key_y}h28\" stroke-width=\"2.5\"/>\n",
            xml(&shortened(&series.label, 34))
        );
        for line in &series.lines {
            let points = || {
                line.iter()
                    .map(|&(count, seconds)| (axes.x(count), axes.y(seconds)))
            };
            let path: Vec<_> = points().map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
            out += &format!("<polyline points=\"{}\"/>\n", path.join(" "));
            out.extend(points().filter(|_| self.marks).map(|(x, y)| {
                format!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"2.5\" fill=\"{colour}\" stroke=\"none\"/>")
            }));
        }
        out + "</g>\n"
    }
}
