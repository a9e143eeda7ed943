//! `qsample` (Navarro, Sutinen and Tarhio, 2005): a list for the q symbols at every hth position, and no front end.

mod driver;

pub(super) use driver::Qsample;
