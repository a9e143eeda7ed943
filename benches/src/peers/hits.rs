//! Matches in a form that all programs share, and checking one program's against another's.

use std::ops::Range;
use std::path::Path;

use anyhow::{Context, Result, bail};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hit {
    /// Its position in the pattern file.
    pub pattern: usize,
    /// An offset in the corpus's flat text.
    pub start: u64,
    pub is_reverse: bool,
    pub cost: u32,
}

/// Parses a program's output, in which each line but the headers is a hit in fields between tabs.
pub(super) fn read_hits(
    output: &Path,
    is_header: fn(&str) -> bool,
    parse: impl Fn(&[&str]) -> Option<Hit>,
) -> Result<Vec<Hit>> {
    let text = std::fs::read_to_string(output).with_context(|| format!("cannot read {}", output.display()))?;
    let parse_line = |line: &str| {
        let fields: Vec<&str> = line.split('\t').collect();
        parse(&fields).with_context(|| format!("cannot understand the row {line:?}"))
    };
    text.lines().filter(|line| !is_header(line)).map(parse_line).collect()
}

/// Which hits of a pattern count as one locus.
#[derive(Clone, Copy)]
pub struct Grouping {
    /// A hit joins the locus before it if their nearest starts are at most this far apart.
    pub gap: u64,
    pub by_strand: bool,
}

impl Grouping {
    /// Each row is a locus of its own.
    pub const ROWS: Self = Self { gap: 0, by_strand: true };
}

/// Fails unless both sides have a hit at every locus, with the same least cost. Gives the number of such loci.
///
/// `is_exempt` says whether the two may differ at a locus, given its pattern and the range of its starts.
pub fn check_loci(
    ours: &[Hit],
    theirs: &[Hit],
    grouping: Grouping,
    mut is_exempt: impl FnMut(usize, Range<u64>) -> Result<bool>,
) -> Result<u64> {
    struct Tagged {
        hit: Hit,
        is_ours: bool,
    }
    let tagged = |hits: &[Hit], is_ours| hits.iter().map(|&hit| Tagged { hit, is_ours }).collect::<Vec<_>>();
    let mut all = tagged(ours, true);
    all.extend(tagged(theirs, false));
    let series = |one: &Tagged| (one.hit.pattern, grouping.by_strand && one.hit.is_reverse);
    all.sort_unstable_by_key(|one| (series(one), one.hit.start));

    let mut agreed = 0;
    for locus in all.chunk_by(|a, b| series(a) == series(b) && b.hit.start - a.hit.start <= grouping.gap) {
        let least_cost = |is_ours| locus.iter().filter(|one| one.is_ours == is_ours).map(|one| one.hit.cost).min();
        let pattern = locus[0].hit.pattern;
        let starts = locus[0].hit.start..locus[locus.len() - 1].hit.start + 1;
        if least_cost(true) == least_cost(false) {
            agreed += 1;
        } else if !is_exempt(pattern, starts.clone())? {
            let found = |is_ours| least_cost(is_ours).map_or("nothing".into(), |cost| format!("cost {cost}"));
            bail!(
                "pattern {pattern} at offset {}: we find {}, and it finds {}",
                starts.start,
                found(true),
                found(false)
            );
        }
    }
    Ok(agreed)
}

#[cfg(test)]
mod tests {
    use super::{Grouping, Hit, check_loci};

    const LOCI: Grouping = Grouping { gap: 10, by_strand: false };

    fn hit(pattern: usize, start: u64, cost: u32) -> Hit {
        Hit { pattern, start, is_reverse: false, cost }
    }

    fn check(ours: &[Hit], theirs: &[Hit], grouping: Grouping) -> Result<u64, String> {
        check_loci(ours, theirs, grouping, |_, starts| Ok(starts.contains(&900))).map_err(|error| error.to_string())
    }

    #[test]
    fn a_peer_may_merge_near_matches_but_neither_side_may_lose_a_locus() {
        let ours = [hit(0, 100, 2), hit(0, 108, 1), hit(0, 116, 2), hit(1, 100, 0)];
        let merged = [hit(1, 100, 0), hit(0, 109, 1), hit(1, 900, 2)];
        assert_eq!(check(&ours, &merged, LOCI), Ok(2));
        assert!(check(&ours, &merged, Grouping::ROWS).is_err());
        let lost = "pattern 1 at offset 100: we find nothing, and it finds cost 0";
        assert_eq!(check(&ours[..3], &merged, LOCI), Err(lost.into()));
        assert!(check(&ours, &merged[1..], LOCI).is_err());
        assert!(check(&ours, &[merged[0], hit(0, 109, 2)], LOCI).is_err());
    }

    #[test]
    fn rows_differ_by_strand() {
        let forward = hit(0, 5, 1);
        assert_eq!(check(&[forward], &[forward], Grouping::ROWS), Ok(1));
        assert!(check(&[forward], &[Hit { is_reverse: true, ..forward }], Grouping::ROWS).is_err());
    }
}
