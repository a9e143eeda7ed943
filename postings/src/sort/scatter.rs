//! Loops whose stores go to unpredictable places.
//!
//! Many processors hold a load back until they know where every earlier store goes. So places are worked out in a
//! loop of their own, and are then loaded several at a time.

/// Pairs that go through each step together, within the nearest cache.
pub(super) const BATCH: usize = 512;

/// Visits each place with its index.
#[inline(always)]
pub(super) fn for_each_place(places: &[u32], mut visit: impl FnMut(usize, usize)) {
    let (eights, rest) = places.as_chunks::<8>();
    for (number, &eight) in eights.iter().enumerate() {
        for (index, place) in eight.into_iter().enumerate() {
            visit(8 * number + index, place as usize);
        }
    }
    rest.iter().enumerate().for_each(|(index, &place)| visit(8 * eights.len() + index, place as usize));
}

/// The place of each of at most [`BATCH`] items.
#[inline(always)]
pub(super) fn places_of<'a, T>(items: &[T], room: &'a mut [u32; BATCH], place: impl Fn(&T) -> usize) -> &'a mut [u32] {
    room.iter_mut().zip(items).for_each(|(own, item)| *own = place(item) as u32);
    &mut room[..items.len()]
}
