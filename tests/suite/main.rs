//! Tests of the built program, against real brokers and servers on loopback.
//!
//! `scripts/test` installs what they need. A test whose service is missing fails.

mod api;
mod embedded;
mod feeds;
mod files;
mod kafka;
mod kafka_faults;
mod kafka_security;
mod monitoring;
mod support;
mod tables;
