//! The gramstore command: bulk-load text, protein or DNA, and find every match with up to k edits.

fn main() {}
