//! Building a grammar one level at a time, within any budget.
//!
//! A level's blocks get provisional numbers from a hash table, which starts afresh whenever it is full. Sorting what
//! the tables held gives the rules their ids, and sorting back turns the numbers into the next level's nodes. When one
//! table is enough, nothing is sorted on disk.

mod blocks;
mod context;
mod levels;
mod rules;
mod sorter;
mod spill;

pub(super) use levels::build;
