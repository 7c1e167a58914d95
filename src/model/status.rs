//! Whether a person is infected, as far as the programme knows.

use std::str::FromStr;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// The order is part of the stored format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Confirmed,
    Probable,
    Suspected,
    /// Traced, and not or not yet a case.
    Contact,
    /// Once taken for a case, and found not to be one.
    Discarded,
}

impl Status {
    pub const ALL: [Status; 5] =
        [Status::Confirmed, Status::Probable, Status::Suspected, Status::Contact, Status::Discarded];

    pub fn label(self) -> &'static str {
        ["confirmed", "probable", "suspected", "contact", "discarded"][self as usize]
    }
}

impl FromStr for Status {
    type Err = String;
    fn from_str(text: &str) -> Result<Status, String> {
        let known = Status::ALL.into_iter().find(|status| status.label().eq_ignore_ascii_case(text.trim()));
        known.ok_or_else(|| format!("{text:?} is not confirmed, probable, suspected, contact or discarded"))
    }
}

/// Who counts as a case.
#[derive(Clone, Copy, Debug)]
pub struct CaseDefinition {
    counts: [bool; Status::ALL.len()],
    default: Status,
}

impl CaseDefinition {
    pub fn new(case_statuses: &[Status], default: Status) -> CaseDefinition {
        CaseDefinition { counts: Status::ALL.map(|status| case_statuses.contains(&status)), default }
    }

    pub fn status(&self, given: Option<Status>) -> Status {
        given.unwrap_or(self.default)
    }

    #[inline]
    pub fn is_case(&self, given: Option<Status>) -> bool {
        self.counts[self.status(given) as usize]
    }
}
