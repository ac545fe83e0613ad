//! Tests of the public API.

mod memoryless;
