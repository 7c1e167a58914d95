//! The Kafka store. State, events, rejects and offsets go out in one transaction.
//!
//! State is a compacted topic with a partition for each shard, so a process needs no disk. A
//! consumer group hands out the shards, and a transactional id for each fences its former owner.

mod client;
mod membership;
mod publisher;
mod reader;
mod restore;
mod topic_id;
mod topics;
mod writer;

pub use client::Clients;
pub use membership::{Membership, Owner};
pub use publisher::Publisher;
pub use reader::{Fetched, Reader, Watcher};
pub use restore::read_state;
pub use topics::{Topics, check_permissions};
pub use writer::{Writer, is_fenced};
