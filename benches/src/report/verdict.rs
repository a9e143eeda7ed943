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

    pub fn table(verdicts: &[Self]) -> Table {
        let mut table = Table::new("Targets", &["what", "from", "result", "target", "met"]);
        for Self { what, basis, value, target } in verdicts {
            let (Bound::AtLeast(bound) | Bound::AtMost(bound)) = *target;
            let sign = if matches!(target, Bound::AtLeast(_)) { '≥' } else { '≤' };
            let bound = if bound.fract() == 0.0 { count(bound as u64) } else { figure(bound) };
            table.push(row![what.as_str(), basis.as_str(), *value, format!("{sign} {bound}"), target.judge(*value)]);
        }
        table
    }
}

impl Bound {
    pub fn judge(self, value: Option<f64>) -> &'static str {
        match (self, value) {
            (_, None) => "not measured",
            (Self::AtLeast(bound), Some(value)) if value >= bound => "yes",
            (Self::AtMost(bound), Some(value)) if value <= bound => "yes",
            _ => "no",
        }
    }
}
