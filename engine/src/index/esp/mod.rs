//! The `esp` index: one grammar for a segment, made by edit-sensitive parsing, with a root for each record.
//!
//! `search/passages` reads it. `docs/format.md` has its stored layout.

mod audit;
mod build;
mod driver;
mod grammar;
mod layout;
mod parse;
#[cfg(test)]
pub(crate) mod plain;
#[cfg(test)]
mod tests;
mod text;

pub(super) use driver::Esp;
pub(crate) use grammar::{Grammar, Side};
pub(crate) use layout::{Id, Rule, TERMINALS, tier_above};
pub(crate) use parse::{Hashed, Parser, leaf_hash, pair_hash};
pub(crate) use text::{SymbolReader, decode, width};
