//! The `passages` command.

use crate::support::{Sandbox, bases, genome};

/// The second of three records holds the pattern at 2000, with its first third moved to the end.
fn strains(flags: &str) -> (Sandbox, String) {
    let text = bases(1, 5000);
    (Sandbox::with_store("g.fa", genome(3, 5000), flags), [&text[2400..2600], &text[2000..2400]].concat())
}

#[test]
fn the_manuals_example_scores_two_in_every_format() {
    let sandbox = Sandbox::with_store("a", "cdab\nabcd\nab\n", "--index esp");
    let cases = [
        ("text", "a:2  0-4  score 0  [abcd]\na:1  0-4  score 2  [cdab]\n"),
        ("tsv", "pat_id\ttext_id\tscore\tstart\tend\npattern\ta:2\t0\t0\t4\npattern\ta:1\t2\t0\t4\n"),
        ("csv", "pat_id,text_id,score,start,end\n\"pattern\",\"a:2\",0,0,4\n\"pattern\",\"a:1\",2,0,4\n"),
        ("bed", "a:2\t0\t4\tpattern\t0\t+\na:1\t0\t4\tpattern\t2\t+\n"),
    ];
    for (format, out) in cases {
        assert_eq!(sandbox.ok(&format!("passages s abcd --top 5 --format {format}")).out, out);
    }
    assert_eq!(
        sandbox.ok("passages s abcd --max-score 1 --format jsonl").out,
        "{\"pat_id\":\"pattern\",\"text_id\":\"a:2\",\"score\":0,\"start\":0,\"end\":4}\n"
    );
}

#[test]
fn a_moved_block_is_found_with_any_index_and_method() {
    let mut outputs = Vec::new();
    for (index, method) in [("esp", "auto"), ("esp", "scan"), ("none", "auto"), ("qgram,esp", "auto")] {
        let (sandbox, pattern) = strains(&format!("--index {index}"));
        let search = |flags| sandbox.ok(&format!("passages s {pattern} --method {method} --format tsv {flags}")).out;
        outputs.push([search("--top 3"), search("--max-score 150")]);
        sandbox.ok("check s");
    }
    assert!(outputs.iter().all(|output| *output == outputs[0]));
    let rows: Vec<Vec<&str>> = outputs[0][0].lines().skip(1).map(|row| row.split('\t').collect()).collect();
    let number = |row: usize, column: usize| rows[row][column].parse::<u32>().unwrap();
    assert_eq!((rows.len(), rows[0][1], number(0, 4) - number(0, 3)), (3, "r1", 600));
    assert!(number(0, 3).abs_diff(2000) < 30 && number(0, 2) < 150 && number(1, 2) > 450, "{rows:?}");
}

#[test]
fn the_grammar_follows_updates() {
    let (sandbox, pattern) = strains("--index esp");
    let best = || sandbox.ok(&format!("passages s {pattern} --top 1 --format bed")).out;
    let before = best();
    sandbox.write("more.fa", format!(">copy\n{pattern}\n")).ok("add s more.fa");
    assert_eq!(best(), "copy\t0\t600\tpattern\t0\t+\n");
    for step in ["remove s copy", "compact s"] {
        sandbox.ok(step);
        assert_eq!(best(), before);
    }
}

#[test]
fn counts_silence_and_hints_have_the_status_of_grep() {
    let sandbox = Sandbox::with_store("a", "cdab\nabcd\n", "--index esp");
    sandbox.write("p", "wxyz\nabcd\n");
    let cases = [
        ("-f p --max-score 2 -c", 0, "2\n", ""),
        ("-f p --max-score 0", 0, "2  a:2  0-4  score 0  [abcd]\n", ""),
        ("-f p --max-score 2 -q --format tsv", 0, "", ""),
        ("wxyz --max-score 2 -q", 1, "", ""),
        ("wxyz --max-score 2 -c", 1, "0\n", "even an exact copy"),
        ("abcdefgh --top 1", 1, "", "--records file"),
        ("abcd --top 0", 1, "", ""),
        ("-f p --top 2 -c --stats", 0, "4\n", "rows 4, candidates"),
    ];
    for (search, code, out, err) in cases {
        let run = sandbox.run(&format!("passages s {search}"));
        assert_eq!((run.code, &*run.out, run.err.is_empty()), (Some(code), out, err.is_empty()), "{search}");
        assert!(run.err.contains(err), "{search}: {}", run.err);
    }
}

#[test]
fn senseless_searches_are_refused() {
    let sandbox = Sandbox::with_store("a", "abcd\n", "");
    sandbox.refuses("passages s abcd", "required");
    sandbox.refuses("passages s abcd --top 1 --max-score 9", "cannot be used with");
    sandbox.refuses("passages s abcd --top 1 --method join", "invalid value");
    sandbox.refuses("passages s '' --top 1 --format tsv", "empty");
    sandbox.refuses(&format!("passages s {} --top 1", "a".repeat(32_001)), "limit");
}

#[test]
fn search_moves_is_another_name_for_the_command() {
    let sandbox = Sandbox::with_store("a", "cdab\n", "--index esp");
    assert_eq!(sandbox.ok("search-moves s abcd --top 1").out, "a:1  0-4  score 2  [cdab]\n");
    assert_eq!(sandbox.ok("man search-moves").out, sandbox.ok("man passages").out);
}
