//! Every figure about people, each defined once. docs/measures.md has the same definitions in words.
//!
//! A figure is a function of one commit and of the people that it is about: everyone, those who pass
//! a filter, a cluster or an outbreak. The API, the page, the reports and the metrics only show these.

mod attack_rate;
mod curve;
mod proportion;
mod shares;
mod totals;
mod tracing;

pub use curve::{CasesOnDay, Curve, CurveNotes, DatedBy};
pub use proportion::Proportion;
pub use shares::Share;
pub use totals::Totals;
pub use tracing::Tracing;
