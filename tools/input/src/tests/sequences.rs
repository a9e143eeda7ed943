use super::support::{assert_refused, plain, records};
use crate::SequenceSample;

#[test]
fn fasta_is_read_however_it_was_saved() {
    let clean = ">w1\tfirst one\nAACcg\nU-N*\n>empty\n>w1\nGA\n";
    for content in [
        clean.to_owned(),
        clean.replace('\n', "\r\n"),
        clean.replace('\n', "\r"),
        clean.replace('\n', " \n\n"),
        format!("\u{feff}\n{}", clean.trim_end()),
        format!("; a comment\n{clean}"),
    ] {
        for name in ["a.fa", "unnamed"] {
            assert_eq!(
                records(name, &content, &plain()),
                ["w1 (first one)=AACcgU-N*", "empty=", "w1=GA"],
                "{content:?}"
            );
        }
    }
    assert_eq!(records("a.fa", "> spaced name\nAC GT\n>\nTT", &plain()), ["spaced (name)=ACGT", ":3=TT"]);
    assert_eq!(records("a.txt", ">p1\nMKW\n", &plain()), ["p1=MKW"]);
}

#[test]
fn malformed_fasta_is_named_by_line() {
    assert_refused("a.fa", "\nACGT\n>r1\nAC\n", &plain(), "a.fa:2: FASTA starts with");
    assert_refused("a.FASTA", ">r1\nACGT\nAC>r2\nGG\n", &plain(), "a.FASTA:3: '>' inside a sequence");
    for position in 1..40 {
        assert_refused(
            "a.fa",
            format!(">r\n{}[{}", "Z".repeat(position), "a".repeat(39 - position)),
            &plain(),
            "a.fa:2: '['",
        );
    }
    assert_refused("a", ">r1\nACGTACGTACGT\nAC!\n", &plain(), "a:3: '!'");
}

#[test]
fn names_and_descriptions_have_a_limit() {
    let longest = "n".repeat(65_535);
    assert!(records("a.fa", format!(">{longest} {longest}\nA"), &plain()) == [format!("{longest} ({longest})=A")]);
    assert_refused("a.fa", format!(">a\n>{longest}n\nA"), &plain(), "a.fa:2: the name is longer");
    assert_refused("a.fa", format!(">a {longest}n\nA"), &plain(), "a.fa:1: the description is longer");
    let options = plain().text_field("t").name_field("n");
    assert_refused("a.csv", format!("t,n\nx,{longest}n"), &options, "a.csv:2: the name is longer");
    assert_refused("a.jsonl", format!("{{\"t\":1,\"n\":\"{longest}n\"}}"), &options, "a.jsonl:1: the name is longer");
}

#[test]
fn fastq_qualities_may_look_like_headers() {
    let content = "@r1\nACGGTCAT\n+\n@IIIIIII\n@none\n\n+\n\n@r2 x\nTTAC\nGGTC\n+r2 x\n+III\n@III";
    for name in ["a.fq", "unnamed"] {
        assert_eq!(records(name, content, &plain()), ["r1=ACGGTCAT", "none=", "r2 (x)=TTACGGTC"]);
    }
}

#[test]
fn malformed_fastq_is_named_by_line() {
    assert_refused("a.fq", "@a\nAC\n+\nII\n@b\nACGT\n+\nII", &plain(), "a.fq:5: the file ends");
    assert_refused("a.fq", "@a\nACGT\n+\nIII\n@b\nAC\n+\nII\n", &plain(), "a.fq:4: the qualities do not number 4");
    assert_refused("a.fq", "@a\nAC\n+\nII\nAC\n", &plain(), "a.fq:5: a FASTQ record starts");
}

#[test]
fn nucleotides_are_told_from_amino_acids() {
    let is_dna = |parts: &[&str]| {
        let mut sample = SequenceSample::default();
        parts.iter().for_each(|part| sample.add(part.as_bytes()));
        sample.looks_like_dna()
    };
    for dna in ["GATTACA", "acguuagc", "AC--GT..A", "GTGYCAGCMGCCGCGGTAA", "GGACTACHVGGGTWTCTAAT", "NNNN"] {
        assert!(is_dna(&[dna]), "{dna}");
    }
    for other in ["MKWVTF", "SIINFEKL", "RGD", "GATCAE", "MSTNK", "DYKDDDDK", "XXXX", ""] {
        assert!(!is_dna(&[other]), "{other}");
    }
    let masked = "N".repeat(3 << 20);
    assert!(is_dna(&[&masked, "ACGT"]));
    assert!(!is_dna(&[&masked, "MKLLE"]));
    assert!(is_dna(&[&"ACGT".repeat(1 << 18), &"L".repeat(1 << 20)]), "a full sample takes no more");
}
