//! Tests of the whole engine against plain models of it.

mod crashes;
mod damage;
mod fixture;
mod growth;
mod hosting;
mod model;
mod oracle;
mod search;
mod support;
mod tamper;
mod tampering;
