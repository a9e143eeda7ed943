//! What a search read and did.

use std::fmt;
use std::ops::AddAssign;

use gramstore_pagefile::IoStats;

use crate::segment::PageClass;

/// What a search read and did. Pages are those read from the file, not found in the cache.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// Pages of dictionaries.
    pub dictionary_pages: u64,
    /// Pages of posting lists, other than those of `2l`.
    pub list_pages: u64,
    /// Pages of the front end of `2l`.
    pub front_end_pages: u64,
    /// Pages of the back end of `2l`.
    pub back_end_pages: u64,
    /// Pages of the trie of `2ti` or the grammar of `esp`.
    pub tree_pages: u64,
    /// Pages of text.
    pub text_pages: u64,
    /// Pages of the record table and names.
    pub record_pages: u64,
    /// Pages found in the cache.
    pub cache_hits: u64,
    /// System calls that read. A batch is one.
    pub read_calls: u64,
    /// Postings decoded.
    pub postings: u64,
    /// Ranges of text, or records, that a filter left to be verified.
    pub candidates: u64,
    /// Rows given.
    pub rows: u64,
}

impl Stats {
    /// Pages of all kinds.
    pub fn pages(&self) -> u64 {
        let index =
            self.dictionary_pages + self.list_pages + self.front_end_pages + self.back_end_pages + self.tree_pages;
        index + self.text_pages + self.record_pages
    }

    pub(crate) fn of_reader(IoStats { pages, hits, calls }: IoStats) -> Self {
        Self {
            dictionary_pages: pages[PageClass::Dictionary as usize],
            list_pages: pages[PageClass::Lists as usize],
            front_end_pages: pages[PageClass::FrontEnd as usize],
            back_end_pages: pages[PageClass::BackEnd as usize],
            tree_pages: pages[PageClass::Tree as usize],
            text_pages: pages[PageClass::Text as usize],
            record_pages: pages[PageClass::Records as usize],
            cache_hits: hits,
            read_calls: calls,
            ..Self::default()
        }
    }
}

impl AddAssign for Stats {
    fn add_assign(&mut self, other: Self) {
        macro_rules! add {
            ($($field:ident),+) => { *self = Self { $($field: self.$field + other.$field),+ } };
        }
        add!(
            dictionary_pages,
            list_pages,
            front_end_pages,
            back_end_pages,
            tree_pages,
            text_pages,
            record_pages,
            cache_hits,
            read_calls,
            postings,
            candidates,
            rows
        );
    }
}

impl fmt::Display for Stats {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let kinds = [
            ("dictionary", self.dictionary_pages),
            ("lists", self.list_pages),
            ("front end", self.front_end_pages),
            ("back end", self.back_end_pages),
            ("tree", self.tree_pages),
            ("text", self.text_pages),
            ("records", self.record_pages),
        ];
        let kinds_read = kinds.into_iter().filter(|&(_, pages)| pages > 0);
        let kinds: Vec<String> = kinds_read.map(|(name, pages)| format!("{name} {pages}")).collect();
        let kinds = if kinds.is_empty() { String::new() } else { format!(" ({})", kinds.join(", ")) };
        let Self { rows, candidates, postings, read_calls, cache_hits, .. } = self;
        write!(out, "rows {rows}, candidates {candidates}, postings {postings}, pages read {}{kinds}", self.pages())?;
        write!(out, ", read calls {read_calls}, cache hits {cache_hits}")
    }
}
