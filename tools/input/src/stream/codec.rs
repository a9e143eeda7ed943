//! The compression formats. Faults of a compressed stream are `InvalidData` errors.

use std::io::{self, ErrorKind};

pub(super) const MAGIC_LENGTH: usize = 16;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Codec {
    Gzip,
    Bgzip,
    Zstd,
    Xz,
    Bzip2,
}

impl Codec {
    /// Recognises a stream by its first [`MAGIC_LENGTH`] bytes.
    pub fn of(head: &[u8]) -> Option<Self> {
        match head {
            [0x1f, 0x8b, 8, 4, _, _, _, _, _, _, 6, 0, b'B', b'C', ..] => Some(Self::Bgzip),
            [0x1f, 0x8b] | [0x1f, 0x8b, 8, ..] => Some(Self::Gzip),
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Some(Self::Zstd),
            [0xfd, b'7', b'z', b'X', b'Z', ..] => Some(Self::Xz),
            // Text can start with "BZh9" too, so the mark of the first block or of the end must follow.
            [b'B', b'Z', b'h', b'1'..=b'9', rest @ ..] => [b"1AY&SY", b"\x17\x72\x45\x38\x50\x90"]
                .iter()
                .any(|mark| rest.iter().zip(*mark).all(|(a, b)| a == b))
                .then_some(Self::Bzip2),
            _ => None,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Gzip => "gzip",
            Self::Bgzip => "bgzip",
            Self::Zstd => "zstd",
            Self::Xz => "xz",
            Self::Bzip2 => "bzip2",
        }
    }

    /// The cargo feature that reads it.
    pub fn feature(self) -> &'static str {
        if self == Self::Bgzip { "gzip" } else { self.name() }
    }

    /// Rewords a decoder's error for the user.
    pub fn explain(self, error: io::Error) -> io::Error {
        if error.raw_os_error().is_some() {
            return error;
        }
        let name = self.name();
        let cause = error.to_string();
        invalid(if error.kind() == ErrorKind::UnexpectedEof {
            format!("the {name} data is cut short; copy or download the file again")
        } else if cause.contains("memory") {
            format!("the {name} data needs more than 128 MiB to unpack; unpack it with {name} and pipe it in")
        } else {
            format!("the {name} data is damaged ({cause}); copy or download the file again")
        })
    }
}

pub(super) fn invalid(problem: String) -> io::Error {
    io::Error::new(ErrorKind::InvalidData, problem)
}
