//! Undoes gzip, zstd, xz and bzip2, member after member. Faults of the stream are `InvalidData` errors.

use std::io::{self, BufRead, ErrorKind, Read};

use bzip2::bufread::BzDecoder;
use flate2::bufread::GzDecoder;
use liblzma::bufread::XzDecoder;

use super::lookahead::Lookahead;

/// 128 MiB, which is what `zstd --long` and `zstd -22` use, and twice the dictionary of `xz -9`.
const MAX_WINDOW_LOG: u32 = 27;
const XZ_MEMORY: u64 = (1 << MAX_WINDOW_LOG) + (4 << 20);
const MAGIC_LENGTH: usize = 16;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Codec {
    Gzip,
    Bgzip,
    Zstd,
    Xz,
    Bzip2,
}

impl Codec {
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

    fn name(self) -> &'static str {
        match self {
            Self::Gzip => "gzip",
            Self::Bgzip => "bgzip",
            Self::Zstd => "zstd",
            Self::Xz => "xz",
            Self::Bzip2 => "bzip2",
        }
    }

    fn explain(self, error: io::Error) -> io::Error {
        if error.raw_os_error().is_some() {
            return error;
        }
        let (name, cause) = (self.name(), error.to_string());
        invalid(if error.kind() == ErrorKind::UnexpectedEof {
            format!("the {name} data is cut short; copy or download the file again")
        } else if cause.contains("memory") {
            format!("the {name} data needs more than 128 MiB to unpack; unpack it with {name} and pipe it in")
        } else {
            format!("the {name} data is damaged ({cause}); copy or download the file again")
        })
    }
}

enum Member<R> {
    Plain(Lookahead<R>),
    Gzip(Box<GzDecoder<Lookahead<R>>>),
    Zstd(zstd::Decoder<'static, Lookahead<R>>),
    Xz(XzDecoder<Lookahead<R>>),
    Bzip2(BzDecoder<Lookahead<R>>),
    Ended,
}

pub(super) struct Decompressor<R> {
    member: Member<R>,
    codec: Option<Codec>,
    member_has_data: bool,
}

impl<R: Read> Decompressor<R> {
    pub fn new(source: R) -> io::Result<Self> {
        let mut source = Lookahead::new(source);
        let codec = Codec::of(source.peek(MAGIC_LENGTH)?);
        Self::starting(codec, source)
    }

    fn starting(codec: Option<Codec>, source: Lookahead<R>) -> io::Result<Self> {
        let member = match codec {
            None => Member::Plain(source),
            Some(Codec::Gzip | Codec::Bgzip) => Member::Gzip(Box::new(GzDecoder::new(source))),
            Some(Codec::Zstd) => {
                let mut decoder = zstd::Decoder::with_buffer(source)?.single_frame();
                decoder.window_log_max(MAX_WINDOW_LOG)?;
                Member::Zstd(decoder)
            }
            Some(Codec::Xz) => {
                Member::Xz(XzDecoder::new_stream(source, liblzma::stream::Stream::new_stream_decoder(XZ_MEMORY, 0)?))
            }
            Some(Codec::Bzip2) => Member::Bzip2(BzDecoder::new(source)),
        };
        Ok(Self { member, codec, member_has_data: false })
    }

    fn next_member(&mut self, ended: Codec) -> io::Result<()> {
        let mut source = match std::mem::replace(&mut self.member, Member::Ended) {
            Member::Gzip(decoder) => decoder.into_inner(),
            Member::Zstd(decoder) => decoder.finish(),
            Member::Xz(decoder) => decoder.into_inner(),
            Member::Bzip2(decoder) => decoder.into_inner(),
            Member::Plain(_) | Member::Ended => return Ok(()),
        };
        while let padding @ 1.. = source.fill_buf()?.iter().take_while(|&&byte| byte == 0).count() {
            source.consume(padding);
        }
        let rest = source.peek(MAGIC_LENGTH)?;
        match Codec::of(rest) {
            Some(codec) => *self = Self::starting(Some(codec), source)?,
            None if !rest.is_empty() => {
                let name = ended.name();
                return Err(invalid(format!("other bytes follow the {name} data; the file is cut or was appended to")));
            }
            // An interrupted bgzip leaves whole members, and only the lack of the empty last one shows it.
            None if ended == Codec::Bgzip && self.member_has_data => {
                return Err(ended.explain(ErrorKind::UnexpectedEof.into()));
            }
            None => {}
        }
        Ok(())
    }
}

impl<R: Read> Read for Decompressor<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        loop {
            let result = match &mut self.member {
                Member::Plain(source) => source.read(out),
                Member::Gzip(decoder) => decoder.read(out),
                Member::Zstd(decoder) => decoder.read(out),
                Member::Xz(decoder) => decoder.read(out),
                Member::Bzip2(decoder) => decoder.read(out),
                Member::Ended => return Ok(0),
            };
            let Some(codec) = self.codec else { return result };
            let count = result.map_err(|error| codec.explain(error))?;
            self.member_has_data |= count > 0;
            if count > 0 || out.is_empty() {
                return Ok(count);
            }
            self.next_member(codec)?;
        }
    }
}

fn invalid(problem: String) -> io::Error {
    io::Error::new(ErrorKind::InvalidData, problem)
}
