//! Loops whose stores go to unpredictable addresses.
//!
//! Many processors hold a load back until they know where every earlier store goes. So the targets are worked out in
//! a loop of their own, and are then loaded several at a time.

/// Pairs that go through each step together, within the nearest cache.
pub(super) const BATCH: usize = 512;

/// Visits the index of each target, and the target.
#[inline(always)]
pub(super) fn for_each_target(targets: &[u32], mut visit: impl FnMut(usize, usize)) {
    let (eights, rest) = targets.as_chunks::<8>();
    for (number, &eight) in eights.iter().enumerate() {
        for (index, target) in eight.into_iter().enumerate() {
            visit(8 * number + index, target as usize);
        }
    }
    for (index, &target) in rest.iter().enumerate() {
        visit(8 * eights.len() + index, target as usize);
    }
}

/// The target of each of at most [`BATCH`] items, in `buffer`.
#[inline(always)]
pub(super) fn targets_of<'a, T>(
    items: &[T],
    buffer: &'a mut [u32; BATCH],
    target_of: impl Fn(&T) -> usize,
) -> &'a mut [u32] {
    for (target, item) in buffer.iter_mut().zip(items) {
        *target = target_of(item) as u32;
    }
    &mut buffer[..items.len()]
}
