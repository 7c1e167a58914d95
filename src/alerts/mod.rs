//! What is worth an investigator's time.
//!
//! A *burst* is the cases of one cluster whose dates lie close together. A *finding* is something
//! that enough of its households have in common: a setting, an attribute's value, or the context
//! of their links. Each kind has a `Finder`, and the [`Policy`] decides which findings are news.
//! A case is *told of* once an alert has been about it, and is not news a second time.
//!
//! All of this reads the graph and changes nothing. The engine keeps the alerts that come of it.

mod attribute;
mod burst;
mod context;
mod evidence;
mod finder;
mod households;
mod leads;
mod places;
mod policy;
mod sentence;
mod setting;
#[cfg(test)]
mod tests;

pub use burst::Members;

pub use leads::Leads;
pub use policy::{Outbreak, Policy};
pub use sentence::{describe, explain};
