//! What an export says of the store that it came from.

use gramstore::Alphabet;

use super::scanner::{JsonEvent, Scanner};
use crate::format::EXPORT_MARK;
use crate::record::malformed;

pub(super) const NORMALIZE_KEY: &[u8] = b"normalize";
pub(super) const NOT_NORMALIZED: &[u8] = b"none";

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Origin {
    pub alphabet: Alphabet,
    /// False only for `text` that was not normalised.
    pub nfc: bool,
}

impl Origin {
    /// Reads the first object of a file, as far as `head` goes. `None` if the file is no export.
    pub fn of(head: &[u8]) -> Option<Self> {
        let rest = head.strip_prefix(EXPORT_MARK)?;
        let is_named = |alphabet: &Alphabet| {
            rest.strip_prefix(alphabet.name().as_bytes()).is_some_and(|after| after.starts_with(b"\""))
        };
        let alphabet = Alphabet::ALL.iter().copied().find(is_named)?;
        Some(Self { alphabet, nfc: first_value(head, NORMALIZE_KEY) != NOT_NORMALIZED })
    }

    /// The start of each object.
    pub fn opening(self) -> Vec<u8> {
        let normalize = if self.nfc { "" } else { r#","normalize":"none""# };
        [EXPORT_MARK, self.alphabet.name().as_bytes(), b"\"", normalize.as_bytes()].concat()
    }
}

/// The value of this key in the first object; empty if it has none.
fn first_value(head: &[u8], wanted: &[u8]) -> Vec<u8> {
    let mut value = Vec::new();
    let mut is_wanted = false;
    // An error ends the scan. A real one is met again, and reported, when the block is parsed.
    let _ = Scanner::default().feed(head, &mut |line, event| {
        match event {
            JsonEvent::Key(key) => is_wanted = key == wanted,
            JsonEvent::Value(part) if is_wanted => value.extend_from_slice(part),
            JsonEvent::EndOfObject => return malformed(line, ""),
            JsonEvent::Value(_) | JsonEvent::Nested => {}
        }
        Ok(())
    });
    value
}
