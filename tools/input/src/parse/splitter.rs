//! Cuts blocks of text into pieces of lines.

use memchr::{memchr_iter, memchr2_iter};

use crate::record::Step;

/// A stretch of one line, without any line end.
#[derive(Clone, Copy)]
pub(crate) struct Piece<'a> {
    pub text: &'a [u8],
    pub line: u64,
    pub ends_line: bool,
}

/// Cuts text at LF and CRLF and, if asked, at a lone CR.
pub(crate) struct Splitter {
    lone_cr_ends_line: bool,
    line: u64,
    line_is_open: bool,
    /// The text so far ends with a CR, which an LF may follow.
    after_cr: bool,
}

impl Splitter {
    /// One for which LF, CRLF and a lone CR all end a line.
    pub fn any_line_end() -> Self {
        Self::new(true)
    }

    pub fn new(lone_cr_ends_line: bool) -> Self {
        Self { lone_cr_ends_line, line: 1, line_is_open: false, after_cr: false }
    }

    pub fn feed(&mut self, text: &[u8], take: impl FnMut(Piece<'_>) -> Step) -> Step {
        match text {
            [] => Ok(()),
            _ if self.lone_cr_ends_line => self.split_at_either(text, take),
            _ => self.split_at_lf(text, take),
        }
    }

    /// Ends a last line that has no line end.
    pub fn finish(&mut self, mut take: impl FnMut(Piece<'_>) -> Step) -> Step {
        if self.line_is_open { take(self.piece(&[], true)) } else { Ok(()) }
    }

    fn split_at_lf(&mut self, text: &[u8], mut take: impl FnMut(Piece<'_>) -> Step) -> Step {
        if self.after_cr && text[0] != b'\n' {
            take(self.piece(b"\r", false))?;
        }
        let mut start = 0;
        for end in memchr_iter(b'\n', text) {
            take(self.piece(without_cr(&text[start..end]), true))?;
            start = end + 1;
        }
        self.after_cr = text.ends_with(b"\r");
        if start < text.len() { take(self.piece(without_cr(&text[start..]), false)) } else { Ok(()) }
    }

    fn split_at_either(&mut self, text: &[u8], mut take: impl FnMut(Piece<'_>) -> Step) -> Step {
        let mut start = 0;
        for end in memchr2_iter(b'\n', b'\r', text) {
            let completes_crlf = self.after_cr && end == start && text[end] == b'\n';
            if !completes_crlf {
                take(self.piece(&text[start..end], true))?;
            }
            self.after_cr = text[end] == b'\r';
            start = end + 1;
        }
        if start == text.len() {
            return Ok(());
        }
        self.after_cr = false;
        take(self.piece(&text[start..], false))
    }

    fn piece<'a>(&mut self, text: &'a [u8], ends_line: bool) -> Piece<'a> {
        let piece = Piece { text, line: self.line, ends_line };
        self.line += u64::from(ends_line);
        self.line_is_open = !ends_line;
        piece
    }
}

fn without_cr(text: &[u8]) -> &[u8] {
    text.strip_suffix(b"\r").unwrap_or(text)
}
