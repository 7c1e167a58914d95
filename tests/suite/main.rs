//! Tests of the built program, against real brokers and servers on loopback.
//!
//! `scripts/test` installs what they need. A test whose service is missing fails.

mod access;
mod api;
mod broker_deaths;
mod connections;
mod debezium;
mod embedded;
mod feeds;
mod field_tables;
mod files;
mod kafka;
mod kafka_faults;
mod kafka_security;
mod kubernetes;
mod layout;
mod manual;
mod misreads;
mod monitoring;
mod notifications;
mod ordering;
mod other_kafkas;
mod privacy;
mod pulling;
mod recovery;
mod reviews;
mod schema_registry;
mod standby;
mod support;
mod tables;
mod upgrades;
mod uploads;
