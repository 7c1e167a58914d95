//! One cluster in full: its members, their links, and its history.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::View;
use super::frame::{Audience, Frame, Line, count_day};
use super::links::Link;
use super::listing::{ClusterBrief, Share};
use super::person::Member;
use super::tracing::Tracing;
use crate::input::spreadsheet;
use crate::measure::AttributeCounts;
use crate::model::Map;
use crate::model::event::{AlertId, ClusterId};
use crate::model::time::Time;
use crate::state::{Happening, MeetingRow, NodeKind, NodeRow};

const MOST_MEMBERS: usize = 10_000;
const MOST_LINKS: usize = 50_000;
const MOST_VALUES_PER_ATTRIBUTE: usize = 12;
const MOST_GATHERINGS: usize = 100;
const MOST_HISTORY: usize = 200;

#[derive(Default, Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct MemberPage {
    /// Members to list, earliest first: 5000 if left out, and at most 10000.
    limit: Option<usize>,
    offset: Option<usize>,
}

impl MemberPage {
    pub(super) const WHOLE: MemberPage = MemberPage { limit: Some(MOST_MEMBERS), offset: None };
}

/// A viewer gets no members or links, and no value or setting that only a few cases have.
#[derive(Serialize, ToSchema)]
pub struct ClusterDetail {
    #[serde(flatten)]
    pub(super) brief: ClusterBrief,
    /// Event time.
    #[schema(value_type = Option<String>)]
    time: Time,
    recent_days: f64,
    /// Each attribute's commonest values.
    pub(super) shares: Vec<Share>,
    /// New cases by day, over all members.
    pub(super) curve: Vec<CasesOnDay>,
    /// The 100 with the most cases, here and below.
    pub(super) settings: Vec<Gathering>,
    pub(super) contexts: Vec<Gathering>,
    pub(super) tracing: Tracing,
    /// The newest first.
    history: Vec<Episode>,
    pub(super) members: Vec<ListedMember>,
    /// Of the listed members, to people and settings in this cluster or in others.
    pub(super) links: Vec<Link>,
    /// There were more than 50000 links.
    links_cut: bool,
}

#[derive(Serialize, ToSchema)]
pub(super) struct CasesOnDay {
    #[schema(value_type = String)]
    pub day: Time,
    pub cases: u32,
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

#[derive(Serialize, ToSchema)]
pub(super) struct ListedMember {
    #[serde(flatten)]
    pub person: Member,
    /// From 1, where it is known who infected whom.
    generation: Option<u32>,
}

/// The members who were at one setting, or who met in one context.
#[derive(Serialize, ToSchema)]
pub(super) struct Gathering {
    pub name: String,
    pub cases: u32,
    pub people: u32,
    /// Of the first and the last meeting.
    #[schema(value_type = Option<String>)]
    pub first: Time,
    #[schema(value_type = Option<String>)]
    pub last: Time,
}

/// A cluster with all that is needed to tell of it. It holds up neither commits nor other readers.
pub struct Opened {
    pub(super) frame: Frame,
    pub(super) line: Line,
    /// The slots of its people, the earliest first.
    people: Vec<u32>,
    /// The slots of their meetings.
    meetings: Vec<u32>,
}

impl View {
    pub fn open(&self, id: ClusterId) -> Option<Opened> {
        let (mut reading, cluster) = self.read(|_| self.clusters.get(&id).map(|entry| entry.clone()));
        let line = reading.line(cluster?);
        reading.index.include_meetings();
        let person = |slot: u32| {
            Some((
                reading.frame.state.nodes.get(slot).filter(|node| node.kind == NodeKind::Person)?.date,
                slot,
            ))
        };
        let mut dated: Vec<(i64, u32)> =
            reading.index.members(line.cluster.slot).filter_map(person).collect();
        dated.sort_unstable();
        let people: Vec<u32> = dated.into_iter().map(|(_, slot)| slot).collect();
        Some(Opened { meetings: reading.meetings_of(&people), people, line, frame: reading.frame })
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
    pub fn detail(&self, page: &MemberPage, audience: Audience) -> ClusterDetail {
        let frame = &self.frame;
        let cases: Vec<&NodeRow> = self.people_rows().filter(|person| frame.is_case(person)).collect();
        let mut curve = BTreeMap::new();
        cases.iter().for_each(|case| count_day(&mut curve, Time(case.date)));
        let own: Vec<&MeetingRow> = self.meeting_rows().filter(|row| self.has(row.ends[0])).collect();
        let (tracing, generations) = Tracing::of(frame, &cases, &own, |slot| frame.state.nodes.get(slot));

        let limit =
            if audience == Audience::Viewer { 0 } else { page.limit.unwrap_or(5000).min(MOST_MEMBERS) };
        let mut listed: Vec<u32> =
            self.people.iter().copied().skip(page.offset.unwrap_or(0)).take(limit).collect();
        let member = |slot: &u32| {
            Some(ListedMember {
                person: frame.member(frame.state.nodes.get(*slot)?),
                generation: generations.get(slot).copied(),
            })
        };
        let members = listed.iter().filter_map(member).collect();
        listed.sort_unstable();
        let (links, links_cut) = frame.links(&self.meetings, &listed, MOST_LINKS);

        let history = frame.history(self.line.cluster.id);
        let parent = history
            .iter()
            .find(|episode| episode.what == "split_from")
            .and_then(|episode| episode.other.parse().ok());
        let setting = |row: &MeetingRow| {
            frame
                .state
                .nodes
                .get(row.ends[1])
                .filter(|end| end.kind == NodeKind::Setting)
                .map(|end| end.id.as_str())
        };
        let fewest = if audience == Audience::Viewer { frame.smallest_group(audience) } else { 0 };
        ClusterDetail {
            brief: frame.brief(&self.line, parent.map(ClusterId), audience),
            time: frame.time,
            recent_days: frame.recent_days(),
            shares: self.shares(fewest),
            curve: curve.into_iter().map(|(day, cases)| CasesOnDay { day, cases }).collect(),
            settings: self.gatherings(setting, fewest),
            contexts: self.gatherings(|row| frame.context(row), fewest),
            tracing,
            history,
            members,
            links,
            links_cut,
        }
    }

    pub fn write_members(&self, out: impl std::io::Write) -> std::io::Result<()> {
        let (header, rows) = self.member_table();
        spreadsheet::write(out, &header.iter().map(String::as_str).collect::<Vec<_>>(), rows)
    }

    pub(super) fn member_table(&self) -> (Vec<String>, Vec<Vec<String>>) {
        self.frame.people_table(&self.people)
    }

    pub(super) fn meeting_rows(&self) -> impl Iterator<Item = &MeetingRow> {
        self.meetings.iter().filter_map(|&slot| self.frame.state.meetings.get(slot))
    }

    fn people_rows(&self) -> impl Iterator<Item = &NodeRow> {
        self.people.iter().filter_map(|&slot| self.frame.state.nodes.get(slot))
    }

    fn has(&self, node: u32) -> bool {
        self.frame.state.members.get(node) == Some(&self.line.cluster.slot)
    }

    fn shares(&self, fewest: u32) -> Vec<Share> {
        let mut shares = Vec::new();
        for counts in AttributeCounts::each(&self.line.cluster.tally) {
            let mut values = counts.values.to_vec();
            values.sort_by_key(|&(_, cases)| Reverse(cases));
            let commonest =
                values.into_iter().take(MOST_VALUES_PER_ATTRIBUTE).filter(|(_, cases)| *cases >= fewest);
            shares.extend(commonest.map(|(value, cases)| self.frame.share(value, cases, counts.known)));
        }
        shares
    }

    fn gatherings<'a>(
        &'a self,
        name_of: impl Fn(&'a MeetingRow) -> Option<&'a str>,
        fewest: u32,
    ) -> Vec<Gathering> {
        let mut by_name: BTreeMap<&str, Vec<&MeetingRow>> = BTreeMap::new();
        self.meeting_rows().for_each(|row| {
            name_of(row).into_iter().for_each(|name| by_name.entry(name).or_default().push(row))
        });
        let gathering = |(name, meetings): (&str, Vec<&MeetingRow>)| {
            let members: BTreeSet<u32> =
                meetings.iter().flat_map(|row| row.ends).filter(|&end| self.has(end)).collect();
            let people = || {
                members
                    .iter()
                    .filter_map(|&slot| self.frame.state.nodes.get(slot))
                    .filter(|node| node.kind == NodeKind::Person)
            };
            let times = || meetings.iter().filter_map(|row| Time(row.time).known());
            Gathering {
                name: name.into(),
                cases: people().filter(|person| self.frame.is_case(person)).count() as u32,
                people: people().count() as u32,
                first: times().min().unwrap_or(Time::UNKNOWN),
                last: times().max().unwrap_or(Time::UNKNOWN),
            }
        };
        let mut gatherings: Vec<Gathering> =
            by_name.into_iter().map(gathering).filter(|it| it.cases >= fewest).collect();
        gatherings.sort_by_key(|gathering| Reverse((gathering.cases, gathering.people)));
        gatherings.truncate(MOST_GATHERINGS);
        gatherings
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
