//! Line plots.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Axis {
    pub label: String,
    pub logarithmic: bool,
    /// If there are any, they stand at 0, 1, 2 and so on in place of numbers, and points are not joined.
    pub names: Vec<String>,
}

impl Axis {
    pub fn linear(label: &str) -> Self {
        Self { label: label.into(), logarithmic: false, names: Vec::new() }
    }

    pub fn log(label: &str) -> Self {
        Self { logarithmic: true, ..Self::linear(label) }
    }

    pub fn named(names: Vec<String>) -> Self {
        Self { names, ..Self::linear("") }
    }

    fn shows(&self, value: f64) -> bool {
        value.is_finite() && (value > 0.0 || !self.logarithmic)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Series {
    pub name: String,
    pub points: Vec<(f64, f64)>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Plot {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
}

impl Plot {
    pub fn new(title: impl Into<String>, x: Axis, y: Axis) -> Self {
        Self { title: title.into(), x, y, series: Vec::new() }
    }

    /// Adds a point to the line of this name, if the axes have a place for it. The line gets its colour either way.
    pub fn add(&mut self, line: &str, x: f64, y: f64) {
        let at = self.series.iter().position(|series| series.name == line).unwrap_or_else(|| {
            self.series.push(Series { name: line.into(), points: Vec::new() });
            self.series.len() - 1
        });
        if self.x.shows(x) && self.y.shows(y) {
            self.series[at].points.push((x, y));
        }
    }
}
