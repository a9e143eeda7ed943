//! What goes to standard error.

mod messages;
mod progress;
mod session;

pub use messages::{counted, file_name, grouped, note, sized, warn};
pub use session::{Session, remarks};
