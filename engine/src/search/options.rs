//! The options that every kind of query has. One that all searches should share is added here.

use crate::control::Control;
use crate::index::Method;

#[derive(Clone, Debug)]
pub(super) struct CommonOptions {
    pub method: Method,
    pub control: Control,
}

impl Default for CommonOptions {
    fn default() -> Self {
        Self { method: Method::Auto, control: Control::default() }
    }
}

/// Gives a query that has a field `common` the builders of [`CommonOptions`].
macro_rules! common_builders {
    ($(#[$method_doc:meta])* method) => {
        $(#[$method_doc])*
        pub fn method(mut self, method: $crate::index::Method) -> Self {
            self.common.method = method;
            self
        }

        /// Ends the search with [`Error::Cancelled`](crate::Error::Cancelled) once `cancel` is triggered.
        pub fn cancel(mut self, cancel: &$crate::control::Cancel) -> Self {
            self.common.control.cancel = Some(cancel.clone());
            self
        }

        /// Ends the search with [`Error::TimedOut`](crate::Error::TimedOut) at this moment.
        pub fn deadline(mut self, deadline: std::time::Instant) -> Self {
            self.common.control.deadline = Some(deadline);
            self
        }
    };
}

pub(super) use common_builders;
