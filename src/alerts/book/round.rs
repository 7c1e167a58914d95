//! One round of bringing the alerts in line with the findings: merge, update, end, bring back and raise.

use std::cmp::Reverse;

use super::matching::{Matcher, Standing, are_nearly_the_same, overlap};
use super::reviews::Reviews;
use super::roll::{Roll, Slot};
use super::summary::{Summary, main_cluster};
use super::timetable::Timetable;
use crate::alerts::evidence::Scene;
use crate::alerts::findings::{FindingId, Findings};
use crate::alerts::sentence::explain;
use crate::graph::NodeId;
use crate::model::event::{AlertId, AlertNews, ClusterId, FindingKind, Resolution, Shard};
use crate::model::time::{Day, Time};
use crate::model::{Map, limits};
use crate::state::{EndingRow, Part};

/// An `alert` or a `resolved` event, but for what the engine knows of its cluster.
pub struct Announcement {
    pub cluster: ClusterId,
    /// The cluster's number, if any of the alert's cases is still in it.
    pub cluster_number: Option<u32>,
    pub cases: u32,
    pub news: AlertNews,
}

pub struct Round<'a> {
    pub scene: &'a Scene<'a>,
    pub findings: &'a Findings,
    pub roll: &'a mut Roll,
    pub reviews: &'a mut Reviews,
    pub timetable: &'a mut Timetable,
    pub shard: Shard,
    pub alerts_raised: &'a mut u64,
    /// Event time.
    pub now: Time,
    /// Only cases that were learned of since this day make news.
    pub fresh: Day,
    /// The findings of each active alert that has been looked at.
    pub followed: Map<Slot, Vec<FindingId>>,
    pub announcements: Vec<Announcement>,
}

impl Round<'_> {
    /// `disturbed` are the people who have changed, or whose findings have. `alerts` need a look anyway.
    pub fn run(mut self, mut disturbed: Vec<NodeId>, mut alerts: Vec<Slot>) -> Vec<Announcement> {
        disturbed.sort_unstable();
        disturbed.dedup();
        alerts.extend(self.roll.among(disturbed.iter().copied()).into_iter().map(|(slot, _)| slot));
        self.put_in_order(&mut alerts);
        let mut released = Vec::new();
        for &alert in &alerts {
            self.merge_with_twin(alert);
            if self.roll.is_active(alert) {
                released.extend(self.update(alert));
            }
        }
        alerts.extend(self.roll.among(released.iter().copied()).into_iter().map(|(slot, _)| slot));
        self.put_in_order(&mut alerts);
        for &alert in &alerts {
            self.bring_back(alert);
        }
        disturbed.extend(released);
        let mut candidates: Vec<FindingId> =
            self.findings.among(disturbed).into_iter().map(|(id, _)| id).collect();
        let followed: Map<FindingId, ()> = self.followed.values().flatten().map(|&id| (id, ())).collect();
        candidates.retain(|&id| !followed.contains_key(&id) && self.is_fresh(&self.findings.get(id).cases));
        candidates.sort_by_cached_key(|&id| self.precedence(id));
        for finding in candidates {
            if !self.is_told(finding) {
                self.raise(finding);
            }
        }
        while let Some(alert) = self.timetable.next_to_close(self.now) {
            self.end(alert, Resolution::Closed, None);
        }
        self.announcements
    }

    fn matcher(&self) -> Matcher<'_> {
        Matcher { scene: self.scene, findings: self.findings, roll: self.roll }
    }

    fn put_in_order(&self, alerts: &mut Vec<Slot>) {
        alerts.retain(|&slot| self.roll.alerts.get(slot).is_some());
        alerts.sort_unstable_by_key(|&slot| self.roll.alerts[slot].id);
        alerts.dedup();
    }

    /// Of findings that come at once, the narrowest founds the alert that the others then join.
    fn precedence(&self, id: FindingId) -> impl Ord + use<> {
        let finding = self.findings.get(id);
        let kind = match finding.topic.kind {
            FindingKind::Context => 0,
            FindingKind::Setting => 1,
            FindingKind::Attribute => 2,
        };
        let first = finding
            .cases
            .iter()
            .map(|&case| &self.scene.graph.nodes[case])
            .map(|case| (case.date, &case.name))
            .min();
        let size = if finding.topic.kind == FindingKind::Attribute {
            finding.row.p_value.to_bits()
        } else {
            finding.cases.len() as u64
        };
        (
            finding.row.is_residence,
            kind,
            size,
            first.map(|(date, name)| (date, name.clone())),
            finding.row.topic.value.clone(),
        )
    }

    fn is_fresh(&self, cases: &[NodeId]) -> bool {
        cases.iter().any(|&case| self.scene.graph.nodes[case].learned >= self.fresh)
    }

    /// Two alerts whose main findings have become one. The one that people have done most with carries on.
    fn merge_with_twin(&mut self, alert: Slot) {
        while self.roll.is_active(alert) {
            let matcher = self.matcher();
            let Some(main) = matcher.main(alert).map(|id| self.findings.get(id)) else { return };
            let is_twin = |&other: &Slot| {
                let theirs =
                    (other != alert && self.roll.is_active(other)).then(|| matcher.main(other)).flatten();
                theirs.map(|id| self.findings.get(id)).is_some_and(|theirs| {
                    theirs.row.is_residence == main.row.is_residence
                        && are_nearly_the_same(&main.cases, &theirs.cases)
                })
            };
            let others = self.roll.among(main.cases.iter().copied()).into_iter().map(|(slot, _)| slot);
            let Some(twin) = others.filter(is_twin).min_by_key(|&other| self.roll.alerts[other].id) else {
                return;
            };
            let mut pair = [alert, twin];
            pair.sort_by_key(|&slot| {
                let id = self.roll.alerts[slot].id;
                (Reverse(self.reviews.verdict(AlertId(id)).status.commitment()), id)
            });
            self.end(pair[1], Resolution::Merged, Some(pair[0]));
            if pair[0] == twin {
                self.update(twin);
            }
        }
    }

    /// Returns the cases that it has let go of.
    fn update(&mut self, alert: Slot) -> Vec<NodeId> {
        match self.matcher().standing(alert) {
            Ok(standing) => self.store(alert, standing),
            Err(reason) => {
                self.end(alert, reason, None);
                self.roll.cases(alert).map(|(case, _)| case).collect()
            }
        }
    }

    fn store(&mut self, alert: Slot, standing: Standing) -> Vec<NodeId> {
        let old = &self.roll.alerts[alert];
        let row = Summary::of(self.scene, self.findings, &standing).into_row(old);
        let has_grown = row.cases > old.cases;
        if row != *old {
            *self.roll.edit(alert) = row;
        }
        self.timetable.file(self.roll, alert);
        let released = self.store_cases(alert, standing, false);
        if has_grown {
            self.reviews.note_growth(AlertId(self.roll.alerts[alert].id), || self.roll.own_cases(alert));
        }
        released
    }

    fn store_cases(&mut self, alert: Slot, standing: Standing, is_new: bool) -> Vec<NodeId> {
        let part =
            |case: NodeId| match (standing.core.binary_search(&case).is_ok(), self.roll.part(alert, case)) {
                (true, Some(Part::Original | Part::Upgraded)) => Part::Original,
                (true, _) if is_new => Part::Original,
                (true, _) => Part::Core,
                (false, Some(Part::Upgraded)) => Part::Upgraded,
                (false, _) => Part::Further,
            };
        let cases: Vec<(NodeId, Part)> = standing.cases.iter().map(|&case| (case, part(case))).collect();
        self.followed.insert(alert, standing.findings);
        self.roll.set_cases(alert, &cases)
    }

    /// An alert that ended through a mistake comes back, with its id and its review, when that is corrected.
    fn bring_back(&mut self, alert: Slot) {
        let Some(ending) = self.roll.alerts[alert].ending else { return };
        if self.has_ended_before_an_upgrade(alert) {
            return;
        }
        let main = self.matcher().main(alert);
        if main.is_none() && ending.reason != Resolution::Merged {
            return;
        }
        if main.is_some_and(|main| self.is_followed(main)) {
            return;
        }
        let Ok(standing) = self.matcher().standing(alert) else { return };
        let last_case =
            standing.cases.iter().filter_map(|&case| self.scene.graph.nodes[case].date.known()).max();
        let is_current = last_case.is_none_or(|last| !self.timetable.is_quiet(last, self.now));
        let is_due = match ending.reason {
            Resolution::Merged => is_current && !self.is_within_successor(alert, &standing.core),
            Resolution::Closed => is_current && self.is_fresh(&standing.core),
            Resolution::Died | Resolution::NotAlike | Resolution::Disabled => {
                is_current || self.is_fresh(&standing.core)
            }
        };
        if is_due {
            let row = self.roll.edit(alert);
            (row.ending, row.announced) = (None, self.now.0);
            self.store(alert, standing);
            self.announce(alert);
        }
    }

    fn has_ended_before_an_upgrade(&self, alert: Slot) -> bool {
        self.roll.cases(alert).all(|(_, part)| part == Part::Upgraded)
    }

    fn is_within_successor(&self, alert: Slot, core: &[NodeId]) -> bool {
        let successor = self.roll.successor(alert);
        let keeps_its_cases =
            self.roll.alerts[successor].ending.is_none_or(|ending| ending.reason == Resolution::Closed);
        let theirs: Vec<NodeId> = self.roll.cases(successor).map(|(case, _)| case).collect();
        keeps_its_cases && 2 * overlap(core, &theirs) >= core.len()
    }

    /// Whether it is a finding of an active alert.
    fn is_followed(&mut self, finding: FindingId) -> bool {
        let holders = self.roll.among(self.findings.get(finding).cases.iter().copied());
        holders.into_iter().any(|(alert, _)| {
            if self.roll.is_active(alert) && !self.followed.contains_key(&alert) {
                self.update(alert);
            }
            self.roll.is_active(alert) && self.followed[&alert].contains(&finding)
        })
    }

    /// Whether investigators have heard of it: from an active alert, or from one that ran its course.
    fn is_told(&mut self, finding: FindingId) -> bool {
        let cases = &self.findings.get(finding).cases;
        let is_history = |&(alert, shared): &(Slot, usize)| {
            let is_closed = |ending: EndingRow| {
                ending.reason == Resolution::Closed || self.has_ended_before_an_upgrade(alert)
            };
            self.roll.alerts[alert].ending.is_some_and(is_closed) && 2 * shared >= cases.len()
        };
        self.roll.among(cases.iter().copied()).iter().any(is_history) || self.is_followed(finding)
    }

    fn raise(&mut self, finding: FindingId) {
        let standing = self.matcher().standing_of_new(finding);
        let id = self.shard.id(*self.alerts_raised);
        *self.alerts_raised += 1;
        let alert =
            self.roll.insert(Summary::of(self.scene, self.findings, &standing).into_new_row(id, self.now.0));
        self.store_cases(alert, standing, true);
        self.timetable.file(self.roll, alert);
        self.announce(alert);
    }

    fn end(&mut self, alert: Slot, reason: Resolution, into: Option<Slot>) {
        let into = into.map(|survivor| self.roll.alerts[survivor].id);
        self.roll.edit(alert).ending = Some(EndingRow { time: self.now.0, reason, into });
        self.followed.remove(&alert);
        self.timetable.file(self.roll, alert);
        self.announce(alert);
    }

    fn announce(&mut self, alert: Slot) {
        let (row, graph, recent) =
            (&self.roll.alerts[alert], self.scene.graph, self.scene.settings.alert.recent);
        let mut news = AlertNews {
            alert: AlertId(row.id),
            attribute: row.attribute.clone(),
            value: row.value.clone(),
            evidence: None,
            case_ids: Vec::new(),
            reason: row.ending.map(|ending| ending.reason),
            into_alert: row.ending.and_then(|ending| ending.into).map(AlertId),
        };
        let cases = || self.roll.cases(alert).map(|(case, _)| case);
        if row.ending.is_none() {
            let mut dated: Vec<_> =
                cases().map(|case| (graph.nodes[case].date, &graph.nodes[case].name)).collect();
            dated.sort_unstable();
            let recent_cases = dated.iter().filter(|(date, _)| *date > self.now - recent).count();
            news.evidence = Some(explain(row, recent_cases as u32, recent));
            news.case_ids = dated.into_iter().take(limits::IDS_PER_EVENT).map(|(_, id)| id.clone()).collect();
        }
        let cluster_number = main_cluster(self.scene, cases());
        let cluster = cluster_number.map_or(ClusterId(row.cluster), |number| self.scene.clusters.id(number));
        self.announcements.push(Announcement { cluster, cluster_number, cases: row.cases, news });
    }
}
