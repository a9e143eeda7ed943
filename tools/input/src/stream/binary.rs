//! Recognises files that are not text.

use super::codec::Codec;

pub(crate) struct Binary {
    pub kind: &'static str,
    pub advice: &'static str,
}

const UNPACK: &str = "unpack it first, or ";
const EXPORT: &str = "save it as CSV or plain text first, or ";

/// Archives and documents, which are named as such and need not hold a NUL early on.
pub(super) fn by_signature(head: &[u8]) -> Option<Binary> {
    let starts = |magic: &[u8]| head.starts_with(magic);
    let holds = |text: &[u8]| memchr::memmem::find(head, text).is_some();
    let (kind, advice) = match () {
        () if starts(b"PK\x03\x04") && (holds(b"[Content_Types].xml") || holds(b"vnd.oasis.opendocument")) => {
            ("a spreadsheet or office document", EXPORT)
        }
        () if starts(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1") => ("a spreadsheet or office document", EXPORT),
        () if starts(b"PK\x03\x04") || starts(b"PK\x05\x06") => ("a zip archive", UNPACK),
        () if matches!(head.get(257..265), Some(b"ustar\x0000" | b"ustar  \0")) => ("a tar archive", UNPACK),
        () if starts(b"7z\xbc\xaf\x27\x1c") => ("a 7z archive", UNPACK),
        () if starts(b"Rar!\x1a\x07") => ("a rar archive", UNPACK),
        () if starts(b"\x04\x22\x4d\x18") => ("compressed with lz4", UNPACK),
        () if starts(b"\x1f\x9d") => ("compressed with compress", UNPACK),
        () if Codec::of(head).is_some() => ("compressed twice", UNPACK),
        () if starts(b"%PDF-1.") || starts(b"%PDF-2.") => ("a PDF document", "extract its text first, or "),
        () if starts(b"BAM\x01") => ("a BAM file", "convert it to FASTA or FASTQ first, or "),
        () => return None,
    };
    Some(Binary { kind, advice })
}

/// Judges decoded text, in which a NUL no longer comes from UTF-16. Logs and database exports have a stray one.
pub(super) fn by_content(head: &[u8]) -> Option<Binary> {
    memchr::memchr(0, head)?;
    let controls = head.iter().filter(|byte| matches!(byte, 0..=6 | 0x0e..=0x19)).count();
    (controls * 1000 > head.len()).then_some(Binary { kind: "data with NUL bytes", advice: "" })
}
