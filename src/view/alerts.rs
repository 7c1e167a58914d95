//! The work list: alerts with their reviews, the most urgent first.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::View;
use super::active::Progress;
use super::filter::Filter;
use super::frame::{Audience, Frame};
use crate::model::Map;
use crate::model::event::{AlertId, ClusterId, Evidence, Resolution};
use crate::model::review::ReviewStatus;
use crate::model::text::same_name;
use crate::model::time::Time;
use crate::state::{AlertRow, EndingRow, ReviewRow, State, Verdict};

const MOST_PER_PAGE: usize = 1000;

#[derive(Default, Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct AlertQuery {
    /// The shard; 0 if left out.
    pub shard: Option<u32>,
    /// `active` if left out.
    #[param(inline)]
    pub state: Option<AlertState>,
    /// Only this alert, in whatever state.
    pub alert: Option<u64>,
    /// Only alerts raised after this one, such as the `newest` of an earlier answer.
    pub after: Option<u64>,
    /// Only those whose review has this status.
    #[param(inline)]
    pub status: Option<ReviewStatus>,
    pub owner: Option<String>,
    /// Limits `equals` to one attribute.
    pub attribute: Option<String>,
    /// Only alerts with exactly this value as a finding, or on one of their cases.
    pub equals: Option<String>,
    /// 100 if left out, and at most 1000.
    pub limit: Option<usize>,
    pub offset: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub enum AlertState {
    /// Not resolved: `open`, `dormant` and `dismissed` together.
    Active,
    /// Not dismissed, and either unreviewed or still growing.
    Open,
    /// Reviewed and not dismissed, with no case within `alert.recent`.
    Dormant,
    Dismissed,
    Resolved,
    All,
}

#[derive(Serialize, ToSchema)]
pub struct AlertPage {
    /// Alerts that pass the filters.
    pub total: usize,
    offset: usize,
    /// Event time.
    #[schema(value_type = Option<String>)]
    time: Time,
    recent_days: f64,
    /// The latest alert that passes the filters, in whatever state.
    newest: Option<AlertId>,
    /// How many would pass in each `state`.
    counts: StateCounts,
    pub alerts: Vec<AlertEntry>,
}

#[derive(Default, Serialize, ToSchema)]
struct StateCounts {
    open: usize,
    dormant: usize,
    dismissed: usize,
    resolved: usize,
    /// Active, and with the status `new`.
    unreviewed: usize,
}

#[derive(Serialize, ToSchema)]
pub struct AlertEntry {
    pub alert: AlertId,
    /// The cluster that holds most of its cases, or held them last.
    pub cluster: ClusterId,
    /// All that hold any, that one first.
    pub clusters: Vec<ClusterId>,
    pub attribute: String,
    pub value: String,
    #[schema(value_type = Option<String>)]
    pub raised: Time,
    /// The date of its latest case.
    #[schema(value_type = Option<String>)]
    pub last_case: Time,
    /// The cases in that cluster, the alert's or not. For a resolved alert, `case_count`.
    pub cases: u32,
    /// Its cases in the `recent_days` before the last.
    pub previous_cases: u32,
    /// Higher is more urgent. It is 0 for a resolved alert.
    pub score: f64,
    /// As it stands now, or last stood.
    #[serde(flatten)]
    pub evidence: Evidence,
    pub review: Review,
    pub resolved: Option<Ending>,
}

#[derive(Serialize, ToSchema)]
pub struct Ending {
    #[schema(value_type = Option<String>)]
    time: Time,
    reason: Resolution,
    /// The alert that carries on with its cases.
    into_alert: Option<AlertId>,
}

#[derive(Serialize, ToSchema)]
pub struct Review {
    pub status: ReviewStatus,
    pub owner: Option<String>,
    /// The latest. Viewers get none.
    pub note: Option<String>,
    /// Every change, the earliest first.
    pub history: Vec<Change>,
}

#[derive(Serialize, ToSchema)]
pub struct Change {
    /// By the real clock.
    #[schema(value_type = Option<String>)]
    pub time: Time,
    pub author: String,
    pub status: Option<ReviewStatus>,
    /// Empty if it was given up.
    pub owner: Option<String>,
    pub note: Option<String>,
    /// The alert that the change was made on, if that was merged into this one.
    pub from_alert: Option<AlertId>,
}

impl Review {
    /// `changes` are the alert's own, in order, and then those of the alerts that were merged into it.
    fn of(alert: u64, changes: &[&ReviewRow], audience: Audience) -> Review {
        let Verdict { status, owner, .. } = verdict(alert, changes);
        let change = |row: &&ReviewRow| Change {
            time: Time(row.time),
            author: row.author.to_string(),
            status: row.status,
            owner: row.owner.as_ref().map(ToString::to_string),
            note: row.note.clone().filter(|_| audience == Audience::Investigator),
            from_alert: row.inherited_from.or(Some(row.alert).filter(|&on| on != alert)).map(AlertId),
        };
        let mut history: Vec<Change> = changes.iter().map(change).collect();
        history.sort_by_key(|change| change.time);
        let note = history.iter().rev().find_map(|change| change.note.clone());
        Review { status, owner: owner.map(Into::into), note, history }
    }
}

/// An alert that never had an owner has that of one that was merged into it.
fn verdict(alert: u64, changes: &[&ReviewRow]) -> Verdict {
    let (own, merged) = changes.split_at(changes.partition_point(|change| change.alert == alert));
    let mut verdict = Verdict::of(own.iter().copied());
    if own.iter().all(|change| change.owner.is_none()) {
        verdict.owner = merged
            .chunk_by(|a, b| a.alert == b.alert)
            .find_map(|changes| Verdict::of(changes.iter().copied()).owner);
    }
    verdict
}

impl State {
    /// Each alert that was merged away, with the one that carries on in the end.
    fn merged_alerts(&self) -> Vec<(&AlertRow, u64)> {
        let merged = || self.alerts.rows().filter_map(|(_, row)| Some((row, row.ending?.into?)));
        let heirs: Map<u64, u64> = merged().map(|(row, heir)| (row.id, heir)).collect();
        let last_heir = |heir| {
            std::iter::successors(Some(heir), |id| heirs.get(id).copied()).take(heirs.len() + 1).last()
        };
        merged().map(|(row, heir)| (row, last_heir(heir).unwrap_or(heir))).collect()
    }

    /// The active alerts, and those that were merged into them: their outbreaks are not over.
    pub fn ongoing_alerts(&self) -> BTreeMap<u64, &AlertRow> {
        let mut ongoing: BTreeMap<u64, &AlertRow> = self
            .alerts
            .rows()
            .filter(|(_, row)| row.ending.is_none())
            .map(|(_, row)| (row.id, row))
            .collect();
        let mut merged = self.merged_alerts();
        merged.retain(|(_, heir)| ongoing.contains_key(heir));
        ongoing.extend(merged.into_iter().map(|(row, _)| (row.id, row)));
        ongoing
    }

    /// Each alert's own changes, in order.
    pub fn reviews_by_alert(&self) -> Map<u64, Vec<&ReviewRow>> {
        let mut reviews: Map<u64, Vec<&ReviewRow>> = Map::default();
        self.reviews.rows().for_each(|(_, row)| reviews.entry(row.alert).or_default().push(row));
        reviews.values_mut().for_each(|changes| changes.sort_by_key(|change| change.number));
        reviews
    }
}

/// An alert, before it is known whether it is on the page asked for.
struct Candidate<'a> {
    row: &'a AlertRow,
    /// `None` if it is over.
    progress: Option<&'a Progress>,
    changes: &'a [&'a ReviewRow],
    verdict: Verdict,
}

impl Candidate<'_> {
    fn recent_cases(&self) -> u32 {
        self.progress.map_or(0, |progress| progress.recent_cases)
    }

    fn state(&self) -> AlertState {
        match self.verdict.status {
            _ if self.progress.is_none() => AlertState::Resolved,
            ReviewStatus::Dismissed => AlertState::Dismissed,
            ReviewStatus::Investigating | ReviewStatus::Confirmed if self.recent_cases() == 0 => {
                AlertState::Dormant
            }
            _ => AlertState::Open,
        }
    }

    fn entry(&self, view: &View, frame: &Frame, audience: Audience) -> AlertEntry {
        let active = frame.active_alert(self.row, self.recent_cases());
        let ending = |ending: EndingRow| Ending {
            time: Time(ending.time),
            reason: ending.reason,
            into_alert: ending.into.map(AlertId),
        };
        let clusters =
            self.progress.map_or(vec![ClusterId(self.row.cluster)], |progress| progress.clusters.clone());
        let in_cluster =
            self.progress.and_then(|_| view.clusters.get(&clusters[0])).map(|cluster| cluster.cases);
        AlertEntry {
            alert: active.id,
            cluster: clusters[0],
            clusters,
            attribute: active.attribute,
            value: active.value,
            raised: active.raised,
            last_case: self.row.last_case.map_or(Time::UNKNOWN, Time),
            cases: in_cluster.unwrap_or(self.row.cases),
            previous_cases: self.progress.map_or(0, |progress| progress.previous_cases),
            score: self.progress.map_or(0.0, |progress| progress.score),
            evidence: active.evidence,
            review: Review::of(self.row.id, self.changes, audience),
            resolved: self.row.ending.map(ending),
        }
    }
}

impl View {
    pub fn alerts(&self, query: &AlertQuery, audience: Audience) -> AlertPage {
        let (reading, ()) = self.read(|_| ());
        let frame = reading.frame.clone();
        let filter = Filter { shard: None, attribute: query.attribute.clone(), equals: query.equals.clone() };
        let selection = filter.select(&frame.state);
        let is_asked_for = |&(slot, row, _): &(u32, &AlertRow, _)| {
            let mut cases = reading.index.cases_of_alert(slot).filter_map(|case| frame.state.nodes.get(case));
            query.alert.is_none_or(|id| id == row.id)
                && query.after.is_none_or(|id| id < row.id)
                && (selection.has_finding_of(row) || cases.any(|case| selection.has_person(case)))
        };
        let active = frame.active_alerts().map(|(row, progress)| (progress.slot, row, Some(progress)));
        let ended = frame
            .state
            .alerts
            .rows()
            .filter(|(_, row)| row.ending.is_some())
            .map(|(slot, row)| (slot, row, None));
        let asked_for: Vec<_> = active.chain(ended).filter(is_asked_for).collect();
        drop(reading);

        let mut reviews = frame.state.reviews_by_alert();
        for (merged, heir) in frame.state.merged_alerts() {
            let theirs = reviews.get(&merged.id).cloned().unwrap_or_default();
            reviews.entry(heir).or_default().extend(theirs);
        }
        let candidates = asked_for.into_iter().map(|(_, row, progress)| {
            let changes = reviews.get(&row.id).map_or(&[][..], Vec::as_slice);
            Candidate { row, progress, changes, verdict: verdict(row.id, changes) }
        });
        let mut candidates: Vec<Candidate> =
            candidates.filter(|candidate| query.takes(&candidate.verdict)).collect();
        let counts = StateCounts::of(&candidates);
        let newest = candidates.iter().map(|candidate| candidate.row.id).max().map(AlertId);
        candidates.retain(|candidate| query.takes_state(candidate.state()));
        // The active ones are in the order of their scores already, and the resolved come the latest first.
        candidates.sort_by_key(|it| {
            (it.state() as u8, Reverse(it.row.ending.map(|ending| (ending.time, it.row.id))))
        });

        let (offset, limit) = (query.offset.unwrap_or(0), query.limit.unwrap_or(100).min(MOST_PER_PAGE));
        let on_page = candidates.iter().skip(offset).take(limit);
        AlertPage {
            total: candidates.len(),
            offset,
            time: frame.time,
            recent_days: frame.recent_days(),
            newest,
            counts,
            alerts: on_page.map(|candidate| candidate.entry(self, &frame, audience)).collect(),
        }
    }

    /// In whatever state.
    pub fn alert(&self, alert: AlertId, audience: Audience) -> Option<AlertEntry> {
        self.alerts(&AlertQuery { alert: Some(alert.0), ..AlertQuery::default() }, audience).alerts.pop()
    }

    /// The alert that carries on for this one, which may be itself.
    pub fn latest_alert(&self, alert: AlertId, audience: Audience) -> Option<AlertEntry> {
        let next = |entry: &AlertEntry| self.alert(entry.resolved.as_ref()?.into_alert?, audience);
        std::iter::successors(self.alert(alert, audience), next).take(MOST_PER_PAGE).last()
    }
}

impl AlertQuery {
    fn takes(&self, verdict: &Verdict) -> bool {
        self.status.is_none_or(|status| status == verdict.status)
            && self
                .owner
                .as_ref()
                .is_none_or(|name| same_name(name, verdict.owner.as_deref().unwrap_or_default()))
    }

    fn takes_state(&self, state: AlertState) -> bool {
        match self.state.unwrap_or(if self.alert.is_some() { AlertState::All } else { AlertState::Active }) {
            AlertState::All => true,
            AlertState::Active => state != AlertState::Resolved,
            wanted => state == wanted,
        }
    }
}

impl StateCounts {
    fn of(candidates: &[Candidate]) -> StateCounts {
        let count = |state| candidates.iter().filter(|candidate| candidate.state() == state).count();
        let is_unreviewed = |it: &&Candidate| it.progress.is_some() && it.verdict.status == ReviewStatus::New;
        StateCounts {
            open: count(AlertState::Open),
            dormant: count(AlertState::Dormant),
            dismissed: count(AlertState::Dismissed),
            resolved: count(AlertState::Resolved),
            unreviewed: candidates.iter().filter(is_unreviewed).count(),
        }
    }
}
