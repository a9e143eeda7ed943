//! A pattern as small integers, and text translated to the same.
//!
//! Symbols that the pattern cannot tell apart share an id, and those that match nothing in it have id 0. In DNA the
//! ids below 16 are sets of bases.

use std::collections::BTreeMap;

use super::codes::{CodeSet, Coding};
use super::dna::{BASES, IUPAC, reverse_complement};
use super::kind::Alphabet;
use super::unicode;

/// In DNA the ids below this are sets of bases, a bit for each.
const DNA_BASE_SETS: u16 = 16;

/// When two symbols are equal.
#[derive(Clone)]
pub(crate) struct Equality {
    alphabet: Alphabet,
    fold: bool,
    /// Disjoint sets of folded symbols that count as one.
    groups: Vec<Vec<u32>>,
}

impl Equality {
    pub fn new(alphabet: Alphabet, ignore_case: bool, equated: &[Vec<u8>]) -> Self {
        let mut equality = Self { alphabet, fold: ignore_case && alphabet == Alphabet::Text, groups: Vec::new() };
        for group in equated {
            let mut members: Vec<u32> =
                equality.split(group).iter().map(|&(_, symbol)| equality.folded(symbol)).collect();
            let touching: Vec<_> =
                equality.groups.extract_if(.., |old| old.iter().any(|s| members.contains(s))).collect();
            members.extend(touching.concat());
            equality.groups.push(members);
        }
        equality
    }

    /// The same on the other strand of DNA.
    pub fn complemented(&self) -> Self {
        let complement =
            |group: &Vec<u32>| reverse_complement(&group.iter().map(|&byte| byte as u8).collect::<Vec<_>>());
        Self::new(self.alphabet, false, &self.groups.iter().map(complement).collect::<Vec<_>>())
    }

    /// Each symbol, after its offset.
    fn split(&self, bytes: &[u8]) -> Vec<(usize, u32)> {
        match self.alphabet == Alphabet::Text && !bytes.is_ascii() {
            true => unicode::symbols(bytes).collect(),
            false => bytes.iter().map(|&byte| u32::from(byte)).enumerate().collect(),
        }
    }

    #[inline]
    fn folded(&self, symbol: u32) -> u32 {
        match self.alphabet {
            Alphabet::Text if self.fold => unicode::fold(symbol),
            Alphabet::Text | Alphabet::Bytes => symbol,
            Alphabet::Dna | Alphabet::Protein => (symbol as u8).to_ascii_lowercase().into(),
        }
    }

    /// The folded symbols that equal a folded one.
    fn peers<'a>(&'a self, folded: &'a u32) -> &'a [u32] {
        self.groups.iter().find(|group| group.contains(folded)).map_or(std::slice::from_ref(folded), Vec::as_slice)
    }

    /// The bases that a pattern's code allows.
    fn allowed_bases(&self, own: u8) -> u8 {
        let sets = self.groups.iter().map(|group| group.iter().fold(0, |set, &byte| set | BASES[byte as usize]));
        sets.filter(|set| set & own != 0).fold(own, |all, set| all | set)
    }
}

/// What an id in the pattern matches.
#[derive(Clone, Default)]
struct SymbolClass {
    /// The codes of the symbols that it matches.
    codes: CodeSet,
    only_code: Option<u8>,
    /// The same under [`Coding::without_marks`].
    unmarked_codes: CodeSet,
    only_unmarked_code: Option<u8>,
    /// Those symbols that are one byte wide.
    bytes: CodeSet,
    /// By how much their widths can differ.
    spread: usize,
}

/// By how many bytes a match's length can differ from the pattern's.
pub(crate) struct WidthBounds {
    /// The most that one edit can add or remove.
    pub widest_symbol: u64,
    /// The most that all matched symbols together can.
    pub slack: u64,
}

/// A pattern, ready to be compared.
#[derive(Clone)]
pub(crate) struct Pattern {
    equality: Equality,
    pub coding: Coding,
    text: Vec<u8>,
    pub ids: Vec<u16>,
    /// Where each symbol starts, and then the length.
    offsets: Vec<u32>,
    /// By id.
    classes: Vec<SymbolClass>,
    narrow_ids: Box<[u16; 256]>,
    wide_ids: BTreeMap<u32, u16>,
}

impl Pattern {
    /// The pattern must be within the limit on its length, so that ids fit.
    pub fn new(bytes: &[u8], equality: Equality) -> Self {
        let symbols = equality.split(bytes);
        let is_dna = equality.alphabet == Alphabet::Dna;
        let mut pattern = Self {
            coding: Coding::of(equality.alphabet),
            equality,
            text: bytes.to_vec(),
            ids: Vec::new(),
            offsets: symbols.iter().map(|&(offset, _)| offset as u32).chain([bytes.len() as u32]).collect(),
            classes: vec![SymbolClass::default(); if is_dna { DNA_BASE_SETS.into() } else { 1 }],
            narrow_ids: Box::new(if is_dna { BASES.map(u16::from) } else { [0; 256] }),
            wide_ids: BTreeMap::new(),
        };
        pattern.ids = symbols.iter().map(|&(_, symbol)| pattern.intern(symbol)).collect();
        for class in &mut pattern.classes {
            class.only_code = class.codes.only();
            class.only_unmarked_code = class.unmarked_codes.only();
        }
        pattern
    }

    /// The id of one of the pattern's symbols, whose class is made if it is new.
    fn intern(&mut self, symbol: u32) -> u16 {
        match self.id(symbol) {
            0 => self.new_class(self.equality.folded(symbol)),
            bases @ ..DNA_BASE_SETS if self.coding.alphabet == Alphabet::Dna => self.base_set_class(bases as u8),
            id => id,
        }
    }

    /// The id of the bases that an IUPAC code allows.
    fn base_set_class(&mut self, bases: u8) -> u16 {
        let allowed = self.equality.allowed_bases(bases);
        let class = &mut self.classes[usize::from(allowed)];
        if class.codes == CodeSet::default() {
            let is_subset = |byte: u8| BASES[usize::from(byte)] & !allowed == 0;
            for &byte in IUPAC[1..].iter().chain(b"U").filter(|&&byte| is_subset(byte)) {
                class.codes.insert(self.coding.code(byte.into()));
                class.bytes.insert(byte);
                class.bytes.insert(byte.to_ascii_lowercase());
            }
            class.unmarked_codes = class.codes;
        }
        allowed.into()
    }

    fn new_class(&mut self, folded: u32) -> u16 {
        let id = self.classes.len() as u16;
        let mut class = SymbolClass::default();
        let equality = &self.equality;
        let is_text = equality.alphabet == Alphabet::Text;
        let peers = equality.peers(&folded);
        for &peer in peers {
            if is_text && peer >= 0x80 {
                self.wide_ids.insert(peer, id);
                class.spread = if peers.len() > 1 { 3 } else { 0 };
            } else if equality.alphabet == Alphabet::Dna && BASES[peer as usize] != 0 {
                continue;
            } else {
                for byte in [peer as u8, (peer as u8).to_ascii_uppercase()] {
                    if equality.folded(byte.into()) == peer {
                        self.narrow_ids[usize::from(byte)] = id;
                        class.bytes.insert(byte);
                    }
                }
            }
            class.codes.insert(self.coding.code(peer));
            class.unmarked_codes.insert(self.coding.without_marks().code(peer));
            class.spread = class.spread.max(if equality.fold { unicode::width_spread(peer) } else { 0 });
        }
        self.classes.push(class);
        id
    }

    #[inline]
    fn id(&self, symbol: u32) -> u16 {
        if symbol < 0x80 || self.coding.alphabet != Alphabet::Text {
            return self.narrow_ids[symbol as usize & 0xff];
        }
        match self.equality.folded(symbol) {
            ascii @ ..0x80 => self.narrow_ids[ascii as usize],
            wide => self.wide_ids.get(&wide).copied().unwrap_or(0),
        }
    }

    pub fn text(&self) -> &[u8] {
        &self.text
    }

    /// Its length in symbols.
    pub fn len(&self) -> usize {
        self.ids.len()
    }

    /// Its length in bytes.
    pub fn bytes(&self) -> u64 {
        self.offsets[self.len()].into()
    }

    /// The bytes from this symbol to the end.
    pub fn bytes_from(&self, index: usize) -> u64 {
        self.bytes() - u64::from(self.offsets[index])
    }

    /// Every id is below this.
    pub fn id_count(&self) -> usize {
        self.classes.len()
    }

    /// The id of a symbol that is one byte wide.
    #[inline]
    pub fn narrow_id(&self, byte: u8) -> u16 {
        self.narrow_ids[usize::from(byte)]
    }

    /// Whether an id is a set of bases, which matches its subsets.
    #[inline]
    pub fn is_base_set(&self, id: u16) -> bool {
        self.coding.alphabet == Alphabet::Dna && id < DNA_BASE_SETS
    }

    /// Whether a pattern's id matches a text's.
    #[inline]
    pub fn accepts(&self, own: u16, text: u16) -> bool {
        own == text || self.is_base_set(own) && text != 0 && text & !own == 0
    }

    /// The text ids that a pattern's id matches.
    pub fn accepted(&self, own: u16) -> impl Iterator<Item = u16> {
        let is_set = self.is_base_set(own) && !own.is_power_of_two();
        (if is_set { 1 } else { own }..=own).filter(move |&text| self.accepts(own, text))
    }

    /// The codes of the symbols that the symbol at `index` matches.
    #[inline]
    pub fn codes(&self, index: usize) -> &CodeSet {
        &self.classes[usize::from(self.ids[index])].codes
    }

    /// The code of everything that the symbol at `index` matches, if there is just one.
    #[inline]
    pub fn only_code(&self, index: usize) -> Option<u8> {
        self.classes[usize::from(self.ids[index])].only_code
    }

    /// As [`Pattern::codes`], under [`Coding::without_marks`].
    #[inline]
    pub fn unmarked_codes(&self, index: usize) -> &CodeSet {
        &self.classes[usize::from(self.ids[index])].unmarked_codes
    }

    #[inline]
    pub fn only_unmarked_code(&self, index: usize) -> Option<u8> {
        self.classes[usize::from(self.ids[index])].only_unmarked_code
    }

    /// Some of its symbols, for people to read.
    pub fn shown(&self, symbols: std::ops::Range<usize>) -> String {
        let bytes = self.offsets[symbols.start] as usize..self.offsets[symbols.end] as usize;
        String::from_utf8_lossy(&self.text[bytes]).into()
    }

    /// The one-byte symbols that the symbol at `index` matches.
    pub fn narrow_matches(&self, index: usize) -> &CodeSet {
        &self.classes[usize::from(self.ids[index])].bytes
    }

    /// For a text whose characters are at most `widest` bytes.
    pub fn width_bounds(&self, widest: u64) -> WidthBounds {
        let own_widest = self.offsets.windows(2).map(|pair| u64::from(pair[1] - pair[0])).max().unwrap_or(1);
        let widest_symbol = own_widest.max(widest);
        let slack = match widest_symbol {
            1 => 0,
            _ => self.ids.iter().map(|&id| self.classes[usize::from(id)].spread as u64).sum(),
        };
        WidthBounds { widest_symbol, slack }
    }

    /// Translates `bytes`, which start between symbols.
    pub fn translate(&self, bytes: &[u8], out: &mut Symbols) {
        out.ids.clear();
        out.offsets.clear();
        if self.coding.is_narrow(bytes) {
            return out.ids.extend(bytes.iter().map(|&byte| self.narrow_ids[usize::from(byte)]));
        }
        for (offset, symbol) in unicode::symbols(bytes) {
            out.ids.push(self.id(symbol));
            out.offsets.push(offset as u32);
        }
        out.offsets.push(bytes.len() as u32);
    }
}

/// Text in a pattern's ids.
#[derive(Default)]
pub(crate) struct Symbols {
    pub ids: Vec<u16>,
    /// Empty where each symbol is a byte.
    offsets: Vec<u32>,
}

impl Symbols {
    /// The byte offset of the symbol with this index, or of the end.
    #[inline]
    pub fn offset(&self, index: usize) -> usize {
        self.offsets.get(index).map_or(index, |&offset| offset as usize)
    }
}
