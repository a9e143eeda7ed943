//! Finding the groups that pass among one round's hits.

use super::hit::{Hit, JoinRule, MAX_WEIGHT};

/// For each piece, how many hits in the band have more than each weight.
pub(super) type Levels = Vec<[u32; MAX_WEIGHT as usize]>;

/// Visits the passing groups that start before `limit`, in order. `levels` is all zeros before and after.
pub(super) fn sweep(hits: &[Hit], rule: &JoinRule, limit: u64, levels: &mut Levels, visit: &mut impl FnMut(&[Hit])) {
    let (mut end, mut weight) = (0, 0);
    for (start, first) in hits.iter().enumerate() {
        while let Some(hit) = hits.get(end).filter(|hit| hit.diagonal() <= first.diagonal() + rule.band) {
            for level in &mut levels[hit.piece()][..hit.weight() as usize] {
                weight += u32::from(*level == 0);
                *level += 1;
            }
            end += 1;
        }
        let opens_diagonal = start == 0 || hits[start - 1].diagonal() < first.diagonal();
        if weight >= rule.threshold && opens_diagonal && first.diagonal() < limit {
            visit(&hits[start..end]);
        }
        for level in &mut levels[first.piece()][..first.weight() as usize] {
            *level -= 1;
            weight -= u32::from(*level == 0);
        }
    }
}
