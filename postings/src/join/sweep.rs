//! Finding the groups that pass among one round's hits.

use super::hit::{Hit, JoinRule, MAX_WEIGHT};

/// Below this many hits, sorting them all is as quick as thinning them.
const FEW: usize = 64;
const LARGEST_TALLY: usize = 1 << 20;

/// Drops hits that can be in no passing group. It may keep others.
///
/// Diagonals are cut into cells wider than the band, and a hit adds its weight to the cells of both its diagonal
/// and that plus the band. So all of a group's hits add to the cell of its last. Cells that share a counter, and
/// pieces that count twice, only keep more.
pub(super) fn thin(hits: &mut Vec<u64>, rule: &JoinRule, tally: &mut Vec<u8>) {
    let needed = rule.threshold.min(255) as u8;
    for (widening, multiplier) in
        [(4, 0x9e37_79b9_7f4a_7c15_u64), (1, 0xd6e8_feb8_6659_fd93), (1, 0xa076_1d64_78bd_642f)]
    {
        let before = hits.len();
        if before < FEW || rule.threshold == 1 {
            return;
        }
        let size = (before * 8).next_power_of_two().min(LARGEST_TALLY);
        tally.clear();
        tally.resize(size, 0);
        let (width, spare) = ((rule.band * widening + 1).next_power_of_two().ilog2(), 64 - size.ilog2());
        let counter = |diagonal: u64| ((diagonal >> width).wrapping_mul(multiplier) >> spare) as usize & (size - 1);
        let counters = |hit: Hit| (counter(hit.diagonal()), counter(hit.diagonal() + rule.band));
        let tally = &mut tally[..size];
        for hit in hits.iter().map(|&hit| Hit(hit)) {
            let (first, second) = counters(hit);
            // Both are read before either is written, so a hit adds once where the two are the same.
            let sums = [first, second].map(|counter| tally[counter].saturating_add(hit.weight() as u8));
            [tally[first], tally[second]] = sums;
        }
        let mut kept = 0;
        for index in 0..before {
            let hit = hits[index];
            let (first, second) = counters(Hit(hit));
            hits[kept] = hit;
            kept += usize::from(tally[first].max(tally[second]) >= needed);
        }
        hits.truncate(kept);
        if kept > before / 4 * 3 {
            return;
        }
    }
}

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
