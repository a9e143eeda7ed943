//! The second tier: one cluster's gram lists, and their join.
//!
//! The bytes are the number of lists, their ascending keys, where each ends, and the postings: all two bytes each.
//! A posting is a member's number in the cluster, and the gram's position in it modulo 256.

use super::bounds::Allowance;
use super::signature::gram_keys;

/// The most postings in a cluster.
pub(super) const MAX_POSTINGS: usize = u16::MAX as usize;

pub(super) fn encode<'a>(members: impl Iterator<Item = &'a [u8]>, q: usize) -> Vec<u8> {
    let mut postings: Vec<u32> = Vec::new();
    for (member, codes) in (0..).zip(members) {
        postings.extend(gram_keys(codes, q).zip(0..).map(|(key, at)| u32::from(key) << 16 | member << 8 | at & 0xff));
    }
    postings.sort_unstable();
    let lists = || postings.chunk_by(|a, b| a >> 16 == b >> 16);
    let mut bytes = Vec::with_capacity(2 + 3 * postings.len());
    bytes.extend((lists().count() as u16).to_le_bytes());
    bytes.extend(lists().flat_map(|list| ((list[0] >> 16) as u16).to_le_bytes()));
    let mut end = 0;
    for list in lists() {
        end += list.len();
        bytes.extend((end as u16).to_le_bytes());
    }
    bytes.extend(postings.iter().flat_map(|&posting| (posting as u16).to_be_bytes()));
    bytes
}

/// A gram's key, and its position in the string modulo 256.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct PositionedGram {
    key: u16,
    position: u8,
}

/// A string's grams, in order of key.
pub(super) fn sorted_grams(codes: &[u8], q: usize) -> Vec<PositionedGram> {
    let keys = gram_keys(codes, q).enumerate();
    let mut grams: Vec<_> = keys.map(|(at, key)| PositionedGram { key, position: at as u8 }).collect();
    grams.sort_unstable();
    grams
}

/// A member that has passed so far.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Survivor {
    pub member: u8,
    pub record: u32,
    /// How many more of the string's grams it may lack.
    pub spare: u32,
}

/// Merges the list of each of the string's grams with the survivors, as an outer join, and drops those that lack too
/// many. Returns the postings that it read, or `None` if the bytes are garbled.
///
/// With `in_place`, which is for searches without moves, a gram counts only near its own position. It may keep too
/// many: one posting can serve as the partner of several equal grams, though never of more than there are postings.
pub(super) fn join(
    bytes: &[u8],
    grams: &[PositionedGram],
    in_place: Option<&Allowance>,
    survivors: &mut Vec<Survivor>,
) -> Option<u64> {
    let (count, rest) = bytes.as_chunks::<2>().0.split_first()?;
    let (mut keys, rest) = rest.split_at_checked(u16::from_le_bytes(*count).into())?;
    let (ends, postings) = rest.split_at_checked(keys.len())?;
    let end = |list: usize| ends.get(list).map(|&end| usize::from(u16::from_le_bytes(end)));
    // A gram that shifts by s takes |s| edits before it, and the rest of the difference in length after it.
    let shifts = in_place.map(|&Allowance { k, longer, shorter, .. }| {
        let detour = (k - longer - shorter) / 2;
        ((shorter + detour) as u8, longer + shorter + 2 * detour)
    });
    let is_near = |own: u8, stored: u8| {
        shifts.is_none_or(|(back, width)| u32::from(stored.wrapping_sub(own).wrapping_add(back)) <= width)
    };
    let mut read = 0;
    for equal in grams.chunk_by(|a, b| a.key == b.key) {
        keys = &keys[keys.partition_point(|&key| u16::from_le_bytes(key) < equal[0].key)..];
        let number = ends.len() - keys.len();
        let mut list = match keys.first() == Some(&equal[0].key.to_le_bytes()) {
            true => postings.get(number.checked_sub(1).map_or(Some(0), end)?..end(number)?)?,
            false => &[],
        };
        read += list.len() as u64;
        survivors.retain_mut(|survivor| {
            list = &list[list.iter().take_while(|&&[member, _]| member < survivor.member).count()..];
            let own = list.iter().take_while(|&&[member, _]| member == survivor.member);
            let partners = own.filter(|&&[_, position]| equal.iter().any(|gram| is_near(gram.position, position)));
            let lacking = equal.len() - partners.take(equal.len()).count();
            survivor.spare.checked_sub(lacking as u32).map(|spare| survivor.spare = spare).is_some()
        });
        if survivors.is_empty() {
            break;
        }
    }
    Some(read)
}
