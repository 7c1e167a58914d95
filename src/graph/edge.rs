//! One entry in a node's list of links.

use super::meetings::PairMeetings;
use super::node_id::NodeId;

/// A link or an exposure, seen from one end. Both ends hold the same weight and meetings.
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    pub to: NodeId,
    /// What the link counts for in detection: its strength damped, and weighed by attributes.
    pub weight: f32,
    pub meetings: PairMeetings,
}
