//! What investigators record about an alert.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::Name;
use super::event::{AlertId, ClusterId};

/// The order is part of the stored format.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub enum ReviewStatus {
    #[default]
    New,
    Investigating,
    Confirmed,
    Dismissed,
}

impl ReviewStatus {
    pub const ALL: [ReviewStatus; 4] =
        [ReviewStatus::New, ReviewStatus::Investigating, ReviewStatus::Confirmed, ReviewStatus::Dismissed];

    pub fn label(self) -> &'static str {
        ["new", "investigating", "confirmed", "dismissed"][self as usize]
    }

    /// How far people are committed to the alert. Of two that are merged, the one with more carries on.
    pub fn commitment(self) -> u8 {
        match self {
            ReviewStatus::Dismissed => 0,
            ReviewStatus::New => 1,
            ReviewStatus::Investigating => 2,
            ReviewStatus::Confirmed => 3,
        }
    }
}

/// What is `None` or empty stays as it was.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct ReviewChange {
    pub author: Name,
    /// The values that the author is limited to. Empty if they see everyone.
    #[serde(default)]
    pub area: Vec<Name>,
    pub status: Option<ReviewStatus>,
    /// Empty for nobody.
    pub owner: Option<Name>,
    pub note: Option<String>,
    /// Empty for none.
    pub name: Option<Name>,
    /// Starts work on it, unless that would replace an owner. A confirmed alert stays so.
    pub take: bool,
    pub joining: Option<Joining>,
    /// The ids of people who are its cases, and who are not, whatever the data says.
    pub include: Vec<Name>,
    pub exclude: Vec<Name>,
}

/// The order is part of the stored format.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Joining {
    /// It is the same outbreak as the alert with this id.
    Into(u64),
    /// It is an outbreak of its own after all.
    Apart,
}

/// The alert that a change is for.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Subject {
    Alert(AlertId),
    /// A new one, with the cases that this cluster has now.
    Cluster(ClusterId),
    /// A new one, with all cases at this setting, now and later.
    Setting(Name),
    /// A new one, with only the people whom the change includes.
    People,
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum ReviewRefusal {
    #[error("there is no such {0} in the window")]
    Absent(&'static str),
    #[error("nobody in the window has the id {0:?}")]
    Nobody(Name),
    #[error("it would have no case")]
    NoCases,
    #[error("an alert may have at most {} changes to its review", super::limits::CHANGES_PER_REVIEW)]
    TooManyChanges,
    #[error("at most {} settings may be merged by hand", super::limits::SETTING_MERGES)]
    TooManyMerges,
    #[error("{0} has taken it already; to replace them, set the owner")]
    Owned(Name),
    #[error("the alert is over, and its cases stay as they last stood")]
    Over,
    #[error("alert {0} is about that setting already")]
    Open(AlertId),
    #[error("both alerts are over")]
    BothOver,
    #[error("an alert cannot be merged into itself, or into one that was merged into it")]
    Circle,
    #[error("it is merged into alert {0} already; part it from that first")]
    Merged(AlertId),
    /// One of the others, as the shard's owner told it to a standby.
    #[cfg(feature = "kafka")]
    #[error("{words}")]
    Relayed { is_absent: bool, words: String },
}

impl ReviewRefusal {
    /// It names something that is not there. Any other is at odds with how things stand.
    pub fn is_absent(&self) -> bool {
        match self {
            #[cfg(feature = "kafka")]
            ReviewRefusal::Relayed { is_absent, .. } => *is_absent,
            other => matches!(other, ReviewRefusal::Absent(_) | ReviewRefusal::Nobody(_)),
        }
    }
}
