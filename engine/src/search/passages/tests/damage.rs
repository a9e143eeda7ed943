//! Grammars that are wrong under valid checksums.

use fastrand::Rng;
use gramstore_pagefile::{PAGE_SIZE, write_checksum};

use super::oracle::{config, moved, rows};
use crate::segment::Segment;
use crate::testing::random_bytes;
use crate::{Alphabet, Error, Options, PassageQuery, Store};

#[test]
fn a_garbled_grammar_fails_its_check_or_changes_no_row_and_never_panics() {
    let (random, folder) = (&mut Rng::with_seed(9), tempfile::tempdir().unwrap());
    let pattern = random_bytes(random, &["a", "b", "c", "\u{e9}"], 60);
    let mut writer = Options::new().load(folder.path(), &config(Alphabet::Text)).unwrap();
    for number in 0..6 {
        writer.add(number.to_string(), moved(random, &pattern, number / 2).concat().repeat(1 + number % 3)).unwrap();
    }
    writer.commit().unwrap();
    let queries = [PassageQuery::new(pattern.concat()).max_score(30), PassageQuery::new(pattern.concat()).top(2)];
    let snapshot = Store::open(folder.path()).unwrap().snapshot().unwrap();
    let expected = queries.each_ref().map(|query| rows(&mut snapshot.passages(query).unwrap()));
    let segment = snapshot.scope().segments[0].segment.clone();
    let pages: Vec<u64> = segment.footer.sections.iter().filter(|s| s.owner > 0).map(|s| s.extent.first_page).collect();
    let (id, path) = (segment.id, folder.path().join(Segment::file_name(segment.id)));
    drop((writer, snapshot, segment));

    let (sound, mut noticed) = (std::fs::read(&path).unwrap(), [0; 2]);
    for _ in 0..1500 {
        let (mut bytes, number) = (sound.clone(), pages[random.usize(..pages.len())]);
        let page = &mut bytes.as_chunks_mut::<PAGE_SIZE>().0[number as usize];
        let used = page[..PAGE_SIZE - 4].iter().rposition(|&byte| byte > 0).unwrap();
        let limit = if random.u8(..4) == 0 { used.min(52) } else { used };
        page[random.usize(..=limit)] ^= 1 << random.u8(..8);
        write_checksum(id, number, page);
        std::fs::write(&path, bytes).unwrap();

        let store = Store::open(folder.path()).unwrap();
        let is_sound = store.check().unwrap().is_empty();
        noticed[0] += usize::from(!is_sound);
        for (query, expected) in queries.iter().zip(&expected) {
            let mut passages = store.snapshot().unwrap().passages(query).unwrap();
            if is_sound {
                assert_eq!(&rows(&mut passages), expected);
            } else if let Some(error) = passages.find_map(Result::err) {
                assert!(matches!(error, Error::Damaged { .. }), "{error}");
                noticed[1] += 1;
            }
        }
    }
    assert!(noticed[0] > 1000 && noticed[1] > 100, "{noticed:?}");
}
