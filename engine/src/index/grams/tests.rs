use super::counts::Counts;
use super::lookup::find_lists;
use super::stored::GramIndex;
use crate::alphabet::{Equality, Pattern};
use crate::index::pieces::{Partitioner, Piece};
use crate::index::{PlanRequest, Tolerance};
use crate::testing::{random_bytes, segment_of, store_of};
use crate::*;

/// The text of the examples in Navarro and Salmela's paper. Its `$` is the separator here.
const EXAMPLE: &str = "aaabaabbaa";

/// Each list's prefix and its positions, counted from 1 as in the paper.
fn vocabulary(index: Index) -> Vec<(String, Vec<u64>)> {
    let segment = segment_of(Alphabet::Text, index.clone(), &[EXAMPLE]);
    let (stored, reader) = (GramIndex::open(index.kind(), &segment).unwrap(), &mut segment.reader());
    let entry = |number| {
        let (key, list) = stored.dictionary.entry(reader, &mut stored.dictionary.cursor(), number).unwrap();
        let mut positions = Vec::new();
        gramstore_postings::ListCursor::new(&list).next_values(reader, &stored.lists, 11, &mut positions).unwrap();
        let prefix = String::from_utf8_lossy(&key.to_be_bytes()).replace('\0', "").replace('\n', "$");
        (prefix, positions.iter().map(|position| position + 1).collect())
    };
    (0..stored.list_count).map(entry).collect()
}

fn table(rows: &[(&str, &[u64])]) -> Vec<(String, Vec<u64>)> {
    rows.iter().map(|(prefix, positions)| (prefix.to_string(), positions.to_vec())).collect()
}

#[test]
fn the_bigram_index_of_the_papers_figure_1() {
    let want =
        table(&[("$$", &[11]), ("a$", &[10]), ("aa", &[1, 2, 5, 9]), ("ab", &[3, 6]), ("ba", &[4, 8]), ("bb", &[7])]);
    assert_eq!(vocabulary(Index::new(IndexKind::Qgram).with(Parameter::Q, 2)), want);
}

#[test]
fn the_prefix_free_index_of_the_papers_figure_3a() {
    let want = table(&[
        ("$", &[11]),
        ("a$", &[10]),
        ("aa$", &[9]),
        ("aaa", &[1]),
        ("aab", &[2, 5]),
        ("ab", &[3, 6]),
        ("b", &[4, 7, 8]),
    ]);
    assert_eq!(vocabulary(Index::new(IndexKind::PrefixFree).with(Parameter::Alpha, 3)), want);
}

/// The paper files positions 1 and 9 under `aa`. Here a coalesced list goes under the first of its prefixes.
#[test]
fn the_prefix_coalesced_index_of_the_papers_figure_3b() {
    let want = table(&[
        ("$", &[11]),
        ("a$", &[10]),
        ("aa$", &[1, 9]),
        ("aab", &[2, 5]),
        ("ab", &[3, 6]),
        ("ba", &[4, 8]),
        ("bb", &[7]),
    ]);
    assert_eq!(vocabulary(Index::new(IndexKind::PrefixCoalesced).with(Parameter::Alpha, 2)), want);
}

#[test]
fn the_papers_abbab_starts_at_3_and_6_with_one_edit() {
    for kind in [IndexKind::Qgram, IndexKind::PrefixFree, IndexKind::PrefixCoalesced] {
        let index = Index::new(kind).with(kind.parameters()[0], 2);
        let store = store_of(&Options::new(), &Config::new(Alphabet::Text).with_indexes([index]), &[EXAMPLE]);
        let query = Query::new("abbab").edits(1).report(Report::Starts).method(Method::Partition);
        let rows = store.snapshot().unwrap().search(&query).unwrap();
        assert_eq!(rows.map(|row| row.unwrap().start() + 1).collect::<Vec<_>>(), [3, 6], "{kind}");
    }
}

/// The least sum of positions over every choice of `count` disjoint pieces.
fn least_sum(text: &[u8], pattern: &[u8], count: usize, depth: usize) -> f64 {
    if count == 0 || pattern.is_empty() {
        return if count == 0 { 0.0 } else { f64::INFINITY };
    }
    let with_piece = |size: usize| {
        let positions = text.windows(size).filter(|window| *window == &pattern[..size]).count();
        positions as f64 + least_sum(text, &pattern[size..], count - 1, depth)
    };
    (1..=depth.min(pattern.len())).map(with_piece).fold(least_sum(text, &pattern[1..], count, depth), f64::min)
}

#[test]
fn partitioning_finds_the_least_sum_of_all_choices() {
    let random = &mut fastrand::Rng::with_seed(1);
    let text = random_bytes(random, b"aaabbc", 3000);
    let segment = segment_of(Alphabet::Text, Index::new(IndexKind::Qgram).with(Parameter::Q, 4), &[&text]);
    for count in (1..=4).cycle().take(40) {
        let own = random_bytes(random, b"abc", 9);
        let pattern = Pattern::new(&own, Equality::new(Alphabet::Text, false, &[]));
        let reader = &mut segment.reader();
        let mut request = PlanRequest::for_test(&segment, reader, &pattern, Tolerance::new(&pattern, 0, false, 1));
        let stored = GramIndex::open(IndexKind::Qgram, &segment).unwrap();
        let mut counts = Counts::estimate(&stored, &mut request).unwrap();
        counts.look_up(&stored, &mut request, 1).unwrap();
        let sum: f64 = Partitioner::new(&counts.postings).best_pieces(count).iter().map(|piece| counts.of(piece)).sum();
        assert_eq!(sum, least_sum(&text, &own, count, 4));
    }
}

#[test]
fn planning_a_long_degenerate_pattern_reads_few_pages() {
    let random = &mut fastrand::Rng::with_seed(1);
    let segment =
        segment_of(Alphabet::Dna, Index::new(IndexKind::PrefixCoalesced), &[random_bytes(random, b"ACGT", 300_000)]);
    let stored = GramIndex::open(IndexKind::PrefixCoalesced, &segment).unwrap();
    let pattern = Pattern::new(&[b'N'; 10_000], Equality::new(Alphabet::Dna, false, &[]));
    let reader = &mut segment.reader();
    let mut request = PlanRequest::for_test(&segment, reader, &pattern, Tolerance::new(&pattern, 1500, false, 1));
    let mut counts = Counts::estimate(&stored, &mut request).unwrap();
    let (before, shortest) = (request.reader.stats(), counts.sketch_depth + 1);
    counts.look_up(&stored, &mut request, shortest).unwrap();
    assert_eq!(request.reader.stats(), before);
    let pieces: Vec<Piece> = (0..9_000).map(|start| Piece { start, length: 9, errors: 0 }).collect();
    assert!(find_lists(reader, &stored.dictionary, &pattern, &pieces, true).unwrap().len() < 250_000);
}
