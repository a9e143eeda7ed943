//! LEB128 integers: seven bits a byte, low bits first, with the top bit set on all but the last byte.

use varint_rs::VarintWriter;

/// Readable bytes that [`decode_gaps_with`] needs after its input.
pub(crate) const PADDING: usize = 80;
/// A gap is below 2^56, so sums of gaps and values cannot overflow.
pub(crate) const LONGEST_GAP: usize = 8;

/// Appends `value`.
pub fn put(out: &mut Vec<u8>, value: u64) {
    out.write_u64_varint(value).expect("a Vec takes every write");
}

/// Appends a length and then the bytes.
pub fn put_bytes(out: &mut Vec<u8>, bytes: &[u8]) {
    put(out, bytes.len() as u64);
    out.extend_from_slice(bytes);
}

/// Takes one integer off the front, unless it is cut short or overflows.
#[inline]
pub fn take(bytes: &mut &[u8]) -> Option<u64> {
    let mut value = 0;
    for (index, &byte) in bytes.iter().enumerate().take(10) {
        value |= u64::from(byte & 0x7f) << (7 * index);
        if byte < 0x80 {
            *bytes = &bytes[index + 1..];
            return (index < 9 || byte < 2).then_some(value);
        }
    }
    None
}

/// Takes what [`put_bytes`] wrote off the front.
pub fn take_bytes<'a>(bytes: &mut &'a [u8]) -> Option<&'a [u8]> {
    let length = usize::try_from(take(bytes)?).ok()?;
    bytes.split_off(..length)
}

/// Appends the gaps between ascending `values`, the first measured from `last`.
pub(crate) fn encode_gaps(values: &[u64], mut last: u64, out: &mut Vec<u8>) {
    let mut at = out.len();
    out.resize(at + 10 * values.len(), 0);
    for &value in values {
        let gap = value - last;
        last = value;
        if gap < 1 << 28 {
            // Lengths are unpredictable, so spread the bits without a branch.
            let more = (gap | 1).ilog2() / 7;
            let halves = (gap & 0x3fff) | (gap >> 14) << 16;
            let spread = (halves & 0x007f_007f) | (halves & 0x3f80_3f80) << 1;
            let word = spread as u32 | 0x0080_8080 >> (24 - 8 * more);
            out[at..at + 4].copy_from_slice(&word.to_le_bytes());
            at += more as usize + 1;
        } else {
            let mut room = &mut out[at..at + 10];
            room.write_u64_varint(gap).expect("ten bytes hold any integer");
            at += 10 - room.len();
        }
    }
    out.truncate(at);
}

/// Maps a value to `value * times + plus` as it is decoded.
#[derive(Clone, Copy)]
pub(crate) struct Linear {
    pub times: u64,
    pub plus: u64,
}

/// How far [`decode_gaps_with`] got.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Decoded {
    pub bytes: usize,
    pub values: usize,
    pub last: u64,
    pub reached_limit: bool,
}

/// The first few gaps of a window, by their ends, and the value after them.
pub(crate) struct Taken {
    /// A bit for the last byte of each.
    pub ends: u64,
    pub last: u64,
}

/// Sums the whole gaps in `padded[..length]` onto `last` to fill `out`, stopping before a value of `limit` or more.
/// It also stops at a gap that is too long, so a caller that gets nothing from enough bytes has found damage.
///
/// `take_short_gaps` gets windows whose gaps have at most four bytes, with a slot for each as far as there is room.
/// What it leaves is taken a gap at a time.
#[inline(always)]
pub(crate) fn decode_gaps_with(
    take_short_gaps: impl Fn(&[u8; PADDING], u64, u64, &mut [u64]) -> Taken,
    padded: &[u8],
    length: usize,
    last: u64,
    limit: u64,
    map: Linear,
    out: &mut [u64],
) -> Decoded {
    let mut done = Decoded { bytes: 0, values: 0, last, reached_limit: false };
    while done.bytes < length {
        let Some(window) = padded[done.bytes..].first_chunk::<PADDING>() else { break };
        // Finding 64 bytes' ends at once frees each gap from waiting for the length of the one before.
        let in_input = u64::MAX >> 64usize.saturating_sub(length - done.bytes);
        let continues = continuation_bits(window) & in_input;
        let mut ends = !continues & in_input;
        let base = done.bytes;
        let mut start = 0;
        let are_all_short = continues & continues >> 1 & continues >> 2 & continues >> 3 == 0;
        if are_all_short && ends != 0 {
            let room = (out.len() - done.values).min(ends.count_ones() as usize);
            let taken = take_short_gaps(window, ends, done.last, &mut out[done.values..][..room]);
            ends ^= taken.ends;
            start = 64 - taken.ends.leading_zeros() as usize;
            done.bytes = base + start;
            done.values += taken.ends.count_ones() as usize;
            done.last = taken.last;
        }
        while ends != 0 {
            let Some(slot) = out.get_mut(done.values) else { return done };
            let end = ends.trailing_zeros() as usize + 1;
            let word = u64::from_le_bytes(*window[start & 63..].first_chunk().expect("the window is padded"));
            let gap = match end - start {
                ..=4 => short_gap(word as u32),
                bytes @ ..=LONGEST_GAP => (0..bytes).map(|byte| (word >> (8 * byte) & 0x7f) << (7 * byte)).sum(),
                _ => return done,
            };
            let value = done.last + gap;
            if value >= limit {
                done.reached_limit = true;
                return done;
            }
            *slot = value.wrapping_mul(map.times).wrapping_add(map.plus);
            done.bytes = base + end;
            done.values += 1;
            done.last = value;
            start = end;
            ends &= ends - 1;
        }
        if start == 0 {
            break;
        }
    }
    done
}

/// Takes a whole window with a decoder that checks nothing, or none of it.
#[inline(always)]
pub(crate) fn all_or_none(
    decode: impl Fn(&[u8; PADDING], u64, u64, Linear, &mut [u64]) -> u64,
    limit: u64,
    map: Linear,
) -> impl Fn(&[u8; PADDING], u64, u64, &mut [u64]) -> Taken {
    #[inline(always)]
    move |window, ends, before, slots| {
        let last =
            if slots.len() == ends.count_ones() as usize { decode(window, ends, before, map, slots) } else { limit };
        if last < limit { Taken { ends, last } } else { Taken { ends: 0, last: before } }
    }
}

/// Fills a slot for each of `ends`, with no check but the caller's, and returns the last value.
#[inline(always)]
pub(crate) fn decode_short_gaps(
    window: &[u8; PADDING],
    ends: u64,
    mut last: u64,
    map: Linear,
    slots: &mut [u64],
) -> u64 {
    let mut starts = ends << 1 | 1;
    for slot in slots {
        let start = starts.trailing_zeros() as usize;
        last += short_gap(u32::from_le_bytes(*window[start..].first_chunk().expect("the window is padded")));
        *slot = last.wrapping_mul(map.times).wrapping_add(map.plus);
        starts &= starts.wrapping_sub(1);
    }
    last
}

/// The integer of up to four bytes that starts the word.
#[inline(always)]
fn short_gap(word: u32) -> u64 {
    let ends = !word & 0x8080_8080;
    let word = word & (ends ^ ends.wrapping_sub(1)) & 0x7f7f_7f7f;
    let halves = word - (word >> 1 & 0x3f80_3f80);
    u64::from(halves - (halves >> 16) * 0xc000)
}

/// The top bit of each of the first 64 bytes.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
#[allow(unsafe_code)]
fn continuation_bits(window: &[u8; PADDING]) -> u64 {
    use std::arch::x86_64::{_mm_loadu_si128, _mm_movemask_epi8};
    window.as_chunks::<16>().0[..4].iter().rev().fold(0, |bits, chunk| {
        // SAFETY: every x86-64 processor has SSE2, and the unaligned load reads exactly the chunk.
        bits << 16 | unsafe { _mm_movemask_epi8(_mm_loadu_si128(chunk.as_ptr().cast())) } as u64
    })
}

#[cfg(not(target_arch = "x86_64"))]
use portable_continuation_bits as continuation_bits;

#[cfg(any(test, not(target_arch = "x86_64")))]
#[inline]
fn portable_continuation_bits(window: &[u8; PADDING]) -> u64 {
    window.as_chunks::<8>().0[..8].iter().rev().fold(0, |bits, chunk| {
        bits << 8 | (u64::from_le_bytes(*chunk) & 0x8080_8080_8080_8080).wrapping_mul(0x0002_0408_1020_4081) >> 56
    })
}

#[cfg(test)]
mod tests {
    use varint_rs::VarintReader;

    use super::*;

    #[test]
    fn the_fast_coder_agrees_with_varint_rs() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let gaps: Vec<u64> = (0..random.usize(..200)).map(|_| random.u64(..) >> random.u32(12..64)).collect();
            let values: Vec<u64> = (1..=gaps.len()).map(|n| gaps[..n].iter().sum()).collect();
            let (mut fast, mut plain) = (Vec::new(), Vec::new());
            encode_gaps(&values, 0, &mut fast);
            gaps.iter().for_each(|&gap| put(&mut plain, gap));
            assert_eq!(fast, plain);

            let (length, room) = (random.usize(..=fast.len()), random.usize(..250));
            let limit = random.choice(&values).copied().filter(|_| random.bool()).unwrap_or(u64::MAX);
            let (mut rest, mut want, mut used) = (&plain[..length], Vec::new(), 0);
            while let (true, Ok(gap)) = (want.len() < room, rest.read_u64_varint()) {
                let value = want.last().unwrap_or(&0) + gap;
                if value >= limit {
                    break;
                }
                want.push(value);
                used = length - rest.len();
            }
            fast.extend((0..PADDING).map(|_| random.u8(..)));
            let mut out = vec![0; room];
            let map = Linear { times: 1, plus: 0 };
            let done =
                decode_gaps_with(all_or_none(decode_short_gaps, limit, map), &fast, length, 0, limit, map, &mut out);
            assert_eq!((&out[..done.values], done.bytes), (&want[..], used));
            let window = fast.first_chunk().unwrap();
            assert_eq!(continuation_bits(window), portable_continuation_bits(window));
        }
    }

    #[test]
    fn overlong_integers_are_refused() {
        assert_eq!(take(&mut &[0xff; 11][..]), None);
        assert_eq!(take(&mut &[0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 2][..]), None);
        assert_eq!(take(&mut &[0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 1][..]), Some(u64::MAX));
    }
}
