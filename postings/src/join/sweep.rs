//! Finding the groups that pass among one round's hits, with a sliding window.

use super::hit::{Hit, JoinRule, MAX_WEIGHT};

/// For each piece and each `w` from 0, how many of its hits in the window weigh more than `w`. So a piece's greatest
/// weight is the number of its counts that are not zero.
pub(super) type WeightCounts = Vec<[u32; MAX_WEIGHT as usize]>;

/// Visits the passing groups that start before `limit`, in order. `counts` is all zeros before and after.
pub(super) fn sweep(
    hits: &[Hit],
    rule: &JoinRule,
    limit: u64,
    counts: &mut WeightCounts,
    visit: &mut impl FnMut(&[Hit]),
) {
    debug_assert!(hits.is_sorted());
    // The window is `hits[start..end]`, and `weight` is the sum of its pieces' greatest weights.
    let mut end = 0;
    let mut weight = 0;
    for (start, first) in hits.iter().enumerate() {
        while let Some(hit) = hits.get(end).filter(|hit| hit.diagonal() <= first.diagonal() + rule.band) {
            for count in &mut counts[hit.piece()][..hit.weight() as usize] {
                weight += u32::from(*count == 0);
                *count += 1;
            }
            end += 1;
        }
        let opens_diagonal = start == 0 || hits[start - 1].diagonal() < first.diagonal();
        if weight >= rule.threshold && opens_diagonal && first.diagonal() < limit {
            visit(&hits[start..end]);
        }
        for count in &mut counts[first.piece()][..first.weight() as usize] {
            *count -= 1;
            weight -= u32::from(*count == 0);
        }
    }
    debug_assert_eq!(weight, 0);
}
