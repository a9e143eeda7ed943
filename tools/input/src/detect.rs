//! Tells formats apart by a file's extension and first block.

use std::path::Path;

use crate::format::Format;
use crate::parse::is_residue;

const COMPRESSED: [&str; 8] = ["gz", "gzip", "bgz", "bgzf", "zst", "zstd", "xz", "bz2"];
const FASTA: [&str; 11] = ["fa", "fasta", "fna", "faa", "ffn", "frn", "fas", "fsa", "mfa", "mpfa", "afa"];
const FASTQ: [&str; 2] = ["fq", "fastq"];
/// Kinds of text that often start with `>` or `@`.
const PROSE: [&str; 8] = ["md", "markdown", "mdx", "rst", "eml", "mbox", "diff", "patch"];
const LINES_JUDGED: usize = 200;

/// The extension in lower case, looking past that of a compressor.
fn extension(path: &Path) -> String {
    let last = |path: &Path| path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    let outer = last(path);
    if COMPRESSED.contains(&outer.as_str()) { last(Path::new(path.file_stem().unwrap_or_default())) } else { outer }
}

/// The format of a file that should have fields, if its start or its extension tells.
pub(crate) fn with_fields(path: &Path, head: &[u8]) -> Option<Format> {
    let mut marks = head.iter().filter(|byte| !byte.is_ascii_whitespace());
    let opens_object =
        matches!((marks.next(), marks.next()), (Some(b'{'), Some(b'"' | b'}')) | (Some(b'['), Some(b'{')));
    match extension(path).as_str() {
        _ if opens_object => Some(Format::JsonLines),
        "jsonl" | "ndjson" | "json" => Some(Format::JsonLines),
        "csv" => Some(Format::Csv),
        "tsv" | "tab" => Some(Format::Tsv),
        _ => None,
    }
}

/// Chooses among FASTA, FASTQ and plain text.
pub(crate) fn sequence_or_text(path: &Path, head: &[u8]) -> Format {
    let extension = extension(path);
    let is = |extensions: &[&str]| extensions.contains(&extension.as_str());
    let named_sequence = is(&FASTA) || is(&FASTQ);
    if !named_sequence && !matches!(head.trim_ascii_start().first(), Some(b'>' | b'@' | b';')) || is(&PROSE) {
        return Format::Text;
    }
    let mut lines = head
        .split(|&byte| byte == b'\n' || byte == b'\r')
        .map(<[u8]>::trim_ascii)
        .filter(|line| !line.is_empty())
        .skip_while(|line| line.starts_with(b";"));
    match lines.next().unwrap_or_default() {
        [b'>', header @ ..] if named_sequence || is_fasta_body(header, lines.clone()) => Format::Fasta,
        [b'@', ..] if named_sequence || is_fastq_body(lines) => Format::Fastq,
        _ if is(&FASTA) => Format::Fasta,
        _ if is(&FASTQ) => Format::Fastq,
        _ => Format::Text,
    }
}

/// Most of it must be sequence, not all: a FASTA file with one bad line is better refused than read as text.
fn is_fasta_body<'a>(header: &[u8], lines: impl Iterator<Item = &'a [u8]>) -> bool {
    // Quotations put a space after their `>`, and headers seldom do.
    let named = header.first().is_some_and(u8::is_ascii_graphic);
    let mut sequence = 0;
    let mut other = 0;
    for line in lines.filter(|line| !matches!(line[0], b'>' | b';')).take(LINES_JUDGED) {
        if is_sequence_line(line, named) { sequence += line.len() } else { other += line.len() }
    }
    sequence > 2 * other
}

/// A short line could be a word, so it needs more in its favour than a long one.
fn is_sequence_line(line: &[u8], named: bool) -> bool {
    let has_no_words = line.rsplit(|&byte| byte == b' ').skip(1).all(|group| group.len() == 10);
    if !has_no_words || !line.iter().all(|&byte| is_residue(byte) || byte == b' ') {
        return false;
    }
    let letters = || line.iter().filter(|byte| byte.is_ascii_alphabetic());
    let count = letters().count();
    let shortest = if letters().all(|byte| b"ACGTUNacgtun".contains(byte)) {
        if named { 0 } else { 4 }
    } else if letters().all(u8::is_ascii_uppercase) {
        if named { 0 } else { 8 }
    } else if named && letters().all(u8::is_ascii_lowercase) {
        8
    } else {
        30
    };
    count >= shortest
}

fn is_fastq_body<'a>(mut lines: impl Iterator<Item = &'a [u8]>) -> bool {
    let mut bases = 0;
    while let Some(line) = lines.next() {
        if line[0] == b'+' {
            return lines.next().is_some_and(|qualities| {
                qualities.iter().all(u8::is_ascii_graphic) && (qualities.len() <= bases || qualities[0] == b'@')
            });
        }
        if !line.iter().copied().all(is_residue) {
            return false;
        }
        bases += line.len();
    }
    // A long read fills the whole block.
    bases >= 10_000
}
