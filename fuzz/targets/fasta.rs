//! The streaming FASTA parser against one that sees the whole file.
#![no_main]

use gramstore_fuzz::parsers::{from_header, parse, residues, with_lf};
use gramstore_input::chunked::ParsedRecord;
use gramstore_input::{Format, InputOptions};

fn reference(text: &[u8]) -> Option<Vec<ParsedRecord>> {
    let mut records = Vec::new();
    for (line, number) in with_lf(text).split(|&byte| byte == b'\n').zip(1..) {
        match line.trim_ascii() {
            [] | [b';' | b'#', ..] => {}
            [b'>', header @ ..] => records.push(from_header(number, header)),
            sequence => records.last_mut()?.text.extend(residues(sequence)?),
        }
    }
    Some(records)
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let [seed, text @ ..] = input else { return };
    let parsed = parse(&InputOptions::default().format(Format::Fasta), text, text, *seed);
    assert_eq!(parsed.ok().map(|parsed| parsed.records), reference(text));
    // The format is left to be recognised.
    let _ = parse(&InputOptions::default(), text, text, *seed);
});
