//! Tests of the whole engine against plain models of it.

mod oracle;
mod search;
