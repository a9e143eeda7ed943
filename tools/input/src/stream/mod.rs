//! From the bytes of a file to blocks of UTF-8: decompression, then decoding.

mod binary;
mod charset;
mod decoder;
mod decompress;
mod guess;
mod lookahead;
mod text;

pub(crate) use charset::Charset;
pub(crate) use text::{Decoding, Opened, TextStream};
