//! One cluster in full: its members, their links, and its history.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;
use utoipa::ToSchema;

use super::group::{Group, Portrait, PortraitQuery};
use super::lines::Line;
use super::listing::ClusterBrief;
use super::sight::Sight;
use crate::graph::{Kind, Meeting};
use crate::input::spreadsheet;
use crate::model::event::{AlertId, ClusterId};
use crate::model::time::Time;
use crate::state::{Happening, HistoryRow};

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
pub struct Opened<'a> {
    pub(super) line: Line,
    pub(super) group: Group<'a>,
}

impl Sight {
    pub fn open(&self, id: ClusterId) -> Option<Opened<'_>> {
        let line = self.lines(&[self.cluster(id).filter(|cluster| self.has_cluster(cluster))?]).pop()?;
        let mut people = self.members_of(&[line.cluster.slot]);
        people.retain(|&slot| self.state.nodes.get(slot).is_some_and(|node| node.is_person()));
        let (cases, meetings) = (line.cases.clone(), self.meetings_of(&people));
        Some(Opened { line, group: Group::new(self, people, cases, meetings) })
    }

    /// The living cluster that this id leads to, through any merges.
    pub fn successor(&self, id: ClusterId) -> Option<ClusterId> {
        let absorber = |&ClusterId(id): &ClusterId| {
            let merges = self.history_of([id], |row| row.what == Happening::Merged && row.other == id);
            Some(ClusterId(merges.last()?.cluster))
        };
        // A cluster is absorbed once, so a longer chain than there are rows would be a circle.
        std::iter::successors(Some(id), absorber)
            .take(self.state.history.end() + 1)
            .find_map(|id| self.cluster(id))
            .filter(|cluster| self.has_cluster(cluster))
            .map(|cluster| cluster.id)
    }

    /// The cluster that holds most of the alert's cases, or that held them last.
    pub fn cluster_of_alert(&self, alert: AlertId) -> Option<ClusterId> {
        self.successor(self.latest_alert(alert)?.cluster)
    }
}

impl Opened<'_> {
    pub fn detail(&self, query: &PortraitQuery) -> ClusterDetail {
        let sight = &self.group.sight;
        ClusterDetail {
            brief: sight.brief(&self.line),
            portrait: self.group.portrait(query),
            history: sight.history(self.line.cluster.id),
        }
    }

    pub fn write_members(&self, out: impl std::io::Write) -> std::io::Result<()> {
        let (header, rows) = self.member_table();
        spreadsheet::write(out, &header.iter().map(String::as_str).collect::<Vec<_>>(), rows)
    }

    pub(super) fn member_table(&self) -> (Vec<String>, Vec<Vec<String>>) {
        let Group { sight, people, .. } = &self.group;
        let (mut header, mut rows) = sight.people_table(people);
        let mut settings: BTreeMap<u32, BTreeSet<String>> = BTreeMap::new();
        for [person, other] in
            self.group.meeting_rows().filter(|row| sight.sees_meeting(row)).map(Meeting::slots)
        {
            if let Some(setting) = sight.state.nodes.get(other).filter(|node| node.kind == Kind::Setting) {
                settings.entry(person).or_default().insert(setting.id.to_string());
            }
        }
        if !settings.is_empty() {
            header.push("setting".into());
            for (row, person) in rows.iter_mut().zip(people) {
                row.push(Vec::from_iter(settings.remove(person).unwrap_or_default()).join("; "));
            }
        }
        (header, rows)
    }
}

impl Sight {
    fn history(&self, ClusterId(id): ClusterId) -> Vec<Episode> {
        let is_named = |row: &HistoryRow| row.cluster == id || row.other == id;
        let episodes = self.history_of([id], is_named).into_iter().filter_map(|row| {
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
