mod chunking;
#[cfg(all(feature = "gzip", feature = "zstd", feature = "xz", feature = "bzip2"))]
mod compression;
#[cfg(feature = "directories")]
mod directories;
#[cfg(feature = "encodings")]
mod encodings;
mod features;
mod patterns;
mod sequences;
mod support;
mod tables;
mod text;
