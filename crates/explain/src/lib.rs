#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

// For the plots of the manual, and no part of the API.
#[doc(hidden)]
pub mod chart;

mod codes;
mod contents;
mod error;
mod explanation;
mod findings;
mod list;
mod messages;
mod render;
mod request;
mod sample;
mod steps;
mod survey;
mod table;
mod text;
mod verdict;
mod words;

pub use codes::Source;
// For the command, and no part of the API.
#[doc(hidden)]
pub use contents::Contents;
pub use error::Error;
pub use explanation::Explanation;
pub use request::{Kind, Request};
pub use sample::Sample;
pub use survey::Survey;
pub use verdict::Verdict;
pub use words::Words;
