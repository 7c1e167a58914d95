//! Simulated epidemics whose true outbreaks are known, for the demo and the benchmarks.

mod dice;
mod outbreaks;
mod programme;
mod town;

use compact_str::format_compact;

use crate::model::Name;
use crate::model::record::Record;
use crate::model::time::Time;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Profile {
    /// Short chains of infection with few other contacts, as manual tracing finds them
    Chains,
    /// Close-knit groups with many contacts, some to outsiders
    Dense,
    /// Chains, some of them around a venue
    Venues,
    /// What a tracing programme reports: cases and their healthy contacts, with households, workplaces and districts
    Programme,
    /// A programme's feed in a town with few cases, some of which share a workplace by chance
    Calm,
    /// That town in a wave that reaches a fifth of its people, and peaks after 60 days
    Wave,
    /// The calm town with outbreaks at venues, where each case names about four places that they went to
    Backward,
}

/// A new case: its own record, and then its links and exposures.
pub struct Report {
    pub id: Name,
    pub time: Time,
    pub outbreak: u64,
    pub is_homogeneous: bool,
    pub records: Vec<Record>,
}

fn person_id(number: u64) -> Name {
    format_compact!("P{number:07}")
}

/// An endless stream of cases in time order.
pub fn epidemic(
    profile: Profile,
    start: Time,
    cases_per_day: f64,
    seed: u64,
) -> Box<dyn Iterator<Item = Report>> {
    match profile {
        Profile::Programme => Box::new(programme::Programme::new(start, cases_per_day, seed)),
        Profile::Calm | Profile::Wave | Profile::Backward => {
            Box::new(town::Town::new(profile, start, cases_per_day, seed))
        }
        Profile::Chains | Profile::Dense | Profile::Venues => {
            Box::new(outbreaks::Outbreaks::new(profile, start, cases_per_day, seed))
        }
    }
}
