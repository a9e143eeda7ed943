//! The contents of a JSON string.

use memchr::memchr3;

use crate::record::{Fault, Step, malformed};

const REPLACEMENT: &[u8] = "\u{fffd}".as_bytes();

/// Undoes the escapes of a JSON string that arrives in pieces.
#[derive(Default)]
pub(super) struct Unescaper {
    escape: Escape,
    high_surrogate: Option<u16>,
    has_byte_escapes: bool,
}

#[derive(Clone, Copy, Default)]
enum Escape {
    #[default]
    None,
    Backslash,
    Unicode {
        unit: u16,
        digits: u8,
    },
}

impl Unescaper {
    pub fn with_byte_escapes() -> Self {
        Self { has_byte_escapes: true, ..Self::default() }
    }

    /// Takes text after the opening quote. Gives the number of bytes up to and with the closing quote, if it came.
    pub fn feed(
        &mut self,
        text: &[u8],
        line: u64,
        mut emit: impl FnMut(&[u8]) -> Step,
    ) -> Result<Option<usize>, Fault> {
        let mut at = 0;
        while let Some(&byte) = text.get(at) {
            let mut used = 1;
            match (self.escape, byte) {
                (Escape::None, b'\\') => self.escape = Escape::Backslash,
                (Escape::None, b'"') => return self.emit(&[], &mut emit).map(|()| Some(at + 1)),
                (Escape::None, b'\n') => {
                    return malformed(line, "the line ends inside a JSON string; write a line break as \\n");
                }
                (Escape::None, _) => {
                    used = memchr3(b'\\', b'"', b'\n', &text[at..]).unwrap_or(text.len() - at);
                    self.emit(&text[at..at + used], &mut emit)?;
                }
                (Escape::Backslash, b'u') => self.escape = Escape::Unicode { unit: 0, digits: 0 },
                (Escape::Backslash, _) => {
                    let Some(index) = memchr::memchr(byte, b"\"\\/bfnrt") else {
                        return malformed(line, "JSON has no such escape; write a backslash as \\\\");
                    };
                    self.escape = Escape::None;
                    self.emit(&b"\"\\/\x08\x0c\n\r\t"[index..=index], &mut emit)?;
                }
                (Escape::Unicode { unit, digits }, _) => {
                    let Some(digit) = char::from(byte).to_digit(16) else {
                        return malformed(line, "\\u needs four hexadecimal digits; write a backslash as \\\\");
                    };
                    let unit = unit << 4 | digit as u16;
                    self.escape = Escape::Unicode { unit, digits: digits + 1 };
                    if digits == 3 {
                        self.escape = Escape::None;
                        self.take_unit(unit, &mut emit)?;
                    }
                }
            }
            at += used;
        }
        Ok(None)
    }

    fn take_unit(&mut self, unit: u16, emit: &mut impl FnMut(&[u8]) -> Step) -> Step {
        if (0xd800..0xdc00).contains(&unit) {
            self.emit(&[], emit)?;
            self.high_surrogate = Some(unit);
            return Ok(());
        }
        if self.has_byte_escapes && self.high_surrogate.is_none() && (0xdc80..=0xdcff).contains(&unit) {
            return emit(&[unit as u8]);
        }
        for character in char::decode_utf16(self.high_surrogate.take().into_iter().chain([unit])) {
            emit(character.unwrap_or(char::REPLACEMENT_CHARACTER).encode_utf8(&mut [0; 4]).as_bytes())?;
        }
        Ok(())
    }

    /// Emits `text`, after a stand-in for half a surrogate pair if one is waiting.
    fn emit(&mut self, text: &[u8], emit: &mut impl FnMut(&[u8]) -> Step) -> Step {
        if self.high_surrogate.take().is_some() {
            emit(REPLACEMENT)?;
        }
        emit(text)
    }
}
