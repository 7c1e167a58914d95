//! Cases who were at the same setting.

use std::collections::BTreeMap;

use super::burst::Burst;
use super::finder::{Finder, Found};
use crate::graph::{Key, NodeId};
use crate::model::event::FindingKind;
use crate::state::FindingRow;

pub struct BySetting;

/// Who was where.
struct Visits {
    cases_at: BTreeMap<NodeId, Vec<NodeId>>,
    /// Cases with any setting.
    known: usize,
}

impl Visits {
    fn of(burst: &Burst) -> Visits {
        let mut visits = Visits { cases_at: BTreeMap::new(), known: 0 };
        for &case in &burst.cases {
            let mut exposures =
                burst.graph.edges(case).iter().filter(|edge| edge.meetings.is_exposure()).peekable();
            visits.known += usize::from(exposures.peek().is_some());
            exposures.for_each(|edge| visits.cases_at.entry(edge.to).or_default().push(case));
        }
        visits
    }
}

fn found(burst: &Burst, setting: NodeId, cases: Vec<NodeId>, known: usize) -> Found {
    let graph = burst.graph;
    let mut found =
        Found::counted(FindingKind::Setting, graph.nodes[setting].name.clone(), cases, known, burst);
    found.finding.expected_share = graph.edges(setting).len() as f64 / graph.exposures as f64;
    found
}

impl Finder for BySetting {
    fn kind(&self) -> FindingKind {
        FindingKind::Setting
    }

    fn allows(&self, _: &FindingRow) -> bool {
        true
    }

    fn find(&self, burst: &Burst, min_size: u32) -> Vec<Found> {
        if burst.graph.exposures == 0 {
            return Vec::new();
        }
        let Visits { cases_at, known } = Visits::of(burst);
        let busy = cases_at.into_iter().filter(|(_, cases)| burst.households_among(cases) >= min_size);
        busy.map(|(setting, cases)| found(burst, setting, cases, known)).collect()
    }

    fn recount(&self, burst: &Burst, finding: &FindingRow) -> Option<Found> {
        let setting = burst.graph.nodes.find(Key::setting(&finding.value))?;
        let Visits { mut cases_at, known } = Visits::of(burst);
        Some(found(burst, setting, cases_at.remove(&setting)?, known))
    }
}
