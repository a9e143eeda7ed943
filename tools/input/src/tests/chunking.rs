//! However the text is divided, a parser gives the records that a plain reading of the whole gives.

use fastrand::Rng;

use super::support::{load, plain};
use crate::chunked::{self, ParsedRecord};
use crate::{Error, Format};

const SEEDS: u64 = 400;
const LINE_ENDS: [&str; 3] = ["\n", "\r\n", "\r"];

fn show(record: &ParsedRecord) -> String {
    let [name, description, text] =
        [&record.name, &record.description, &record.text].map(|bytes| String::from_utf8_lossy(bytes));
    match (&*name, &*description) {
        ("", "") => format!(":{}={text}", record.line),
        (_, "") => format!("{name}={text}"),
        _ => format!("{name} ({description})={text}"),
    }
}

/// The records, or the line of the fault.
fn parse<'a>(format: Format, chunks: impl Iterator<Item = &'a [u8]>) -> Result<Vec<String>, u64> {
    let options = if format.has_fields() { plain().text_field("t").name_field("n") } else { plain() };
    let head: &[u8] = if format == Format::Csv { b"t,x,n\n" } else { b"" };
    match chunked::parse(&options.format(format), head, chunks) {
        Ok(parsed) => Ok(parsed.records.iter().map(show).collect()),
        Err(Error::Malformed { line, .. }) => Err(line),
        Err(error) => panic!("{error}"),
    }
}

fn chunks<'a>(random: &mut Rng, mut text: &'a [u8]) -> impl Iterator<Item = &'a [u8]> {
    let largest = random.usize(1..12);
    std::iter::from_fn(move || {
        (!text.is_empty()).then(|| text.split_off(..random.usize(0..=largest.min(text.len()))).unwrap())
    })
}

fn mix(random: &mut Rng, parts: &[&str], most: usize) -> String {
    (0..random.usize(0..=most)).map(|_| *random.choice(parts).unwrap()).collect()
}

fn check(format: Format, make: impl Fn(&mut Rng) -> (String, Vec<String>)) {
    for seed in 0..SEEDS {
        let mut random = Rng::with_seed(seed);
        let (file, expected) = make(&mut random);
        assert_eq!(parse(format, chunks(&mut random, file.as_bytes())), Ok(expected), "seed {seed}: {file:?}");

        // Damage may make any of it malformed, but in the same way for any division.
        let mut damaged = file.into_bytes();
        for _ in 0..random.usize(1..4) {
            damaged.insert(random.usize(0..=damaged.len()), *random.choice(b"\"\\\r\n,>@+{}] \xff").unwrap());
        }
        let whole = parse(format, [&damaged[..]].into_iter());
        assert_eq!(parse(format, chunks(&mut random, &damaged)), whole, "seed {seed}: {}", damaged.escape_ascii());
    }
}

#[test]
fn lines() {
    check(Format::Text, |random| {
        let file = mix(random, &["a", "é ", "\r", "\r", "\n", "\r\n"], 12);
        let end = if file.contains('\n') { '\n' } else { '\r' };
        let lines = file.split_terminator(end).map(|line| line.strip_suffix('\r').unwrap_or(line));
        let expected = lines.zip(1..).map(|(text, line)| format!(":{line}={text}")).collect();
        (file, expected)
    });
}

fn sequences(random: &mut Rng, with_qualities: bool) -> (String, Vec<String>) {
    let mut file = String::new();
    let mut expected = Vec::new();
    let end = random.choice(LINE_ENDS).unwrap();
    for number in 0..random.usize(0..5) {
        let lines: Vec<String> = (0..random.usize(0..4)).map(|_| mix(random, &["A", "cg", "N*", "-"], 9)).collect();
        let mark = if with_qualities { '@' } else { '>' };
        let gap = mix(random, &[" ", "\t"], 2);
        file += &format!("{mark}{gap}r{number} {gap}a >b{gap}{end}{}{end}", lines.join(&format!("{gap}{end}")));
        if with_qualities {
            file += &format!("+{end}");
            for line in &lines {
                file.extend(line.chars().map(|_| random.choice(['@', '+', 'I']).unwrap()).chain(end.chars()));
            }
        }
        expected.push(format!("r{number} (a >b)={}", lines.concat()));
    }
    (if random.bool() { file.trim_end().to_owned() } else { file }, expected)
}

#[test]
fn fasta() {
    check(Format::Fasta, |random| sequences(random, false));
}

#[test]
fn fastq() {
    check(Format::Fastq, |random| sequences(random, true));
}

#[test]
fn csv() {
    check(Format::Csv, |random| {
        let end = random.choice(LINE_ENDS).unwrap();
        let mut file = "t,x,n".to_owned();
        let mut expected = Vec::new();
        for number in 0..random.usize(0..5) {
            let cells = [(); 2].map(|()| mix(random, &["a", " ", "é", ",", "\"", "\n"], 6));
            let [text, other] = cells.clone().map(|cell| match cell.contains([',', '"', '\n']) || random.bool() {
                true => format!("\"{}\"", cell.replace('"', "\"\"").replace('\n', end)),
                false => cell,
            });
            file += &format!("{end}{text},{other},r{number}{}", mix(random, &[end], 2));
            expected.push(format!("r{number}={}", cells[0]));
        }
        (file, expected)
    });
}

#[test]
fn json_lines() {
    check(Format::JsonLines, |random| {
        let mut file = String::new();
        let mut expected = Vec::new();
        for _ in 0..random.usize(0..5) {
            let text = mix(random, &["a", "é", "\\n", "\\\"", "\\\\", "\\/", "\\u00e9", "\\ud83c\\uDF33", "}"], 8);
            let other = random.choice(["null", "-1.5e+3", "[]", r#"[{"t": "\""}, [true]]"#]).unwrap();
            let line = format!(r#"{{"x": {other},"t" : "{text}", "n":{}}}"#, random.u16(..));
            let value: serde_json::Value = serde_json::from_str(&line).unwrap();
            expected.push(format!("{}={}", value["n"], value["t"].as_str().unwrap()));
            file += &(line + random.choice(LINE_ENDS).unwrap());
        }
        (file, expected)
    });
}

#[test]
fn arbitrary_bytes_give_records_or_a_one_line_error() {
    let parts: [&[u8]; 16] = [
        b"\xff\xfe",
        b"\x1f\x8b\x08",
        b"\0",
        b"t",
        b"ACGT",
        b",",
        b"\t",
        b"\"",
        b"\n",
        b"\r",
        b">",
        b"@",
        b"+",
        b"{\"t\":",
        b"\xe3\x81",
        b"\xd8",
    ];
    for seed in 0..SEEDS * 3 {
        let mut random = Rng::with_seed(seed);
        let content: Vec<u8> = (0..random.usize(0..14)).flat_map(|_| random.choice(parts).unwrap()).copied().collect();
        let options = if random.bool() { plain() } else { plain().text_field("t") };
        match load(random.choice(["a", "a.fa", "a.csv", "a.jsonl"]).unwrap(), &content, &options) {
            Ok((collector, _)) => assert_eq!(collector.raw, content, "seed {seed}"),
            Err(error) => assert!(!error.to_string().contains(['\n', '\r']), "seed {seed}: {error}"),
        }
    }
}
