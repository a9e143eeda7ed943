//! Drawing a plot.

use std::ops::Range;

use anyhow::Result;
use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint};
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;

use super::plot::{Axis, Plot};
use super::table::printable;
use crate::units::count;

/// Okabe and Ito's colours, which stay apart for the colour-blind.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
];
const WIDTH: u32 = 640;
const LINE: u32 = 18;

/// An axis, fitted to its values.
#[derive(Clone)]
struct Scale<'a> {
    axis: &'a Axis,
    range: Range<f64>,
}

impl<'a> Scale<'a> {
    fn new(axis: &'a Axis, values: impl Iterator<Item = f64> + Clone, from_zero: bool) -> Self {
        let low = values.clone().reduce(f64::min).unwrap_or(1.0);
        let high = values.reduce(f64::max).unwrap_or(1.0);
        let range = if !axis.names.is_empty() {
            -0.5..axis.names.len() as f64 - 0.5
        } else if axis.logarithmic {
            let margin = (high / low).powf(0.04).max(if high < 3.0 * low { 1.7 } else { 1.15 });
            low / margin..high * margin
        } else {
            let low = if from_zero { low.min(0.0) } else { low };
            let margin = if high > low { (high - low) * 0.04 } else { 1.0 };
            (if from_zero && low == 0.0 { 0.0 } else { low - margin })..high + margin
        };
        Self { axis, range }
    }

    fn label(&self, value: f64) -> String {
        match self.axis.names.get(value.round() as usize) {
            Some(name) => printable(name),
            None if value >= 1000.0 => count(value.round() as u64),
            None => format!("{value:.9}").trim_end_matches('0').trim_end_matches('.').into(),
        }
    }
}

impl Ranged for Scale<'_> {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        let scaled = |value: f64| if self.axis.logarithmic { value.ln() } else { value };
        let start = scaled(self.range.start);
        let end = scaled(self.range.end);
        from + (f64::from(to - from) * (scaled(*value) - start) / (end - start)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if hint.weight().allow_light_points() {
            Vec::new()
        } else if !self.axis.names.is_empty() {
            (0..self.axis.names.len()).map(|at| at as f64).collect()
        } else if self.axis.logarithmic {
            let steps: &[f64] = if self.range.end / self.range.start > 1e3 { &[1.0] } else { &[1.0, 2.0, 5.0] };
            let ticks = (-9..15).flat_map(|power| steps.iter().map(move |step| step * 10f64.powi(power)));
            ticks.filter(|tick| self.range.contains(tick)).collect()
        } else {
            RangedCoordf64::from(self.range.clone()).key_points(8)
        }
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}

/// The plot as an SVG document. The backend escapes all text.
pub fn draw(plot: &Plot) -> Result<String> {
    let points = || plot.series.iter().flat_map(|series| &series.points);
    let x = Scale::new(&plot.x, points().map(|point| point.0), false);
    let y = Scale::new(&plot.y, points().map(|point| point.1), true);
    let is_joined = plot.x.names.is_empty() && plot.y.names.is_empty();
    let longest = plot.series.iter().map(|series| series.name.chars().count() as u32).max().unwrap_or(0);
    let across = ((WIDTH - 70) / (40 + 7 * longest)).max(1);
    let height = 340.max(90 + 22 * plot.y.names.len() as u32);
    let legend_height = LINE * (plot.series.len() as u32).div_ceil(across) + 8;
    let mut svg = String::new();
    {
        let page = SVGBackend::with_string(&mut svg, (WIDTH, height + legend_height)).into_drawing_area();
        page.fill(&WHITE)?;
        let (top, legend) = page.split_vertically(height);
        let mut chart = ChartBuilder::on(&top)
            .caption(printable(&plot.title), ("sans-serif", 18))
            .margin(10)
            .margin_right(24)
            .x_label_area_size(42)
            .y_label_area_size(if plot.y.names.is_empty() { 72 } else { 110 })
            .build_cartesian_2d(x.clone(), y.clone())?;
        chart
            .configure_mesh()
            .bold_line_style(BLACK.mix(0.1))
            .label_style(("sans-serif", 15))
            .x_desc(&plot.x.label)
            .y_desc(&plot.y.label)
            .x_label_formatter(&|value| x.label(*value))
            .y_label_formatter(&|value| y.label(*value))
            .draw()?;
        for (at, series) in plot.series.iter().enumerate() {
            let colour = COLOURS[at % COLOURS.len()];
            let dot = if (at / COLOURS.len()).is_multiple_of(2) { colour.filled() } else { colour.stroke_width(1) };
            let mut points = series.points.clone();
            points.sort_by(|a, b| a.0.total_cmp(&b.0));
            chart.draw_series(is_joined.then(|| PathElement::new(points.clone(), colour.stroke_width(2))))?;
            chart.draw_series(points.iter().map(|&point| Circle::new(point, 4, dot)))?;
            let column = at as u32 % across;
            let line = at as u32 / across;
            let left = (70 + column * ((WIDTH - 70) / across)) as i32;
            let middle = (8 + line * LINE) as i32;
            legend.draw(&Circle::new((left, middle), 4, dot))?;
            legend.draw(&Text::new(printable(&series.name), (left + 10, middle - 5), ("sans-serif", 15)))?;
        }
        page.present()?;
    }
    Ok(svg)
}
