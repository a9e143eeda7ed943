//! `2l`: the n-gram/2L-Approximation index (Kim, Whang and Lee, 2007).
//!
//! Its back end files each disjoint subsequence of m symbols under its codes. Its front end files each distinct
//! subsequence, by its number, under its n-grams and their offsets. A search joins front-end lists to find the
//! subsequences that are like a part of the pattern, and then joins their back-end lists.

mod driver;
mod front;
mod length;
mod stored;

pub(super) use driver::TwoLevel;

#[cfg(test)]
mod tests;
