//! The JSON Lines that `export` writes, taken back byte for byte.

use gramstore::Alphabet;

use super::scanner::{Event, Scanner};
use crate::format::EXPORT_MARK;
use crate::parse::Parser;
use crate::record::{Name, Step, Target, extend_name, malformed};

const KEEPS_BYTES: &str = r#","normalize":"none""#;

/// What an export says of the store that it came from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Origin {
    pub alphabet: Alphabet,
    /// False only for `text` that was not normalised.
    pub nfc: bool,
}

impl Origin {
    pub fn of(head: &[u8]) -> Option<Self> {
        let rest = head.strip_prefix(EXPORT_MARK)?;
        Alphabet::ALL.iter().find_map(|&alphabet| {
            let rest = rest.strip_prefix(alphabet.name().as_bytes())?.strip_prefix(b"\"")?;
            Some(Self { alphabet, nfc: !rest.starts_with(KEEPS_BYTES.as_bytes()) })
        })
    }

    /// The start of each object.
    pub fn opening(self) -> Vec<u8> {
        let normalize = if self.nfc { "" } else { KEEPS_BYTES };
        [EXPORT_MARK, self.alphabet.name().as_bytes(), b"\"", normalize.as_bytes()].concat()
    }
}

pub(crate) struct Exported {
    scanner: Scanner,
    object: Object,
}

#[derive(Clone, Copy)]
enum Field {
    Name,
    Text,
    Description,
}

#[derive(Default)]
struct Object {
    field: Option<Field>,
    seen: [bool; 3],
    name: Vec<u8>,
    description: Vec<u8>,
}

impl Exported {
    pub fn new() -> Self {
        Self { scanner: Scanner::with_byte_escapes(), object: Object::default() }
    }
}

impl Parser for Exported {
    fn feed(&mut self, text: &[u8], target: &mut dyn Target) -> Step {
        self.scanner.feed(text, &mut |line, event| self.object.take(line, event, target))
    }

    fn finish(&mut self, _: &mut dyn Target) -> Step {
        self.scanner.finish()
    }
}

impl Object {
    fn take(&mut self, line: u64, event: Event<'_>, target: &mut dyn Target) -> Step {
        match (event, self.field) {
            (Event::Key(key), _) => {
                self.field = match key {
                    b"name" => Some(Field::Name),
                    b"text" => Some(Field::Text),
                    b"description" => Some(Field::Description),
                    _ => None,
                };
                if self.field.is_some_and(|field| std::mem::replace(&mut self.seen[field as usize], true)) {
                    return malformed(line, "the exported record has a field twice; remove one");
                }
                Ok(())
            }
            (Event::Value(part), Some(Field::Name)) => extend_name(&mut self.name, part, line),
            (Event::Value(part), Some(Field::Description)) => extend_name(&mut self.description, part, line),
            (Event::Value(part), Some(Field::Text)) => target.text(line, part),
            (Event::Value(_) | Event::Nested, None) => Ok(()),
            (Event::EndOfObject, _) if self.seen[Field::Name as usize] && self.seen[Field::Text as usize] => {
                target.end(line, Name::Given(&self.name), &self.description)?;
                self.seen = Default::default();
                self.name.clear();
                self.description.clear();
                Ok(())
            }
            _ => malformed(line, "an exported record needs a string each as \"name\" and \"text\"; correct this one"),
        }
    }
}
