//! One round of bringing the alerts in line with the findings: merge, update, end, bring back and raise.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::decisions::Decisions;
use super::matching::{Matcher, Standing, are_nearly_the_same, overlap};
use super::outbreak::Outbreak;
use super::reviews::Reviews;
use super::roll::{Hold, Roll, Slot};
use super::summary::{main_cluster, summarise};
use super::timetable::Timetable;
use crate::alerts::evidence::Scene;
use crate::alerts::findings::{FindingId, Findings};
use crate::alerts::sentence::explain;
use crate::graph::NodeId;
use crate::language::Language;
use crate::model::event::{AlertId, AlertNews, ClusterId, FindingKind, Resolution, Shard};
use crate::model::time::{Day, Time};
use crate::model::trend::Week;
use crate::model::{Map, limits};
use crate::state::{AlertRow, EndingRow, Part, TopicRow};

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
    pub decisions: &'a Decisions,
    /// The alerts that people have changed since the last round, and whether each was active then.
    pub changed_by_hand: BTreeMap<Slot, bool>,
    /// The data has been made anew, and its people may have other ids.
    pub is_rebuilt: bool,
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
        self.announce_changes_by_hand();
        disturbed.sort_unstable();
        disturbed.dedup();
        alerts.extend(self.roll.among(disturbed.iter().copied()).into_iter().map(|(slot, _)| slot));
        let following = self.roll.following_settings.iter().map(|&alert| self.roll.successor(alert));
        alerts.extend(following.filter(|&alert| self.roll.is_active(alert) || self.awaits_its_cases(alert)));
        self.put_in_order(&mut alerts);
        let mut released = Vec::new();
        for &alert in &alerts {
            self.merge_with_twin(alert);
            while self.roll.is_active(alert) {
                released.extend(self.update(alert));
                // With the cases that it has now, it may have a twin after all.
                if !self.merge_with_twin(alert) {
                    break;
                }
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

    fn announce_changes_by_hand(&mut self) {
        for (alert, was_active) in self.changed_by_hand.clone() {
            if self.roll.is_active(alert) == was_active {
                continue;
            }
            if !was_active && let Ok(outbreak) = self.outbreak(alert) {
                self.store(alert, outbreak);
            }
            self.announce(alert);
        }
    }

    fn outbreak(&self, alert: Slot) -> Result<Outbreak, Resolution> {
        Outbreak::of(&self.matcher(), self.decisions, alert)
    }

    fn matcher(&self) -> Matcher<'_> {
        Matcher { scene: self.scene, findings: self.findings, roll: self.roll, today: Day::of(self.now) }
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
            .map(|case| (case.date, &case.id))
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
    /// Returns whether there were any.
    fn merge_with_twin(&mut self, alert: Slot) -> bool {
        let mut has_merged = false;
        while self.roll.is_active(alert) {
            let matcher = self.matcher();
            let Some(main_id) = matcher.main(alert) else { break };
            let main = self.findings.get(main_id);
            let is_twin = |&other: &Slot| {
                let may_merge =
                    other != alert && self.roll.is_active(other) && !self.are_kept_apart(alert, other);
                let theirs = may_merge.then(|| matcher.main(other)).flatten();
                theirs.is_some_and(|id| {
                    let theirs = self.findings.get(id);
                    // Else a few of its first cases would take the alert along, and the rest would raise a new one.
                    let are_whole =
                        || !matcher.has_come_apart(alert, main_id) && !matcher.has_come_apart(other, id);
                    theirs.row.is_residence == main.row.is_residence
                        && are_nearly_the_same(&main.cases, &theirs.cases)
                        && are_whole()
                })
            };
            let others = self.roll.among(main.cases.iter().copied()).into_iter().map(|(slot, _)| slot);
            let Some(twin) = others.filter(is_twin).min_by_key(|&other| self.roll.alerts[other].id) else {
                break;
            };
            let mut pair = [alert, twin];
            pair.sort_by_key(|&slot| {
                (
                    Reverse(self.reviews.verdict(self.roll, slot).status.commitment()),
                    self.roll.alerts[slot].id,
                )
            });
            self.end(pair[1], Resolution::Merged, Some(pair[0]));
            if pair[0] == twin {
                self.update(twin);
            }
            has_merged = true;
        }
        has_merged
    }

    fn are_kept_apart(&self, a: Slot, b: Slot) -> bool {
        let (a, b) = (&self.roll.alerts[a], &self.roll.alerts[b]);
        a.apart_from.contains(&b.id) || b.apart_from.contains(&a.id)
    }

    /// Returns the cases that it has let go of.
    fn update(&mut self, alert: Slot) -> Vec<NodeId> {
        let under_new_ids = || self.is_rebuilt.then(|| self.matcher().standing_by_topic(alert)).flatten();
        match self.outbreak(alert).or_else(|reason| under_new_ids().map(Outbreak::of_findings).ok_or(reason))
        {
            Ok(outbreak) => self.store(alert, outbreak),
            Err(reason) => {
                self.end(alert, reason, None);
                self.roll.cases(alert).map(|(case, _)| case).collect()
            }
        }
    }

    fn store(&mut self, alert: Slot, outbreak: Outbreak) -> Vec<NodeId> {
        let old = &self.roll.alerts[alert];
        let fading = self.timetable.fading(self.now, self.changed_by_hand.contains_key(&alert));
        let mut row = summarise(self.scene, self.findings, &outbreak, old, fading);
        let has_grown = row.cases > old.cases;
        // Its curve also has those who left the window, and their leaving takes nothing back.
        let has_retractions =
            row.cases < old.cases && row.curve.iter().map(|day| day.1).sum::<u32>() <= row.cases;
        if has_grown {
            row.grew = self.reviews.wall.known().map(|wall| wall.0);
        }
        if row != *old {
            *self.roll.edit(alert) = row;
        }
        self.timetable.file(self.roll, alert);
        self.followed.insert(alert, outbreak.findings());
        for (joined, standing) in &outbreak.joined {
            self.hold(*joined, Some(standing), &standing.cases, &[]);
        }
        let released = self.hold(alert, outbreak.own.as_ref(), &outbreak.cases, &outbreak.left_out);
        if has_grown {
            self.reviews.note_growth(self.roll, alert);
        } else if has_retractions {
            self.reviews.note_retraction(self.roll, alert);
        }
        released
    }

    fn hold(
        &mut self,
        alert: Slot,
        own: Option<&Standing>,
        cases: &[NodeId],
        left_out: &[NodeId],
    ) -> Vec<NodeId> {
        let core = own.map_or(&[][..], |own| &own.core);
        let is_first_core = self.roll.cases(alert).all(|(_, part)| part == Part::Further);
        let hold = |(case, is_left_out): (NodeId, bool)| {
            let old = self.roll.hold(alert, case);
            let (part, joined_core) = match (core.binary_search(&case).is_ok(), old.map(|old| old.part)) {
                (true, Some(Part::Original | Part::Upgraded)) => (Part::Original, None),
                (true, _) if is_first_core => (Part::Original, None),
                (true, Some(Part::Core)) => (Part::Core, old.and_then(|old| old.joined_core)),
                (true, _) => (Part::Core, Some(Day::of(self.now).0)),
                (false, Some(Part::Upgraded)) => (Part::Upgraded, None),
                (false, _) => (Part::Further, None),
            };
            (case, Hold { part, is_left_out, joined_core })
        };
        let all = cases.iter().map(|&case| (case, false)).chain(left_out.iter().map(|&case| (case, true)));
        let mut holds: Vec<(NodeId, Hold)> = all.map(hold).collect();
        holds.sort_by_key(|(case, _)| *case);
        self.roll.set_cases(alert, &holds)
    }

    /// An alert that ended through a mistake comes back, with its id and its review, when that is corrected.
    fn bring_back(&mut self, alert: Slot) {
        let Some(ending) = self.roll.alerts[alert].ending.filter(|ending| !ending.by_hand) else { return };
        let needs_a_finding = ending.reason != Resolution::Merged && !self.awaits_its_cases(alert);
        if self.has_ended_before_an_upgrade(alert) && !self.awaits_its_cases(alert) {
            return;
        }
        let mut family = self.roll.merged_into(alert);
        family.retain(|&merged| self.roll.alerts[merged].ending.is_some_and(|ending| ending.by_hand));
        let main = [alert].into_iter().chain(family).find_map(|alert| self.matcher().main(alert));
        if main.is_none() && needs_a_finding {
            return;
        }
        if main.is_some_and(|main| self.is_followed(main)) {
            return;
        }
        let Ok(outbreak) = self.outbreak(alert) else { return };
        let last_case =
            outbreak.cases.iter().filter_map(|&case| self.scene.graph.nodes[case].date.known()).max();
        let is_current = last_case.is_none_or(|last| !self.timetable.is_quiet(last, self.now));
        let is_fresh = outbreak.standings().any(|standing| self.is_fresh(&standing.core));
        let is_due = match ending.reason {
            Resolution::Merged => {
                is_current
                    && outbreak.own.as_ref().is_some_and(|own| !self.is_within_successor(alert, &own.core))
            }
            Resolution::Closed => {
                is_current && (is_fresh || self.timetable.was_closed_early(&self.roll.alerts[alert]))
            }
            Resolution::Died | Resolution::NotAlike | Resolution::Disabled => is_current || is_fresh,
        };
        if is_due {
            self.roll.set_ending(alert, None);
            self.roll.edit(alert).announced = self.now.0;
            self.store(alert, outbreak);
            self.announce(alert);
        }
    }

    /// It was opened by hand on a setting, whose cases have lately been taken back.
    fn awaits_its_cases(&self, alert: Slot) -> bool {
        let row = &self.roll.alerts[alert];
        let is_taken_back = |ending: EndingRow| {
            matches!(ending.reason, Resolution::Died | Resolution::NotAlike)
                && !self.timetable.is_quiet(Time(ending.time), self.now)
        };
        row.follows_setting && row.ending.is_some_and(is_taken_back)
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
        let outbreak = Outbreak::of_findings(self.matcher().standing_of_new(finding));
        let id = self.shard.id(*self.alerts_raised);
        *self.alerts_raised += 1;
        let alert = self.roll.insert(AlertRow {
            id,
            raised: self.now.0,
            announced: self.now.0,
            ..AlertRow::default()
        });
        self.store(alert, outbreak);
        // The most telling finding names it.
        let row = self.roll.edit(alert);
        let TopicRow { attribute, value, .. } = row.findings[0].topic.clone();
        (row.attribute, row.value) = (attribute, value);
        self.announce(alert);
    }

    fn end(&mut self, alert: Slot, reason: Resolution, into: Option<Slot>) {
        let into = into.map(|survivor| self.roll.alerts[survivor].id);
        self.roll.set_ending(alert, Some(EndingRow { time: self.now.0, reason, into, by_hand: false }));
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
        let cases = || self.roll.counted_cases(alert);
        if row.ending.is_none() {
            let mut dated: Vec<_> =
                cases().map(|case| (graph.nodes[case].date, &graph.nodes[case].id)).collect();
            dated.sort_unstable();
            let weeks = Week { end: self.now, length: recent }.count(dated.iter().map(|(date, _)| *date));
            news.evidence = Some(explain(row, weeks, recent, Language::ENGLISH));
            news.case_ids =
                dated.into_iter().take(limits::IDS_PER_EVENT).map(|(_, id)| id.to_name()).collect();
        }
        let cluster_number = main_cluster(self.scene, cases());
        let cluster = cluster_number.map_or(ClusterId(row.cluster), |number| self.scene.clusters.id(number));
        self.announcements.push(Announcement { cluster, cluster_number, cases: row.cases, news });
    }
}
