//! Targets, met or not.

use serde::{Deserialize, Serialize};

use super::table::{Table, row};
use crate::units::{count, figure};

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Bound {
    AtLeast(f64),
    AtMost(f64),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Verdict {
    /// What `value` is.
    what: String,
    /// The measurements that it comes from.
    basis: String,
    value: Option<f64>,
    target: Bound,
}

impl Verdict {
    /// Without a value, it is reported as not measured.
    pub fn new(
        what: impl Into<String>,
        basis: impl Into<String>,
        value: impl Into<Option<f64>>,
        target: Bound,
    ) -> Self {
        Self { what: what.into(), basis: basis.into(), value: value.into().filter(|value| value.is_finite()), target }
    }

    /// The verdict on the worst of some named values.
    pub fn worst(
        what: impl Into<String>,
        values: impl IntoIterator<Item = (String, Option<f64>)>,
        target: Bound,
    ) -> Self {
        let measured = values.into_iter().filter_map(|(name, value)| Some((name, value?)));
        let worst = match target {
            Bound::AtLeast(_) => measured.min_by(|(_, a), (_, b)| a.total_cmp(b)),
            Bound::AtMost(_) => measured.max_by(|(_, a), (_, b)| a.total_cmp(b)),
        };
        let (name, value) = worst.unzip();
        Self::new(what, name.unwrap_or_default(), value, target)
    }

    pub fn table(verdicts: &[Self]) -> Table {
        let mut table = Table::new(
            "Targets",
            "Each target, the measurements that it rests on, and whether it is met.",
            &["what", "from", "result", "target", "met"],
        );
        for Self { what, basis, value, target } in verdicts {
            let (Bound::AtLeast(bound) | Bound::AtMost(bound)) = *target;
            let sign = if matches!(target, Bound::AtLeast(_)) { '≥' } else { '≤' };
            let bound = if bound.fract() == 0.0 { count(bound as u64) } else { figure(bound) };
            table.push(row![what.as_str(), basis.as_str(), *value, format!("{sign} {bound}"), target.judge(*value)]);
        }
        table
    }
}

/// None unless both were measured.
pub fn ratio(numerator: Option<f64>, denominator: Option<f64>) -> Option<f64> {
    Some(numerator? / denominator?).filter(|ratio| ratio.is_finite())
}

impl Bound {
    pub fn judge(self, value: Option<f64>) -> &'static str {
        match (self, value.filter(|value| value.is_finite())) {
            (_, None) => "not measured",
            (Self::AtLeast(bound), Some(value)) if value >= bound => "yes",
            (Self::AtMost(bound), Some(value)) if value <= bound => "yes",
            _ => "no",
        }
    }
}
