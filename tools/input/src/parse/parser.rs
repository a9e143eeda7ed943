//! What every format's parser does.

use crate::outcome::Warning;
use crate::record::{Step, Target};

/// Turns the text of one file into records.
pub(crate) trait Parser: Send {
    fn feed(&mut self, text: &[u8], target: &mut dyn Target) -> Step;

    /// Marks the end of the file.
    fn finish(&mut self, target: &mut dyn Target) -> Step;

    fn warnings(&self) -> Vec<Warning> {
        Vec::new()
    }
}
