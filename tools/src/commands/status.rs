/// How a command ends, short of an error.
#[derive(Clone, Copy)]
pub enum Status {
    /// Exit status 0.
    Done,
    /// Exit status 1.
    NothingFound,
}

impl Status {
    pub fn found(any: bool) -> Self {
        if any { Self::Done } else { Self::NothingFound }
    }
}
