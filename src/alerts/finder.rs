//! The interface of every kind of finding.

use super::burst::Burst;
use crate::graph::{Graph, NodeId};
use crate::measure::Tally;
use crate::model::Name;
use crate::model::event::FindingKind;
use crate::state::FindingRow;

/// One kind of finding.
pub trait Finder: Send {
    fn kind(&self) -> FindingKind;

    /// Whether the settings let it alert on this.
    fn allows(&self, finding: &FindingRow) -> bool;

    /// Whether the values of a whole cluster hint that `find` may find something in one of its bursts.
    fn has_a_lead(&self, _graph: &Graph, _tally: &Tally, _min_size: u32) -> bool {
        false
    }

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
    pub fn counted(kind: FindingKind, value: Name, cases: Vec<NodeId>, known: usize, burst: &Burst) -> Found {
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
