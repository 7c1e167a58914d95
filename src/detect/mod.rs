//! The methods that decide who belongs together, behind one small interface.
//!
//! A method only moves nodes between the groups of a [`Partition`]. Which group carries on which
//! published cluster is worked out afterwards, by the engine, so no method deals in ids or events.
//!
//! `detector` is the interface, `methods` has what implements it, and `tools` what those share.

mod detector;
mod methods;
mod partition;
#[cfg(test)]
mod testing;
mod tools;
mod workspace;

pub use detector::{Branch, Detector, Job};
pub use methods::detector;
pub use methods::extended_louvain::MOST_CLASSES;
pub use methods::gravity::history as gravity;
pub use partition::{Label, Partition};
pub use tools::connectivity::split_disconnected;
pub use tools::objective::Objective;
pub use tools::snapshot::Proposal;
pub use workspace::Workspace;
