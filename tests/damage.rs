//! What the commands make of a damaged store.

use std::fs;

use crate::support::{Sandbox, bases, genome};

/// Flips a byte of the third page of text.
fn damage(sandbox: &Sandbox) {
    let segment = &sandbox.segments("s")[0];
    let mut bytes = fs::read(segment).unwrap();
    bytes[2 * 4096 + 99] ^= 1;
    fs::write(segment, bytes).unwrap();
}

#[test]
fn search_and_check_name_the_page() {
    let sandbox = Sandbox::with_store("a.fa", genome(40, 999), "");
    damage(&sandbox);
    sandbox.refuses("search s GGGGGGGGGGGGGGGGGGGG --method scan", "damaged at page 2");
    sandbox.refuses("check s", "1 problem");
    assert!(sandbox.run("check s").err.contains(".seg is damaged at page 2"));
    fs::write(sandbox.path("s/manifest"), [7; 4096]).unwrap();
    sandbox.refuses("check s", "s is damaged");
}

#[test]
fn export_saves_the_other_records_and_names_the_lost() {
    let sandbox = Sandbox::with_store("a.fa", genome(40, 999), "");
    let mut records = sandbox.records("s");
    damage(&sandbox);
    let export = sandbox.run("export s");
    let lost: Vec<&str> = export.err.lines().filter_map(|line| line.strip_prefix("lost ")).collect();
    assert_eq!((export.code, &lost[..]), (Some(2), &["r32", "r33", "r34", "r35", "r36", "r37", "r38", "r39"][..]));
    sandbox.pipe("build t -", &export.bytes);
    records.retain(|record| !lost.contains(&record.split('=').next().unwrap()));
    assert_eq!(sandbox.records("t"), records);
}

#[test]
fn export_saves_a_long_record_around_its_damage() {
    let chromosome = bases(0, 1_200_000);
    let sandbox = Sandbox::with_store("a.fa", format!(">chr\n{chromosome}"), "--index none");
    damage(&sandbox);
    let export = sandbox.run("export s");
    assert!(export.err.contains("lost bytes 31744-49152 of chr"), "{}", export.err);
    sandbox.pipe("build t -", &export.bytes);
    let parts =
        [format!("chr:0-31744={}", &chromosome[..31744]), format!("chr:49152-1200000={}", &chromosome[49152..])];
    assert!(sandbox.records("t") == parts);
}

#[test]
fn export_does_without_the_manifest() {
    let sandbox = Sandbox::with_store("a", "ash\nelm\n", "");
    fs::remove_file(sandbox.path("s/manifest")).unwrap();
    let export = sandbox.run("export s");
    assert_eq!(export.code, Some(2));
    sandbox.pipe("build t -", &export.bytes);
    assert_eq!(sandbox.records("t"), ["a:1=ash", "a:2=elm"]);
}
