//! Tests of the public API. The worked examples run through the command, in its own tests.

mod tables;
