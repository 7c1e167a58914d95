//! What is worth an investigator's time.
//!
//! A *finding* is something that a set of cases shares, with the evidence that it is more than
//! expected: a setting, the context of their links, or a value. Findings depend on the window's
//! data, the clusters and the settings, and on nothing else. They are never stored.
//!
//! An *alert* is a suspected outbreak. It is stored, owns its cases and its review, and is matched
//! to the findings of the day by what they are about and whom they hold.

mod book;
mod evidence;
mod findings;
mod holders;
mod kinds;
mod leads;
mod score;
mod sentence;
mod telling;

pub use book::{Alerts, Announcement, Opening};
pub use evidence::{Changes, Clustering};
pub use leads::Leads;
pub use score::{score, score_lasts_until};
pub use sentence::{describe, explain};
pub use telling::{Telling, was_brief};
