//! The flags of `search`, alone and together.

use crate::support::{Sandbox, bases, genome};

fn trees() -> Sandbox {
    let sandbox = Sandbox::with_store("a", "birch and birch\nbitch\nlarch and elm\n", "");
    sandbox.write("p", "birch\nlurch\noak\n");
    sandbox
}

#[test]
fn rows_can_be_narrowed_for_each_pattern() {
    let sandbox = trees();
    assert_eq!(sandbox.rows("-f p -k 1").len(), 4);
    assert_eq!(sandbox.rows("-f p -k 1 --best"), ["a:1 0 + 0 5", "a:1 0 + 10 15", "a:3 1 + 0 5"]);
    assert_eq!(sandbox.rows("-f p -k 1 -m 1"), ["a:1 0 + 0 5", "a:3 1 + 0 5"]);
    assert!(sandbox.rows("birch -m 0").is_empty());
    assert_eq!(sandbox.rows("-f p --error-rate 20%"), sandbox.rows("-f p -k 1"));
    assert_eq!(sandbox.rows("-f p --error-rate 0.19"), sandbox.rows("-f p"));
}

#[test]
fn counts_names_and_silence_have_the_status_of_grep() {
    let sandbox = trees();
    let cases = [
        ("-f p -k 1 -c", 0, "4\n"),
        ("-f p -k 1 -c -m 1 --format tsv", 0, "2\n"),
        ("oak -c", 1, "0\n"),
        ("birch -k 1 -l", 0, "a:1\na:2\n"),
        ("-f p -k 2 -l", 0, "a:1\na:2\na:3\n"),
        ("-f p -k 2 -l -c", 0, "3\n"),
        ("birch -k 1 -l --best --format jsonl", 0, "{\"text_id\":\"a:1\"}\n"),
        ("-f p -q --format tsv", 0, ""),
        ("oak -q -c", 1, ""),
        ("oak", 1, ""),
    ];
    for (search, code, out) in cases {
        let run = sandbox.run(&format!("search s {search}"));
        assert_eq!((run.code, &*run.out, &*run.err), (Some(code), out, ""), "{search}");
    }
}

#[test]
fn rows_do_not_depend_on_the_means() {
    let sandbox = Sandbox::with_store("a.fa", genome(20, 3000), "--index qgram,2l,qsample");
    let pattern =
        |n: u64| bases(n % 20, 3000)[n as usize..][..if n.is_multiple_of(50) { 6 } else { 24 }].to_owned() + "\n";
    sandbox.write("p", (0..150).map(pattern).collect::<String>());
    let rows = |means: &str| sandbox.ok(&format!("search s -f p -k 1 --format tsv {means}")).out;
    let expected = rows("--threads 1 --method scan");
    assert!(expected.lines().count() > 1000);
    let methods = gramstore::Method::ALL.iter().map(|method| format!("--method {method}"));
    for means in
        methods.chain(["--threads 5", "--cache 0", "--cache 0 --cache-policy lru", "--direct"].map(String::from))
    {
        assert!(rows(&means) == expected, "{means}");
    }
}

#[test]
fn a_faulty_pattern_ends_the_search_after_the_rows_before_it() {
    let sandbox = trees();
    for (fault, place) in [(">short\ne\n", "p.fa:141"), (">bad\nel7\n", "p.fa:142")] {
        sandbox.write("p.fa", ">good\nelm\n".repeat(70) + fault + ">late\nelm\n");
        let run = sandbox.run("search s -f p.fa -k 1 --format bed --threads 2");
        assert_eq!((run.code, run.out), (Some(2), "a:3\t10\t13\tgood\t0\t+\n".repeat(70)));
        assert!(run.err.contains(place), "{}", run.err);
    }
}

#[test]
fn stats_plans_and_warnings_go_to_standard_error() {
    let sandbox = trees();
    let run = sandbox.ok("search s elm --stats --explain");
    assert_eq!(run.out, sandbox.ok("search s elm").out);
    assert!(run.err.contains("chosen") && run.err.contains("rows 1,"), "{}", run.err);
    sandbox.ok("build b a --alphabet bytes");
    assert!(sandbox.run("search b ELM -i").err.contains("-i has no effect"));
}

#[test]
fn what_cannot_be_searched_is_refused() {
    let sandbox = trees();
    sandbox.write("long", "x".repeat(32_001)).write("longer", "x".repeat(2 << 20));
    let cases = [
        ("abc -k 3 --format tsv", "k is 3"),
        ("''", "the pattern is empty"),
        ("-f absent", "absent"),
        ("-f long", "limit of 32000"),
        ("-f longer", "longer than 1 MiB"),
        ("elm --method 2l", "index 2l"),
        ("elm --error-rate 1", "below 1"),
        ("elm --cache lots", "512MiB"),
        ("elm --show-alignment --format bed", "--format text"),
        ("elm --alphabet dna", "--sync"),
    ];
    for (search, words) in cases {
        sandbox.refuses(&format!("search s {search}"), words);
    }
}

#[test]
fn a_bed_score_stops_at_1000_in_every_search() {
    let sandbox = Sandbox::with_store("a", "a".repeat(1200), "");
    let pattern = "a".repeat(100) + &"b".repeat(1100);
    for (command, flags) in [("search", "-k 1100 -m 1"), ("similar", "--top 1"), ("passages", "--top 1")] {
        let field = |format: &str, column: usize| {
            let out = sandbox.ok(&format!("{command} s {pattern} {flags} --format {format}")).out;
            out.lines().last().unwrap().split('\t').nth(column).unwrap().parse::<u32>().unwrap()
        };
        assert!(field("tsv", 2) > 1000, "{command}");
        assert_eq!(field("bed", 4), 1000, "{command}");
    }
}
