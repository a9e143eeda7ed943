use encoding_rs::{Encoding, UTF_8};

/// An encoding: those of the WHATWG Encoding Standard, and UTF-32.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Charset {
    Standard(&'static Encoding),
    Utf32 { big_endian: bool },
}

impl Charset {
    pub fn for_label(label: &str) -> Option<Self> {
        let label = label.trim().to_ascii_lowercase();
        let bare = label.replace(['-', '_', ' '], "");
        // Spellings from iconv, Python and Windows that the standard lacks.
        let alias = match bare.as_str() {
            "utf32" | "utf32le" => return Some(Self::Utf32 { big_endian: false }),
            "utf32be" => return Some(Self::Utf32 { big_endian: true }),
            "utf8sig" | "utf8bom" | "cp65001" => "utf-8",
            "utf16" | "utf16le" | "ucs2" => "utf-16le",
            "utf16be" => "utf-16be",
            "eucjp" => "euc-jp",
            "euckr" | "cp949" => "euc-kr",
            "shiftjis" | "cp932" => "shift_jis",
            "cp936" => "gbk",
            "cp950" => "big5",
            "cp874" => "windows-874",
            "macroman" => "macintosh",
            "latin9" => "iso-8859-15",
            other => other,
        };
        let known = |label: &str| Encoding::for_label_no_replacement(label.as_bytes());
        known(&label).or_else(|| known(&label.replace('_', "-"))).or_else(|| known(alias)).map(Self::Standard)
    }

    /// The encoding that a byte-order mark declares, and the length of the mark.
    pub fn for_mark(head: &[u8]) -> Option<(Self, usize)> {
        match head {
            [0xff, 0xfe, 0, 0, ..] => Some((Self::Utf32 { big_endian: false }, 4)),
            [0, 0, 0xfe, 0xff, ..] => Some((Self::Utf32 { big_endian: true }, 4)),
            // Tools that take the mark for text add another when they save.
            [0xef, 0xbb, 0xbf, 0xef, 0xbb, 0xbf, ..] => Some((Self::Standard(UTF_8), 6)),
            _ => Encoding::for_bom(head).map(|(encoding, length)| (Self::Standard(encoding), length)),
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Standard(encoding) => encoding.name(),
            Self::Utf32 { big_endian: false } => "UTF-32LE",
            Self::Utf32 { big_endian: true } => "UTF-32BE",
        }
    }
}
