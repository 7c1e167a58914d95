//! The interface of every kind of finding.

use crate::alerts::evidence::{Changes, Scene};
use crate::graph::NodeId;
use crate::model::event::FindingKind;
use crate::settings::AlertRule;
use crate::state::{FindingRow, TopicRow};

/// What a finding is about: a setting, a context or a value, under the graph's number for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Topic {
    pub kind: FindingKind,
    pub number: u32,
}

/// Something that a set of cases shares.
#[derive(Clone, Debug, PartialEq)]
pub struct Finding {
    pub topic: Topic,
    /// Sorted.
    pub cases: Vec<NodeId>,
    pub row: FindingRow,
}

/// All that now stands out in each thing that a finder has looked at, under its own number for that.
pub type Found = Vec<(u64, Vec<Finding>)>;

/// One kind of finding.
pub trait Finder: Send {
    fn rule(&self) -> &AlertRule;

    /// About how much memory it holds.
    fn bytes(&self) -> usize;

    /// Looks at all that these changes may have affected. `around` are the cases next to them.
    ///
    /// What has been found afterwards must not depend on how the changes were split into calls.
    fn update(&mut self, scene: &Scene, changes: &Changes, around: &[NodeId]) -> Found;

    /// Whether the settings let it alert on this.
    fn allows(&self, scene: &Scene, topic: &TopicRow) -> bool;

    /// `None` if nobody in the window has it any more.
    fn topic(&self, scene: &Scene, named: &TopicRow) -> Option<Topic>;

    /// Those of these cases who have the topic in common with `first`, whether or not that stands out.
    fn sharing(&self, scene: &Scene, topic: Topic, first: NodeId, cases: &[NodeId]) -> Vec<NodeId>;

    /// The counts for `alike`, who are some of `cases`. No test goes with them.
    fn count(&self, scene: &Scene, topic: Topic, alike: &[NodeId], cases: &[NodeId]) -> FindingRow;

    /// What else of this kind would help to explain an alert's cases, though it raised nothing itself.
    fn remarks(&self, scene: &Scene, cases: &[NodeId]) -> Vec<Finding>;
}
