//! Finds outbreak clusters in a live stream of contact-tracing links.
//!
//! The product is the `outbreakd` program, and its interface is commands, settings, records, events,
//! metrics and routes. docs/architecture.md maps the code. Each module here imports only from those
//! listed before it.

mod model;

mod language;

mod graph;

mod settings;

mod outgoing;

mod measure;

mod detect;

mod state;

mod alerts;

mod engine;

mod input;

mod simulate;

mod view;

mod store;

mod pull;

mod daemon;

mod cli;

pub use cli::main;
