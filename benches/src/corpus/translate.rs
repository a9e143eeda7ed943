//! Translating DNA into protein in all six reading frames.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

use anyhow::Result;

use super::records::Corpus;

const BASES: &[u8; 4] = b"ACGT";
/// The standard genetic code, by codon in alphabetical order. A stop is `*`.
const GENETIC_CODE: &[u8; 64] = b"KNKNTTTTRSRSIIMIQHQHPPPPRRRRLLLLEDEDAAAAGGGGVVVV*Y*YSSSS*CWCLFLF";
/// Stands for a codon with an ambiguous base.
const UNKNOWN: u8 = b'X';

/// Writes FASTA with a record for each frame, named `RECORD.FRAME`. Both count from 1.
pub(super) fn write_six_frames(dna: &Corpus, path: &Path) -> Result<()> {
    let mut out = BufWriter::with_capacity(1 << 20, File::create(path)?);
    let mut number = 0u64;
    dna.for_each(|item| {
        number += 1;
        for (frame, residues) in (1..).zip(six_frames(item.text)) {
            if !residues.is_empty() {
                writeln!(out, ">{number}.{frame}")?;
                out.write_all(&residues)?;
                writeln!(out)?;
            }
        }
        Ok(())
    })?;
    Ok(out.flush()?)
}

/// Three frames of the forward strand, and then three of the reverse.
pub(super) fn six_frames(bases: &[u8]) -> Vec<Vec<u8>> {
    let code = |base: &u8| BASES.iter().position(|known| known.eq_ignore_ascii_case(base));
    let forward: Vec<Option<usize>> = bases.iter().map(code).collect();
    let reverse: Vec<Option<usize>> = forward.iter().rev().map(|code| code.map(|code| 3 - code)).collect();
    let mut frames = Vec::new();
    for strand in [forward, reverse] {
        for offset in 0..3 {
            let codons = strand.get(offset..).unwrap_or_default().chunks_exact(3);
            frames.push(codons.map(residue).collect());
        }
    }
    frames
}

fn residue(codon: &[Option<usize>]) -> u8 {
    match *codon {
        [Some(first), Some(second), Some(third)] => GENETIC_CODE[16 * first + 4 * second + third],
        _ => UNKNOWN,
    }
}
