use encoding_rs::{EUC_JP, EUC_KR, GBK, ISO_2022_JP, SHIFT_JIS, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252};

use super::support::{assert_refused, load, plain, records, utf16};
use crate::{Records, Warning};

const JAPANESE: &str = "市立図書館は月曜日に休みます。\n本を返してください。\n";
const RUSSIAN: &str = "Около дома растёт старая липа.\nПод ней стоит скамейка.\n";

#[track_caller]
fn assert_decodes(content: &[u8], text: &str, guess: Option<&str>) {
    let (collector, report) = load("a.txt", content, &plain().records(Records::File)).unwrap();
    assert_eq!((report.guessed_encoding(), report.warnings()), (guess, &[][..]));
    assert!(collector.shown() == [format!("PATH={text}")]);
}

#[test]
fn wide_encodings_are_known_with_or_without_a_mark() {
    for text in ["first\r\nGrüße aus Köln 🌳\r\n", JAPANESE, RUSSIAN] {
        let marked = format!("\u{feff}{text}");
        assert_decodes(marked.as_bytes(), text, None);
        for (name, order) in [("UTF-16LE", u16::to_le_bytes as fn(_) -> _), ("UTF-16BE", u16::to_be_bytes)] {
            assert_decodes(&utf16(&marked, order), text, None);
            assert_decodes(&utf16(text, order), text, Some(name));
        }
        for (name, order) in [("UTF-32LE", u32::to_le_bytes as fn(_) -> _), ("UTF-32BE", u32::to_be_bytes)] {
            let utf32 = |text: &str| text.chars().map(u32::from).flat_map(order).collect::<Vec<u8>>();
            assert_decodes(&utf32(&marked), text, None);
            assert_decodes(&utf32(text), text, Some(name));
        }
    }
}

#[test]
fn nuls_alone_do_not_make_utf16() {
    assert_refused("a", b"one\0two\0three\0four and five\n", &plain(), "is binary");
    assert_refused("a", b"\x01\0\x02\0\x03\0\x04\0", &plain(), "is binary");
    let narrow = "id\tname\nA7\tKöln\nB8\tCafé Bolt\nтут липа\n";
    for (position, _) in narrow.char_indices() {
        for end in ["", "\n"] {
            assert_refused(
                "a",
                format!("{}\0{}{end}", &narrow[..position], &narrow[position..]),
                &plain(),
                "is binary",
            );
        }
    }
    assert_refused("a", [0; 64], &plain(), "is binary");
}

#[test]
fn legacy_encodings_are_guessed_however_late_they_show() {
    for (encoding, text) in [
        (WINDOWS_1252, "Le café était fermé à côté du marché\r\n"),
        (WINDOWS_1252, "the market’s fall\n"),
        (WINDOWS_1250, "Příští vlak odjíždí ještě před večeří.\n"),
        (WINDOWS_1251, RUSSIAN),
        (EUC_JP, JAPANESE),
        (SHIFT_JIS, JAPANESE),
        (GBK, "市立图书馆星期一休息，请按时还书。\n"),
        (EUC_KR, "시립 도서관은 월요일에 쉽니다.\n"),
    ] {
        // The second length puts the first non-ASCII byte of most samples last in a block.
        for ascii in [0, (3 << 20) - 1] {
            let text = "\n".repeat(ascii) + text;
            assert_decodes(&encoding.encode(&text).0, &text, Some(encoding.name()));
        }
    }
    assert_decodes(&ISO_2022_JP.encode(JAPANESE).0, JAPANESE, Some("ISO-2022-JP"));
}

#[test]
fn characters_survive_the_ends_of_blocks() {
    for shift in 0..4 {
        let text = "x".repeat(shift) + &"🌳木".repeat(300_000);
        assert_decodes(text.as_bytes(), &text, None);
        assert_decodes(&utf16(&format!("\u{feff}{text}"), u16::to_le_bytes), &text, None);
    }
}

#[test]
fn stray_bytes_in_utf8_are_kept_and_counted() {
    let (collector, report) = load("a.txt", b"\xff\xfd K\xc3\xb6ln\n", &plain()).unwrap();
    assert_eq!(collector.records, [b":1=\xff\xfd K\xc3\xb6ln"]);
    assert_eq!((report.guessed_encoding(), report.warnings()), (None, &[Warning::StrayBytes(2)][..]));

    let (collector, _) = load("a.txt", b"ash\n\xff\xfeelm\nyew", &plain().encoding("utf-8").unwrap()).unwrap();
    assert_eq!(collector.records, [&b":1=ash"[..], b":2=\xff\xfeelm", b":3=yew"]);
}

#[test]
fn one_early_stray_byte_does_not_spoil_later_utf8() {
    let content = [b"it\x92s\n", "filler\n".repeat(400_000).as_bytes(), "Köln".as_bytes()].concat();
    let (collector, report) = load("a.txt", content, &plain()).unwrap();
    let lines = collector.shown();
    assert_eq!([&lines[0], &lines[400_001]], [":1=it’s", ":400002=Köln"]);
    assert_eq!(report.warnings(), [Warning::MixedEncodings("UTF-8")]);
}

#[test]
fn a_named_encoding_overrides_the_guess_but_not_a_mark() {
    let cyrillic = plain().encoding("CP1251").unwrap();
    assert_eq!(records("a.txt", b"caf\xe9", &cyrillic), [":1=cafй"]);
    assert_eq!(records("a.txt", "\u{feff}café", &cyrillic), [":1=café"]);
    let (collector, report) = load("a.txt", b"a\xa4", &plain().encoding("euc_jp").unwrap()).unwrap();
    assert_eq!(collector.shown(), [":1=a\u{fffd}"]);
    assert_eq!(report.warnings(), [Warning::Undecodable("EUC-JP")]);
}
