//! What a search means, written as plainly as it can be and sharing no code with the engine.

use crate::{Alphabet, Report, Strand};

/// Record, end, start, strand and cost, which is the order of rows.
pub type Row = (usize, u64, u64, Strand, u32);

#[derive(Clone, Debug)]
pub struct Question {
    pub alphabet: Alphabet,
    pub pattern: Vec<u8>,
    pub k: u32,
    pub report: Report,
    pub ignore_case: bool,
    pub hamming: bool,
    pub both_strands: bool,
    pub equated: &'static str,
}

fn bases(symbol: u32) -> &'static str {
    let sets = "A:A C:C G:G T:T U:T R:AG Y:CT S:CG W:AT K:GT M:AC B:CGT D:AGT H:ACT V:ACG N:ACGT";
    sets.split(' ').find(|set| u32::from(set.as_bytes()[0]) == symbol).map_or("", |set| &set[2..])
}

impl Question {
    /// Each symbol, folded, and each one's offset followed by the length.
    pub fn symbols(&self, bytes: &[u8]) -> (Vec<u32>, Vec<u64>) {
        let (mut symbols, mut offsets) = (Vec::new(), vec![0]);
        let mut push = |symbol: u32, width: usize| {
            symbols.push(symbol);
            offsets.push(offsets[offsets.len() - 1] + width as u64);
        };
        match self.alphabet {
            Alphabet::Text => bytes.utf8_chunks().for_each(|chunk| {
                for character in chunk.valid().chars() {
                    let folded = unicode_case_mapping::case_folded(character).filter(|_| self.ignore_case);
                    push(folded.map_or(character.into(), u32::from), character.len_utf8());
                }
                chunk.invalid().iter().for_each(|&byte| push(u32::MAX - u32::from(byte), 1));
            }),
            Alphabet::Bytes => bytes.iter().for_each(|&byte| push(byte.into(), 1)),
            _ => bytes.iter().for_each(|byte| push(byte.to_ascii_uppercase().into(), 1)),
        }
        (symbols, offsets)
    }

    /// Whether a symbol of the pattern matches one of the text, read on a strand.
    pub fn equality(&self, strand: Strand) -> impl Fn(&u32, &u32) -> bool {
        let (equated, is_dna) = (self.symbols(self.equated.as_bytes()).0, self.alphabet == Alphabet::Dna);
        let allows = |own: u32, other: u32| {
            let mut allowed = bases(own).to_owned();
            if allowed.contains(|base| self.equated.contains(base)) {
                allowed += self.equated;
            }
            let read =
                |base| if strand == Strand::Reverse { ['T', 'G', 'C', 'A']["ACGT".find(base).unwrap()] } else { base };
            if bases(other).is_empty() {
                own == other
            } else {
                bases(other).chars().all(|base| allowed.contains(read(base)))
            }
        };
        let table: Vec<bool> =
            (0..if is_dna { 128 * 128 } else { 0 }).map(|cell| allows(cell / 128, cell % 128)).collect();
        move |own, other| match is_dna {
            true => table[(own * 128 + other) as usize],
            false => own == other || equated.contains(own) && equated.contains(other),
        }
    }

    /// The pattern's symbols in the order in which a strand meets the forward text.
    pub fn pattern_on(&self, strand: Strand) -> Vec<u32> {
        let symbols = self.symbols(&self.pattern).0;
        if strand == Strand::Reverse { reversed(&symbols) } else { symbols }
    }

    pub fn rows(&self, records: &[Vec<u8>]) -> Vec<Row> {
        let mut rows = Vec::new();
        let strands = 1 + usize::from(self.alphabet == Alphabet::Dna && self.both_strands);
        for strand in [Strand::Forward, Strand::Reverse].into_iter().take(strands) {
            let (pattern, equal) = (self.pattern_on(strand), self.equality(strand));
            for (number, record) in records.iter().enumerate() {
                let (text, offsets) = self.symbols(record);
                let spans = self.spans(&pattern, &text, &equal).into_iter();
                rows.extend(spans.map(|(start, end, cost)| (number, offsets[end], offsets[start], strand, cost)));
            }
        }
        rows.sort();
        rows
    }

    fn spans(&self, pattern: &[u32], text: &[u32], equal: &impl Fn(&u32, &u32) -> bool) -> Vec<(usize, usize, u32)> {
        let (m, n) = (pattern.len(), text.len());
        if self.hamming {
            let cost = |start: usize| pattern.iter().zip(&text[start..]).filter(|(a, b)| !equal(a, b)).count() as u32;
            return (m..=n).map(|end| (end - m, end, cost(end - m))).filter(|span| span.2 <= self.k).collect();
        }
        let by_start = self.report == Report::Starts;
        let cells =
            if by_start { ends(&reversed(pattern), &reversed(text), equal) } else { ends(pattern, text, equal) };
        let is_minimum = |end: usize| {
            let cost = cells[end].0;
            let before = cells[..end].iter().rfind(|cell| cell.0 != cost);
            cost == 0 || before.is_none_or(|cell| cell.0 > cost) && cells.get(end + 1).is_none_or(|cell| cell.0 > cost)
        };
        let wanted =
            (0..=n).filter(|&end| cells[end].0 <= self.k && (self.report != Report::Minima || is_minimum(end)));
        let span = |end: usize| match cells[end] {
            (cost, start) if by_start => (n - end, n - start, cost),
            (cost, start) => (start, end, cost),
        };
        wanted.map(span).collect()
    }
}

fn reversed(symbols: &[u32]) -> Vec<u32> {
    symbols.iter().rev().copied().collect()
}

/// For each end, the least cost and the first start that has it.
fn ends(pattern: &[u32], text: &[u32], equal: &impl Fn(&u32, &u32) -> bool) -> Vec<(u32, usize)> {
    let mut row: Vec<(u32, usize)> = (0..=text.len()).map(|start| (0, start)).collect();
    let plus = |cell: (u32, usize), cost: u32| (cell.0 + cost, cell.1);
    for own in pattern {
        let mut diagonal = row[0];
        row[0].0 += 1;
        for (j, other) in text.iter().enumerate() {
            let best = plus(diagonal, u32::from(!equal(own, other))).min(plus(row[j], 1)).min(plus(row[j + 1], 1));
            diagonal = std::mem::replace(&mut row[j + 1], best);
        }
    }
    row
}
