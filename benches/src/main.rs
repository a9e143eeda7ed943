//! Measures gramstore and its disk I/O, beside its peers.

fn main() {}
