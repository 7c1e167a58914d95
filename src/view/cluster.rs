//! One cluster in full: its members, their links, and its history.

use serde::Serialize;
use utoipa::ToSchema;

use super::View;
use super::frame::{Audience, Frame, Line};
use super::group::{Group, Portrait, PortraitQuery};
use super::listing::ClusterBrief;
use crate::input::spreadsheet;
use crate::model::Map;
use crate::model::event::{AlertId, ClusterId};
use crate::model::time::Time;
use crate::state::{Happening, NodeKind};

const MOST_HISTORY: usize = 200;

#[derive(Serialize, ToSchema)]
pub struct ClusterDetail {
    #[serde(flatten)]
    pub(super) brief: ClusterBrief,
    #[serde(flatten)]
    pub(super) portrait: Portrait,
    /// The newest first.
    history: Vec<Episode>,
}

#[derive(Serialize, ToSchema)]
struct Episode {
    #[schema(value_type = Option<String>)]
    time: Time,
    /// One of `absorbed`, `split_off`, `split_from`, `alert` and `resolved`.
    what: &'static str,
    /// The other cluster, or the alert.
    other: String,
    cases: u32,
}

/// A cluster with all that is needed to describe it.
pub struct Opened {
    pub(super) line: Line,
    pub(super) group: Group,
}

impl View {
    pub fn open(&self, id: ClusterId) -> Option<Opened> {
        let (mut reading, cluster) = self.read(|_| self.clusters.get(&id).map(|entry| entry.clone()));
        let line = reading.line(cluster?);
        reading.index.include_meetings();
        let frame = reading.frame.clone();
        let is_person =
            |&slot: &u32| frame.state.nodes.get(slot).is_some_and(|node| node.kind == NodeKind::Person);
        let is_case = |&slot: &u32| frame.state.nodes.get(slot).is_some_and(|node| frame.is_case(node));
        let people: Vec<u32> = reading.index.members(line.cluster.slot).filter(is_person).collect();
        let (cases, meetings) =
            (people.iter().copied().filter(is_case).collect(), reading.meetings_of(&people));
        drop(reading);
        Some(Opened { line, group: Group::new(frame, people, cases, meetings) })
    }

    /// The living cluster that this id leads to, through any merges.
    pub fn successor(&self, mut id: ClusterId) -> Option<ClusterId> {
        let state = self.state();
        let mut absorbers: Option<Map<u64, u64>> = None;
        while !self.clusters.contains_key(&id) {
            let merges = state.history.rows().filter(|(_, row)| row.what == Happening::Merged);
            id = ClusterId(
                absorbers
                    .get_or_insert_with(|| merges.map(|(_, row)| (row.other, row.cluster)).collect())
                    .remove(&id.0)?,
            );
        }
        Some(id)
    }

    /// The cluster that holds most of the alert's cases, or that held them last.
    pub fn cluster_of_alert(&self, alert: AlertId) -> Option<ClusterId> {
        self.successor(self.latest_alert(alert, Audience::Viewer)?.cluster)
    }
}

impl Opened {
    pub fn detail(&self, query: &PortraitQuery, audience: Audience) -> ClusterDetail {
        let frame = &self.group.frame;
        let history = frame.history(self.line.cluster.id);
        let parent = history
            .iter()
            .find(|episode| episode.what == "split_from")
            .and_then(|episode| episode.other.parse().ok());
        ClusterDetail {
            brief: frame.brief(&self.line, parent.map(ClusterId), audience),
            portrait: self.group.portrait(query, audience),
            history,
        }
    }

    pub fn write_members(&self, out: impl std::io::Write) -> std::io::Result<()> {
        let (header, rows) = self.member_table();
        spreadsheet::write(out, &header.iter().map(String::as_str).collect::<Vec<_>>(), rows)
    }

    pub(super) fn member_table(&self) -> (Vec<String>, Vec<Vec<String>>) {
        self.group.frame.people_table(&self.group.people)
    }
}

impl Frame {
    fn history(&self, ClusterId(id): ClusterId) -> Vec<Episode> {
        let episodes = self.state.history.rows().filter_map(|(_, row)| {
            let (what, other) = match row.what {
                Happening::Split if row.other == id => ("split_from", row.cluster),
                _ if row.cluster != id => return None,
                Happening::Merged => ("absorbed", row.other),
                Happening::Split => ("split_off", row.other),
                Happening::Alert => ("alert", row.other),
                Happening::Resolved => ("resolved", row.other),
            };
            Some(Episode { time: Time(row.time), what, other: other.to_string(), cases: row.cases })
        });
        let mut episodes: Vec<Episode> = episodes.collect();
        episodes.sort_by_key(|episode| episode.time);
        episodes.into_iter().rev().take(MOST_HISTORY).collect()
    }
}
