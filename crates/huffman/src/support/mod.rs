//! What `varfix-lz` and `varfix-numeric` share with this crate. It is no part of the API.

mod buffer;

pub use self::buffer::Buffer;
pub use crate::block::kernel::cpu::Cpu;
