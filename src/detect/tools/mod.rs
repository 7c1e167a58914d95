//! What the methods share.

pub mod cohesion;
pub mod connectivity;
pub mod leiden;
pub mod moves;
pub mod network;
pub mod objective;
pub mod snapshot;
pub mod sums;
