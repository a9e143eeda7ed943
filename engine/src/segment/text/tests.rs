//! Packed text against the bytes that were given.

use std::sync::Arc;

use fastrand::Rng;
use gramstore_pagefile::{BufferPool, Disk, IoMode, MemoryDisk, PageFile, PageWriter, Reader, Region};

use super::*;
use crate::testing::random_bytes;

fn stored(packing: Packing, bytes: &[u8], random: &mut Rng) -> Text {
    let disk: Arc<dyn Disk> = Arc::new(MemoryDisk::default());
    let mut out = PageWriter::create(&*disk, "text", 1).unwrap();
    let mut writer = TextWriter::new(&disk, packing);
    for part in bytes.chunks(random.usize(1..40_000)) {
        writer.write(&mut out, part).unwrap();
    }
    let parameters = writer.finish(&mut out).unwrap();
    let extent = out.end_extent().unwrap();
    let file = PageFile::open(&*disk, "text", 1, out.finish().unwrap(), IoMode::Buffered).unwrap();
    Text::new(Region::new(file, extent, 0).unwrap(), parameters).unwrap()
}

/// Stretches of sequence, soft-masked sequence, RNA, N, ambiguity codes, alignments, protein, and noise.
fn random_text(random: &mut Rng, length: usize) -> Vec<u8> {
    let noise: Vec<u8> = (0..=255).collect();
    let kinds: [&[u8]; 10] =
        [b"ACGT", b"ACGT", b"acgt", b"ACGU", b"N", b"n", b"ACGTacgtRyKn\n", b"AC--.", b"MKLVW*XBZJ\n", &noise];
    let longest = [5, 300, 30_000][random.usize(..3)];
    let mut text = Vec::new();
    while text.len() < length {
        let (letters, length) = (kinds[random.usize(..kinds.len())], random.usize(1..longest));
        text.extend(random_bytes(random, letters, length));
    }
    text.truncate(length);
    text
}

fn check_windows<const N: usize>(windows: &impl PlaneWindows<N>, packing: Packing, bytes: &[u8], random: &mut Rng) {
    let edges = (1..4).map(|page| page * packing.page_symbols() as usize - 1);
    for start in edges.chain((0..50).map(|_| random.usize(..=bytes.len()))).filter(|start| start + 32 <= bytes.len()) {
        let codes = bytes[start..start + 32].iter().map(|&byte| packing.code(byte));
        let plain =
            std::array::from_fn(|bit| codes.clone().rev().fold(0, |all, code| all << 1 | u32::from(code >> bit & 1)));
        assert_eq!(windows.planes(start as u64), Some(plain), "{packing:?} at {start}");
    }
}

#[test]
fn every_way_of_reading_gives_back_every_byte() {
    for seed in 0..60 {
        let random = &mut Rng::with_seed(seed);
        let packing = Packing::ALL[seed as usize % 3];
        let page = packing.page_symbols() as usize;
        let length = [1, page - 1, page, page + 1, page + 32, 2 * page + 33, 70_000][random.usize(..7)];
        let bytes = random_text(random, if seed < 3 { 600_000 } else { length });
        let text = stored(packing, &bytes, random);
        let reader = &mut Reader::new(BufferPool::new(8 << 20));
        text.audit(reader).unwrap();
        assert_eq!(text.read(reader, 0..text.bytes()).unwrap(), bytes, "seed {seed}");

        let starts: Vec<u64> = (0..20).map(|_| random.u64(..=text.bytes())).collect();
        let range = |start: u64| start..text.bytes().min(start + [0, 1, 40, 20_000][random.usize(..4)]);
        let ranges: Vec<_> = starts.into_iter().map(range).chain(std::iter::once(0..text.bytes())).collect();
        let resident = reader.demand(text.region(), f64::MAX, || true).unwrap().unwrap();
        let mut all_pinned = PinnedText::all(&resident);
        for range in ranges {
            let mut copies = [vec![7], vec![7], vec![7]];
            text.stream(reader, range.clone(), &mut copies[0]).unwrap();
            text.fetch(reader, [range.clone()].into_iter())
                .unwrap()
                .copy(&text, range.clone(), &mut copies[1])
                .unwrap();
            all_pinned.prefetch(&text, [range.clone()].into_iter());
            all_pinned.copy(&text, range.clone(), &mut copies[2]).unwrap();
            let plain = [&[7], &bytes[range.start as usize..range.end as usize]].concat();
            assert!(copies.iter().all(|copy| *copy == plain), "seed {seed}, {range:?}");
        }
        match packing {
            Packing::Plain => check_windows(&PlainWindows::new(&resident, false), packing, &bytes, random),
            Packing::Bases => check_windows::<2>(&PackedWindows(&resident), packing, &bytes, random),
            Packing::Residues => check_windows::<5>(&PackedWindows(&resident), packing, &bytes, random),
        }
    }
}

#[test]
fn ordinary_sequence_takes_its_bits_and_noise_little_more_than_its_bytes() {
    let random = &mut Rng::with_seed(1);
    let mut bits = |packing, letters: &[u8]| {
        let bytes = random_bytes(random, letters, 400_000);
        8.0 * stored(packing, &bytes, random).region().bytes() as f64 / bytes.len() as f64
    };
    assert!([b"ACGT", b"acgt", b"ACGU", b"NNNN"].iter().all(|letters| bits(Packing::Bases, *letters) < 2.1));
    assert!(bits(Packing::Residues, b"ACDEFGHIKLMNPQRSTVWYX*-\n") < 5.1);
    assert!(bits(Packing::Bases, b"AcGtNr-") < 10.1);
}
