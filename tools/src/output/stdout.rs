//! Standard output: buffered, except on a terminal.

use std::io::{self, BufWriter, IsTerminal, StdoutLock, Write};

pub struct Stdout {
    out: BufWriter<StdoutLock<'static>>,
    header: Vec<u8>,
}

impl Stdout {
    pub fn new() -> Self {
        Self::with_header(Vec::new())
    }

    /// The header waits for the first write or flush, so that a command which is refused prints nothing.
    pub fn with_header(header: Vec<u8>) -> Self {
        let capacity = if io::stdout().is_terminal() { 0 } else { 64 << 10 };
        Self { out: BufWriter::with_capacity(capacity, io::stdout().lock()), header }
    }

    fn after_header<T>(&mut self, step: impl FnOnce(&mut BufWriter<StdoutLock>) -> io::Result<T>) -> io::Result<T> {
        let outcome = self.out.write_all(&std::mem::take(&mut self.header)).and_then(|()| step(&mut self.out));
        outcome.map_err(|error| io::Error::new(error.kind(), format!("cannot write the output: {error}")))
    }
}

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.after_header(|out| out.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.after_header(|out| out.flush())
    }
}
