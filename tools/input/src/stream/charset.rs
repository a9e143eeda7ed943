//! The names and byte-order marks of encodings.

use super::encodings;

/// An encoding.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Charset {
    Utf8,
    Utf32 {
        big_endian: bool,
    },
    /// Another of the WHATWG Encoding Standard, by its name there.
    Other(&'static str),
}

impl Charset {
    pub const UTF_16LE: Self = Self::Other("UTF-16LE");
    pub const UTF_16BE: Self = Self::Other("UTF-16BE");
    pub const ISO_2022_JP: Self = Self::Other("ISO-2022-JP");
    pub const WINDOWS_1252: Self = Self::Other("windows-1252");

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
        let name = [label.as_str(), &label.replace('_', "-"), alias].into_iter().find_map(encodings::name_for_label)?;
        Some(if name == Self::Utf8.name() { Self::Utf8 } else { Self::Other(name) })
    }

    /// The encoding that a byte-order mark declares, and the length of the mark.
    pub fn for_mark(head: &[u8]) -> Option<(Self, usize)> {
        match head {
            [0xff, 0xfe, 0, 0, ..] => Some((Self::Utf32 { big_endian: false }, 4)),
            [0, 0, 0xfe, 0xff, ..] => Some((Self::Utf32 { big_endian: true }, 4)),
            // Tools that take the mark for text add another when they save.
            [0xef, 0xbb, 0xbf, 0xef, 0xbb, 0xbf, ..] => Some((Self::Utf8, 6)),
            [0xef, 0xbb, 0xbf, ..] => Some((Self::Utf8, 3)),
            [0xff, 0xfe, ..] => Some((Self::UTF_16LE, 2)),
            [0xfe, 0xff, ..] => Some((Self::UTF_16BE, 2)),
            _ => None,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Utf8 => "UTF-8",
            Self::Other(name) => name,
            Self::Utf32 { big_endian: false } => "UTF-32LE",
            Self::Utf32 { big_endian: true } => "UTF-32BE",
        }
    }
}
