//! The work list: alerts with their reviews, the most urgent first.

use std::cmp::Reverse;

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::View;
use super::filter::Filter;
use super::frame::{Audience, Frame, Line};
use crate::model::Map;
use crate::model::event::{AlertId, ClusterId, Evidence, Resolution};
use crate::model::review::ReviewStatus;
use crate::model::text::same_name;
use crate::model::time::Time;
use crate::state::{AlertRow, EndedRow, ReviewRow, State, Verdict};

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
    /// Only alerts with exactly this value as a finding, or on a case of their cluster.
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
    /// The cluster that holds it, or held it last.
    pub cluster: ClusterId,
    pub attribute: String,
    pub value: String,
    #[schema(value_type = Option<String>)]
    pub raised: Time,
    /// The cases in its cluster. For a resolved alert, those since its first.
    pub cases: u32,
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
    fn of(changes: &[&ReviewRow], audience: Audience) -> Review {
        let Verdict { status, owner, .. } = Verdict::of(changes.iter().copied());
        let change = |row: &&ReviewRow| Change {
            time: Time(row.time),
            author: row.author.to_string(),
            status: row.status,
            owner: row.owner.as_ref().map(ToString::to_string),
            note: row.note.clone().filter(|_| audience == Audience::Investigator),
            from_alert: row.inherited_from.map(AlertId),
        };
        let mut history: Vec<Change> = changes.iter().map(change).collect();
        history.sort_by_key(|change| change.time);
        let note = history.iter().rev().find_map(|change| change.note.clone());
        Review { status, owner: owner.map(Into::into), note, history }
    }
}

impl State {
    /// The alerts that were merged away, and whose outbreaks go on in one of these.
    pub fn continued_alerts(&self, active: &[&AlertRow]) -> Vec<&AlertRow> {
        let mut merged_into: Map<u64, Vec<&AlertRow>> = Map::default();
        for (into, row) in self.ended.rows().filter_map(|(_, row)| Some((row.into?, row))) {
            merged_into.entry(into).or_default().push(&row.alert);
        }
        let (mut continued, mut heirs) = (Vec::new(), active.iter().map(|row| row.id).collect::<Vec<_>>());
        while let Some(heir) = heirs.pop() {
            for row in merged_into.remove(&heir).unwrap_or_default() {
                heirs.push(row.id);
                continued.push(row);
            }
        }
        continued
    }

    /// Each alert's changes, in order.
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
    whereabouts: Result<&'a Line, &'a EndedRow>,
    changes: &'a [&'a ReviewRow],
    verdict: Verdict,
}

impl Candidate<'_> {
    fn recent_cases(&self) -> u32 {
        self.whereabouts.map_or(0, |line| line.recent_cases)
    }

    fn state(&self) -> AlertState {
        match self.verdict.status {
            _ if self.whereabouts.is_err() => AlertState::Resolved,
            ReviewStatus::Dismissed => AlertState::Dismissed,
            ReviewStatus::Investigating | ReviewStatus::Confirmed if self.recent_cases() == 0 => {
                AlertState::Dormant
            }
            _ => AlertState::Open,
        }
    }

    /// What is growing comes first; within that what nobody has looked at, and then the fastest.
    fn urgency(&self) -> impl Ord + use<> {
        let ended = self.whereabouts.err().map(|ended| ended.time);
        let is_reviewed = self.verdict.status != ReviewStatus::New && ended.is_none();
        (
            self.state() as u8,
            self.recent_cases() == 0,
            is_reviewed,
            Reverse((ended, self.recent_cases(), self.row.alike, self.row.id)),
        )
    }

    fn entry(&self, frame: &Frame, audience: Audience) -> AlertEntry {
        let active = frame.active_alert(self.row, self.recent_cases());
        let ending = |ended: &EndedRow| Ending {
            time: Time(ended.time),
            reason: ended.reason,
            into_alert: ended.into.map(AlertId),
        };
        AlertEntry {
            alert: active.id,
            cluster: self.whereabouts.map_or_else(|ended| ClusterId(ended.cluster), |line| line.cluster.id),
            attribute: active.attribute,
            value: active.value,
            raised: active.raised,
            cases: self.whereabouts.map_or(self.row.cases, |line| line.cluster.cases),
            evidence: active.evidence,
            review: Review::of(self.changes, audience),
            resolved: self.whereabouts.err().map(ending),
        }
    }
}

impl View {
    pub fn alerts(&self, query: &AlertQuery, audience: Audience) -> AlertPage {
        let (reading, clusters) = self.read(|current| current.alerting.values().cloned().collect::<Vec<_>>());
        let filter = Filter { shard: None, attribute: query.attribute.clone(), equals: query.equals.clone() };
        let selection = filter.select(&reading.frame.state);
        let is_asked_for = |row: &AlertRow| {
            query.alert.is_none_or(|id| id == row.id) && query.after.is_none_or(|id| id < row.id)
        };
        let clusters = clusters.into_iter().filter(|cluster| {
            cluster.alert.as_deref().is_some_and(is_asked_for) && selection.has_cluster(cluster)
        });
        let lines = reading.lines(clusters.collect());
        let frame = reading.frame.clone();
        drop(reading);

        let reviews = frame.state.reviews_by_alert();
        let active = lines.iter().filter_map(|line| Some((line.cluster.alert.as_deref()?, Ok(line))));
        let ended = frame.state.ended.rows().map(|(_, ended)| (&ended.alert, Err(ended)));
        let ended = ended.filter(|(row, _)| is_asked_for(row) && selection.has_alert(row));
        let candidates = active.chain(ended).map(|(row, whereabouts)| {
            let changes = reviews.get(&row.id).map_or(&[][..], Vec::as_slice);
            Candidate { row, whereabouts, changes, verdict: Verdict::of(changes.iter().copied()) }
        });
        let mut candidates: Vec<Candidate> =
            candidates.filter(|candidate| query.takes(&candidate.verdict)).collect();
        let counts = StateCounts::of(&candidates);
        let newest = candidates.iter().map(|candidate| candidate.row.id).max().map(AlertId);
        candidates.retain(|candidate| query.takes_state(candidate.state()));
        candidates.sort_by_cached_key(Candidate::urgency);

        let (offset, limit) = (query.offset.unwrap_or(0), query.limit.unwrap_or(100).min(MOST_PER_PAGE));
        let alerts = candidates
            .iter()
            .skip(offset)
            .take(limit)
            .map(|candidate| candidate.entry(&frame, audience))
            .collect();
        AlertPage {
            total: candidates.len(),
            offset,
            time: frame.time,
            recent_days: frame.recent_days(),
            newest,
            counts,
            alerts,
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
        let is_unreviewed =
            |it: &&Candidate| it.whereabouts.is_ok() && it.verdict.status == ReviewStatus::New;
        StateCounts {
            open: count(AlertState::Open),
            dormant: count(AlertState::Dormant),
            dismissed: count(AlertState::Dismissed),
            resolved: count(AlertState::Resolved),
            unreviewed: candidates.iter().filter(is_unreviewed).count(),
        }
    }
}
