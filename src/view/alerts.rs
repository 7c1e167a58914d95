//! The work list: alerts with their reviews, the most urgent first.

use std::cmp::Reverse;

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::active::Progress;
use super::filter::Filter;
use super::reviews::Review;
use super::sight::Sight;
use crate::model::event::{AlertId, ClusterId, Evidence, Resolution};
use crate::model::review::ReviewStatus;
use crate::model::text::same_name;
use crate::model::time::{Day, Time};
use crate::model::trend::Weeks;
use crate::state::{AlertRow, EndingRow, ReviewRow, Verdict};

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
    /// Not dismissed, and either unreviewed or with a case within `alert.recent`.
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
    /// The latest `grew` of any of them.
    #[schema(value_type = Option<String>)]
    last_growth: Time,
    /// How many would pass in each `state`.
    pub(super) counts: StateCounts,
    pub alerts: Vec<AlertEntry>,
}

#[derive(Default, Serialize, ToSchema)]
pub(super) struct StateCounts {
    open: usize,
    pub dormant: usize,
    dismissed: usize,
    resolved: usize,
    /// Active, and with the status `new`.
    pub unreviewed: usize,
    /// In whatever state. These are the register.
    confirmed: usize,
}

#[derive(Serialize, ToSchema)]
pub struct AlertEntry {
    pub alert: AlertId,
    /// The cluster that holds most of its cases, or held them last. It is `0` if none of them ever had a link.
    pub cluster: ClusterId,
    /// All that hold any, that one first.
    pub clusters: Vec<ClusterId>,
    pub attribute: String,
    pub value: String,
    #[schema(value_type = Option<String>)]
    pub raised: Time,
    /// The day of its first case, even if that one has left the window.
    #[schema(value_type = Option<String>)]
    pub first_case: Time,
    /// The date of its latest case.
    #[schema(value_type = Option<String>)]
    pub last_case: Time,
    /// The cases in that cluster, the alert's or not. For a resolved alert, `case_count`.
    pub cases: u32,
    /// `case_count`, and those of its cases who have left the window.
    pub cases_in_all: u32,
    /// When it last gained a case, by the real clock.
    #[schema(value_type = Option<String>)]
    grew: Time,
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
    pub time: Time,
    reason: Resolution,
    /// The alert that carries on with its cases.
    into_alert: Option<AlertId>,
}

/// An alert, before it is known whether it is on the page asked for.
struct Candidate<'a> {
    slot: u32,
    row: &'a AlertRow,
    /// `None` if it is over.
    progress: Option<&'a Progress>,
    changes: &'a [&'a ReviewRow],
    verdict: Verdict,
}

impl Candidate<'_> {
    fn weeks(&self) -> Weeks {
        self.progress.map_or_else(Weeks::default, |progress| progress.weeks)
    }

    fn state(&self) -> AlertState {
        match self.verdict.status {
            _ if self.progress.is_none() => AlertState::Resolved,
            ReviewStatus::Dismissed => AlertState::Dismissed,
            ReviewStatus::Investigating | ReviewStatus::Confirmed if self.weeks().recent == 0 => {
                AlertState::Dormant
            }
            _ => AlertState::Open,
        }
    }

    fn entry(&self, sight: &Sight) -> AlertEntry {
        let active = sight.active_alert(self.row, self.weeks());
        let ending = |ending: EndingRow| Ending {
            time: Time(ending.time),
            reason: ending.reason,
            into_alert: ending.into.map(AlertId),
        };
        let holding = self.progress.map_or(Vec::new(), |progress| sight.clusters_of_alert(progress.slot));
        let in_cluster = holding.first().map(|cluster| cluster.cases);
        let mut clusters: Vec<ClusterId> = holding.iter().map(|cluster| cluster.id).collect();
        if clusters.is_empty() {
            clusters.push(ClusterId(self.row.cluster));
        }
        AlertEntry {
            alert: active.id,
            cluster: clusters[0],
            clusters,
            attribute: active.attribute,
            value: active.value,
            raised: active.raised,
            first_case: self.row.curve.first().map_or(active.evidence.since, |&(day, _)| Day(day).start()),
            cases_in_all: self.row.cases.max(self.row.curve.iter().map(|(_, cases)| cases).sum()),
            grew: self.row.grew.map_or(Time::UNKNOWN, Time),
            last_case: self.row.last_case.map_or(Time::UNKNOWN, Time),
            cases: in_cluster.unwrap_or(self.row.cases),
            score: self.progress.map_or(0.0, |progress| progress.score),
            evidence: active.evidence,
            review: Review::of(self.row.id, self.changes, |change| sight.note_of(self.slot, change)),
            resolved: self.row.ending.map(ending),
        }
    }
}

impl Sight {
    pub fn alerts(&self, query: &AlertQuery) -> AlertPage {
        self.alerts_among(query, |slot| self.has_alert(slot))
    }

    fn alerts_among(&self, query: &AlertQuery, is_shown: impl Fn(u32) -> bool) -> AlertPage {
        let filter = Filter { shard: None, attribute: query.attribute.clone(), equals: query.equals.clone() };
        let selection = filter.select(self);
        let is_asked_for = |&(slot, row, _): &(u32, &AlertRow, _)| {
            query.alert.is_none_or(|id| id == row.id)
                && query.after.is_none_or(|id| id < row.id)
                && (selection.has_finding_of(row) || selection.finds(&self.holdings.of(slot).cases))
                && is_shown(slot)
        };
        let active = self.active_alerts().map(|(row, progress)| (progress.slot, row, Some(progress)));
        let ended = self
            .state
            .alerts
            .rows()
            .filter(|(_, row)| row.ending.is_some())
            .map(|(slot, row)| (slot, row, None));
        let asked_for: Vec<_> = active.chain(ended).filter(is_asked_for).collect();

        let reviews = self.state.reviews_by_alert();
        let candidates = asked_for.into_iter().map(|(slot, row, progress)| {
            let changes = reviews.get(&row.id).map_or(&[][..], Vec::as_slice);
            Candidate { slot, row, progress, changes, verdict: Verdict::of(row.id, changes) }
        });
        let mut candidates: Vec<Candidate> =
            candidates.filter(|candidate| query.takes(&candidate.verdict)).collect();
        let counts = StateCounts::of(&candidates);
        let newest = candidates.iter().map(|candidate| candidate.row.id).max().map(AlertId);
        let last_growth =
            candidates.iter().filter_map(|candidate| candidate.row.grew).max().map_or(Time::UNKNOWN, Time);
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
            time: self.time,
            recent_days: self.recent_days(),
            newest,
            last_growth,
            counts,
            alerts: on_page.map(|candidate| candidate.entry(self)).collect(),
        }
    }

    /// In whatever state.
    pub fn alert(&self, alert: AlertId) -> Option<AlertEntry> {
        self.alerts(&AlertQuery { alert: Some(alert.0), ..AlertQuery::default() }).alerts.pop()
    }

    /// The alert that carries on for this one, which may be itself.
    pub fn latest_alert(&self, alert: AlertId) -> Option<AlertEntry> {
        self.alert(self.state.heir_of(alert))
    }

    /// The same for whoever has just changed it, even if that took out their area's last case.
    pub fn reviewed_alert(&self, alert: AlertId) -> Option<AlertEntry> {
        let query = AlertQuery { alert: Some(self.state.heir_of(alert).0), ..AlertQuery::default() };
        self.alerts_among(&query, |_| true).alerts.pop()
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
            confirmed: candidates.iter().filter(|it| it.verdict.status == ReviewStatus::Confirmed).count(),
            unreviewed: candidates.iter().filter(is_unreviewed).count(),
        }
    }
}
