//! Charts as SVG.
//!
//! ```
//! use varfix_explain::chart::{Axis, Mark, Series, svg};
//!
//! let rates = Series::new("Tunstall", Mark::Dots, 0, [(2.0, 0.913), (4.0, 0.898)]);
//! let picture = svg(Axis::linear("bits", 1.0..5.0), Axis::linear("rate", 0.8..1.0), &[rates])?;
//! assert!(picture.contains("Tunstall"));
//! # Ok::<(), varfix_explain::Error>(())
//! ```

use std::ops::Range;

use anyhow::Result;
use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, ValueFormatter};
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::Error;

const WIDTH: u32 = 760;
const PLOT_HEIGHT: u32 = 340;
const FONT: (&str, u32) = ("sans-serif", 16);
/// Okabe and Ito's colours, which most colour-blind readers can tell apart, and a grey.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(90, 90, 90),
];

/// How points are drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mark {
    /// A solid line.
    Line,
    /// A broken line.
    Dashes,
    /// Dots, joined by a line.
    Dots,
    /// A bar up to each.
    Bars,
    /// Dots with the series' name beside them, in place of a legend.
    Label,
}

/// Points that are drawn alike.
#[derive(Clone, Debug)]
pub struct Series {
    name: String,
    mark: Mark,
    colour: usize,
    points: Vec<(f64, f64)>,
}

impl Series {
    /// With an empty `name` it is not in the legend. Colours 0 to 5 are hues, and 6 is grey.
    pub fn new(
        name: &str,
        mark: Mark,
        colour: usize,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        Self { name: name.to_owned(), mark, colour, points: points.into_iter().collect() }
    }
}

/// A scale with its title.
#[derive(Clone, Debug)]
pub struct Axis {
    title: &'static str,
    range: Range<f64>,
    logarithmic: bool,
}

impl Axis {
    /// Equal steps are equal differences.
    pub fn linear(title: &'static str, range: Range<f64>) -> Self {
        Self { title, range, logarithmic: false }
    }

    /// Equal steps are equal ratios.
    pub fn logarithmic(title: &'static str, range: Range<f64>) -> Self {
        Self { title, range, logarithmic: true }
    }

    fn holds(&self, value: f64) -> bool {
        (self.range.start..=self.range.end).contains(&value)
    }
}

impl Ranged for Axis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (first, last): (i32, i32)) -> i32 {
        // This logarithm has the same bits everywhere, so the pixels do too.
        let scaled = |x: f64| if self.logarithmic { varfix::models::log2(x) } else { x };
        let (start, end) = (scaled(self.range.start), scaled(self.range.end));
        first + (f64::from(last - first) * (scaled(*value) - start) / (end - start)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if !self.logarithmic {
            return RangedCoordf64::from(self.range.clone()).key_points(hint);
        }
        let wide = self.range.end / self.range.start > 2000.0;
        let steps = if wide { &[1][..] } else { &[1, 2, 5] };
        let ticks =
            (-9..12).flat_map(|power| steps.iter().map(move |step| format!("{step}e{power}")));
        let ticks = ticks.filter_map(|tick| tick.parse().ok()).filter(|&tick| self.holds(tick));
        ticks.take(hint.max_num_points()).collect()
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}

impl ValueFormatter<f64> for Axis {
    fn format(value: &f64) -> String {
        format!("{value:.6}").trim_end_matches('0').trim_end_matches('.').to_owned()
    }
}

/// A chart with its legend below it. Points outside the axes are left out.
pub fn svg(x: Axis, y: Axis, series: &[Series]) -> Result<String, Error> {
    // The plotter cannot find ticks on an endless axis.
    for Axis { title, range, .. } in [&x, &y] {
        if !(range.end - range.start).is_finite() {
            return Err(Error::Request(format!("the axis {title:?} is not finite")));
        }
    }
    draw(x, y, series).map_err(Error::request)
}

fn draw(x: Axis, y: Axis, series: &[Series]) -> Result<String> {
    let named: Vec<&Series> = series
        .iter()
        .filter(|series| !series.name.is_empty() && series.mark != Mark::Label)
        .collect();
    let height = PLOT_HEIGHT + 22 * named.len().div_ceil(2) as u32;
    let colour = |series: &Series| COLOURS[series.colour % COLOURS.len()];
    let mut text = String::new();
    {
        let root = SVGBackend::with_string(&mut text, (WIDTH, height)).into_drawing_area();
        root.fill(&WHITE)?;
        let (plot, legend) = root.split_vertically(PLOT_HEIGHT);
        let mut chart = ChartBuilder::on(&plot)
            .margin(12)
            .margin_right(24)
            .x_label_area_size(44)
            .y_label_area_size(64)
            .build_cartesian_2d(x.clone(), y.clone())?;
        chart
            .configure_mesh()
            .max_light_lines(0)
            .bold_line_style(RGBColor(228, 228, 228))
            .x_labels(14)
            .y_labels(if y.logarithmic { 14 } else { 9 })
            .x_desc(x.title)
            .y_desc(y.title)
            .label_style(FONT)
            .draw()?;
        let all = series;
        for series in all {
            let (line, fill) = (colour(series).stroke_width(2), colour(series).filled());
            let points = series.points.iter().copied().filter(|&(a, b)| x.holds(a) && y.holds(b));
            let points: Vec<_> = points.collect();
            match series.mark {
                Mark::Dashes => chart.draw_series(DashedLineSeries::new(points, 7, 5, line))?,
                Mark::Line => chart.draw_series(LineSeries::new(points, line))?,
                Mark::Dots => {
                    let radius = if points.len() == 1 { 6 } else { 3 };
                    chart.draw_series(points.iter().map(|&at| Circle::new(at, radius, fill)))?;
                    chart.draw_series(LineSeries::new(points, line))?
                }
                Mark::Label => {
                    let pixel = |&(a, b): &(f64, f64)| {
                        (x.map(&a, (0, WIDTH as i32)), y.map(&b, (0, PLOT_HEIGHT as i32)))
                    };
                    let label = |at: &(f64, f64)| {
                        // A label goes on the first side that has no other dot in its way.
                        let (left, top) = pixel(at);
                        let free = |span: Range<i32>| {
                            let mut dots = all.iter().flat_map(|other| &other.points).map(pixel);
                            !dots.any(|(a, b)| span.contains(&(a - left)) && (b - top).abs() < 10)
                        };
                        let (side, offset) = match (free(1..60), free(-60..0)) {
                            (true, _) => (HPos::Left, (7, 0)),
                            (_, true) => (HPos::Right, (-7, 0)),
                            _ => (HPos::Center, (0, -12)),
                        };
                        let style = TextStyle::from(FONT)
                            .color(&COLOURS[series.colour % COLOURS.len()])
                            .pos(Pos::new(side, VPos::Center));
                        EmptyElement::at(*at)
                            + Circle::new((0, 0), 4, fill)
                            + Text::new(series.name.clone(), offset, style)
                    };
                    chart.draw_series(points.iter().map(label))?
                }
                Mark::Bars => chart.draw_series(points.iter().map(|&(at, top)| {
                    Rectangle::new([(at - 0.4, y.range.start), (at + 0.4, top)], fill)
                }))?,
            };
        }
        for (index, series) in (0..).zip(named) {
            let (left, middle) = (76 + 330 * (index % 2), 6 + 22 * (index / 2));
            let stroke = |from: i32, to: i32| {
                let ends = [(left + from, middle), (left + to, middle)];
                legend.draw(&PathElement::new(ends, colour(series).stroke_width(2)))
            };
            match series.mark {
                Mark::Dashes => stroke(0, 9).and(stroke(15, 24))?,
                Mark::Dots if series.points.len() == 1 => {}
                _ => stroke(0, 24)?,
            }
            if series.mark == Mark::Dots {
                legend.draw(&Circle::new((left + 12, middle), 4, colour(series).filled()))?;
            }
            legend.draw(&Text::new(series.name.clone(), (left + 32, middle - 5), FONT))?;
        }
        root.present()?;
    }
    Ok(text)
}
