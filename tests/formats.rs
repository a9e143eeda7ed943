//! The shapes of rows.

use crate::support::{Sandbox, bases};

#[test]
fn each_format_gives_the_same_row() {
    let sandbox = Sandbox::with_store("a.fa", ">r1\nGCTACAGTTCCCCC\n", "");
    let rows = |format| sandbox.ok(&format!("search s AACCGTAG -k 1 --format {format}")).out;
    let header = "pat_id,text_id,cost,strand,start,end,match_region,cigar\n";
    assert_eq!(rows("text"), "r1  1-9 (-)  cost 1  G[CTACAGTT]CCCCC\n");
    assert_eq!(rows("tsv"), format!("{header}pattern,r1,1,-,1,9,CTACAGTT,4=1X3=\n").replace(',', "\t"));
    assert_eq!(rows("csv"), format!("{header}\"pattern\",\"r1\",1,-,1,9,\"CTACAGTT\",4=1X3=\n"));
    assert_eq!(rows("bed"), "r1\t1\t9\tpattern\t1\t-\n");
    let object = concat!(
        r#"{"pat_id":"pattern","text_id":"r1","cost":1,"strand":"-","start":1,"end":9,"#,
        r#""match_region":"CTACAGTT","cigar":"4=1X3="}"#,
    );
    assert_eq!(rows("jsonl"), format!("{object}\n"));
}

#[test]
fn stored_text_breaks_no_format() {
    let text = "=a\t\"\\\r\n\x1b[2J\u{202e}";
    let sandbox = Sandbox::with_store("@a", text, "--records file --encoding utf-8");
    let rows = |format| sandbox.ok(&format!("search s '{text}' --format {format}")).out;
    assert_eq!(rows("text"), "@a  0-14  cost 0  [=a\\t\"\\\\r\\n\\x1b[2J\\u{202e}]\n");
    assert!(rows("tsv").ends_with("\t=a\\t\"\\\\\\r\\n\x1b[2J\u{202e}\t12=\n"));
    assert!(rows("csv").ends_with("\"'@a\",0,+,0,14,\"'=a\t\"\"\\\r\n\x1b[2J\u{202e}\",12=\n"));
    assert_eq!(serde_json::from_str::<serde_json::Value>(&rows("jsonl")).unwrap()["match_region"], text);
}

#[test]
fn context_is_short_whole_characters_of_the_line() {
    let sandbox = Sandbox::with_store("a", "above\r\n一二三四五 elm 六七八\r\nbelow", "--records file");
    assert_eq!(sandbox.ok("search s elm").out, "a  23-26  cost 0  一二三四五 [elm] 六七八\n");
    assert_eq!(sandbox.ok("search s elm --context 3").out, "a  23-26  cost 0  ...四五 [elm] 六七...\n");

    let chromosome = bases(1, 300_000);
    let sandbox = Sandbox::with_store("a.fa", format!(">chr\n{chromosome}"), "");
    let part = |start: usize, length: usize| &chromosome[start..start + length];
    let (left, head, tail, right) = (part(990, 10), part(1000, 120), part(10_880, 120), part(11_000, 10));
    let row = format!("chr  1000-11000 (+)  cost 0  ...{left}[{head}...{tail}]{right}...\n");
    assert_eq!(sandbox.ok(&format!("search s {}", part(1000, 10_000))).out, row);
}

#[test]
fn colour_replaces_the_brackets() {
    let sandbox = Sandbox::with_store("a", "an elm\n", "");
    let row = "\x1b[35ma:1\x1b[0m  \x1b[32m3-6  cost 0\x1b[0m  an \x1b[1;31melm\x1b[0m\n";
    assert_eq!(sandbox.ok("search s elm --color always").out, row);
}

#[test]
fn an_alignment_lines_up_wide_characters_and_the_minus_strand() {
    let alignment = |sandbox: Sandbox, search| {
        let shown = sandbox.ok(&format!("search s --show-alignment {search}")).out;
        shown.lines().skip(1).take(3).map(|line| line[11..].to_owned()).collect::<Vec<_>>()
    };
    let text = Sandbox::with_store("a", "ab図書館cdxef\n", "");
    assert_eq!(alignment(text, "-k 3 ab図y館zcdef"), ["ab図y 館zcd-ef", "|||   |  || ||", "ab図書館-cdxef"]);
    let dna = Sandbox::with_store("a.fa", ">r1\nGCTACAGTTCCCCC\n", "");
    assert_eq!(alignment(dna, "-k 1 AACCGTAG"), ["CTACGGTT", "|||| |||", "CTACAGTT"]);
}
