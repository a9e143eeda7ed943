use super::support::{assert_refused, drain, gzip, load, plain, records};
use crate::Error;

type Packer = fn(&[u8]) -> Vec<u8>;

const PACKERS: [Packer; 4] = [
    gzip,
    |content| zstd::encode_all(content, 1).unwrap(),
    |content| drain(liblzma::read::XzEncoder::new(content, 0)),
    |content| drain(bzip2::read::BzEncoder::new(content, bzip2::Compression::fast())),
];

#[test]
fn all_members_are_read_and_padding_is_passed_over() {
    for pack in PACKERS {
        let file = [pack(b">r1\nAAGGC"), pack(b""), pack(b"TTAACC\n"), vec![0; 100_000]].concat();
        let (collector, _) = load("no-extension", &file, &plain()).unwrap();
        assert_eq!(collector.shown(), ["r1=AAGGCTTAACC"]);
        assert!(collector.raw == file);
    }
}

#[test]
fn members_that_span_many_blocks_are_read() {
    let mut random = fastrand::Rng::with_seed(1);
    let line: String = (0..400_000).map(|_| random.alphanumeric()).collect();
    for pack in PACKERS {
        let file = [pack(line.as_bytes()), pack(line.as_bytes())].concat();
        assert!(records("a", file, &plain()) == [format!(":1={line}{line}")]);
    }
}

#[test]
fn a_stream_cut_anywhere_is_an_error() {
    for pack in PACKERS {
        let first = pack(b">r1\nACGT\n");
        let second = pack(b"GGTTAACC\n");
        let file = [first.clone(), second].concat();
        for length in (5..file.len()).filter(|&length| length != first.len()) {
            let error = load("a.fa.gz", &file[..length], &plain()).err();
            assert!(matches!(error, Some(Error::Compression { .. })), "{length} of {file:x?}: {error:?}");
        }
        assert_refused("a.fa.gz", &first[..first.len() - 3], &plain(), "a.fa.gz: the");
        assert_refused("a.fa.gz", &first[..first.len() - 3], &plain(), "cut short");
    }
}

#[test]
fn bgzip_without_its_last_member_is_cut() {
    let bgzip = |content: &[u8]| {
        drain(flate2::GzBuilder::new().extra(*b"BC\x02\0\0\0").read(content, flate2::Compression::fast()))
    };
    assert_eq!(records("a.gz", [bgzip(b"one\n"), bgzip(b"")].concat(), &plain()), [":1=one"]);
    assert_refused("a.gz", bgzip(b"one\n"), &plain(), "bgzip data is cut short");
}

#[test]
fn skippable_zstd_frames_are_skipped() {
    let frame = b"\x50\x2a\x4d\x18\x02\0\0\0hi".to_vec();
    assert_eq!(records("a", [frame.clone(), PACKERS[1](b"one"), frame].concat(), &plain()), [":1=one"]);
}

#[test]
fn damage_and_greed_are_refused() {
    let mut file = gzip(b"some text\n");
    assert_refused("a.gz", [&file[..], b"more text"].concat(), &plain(), "other bytes follow");
    let checksum = file.len() - 8;
    file[checksum] ^= 1;
    assert_refused("a.gz", file, &plain(), "damaged");
    let gigabyte_window = b"\x28\xb5\x2f\xfd\x00\xa0\x09\0\0a";
    assert_refused("a.zst", gigabyte_window, &plain(), "more than 128 MiB");
}

#[test]
fn content_decides_what_is_compressed() {
    assert_eq!(records("a.gz", "BZh9 is how it starts\n", &plain()), [":1=BZh9 is how it starts"]);
    let tar = [&[b'a'; 257][..], b"ustar\x0000"].concat();
    assert_refused("a.tar.gz", gzip(&tar), &plain(), "(a tar archive); unpack it first");
}
