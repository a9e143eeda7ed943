//! Finding the lists of the samples that a scheme looks for.

use gramstore_postings::List;

use super::scheme::{Scheme, Variant};
use super::stored::SampleIndex;
use crate::alphabet::{CodeSet, Pattern};
use crate::error::Result;
use crate::index::plan::{MAX_LISTS, PlanRequest};

/// The most keys that are enumerated for one plan.
const MAX_KEYS: usize = 400_000;

/// A sample that is like the pattern at an offset.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::index) struct SampleList {
    pub offset: usize,
    pub weight: u32,
    pub list: List,
}

/// A way to find whole samples.
pub(in crate::index) trait Finder {
    /// For the explanation.
    fn name(&self) -> &'static str;
    /// What it is expected to cost. `None` if it cannot serve this scheme.
    fn cost(&self, request: &PlanRequest, scheme: &Scheme) -> Option<f64>;
    /// Every wanted sample at every offset, with the weight of its heaviest variant there, and maybe with lighter
    /// ones too. `None` if they are too many.
    fn find(&self, request: &mut PlanRequest, scheme: &Scheme) -> Result<Option<Vec<SampleList>>>;
}

impl Variant {
    /// The offsets in a sample at which it can differ.
    pub(in crate::index) fn edit_offsets(self, length: usize) -> std::ops::Range<usize> {
        match self {
            Self::Exact => 0..1,
            Self::Deletion => 1..length,
            Self::Substitution | Self::Insertion => 0..length,
        }
    }

    /// Which of the pattern's symbols a sample has at `index`, if any, when it differs at `edit_offset`.
    #[inline]
    pub(in crate::index) fn source(self, edit_offset: usize, index: usize) -> Option<usize> {
        match self {
            _ if index < edit_offset => Some(index),
            Self::Exact => Some(index),
            Self::Deletion => Some(index + 1),
            _ if index == edit_offset => None,
            Self::Substitution => Some(index),
            Self::Insertion => Some(index - 1),
        }
    }
}

/// The samples that are like the pattern at one offset in one way.
struct KeyTemplate {
    offset: usize,
    weight: u32,
    /// For each of a sample's first symbols, the symbol of the pattern that it must equal, if any.
    sources: Vec<Option<usize>>,
}

/// Enumerates every wanted sample, and looks each up.
pub(in crate::index) struct Enumeration<'a>(pub &'a SampleIndex);

impl Enumeration<'_> {
    fn look_up(
        &self,
        request: &mut PlanRequest,
        templates: impl Iterator<Item = KeyTemplate>,
    ) -> Result<Option<Vec<SampleList>>> {
        let dictionary = &self.0.dictionary;
        let shape = self.0.dictionary.shape();
        let mut ranges = Vec::new();
        let mut owners = Vec::new();
        for KeyTemplate { offset, weight, sources } in templates {
            let Some(keys) = keys(request.pattern, &sources, MAX_KEYS - ranges.len()) else { return Ok(None) };
            ranges.extend(keys.iter().map(|&key| key..=key | shape.tail_mask(sources.len() as u32)));
            owners.resize(ranges.len(), (offset, weight));
        }
        let found = dictionary.find(request.reader, &ranges)?;
        if found.iter().fold(0, |sum: u64, found| sum.saturating_add(found.lists.end - found.lists.start)) > MAX_LISTS {
            return Ok(None);
        }
        let mut lists = Vec::new();
        let mut cursor = dictionary.cursor();
        for (found, (offset, weight)) in found.iter().zip(owners) {
            dictionary
                .lists(request.reader, &mut cursor, found, |list| lists.push(SampleList { offset, weight, list }))?;
        }
        Ok(Some(lists))
    }

    /// The samples that start with one of the scheme's tails.
    pub(super) fn tails(&self, request: &mut PlanRequest, scheme: &Scheme) -> Result<Option<Vec<SampleList>>> {
        let template =
            |(offset, weight)| KeyTemplate { offset, weight, sources: (offset..scheme.part.end).map(Some).collect() };
        self.look_up(request, scheme.wanted_tails().map(template))
    }
}

impl Finder for Enumeration<'_> {
    fn name(&self) -> &'static str {
        "dictionary"
    }

    fn cost(&self, request: &PlanRequest, scheme: &Scheme) -> Option<f64> {
        let length = scheme.grid.length;
        let codes = usize::from(request.pattern.coding.last);
        let templates = |variant: Variant| {
            let is_wild = matches!(variant, Variant::Substitution | Variant::Insertion);
            variant.edit_offsets(length).len() * if is_wild { codes } else { 1 }
        };
        let keys = scheme.part.len().saturating_sub(length - 1) * scheme.variants().map(templates).sum::<usize>();
        let pages = self.0.dictionary.region().pages() as f64;
        (keys <= MAX_KEYS).then(|| request.costs.lookups(keys as f64, pages))
    }

    fn find(&self, request: &mut PlanRequest, scheme: &Scheme) -> Result<Option<Vec<SampleList>>> {
        let length = scheme.grid.length;
        let templates = scheme.variants().flat_map(|variant| {
            let offsets = scheme.part.clone().filter(move |offset| offset + variant.takes(length) <= scheme.part.end);
            offsets.flat_map(move |offset| {
                variant.edit_offsets(length).map(move |edit_offset| {
                    let mut sources: Vec<_> =
                        (0..length).map(|at| Some(offset + variant.source(edit_offset, at)?)).collect();
                    // Any last symbol will do for a range of keys.
                    sources.pop_if(|source| source.is_none());
                    KeyTemplate { offset, weight: scheme.weight(variant), sources }
                })
            })
        });
        self.look_up(request, templates)
    }
}

/// The keys that start with codes of these symbols, where `None` is any. `None` if there are more than `most`.
pub(in crate::index) fn keys(pattern: &Pattern, sources: &[Option<usize>], most: usize) -> Option<Vec<u64>> {
    let mut keys = vec![0];
    for (depth, source) in (1..).zip(sources) {
        let shift = 64 - depth * pattern.coding.bits;
        if let Some(code) = source.and_then(|index| pattern.only_code(index)) {
            keys.iter_mut().for_each(|key| *key |= u64::from(code) << shift);
            continue;
        }
        let codes = source.map_or(CodeSet::up_to(pattern.coding.last), |index| *pattern.codes(index));
        if keys.len() * codes.len() > most {
            return None;
        }
        keys = keys.iter().flat_map(|key| codes.iter().map(move |code| key | u64::from(code) << shift)).collect();
    }
    (keys.len() <= most).then_some(keys)
}
