//! What is worth an investigator's time.
//!
//! A *burst* is the cases of one cluster whose dates lie close together. A *finding* is something
//! that enough of its households have in common: a setting, an attribute's value, or the context
//! of their links. Each kind has a [`Finder`], and the [`Policy`] decides which findings are news.
//! A case is *told of* once an alert has been about it, and is not news a second time.
//!
//! All of this reads the graph and changes nothing. The engine keeps the alerts that come of it.

mod attribute;
mod burst;
mod context;
mod evidence;
mod households;
mod leads;
mod policy;
mod sentence;
mod setting;
#[cfg(test)]
mod tests;

use burst::Burst;
pub use burst::Members;
use evidence::Counts;
pub use leads::Leads;
pub use policy::{Outbreak, Policy};
pub use sentence::{describe, explain};

use crate::graph::NodeId;
use crate::model::Name;
use crate::model::event::FindingKind;
use crate::state::FindingRow;

/// One kind of finding.
trait Finder: Send {
    fn kind(&self) -> FindingKind;

    /// Whether the settings let it alert on this.
    fn allows(&self, finding: &FindingRow) -> bool;

    /// All that stands out in at least `min_size` of the burst's households.
    fn find(&self, burst: &Burst, min_size: u32) -> Vec<Found>;

    /// How an earlier finding stands in this burst, whether or not it still stands out.
    fn recount(&self, burst: &Burst, finding: &FindingRow) -> Option<Found>;
}

/// A finding, with the cases that have it.
#[derive(Debug)]
pub struct Found {
    pub finding: FindingRow,
    pub cases: Vec<NodeId>,
}

impl Found {
    /// A finding that rests on a count alone.
    fn counted(kind: FindingKind, value: Name, cases: Vec<NodeId>, known: usize, burst: &Burst) -> Found {
        let finding = FindingRow {
            kind,
            attribute: kind.label().into(),
            value,
            alike: cases.len() as u32,
            known: known as u32,
            households: burst.households_among(&cases),
            expected_share: 0.0,
            p_value: 1.0,
        };
        Found { finding, cases }
    }
}
