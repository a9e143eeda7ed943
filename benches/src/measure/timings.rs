//! Times, and what is said of them.

use std::time::Instant;

use anyhow::{Result, ensure};
use gramstore::Stats;

use super::answer::Answer;

/// The median or percentile of fewer patterns says nothing, and is left out.
const FEWEST_PATTERNS: usize = 3;

/// One search.
#[derive(Clone, Debug, Default)]
pub struct Sample {
    pub ms: f64,
    pub stats: Stats,
    /// None if the search was stopped at its time limit, and `ms` is only a lower bound.
    pub answer: Option<Answer>,
}

/// One search for each of a series of patterns, in order.
#[derive(Clone, Debug, Default)]
pub struct Timings(pub Vec<Sample>);

impl Timings {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Those of the first patterns.
    pub fn first(&self, patterns: usize) -> Self {
        Self(self.0.iter().take(patterns).cloned().collect())
    }

    /// NaN for one or two patterns.
    pub fn median(&self) -> f64 {
        median_over_patterns(self.0.iter().map(|sample| sample.ms))
    }

    /// NaN for one or two patterns.
    pub fn p95(&self) -> f64 {
        if self.len() < FEWEST_PATTERNS { f64::NAN } else { quantile(self.0.iter().map(|sample| sample.ms), 0.95) }
    }

    pub fn mean(&self) -> f64 {
        self.0.iter().map(|sample| sample.ms).sum::<f64>() / self.len() as f64
    }

    /// How many searches were stopped at their time limit.
    pub fn stopped(&self) -> usize {
        self.0.iter().filter(|sample| sample.answer.is_none()).count()
    }

    /// The median of a counter. None for one or two patterns.
    pub fn count(&self, counter: impl Fn(&Stats) -> u64) -> Option<u64> {
        median_count(self.0.iter().map(|sample| counter(&sample.stats)))
    }

    /// The share of all pages asked for that the buffer pool held.
    pub fn hit_rate(&self) -> f64 {
        let total = |counter: fn(&Stats) -> u64| self.0.iter().map(|sample| counter(&sample.stats)).sum::<u64>() as f64;
        total(|stats| stats.cache_hits) / total(|stats| stats.cache_hits + stats.pages()).max(1.0)
    }

    /// Fails if the two gave different rows for a pattern that both finished.
    pub fn check_against(&self, other: &Self, patterns: &[Vec<u8>], who: &str) -> Result<()> {
        for ((ours, theirs), pattern) in self.0.iter().zip(&other.0).zip(patterns) {
            let Some((ours, theirs)) = ours.answer.zip(theirs.answer) else { continue };
            let pattern = String::from_utf8_lossy(pattern);
            let rows = (ours.rows, theirs.rows);
            ensure!(ours == theirs, "{who} disagree on the pattern {pattern:?}: {} and {} rows", rows.0, rows.1);
        }
        Ok(())
    }
}

impl FromIterator<f64> for Timings {
    /// Bare times, of work other than a search.
    fn from_iter<I: IntoIterator<Item = f64>>(times: I) -> Self {
        Self(times.into_iter().map(|ms| Sample { ms, ..Sample::default() }).collect())
    }
}

/// Does some work, and gives its result and its milliseconds.
pub fn timed<T, E>(work: impl FnOnce() -> Result<T, E>) -> Result<(T, f64), E> {
    let start = Instant::now();
    let done = work()?;
    Ok((done, start.elapsed().as_secs_f64() * 1e3))
}

/// The median of a value for each pattern. NaN for one or two, which a table shows as not measured.
pub fn median_over_patterns(values: impl IntoIterator<Item = f64>) -> f64 {
    let values: Vec<f64> = values.into_iter().collect();
    if values.len() < FEWEST_PATTERNS { f64::NAN } else { median(values) }
}

/// The same, of whole numbers.
pub fn median_count(counts: impl IntoIterator<Item = u64>) -> Option<u64> {
    let median = median_over_patterns(counts.into_iter().map(|count| count as f64));
    median.is_finite().then(|| median.round() as u64)
}

/// NaN if there are no values.
pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    quantile(values, 0.5)
}

/// Interpolates between the two nearest ranks.
pub fn quantile(values: impl IntoIterator<Item = f64>, share: f64) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    let Some(last) = values.len().checked_sub(1) else { return f64::NAN };
    let rank = share * last as f64;
    let below = values[rank.floor() as usize];
    let above = values[rank.ceil() as usize];
    below + (above - below) * rank.fract()
}

#[cfg(test)]
mod tests {
    use super::Timings;

    #[test]
    fn quantiles_come_from_the_sorted_times() {
        let timings: Timings = (0..=20).rev().map(|ms| f64::from(ms * ms)).collect();
        assert_eq!((timings.median(), timings.p95(), timings.first(4).median()), (100.0, 361.0, 342.5));
    }

    #[test]
    fn one_or_two_patterns_have_a_mean_and_no_median() {
        let timings = Timings::from_iter([1.0, 2.0, 6.0]);
        let two = timings.first(2);
        assert!(two.median().is_nan() && two.p95().is_nan());
        assert_eq!((two.count(|stats| stats.rows), two.mean()), (None, 1.5));
        assert_eq!((timings.count(|stats| stats.rows), timings.median()), (Some(0), 2.0));
    }
}
