//! What investigators record about an alert.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::Name;
use super::event::AlertId;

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

    /// To a reader, "new" would mean just raised.
    pub fn in_words(self) -> &'static str {
        if self == ReviewStatus::New { "unreviewed" } else { self.label() }
    }
}

/// What is `None` stays as it was.
#[derive(Clone, Debug)]
pub struct ReviewChange {
    pub alert: AlertId,
    pub author: Name,
    pub status: Option<ReviewStatus>,
    /// Empty for nobody.
    pub owner: Option<Name>,
    pub note: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum ReviewRefusal {
    #[error("there is no such alert in the window")]
    NoSuchAlert,
    #[error("an alert may have at most {} changes to its review", super::limits::CHANGES_PER_REVIEW)]
    TooManyChanges,
}
