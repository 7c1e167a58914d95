//! One cluster in full: its members, their links, and its history.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::listing::{ClusterBrief, Share};
use super::report::{Line, Report, count_day};
use crate::input::spreadsheet;
use crate::measure::AttributeCounts;
use crate::model::event::{AlertId, ClusterId};
use crate::model::time::Time;
use crate::state::{Happening, NodeKind, NodeRow};

const MOST_MEMBERS: usize = 10_000;
const MOST_LINKS: usize = 50_000;
const MOST_VALUES_PER_ATTRIBUTE: usize = 12;
const MOST_HISTORY: usize = 200;

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct MemberPage {
    /// Members to list, earliest first: 5000 if left out, and at most 10000.
    limit: Option<usize>,
    offset: Option<usize>,
}

#[derive(Serialize, ToSchema)]
pub struct ClusterDetail {
    #[serde(flatten)]
    brief: ClusterBrief,
    recent_days: f64,
    /// Each attribute's commonest values.
    shares: Vec<Share>,
    /// New cases by day, over all members.
    curve: Vec<CasesOnDay>,
    /// The newest first.
    history: Vec<Episode>,
    members: Vec<Member>,
    /// Of the listed members, to cases and settings in this cluster or in others.
    links: Vec<Link>,
    /// There were more than 50000 links.
    links_cut: bool,
}

#[derive(Serialize, ToSchema)]
struct CasesOnDay {
    #[schema(value_type = String)]
    day: Time,
    cases: u32,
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
struct Member {
    id: String,
    #[schema(value_type = Option<String>)]
    date: Time,
    attributes: BTreeMap<String, Vec<String>>,
}

#[derive(Serialize, ToSchema)]
struct Link {
    /// A listed member.
    source: String,
    target: String,
    target_is_setting: bool,
    target_cluster: Option<ClusterId>,
    contacts: u32,
    /// Of the latest contact.
    #[schema(value_type = Option<String>)]
    time: Time,
}

impl Report {
    /// The living cluster that this id leads to, through any merges.
    pub fn successor(&self, mut id: ClusterId) -> Option<ClusterId> {
        let merges = self.state.history.rows().filter(|(_, row)| row.what == Happening::Merged);
        let mut absorbers: crate::model::Map<u64, u64> =
            merges.map(|(_, row)| (row.other, row.cluster)).collect();
        while self.line(id).is_none() {
            id = ClusterId(absorbers.remove(&id.0)?);
        }
        Some(id)
    }

    /// The cluster that holds the alert, or that held it last.
    pub fn cluster_of_alert(&self, alert: AlertId) -> Option<ClusterId> {
        let holds = |line: &&Line| line.cluster.alert.as_ref().is_some_and(|held| held.id == alert.0);
        self.lines.iter().find(holds).map(|line| line.cluster.id).or_else(|| {
            let (_, ending) = self
                .state
                .history
                .rows()
                .find(|(_, row)| row.what == Happening::Resolved && row.other == alert.0)?;
            self.successor(ClusterId(ending.cluster))
        })
    }

    pub fn detail(&self, line: &Line, page: &MemberPage) -> ClusterDetail {
        let members = self.members(line);
        let mut curve = BTreeMap::new();
        members
            .iter()
            .filter(|(_, member)| self.definition.is_case(member.status))
            .for_each(|(_, member)| count_day(&mut curve, Time(member.date)));
        let limit = page.limit.unwrap_or(5000).min(MOST_MEMBERS);
        let listed: Vec<_> = members.into_iter().skip(page.offset.unwrap_or(0)).take(limit).collect();
        let (links, links_cut) = self.links(&listed);
        let commonest = |counts: AttributeCounts| {
            let mut values = counts.values.to_vec();
            values.sort_by_key(|&(_, cases)| Reverse(cases));
            values
                .into_iter()
                .take(MOST_VALUES_PER_ATTRIBUTE)
                .map(|(value, _)| self.share(&line.cluster, value))
        };
        let member = |(_, row): &(u32, &NodeRow)| Member {
            id: row.id.to_string(),
            date: Time(row.date),
            attributes: self.state.attributes_of(row),
        };
        ClusterDetail {
            brief: self.brief(line),
            recent_days: self.recent.in_days(),
            shares: AttributeCounts::each(&line.cluster.tally).flat_map(commonest).collect(),
            curve: curve.into_iter().map(|(day, cases)| CasesOnDay { day, cases }).collect(),
            history: self.history(line.cluster.id),
            members: listed.iter().map(member).collect(),
            links,
            links_cut,
        }
    }

    /// All members as CSV, with a column for each attribute.
    pub fn write_members(&self, line: &Line, out: impl std::io::Write) -> std::io::Result<()> {
        let attributes = AttributeCounts::each(&line.cluster.tally)
            .map(|counts| self.value(counts.values[0].0).attribute.as_str());
        let attributes: BTreeSet<&str> = attributes.collect();
        let header: Vec<&str> =
            ["id", "cluster", "date"].into_iter().chain(attributes.iter().copied()).collect();
        let row = |(_, member): (u32, &NodeRow)| {
            let own = self.state.attributes_of(member);
            let date = Time(member.date).known().map(|date| date.to_string()).unwrap_or_default();
            let values = attributes
                .iter()
                .map(move |name| own.get(*name).map(|values| values.join("; ")).unwrap_or_default());
            [member.id.to_string(), line.cluster.id.to_string(), date].into_iter().chain(values)
        };
        spreadsheet::write(out, &header, self.members(line).into_iter().map(row))
    }

    fn members(&self, line: &Line) -> Vec<(u32, &NodeRow)> {
        let slots = self.state.members.rows().filter(|(_, cluster)| **cluster == line.cluster.slot);
        let nodes = slots.filter_map(|(slot, _)| Some((slot, self.state.nodes.get(slot)?)));
        let mut members: Vec<_> = nodes.filter(|(_, node)| node.kind == NodeKind::Person).collect();
        members.sort_by_key(|(_, member)| member.date);
        members
    }

    fn links(&self, listed: &[(u32, &NodeRow)]) -> (Vec<Link>, bool) {
        let mut is_listed = vec![false; self.state.nodes.end()];
        listed.iter().for_each(|&(slot, _)| is_listed[slot as usize] = true);
        let (mut pairs, mut is_cut): (BTreeMap<[u32; 2], (u32, i64)>, _) = (BTreeMap::new(), false);
        for (_, meeting) in self.state.meetings.rows() {
            let [a, b] = meeting.ends;
            let pair = match (is_listed[a as usize], is_listed[b as usize]) {
                (false, false) => continue,
                (true, true) => [a.min(b), a.max(b)],
                (true, false) => [a, b],
                (false, true) => [b, a],
            };
            if pairs.len() < MOST_LINKS || pairs.contains_key(&pair) {
                let (contacts, latest) = pairs.entry(pair).or_insert((0, meeting.time));
                (*contacts, *latest) = (*contacts + 1, meeting.time.max(*latest));
            } else {
                is_cut = true;
            }
        }
        let link = |([from, to], (contacts, time)): ([u32; 2], _)| {
            let (source, target) = (self.state.nodes.get(from)?, self.state.nodes.get(to)?);
            Some(Link {
                source: source.id.to_string(),
                target: target.id.to_string(),
                target_is_setting: target.kind == NodeKind::Setting,
                target_cluster: self.state.cluster_of(to),
                contacts,
                time: Time(time),
            })
        };
        (pairs.into_iter().filter_map(link).collect(), is_cut)
    }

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
