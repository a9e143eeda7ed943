//! The second tier: one cluster's gram lists, and their join.
//!
//! The bytes are the number of lists, their ascending keys, where each ends, and the postings: all two bytes each.
//! A posting is a member's number in the cluster, and the gram's position in it modulo 256.

use super::bounds::Allowance;
use super::signature::gram_keys;

/// The most postings in a cluster.
pub(super) const MOST_POSTINGS: usize = u16::MAX as usize;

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
    lists().fold(0, |start, list| {
        bytes.extend(((start + list.len()) as u16).to_le_bytes());
        start + list.len()
    });
    bytes.extend(postings.iter().flat_map(|&posting| (posting as u16).to_be_bytes()));
    bytes
}

/// A string's grams: each key with its position modulo 256, in order of key.
pub(super) fn sorted_grams(codes: &[u8], q: usize) -> Vec<(u16, u8)> {
    let mut grams: Vec<(u16, u8)> = gram_keys(codes, q).enumerate().map(|(at, key)| (key, at as u8)).collect();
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
    grams: &[(u16, u8)],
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
    for equal in grams.chunk_by(|a, b| a.0 == b.0) {
        keys = &keys[keys.partition_point(|&key| u16::from_le_bytes(key) < equal[0].0)..];
        let number = ends.len() - keys.len();
        let mut list = match keys.first() == Some(&equal[0].0.to_le_bytes()) {
            true => postings.get(number.checked_sub(1).map_or(Some(0), end)?..end(number)?)?,
            false => &[],
        };
        read += list.len() as u64;
        survivors.retain_mut(|survivor| {
            list = &list[list.iter().take_while(|posting| posting[0] < survivor.member).count()..];
            let own = list.iter().take_while(|posting| posting[0] == survivor.member);
            let partners = own.filter(|posting| equal.iter().any(|gram| is_near(gram.1, posting[1])));
            let lacking = equal.len() - partners.take(equal.len()).count();
            survivor.spare.checked_sub(lacking as u32).map(|spare| survivor.spare = spare).is_some()
        });
        if survivors.is_empty() {
            break;
        }
    }
    Some(read)
}
