//! One entry in a node's list of links.

use super::meetings::PairMeetings;
use super::node_id::NodeId;

/// A link or an exposure, seen from one end. Both ends hold the same but for `to`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Edge {
    pub to: NodeId,
    /// The weight, which is never negative. That leaves its sign to mark a household, and an edge stays at 12 bytes.
    signed_weight: f32,
    pub meetings: PairMeetings,
}

impl Edge {
    pub(super) fn new(to: NodeId, meetings: PairMeetings, weight: f32, is_within_household: bool) -> Edge {
        Edge { to, meetings, signed_weight: if is_within_household { -weight } else { weight } }
    }

    /// The same link, leading to this end.
    pub(super) fn towards(self, to: NodeId) -> Edge {
        Edge { to, ..self }
    }

    /// What the link counts for in detection: its strength damped, and weighed by attributes.
    #[inline]
    pub fn weight(&self) -> f32 {
        self.signed_weight.abs()
    }

    /// Whether the link's context, or the households of its ends, say that they live together.
    #[inline]
    pub fn is_within_household(&self) -> bool {
        self.signed_weight.is_sign_negative()
    }

    /// The same, and false for an exposure.
    #[inline]
    pub fn is_link_at_home(&self) -> bool {
        self.is_within_household() && !self.meetings.is_exposure()
    }
}
