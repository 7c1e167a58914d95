//! The Kafka store. State, events and rejects go out in one transaction.
//!
//! State is a compacted topic with a partition for each shard, so a process needs no disk. A
//! consumer group hands out the shards, and a transactional id for each fences its former owner.

mod client;
mod decoding;
mod fetched;
mod forwarded;
mod input_topic;
mod membership;
mod open_transactions;
mod orders;
mod original;
mod pieces;
mod policy;
mod provision;
mod publisher;
mod reader;
mod rejected;
mod replica;
mod scan;
mod second_chance;
mod topic_id;
mod topics;
mod trial;
mod watcher;
mod writer;

pub use client::Clients;
pub use fetched::Fetched;
pub use forwarded::Forwarded;
pub use input_topic::input_publisher;
pub use membership::{Membership, Owner};
pub use orders::{Orders, Relay};
pub use publisher::Publisher;
pub use reader::Reader;
pub use replica::{Follower, read_state};
pub use second_chance::{Prospect, SecondChance};
pub use topics::Topics;
pub use trial::{check_joining, check_permissions};
pub use watcher::{Backlog, Watcher, expired_start};
pub use writer::{Writer, is_fenced};
