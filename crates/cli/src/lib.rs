//! What the `varfix` command shares with the workspace's xtask. It is not for other use, and may change at any time.
#![forbid(unsafe_code)]

#[doc(hidden)]
pub mod chart;
