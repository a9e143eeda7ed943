//! The manual's examples print what it says.

use std::path::Path;
use std::process::Command;

use crate::support::{BINARY, Run, Sandbox};

#[test]
fn the_examples_hold() {
    check_examples(include_str!("../docs/manual.md"));
    check_examples(include_str!("../docs/similar.md"));
    check_examples(include_str!("../docs/passages.md"));
}

/// Runs a page's `console` blocks in order, in an empty directory.
fn check_examples(page: &str) {
    let sandbox = Sandbox::new();
    let path = format!("{}:{}", Path::new(BINARY).parent().unwrap().display(), std::env::var("PATH").unwrap());
    let blocks = page.split("```console\n").skip(1);
    let transcript: String = blocks.map(|block| block.split("```").next().unwrap()).collect();
    let examples: Vec<_> = transcript.split("$ ").filter_map(|example| example.split_once('\n')).collect();
    assert!(examples.len() >= 3);
    for (line, expected) in examples {
        let output = Command::new("sh").args(["-c", line]).env("PATH", &path).current_dir(sandbox.path("")).output();
        let run = Run::from(output.unwrap());
        assert_eq!((run.code, &*run.out), (Some(0), expected), "{line}: {}", run.err);
    }
}
