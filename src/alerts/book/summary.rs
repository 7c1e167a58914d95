//! An alert's stored row, from its cases and findings.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::outbreak::Outbreak;
use crate::alerts::evidence::{Scene, count_households};
use crate::alerts::findings::Findings;
use crate::alerts::kinds::{Finding, Topic};
use crate::alerts::sentence::telling_order;
use crate::graph::NodeId;
use crate::model::time::Day;
use crate::state::{AlertRow, FindingRow, TopicRow};

/// Findings of one alert.
const MOST_FINDINGS: usize = 20;

/// The number of the cluster that holds most of these people, or the oldest of several.
pub fn main_cluster(scene: &Scene, people: impl Iterator<Item = NodeId>) -> Option<u32> {
    let mut clusters: Vec<u32> = people.filter_map(|person| scene.clusters.of(person)).collect();
    clusters.sort_unstable();
    clusters
        .chunk_by(|a, b| a == b)
        .max_by_key(|run| (run.len(), Reverse(scene.clusters.id(run[0]))))
        .map(|run| run[0])
}

/// `old` with all that it says of the cases made anew. Its curve falls on no day before `fading`,
/// since cases of those days are leaving the window, and were cases all the same.
pub fn summarise(
    scene: &Scene,
    findings: &Findings,
    outbreak: &Outbreak,
    old: &AlertRow,
    fading: Day,
) -> AlertRow {
    let (origin, mut rows) = finding_rows(scene, findings, outbreak);
    rows.sort_by_key(|row| (&row.topic.attribute, &row.topic.value) != (&old.attribute, &old.value));
    let mut dates: Vec<_> =
        outbreak.cases.iter().filter_map(|&case| scene.graph.nodes[case].date.known()).collect();
    dates.sort_unstable();
    let days =
        dates.chunk_by(|a, b| Day::of(*a) == Day::of(*b)).map(|run| (Day::of(run[0]).0, run.len() as u32));
    let mut curve: Vec<(i32, u32)> =
        days.chain(old.curve.iter().copied().take_while(|it| it.0 < fading.0)).collect();
    curve.sort_unstable_by_key(|&(day, cases)| (day, Reverse(cases)));
    curve.dedup_by_key(|(day, _)| *day);
    let cluster = main_cluster(scene, outbreak.cases.iter().copied());
    AlertRow {
        attribute: old.attribute.clone(),
        value: old.value.clone(),
        origin: origin.or_else(|| old.origin.clone()),
        cluster: cluster.map_or(old.cluster, |cluster| scene.clusters.id(cluster).0),
        since: dates.first().map(|date| date.0),
        last_case: dates.last().map(|date| date.0),
        cases: outbreak.cases.len() as u32,
        households: count_households(scene, &outbreak.cases),
        findings: rows,
        curve,
        apart_from: old.apart_from.clone(),
        ..*old
    }
}

/// What the alert follows, and a row for each topic, the most telling first.
fn finding_rows(
    scene: &Scene,
    findings: &Findings,
    outbreak: &Outbreak,
) -> (Option<TopicRow>, Vec<FindingRow>) {
    let mut topics: BTreeMap<Topic, (Vec<&Finding>, Vec<NodeId>)> = BTreeMap::new();
    for standing in outbreak.standings() {
        topics.entry(standing.topic).or_default().1.extend(&standing.core);
    }
    for finding in outbreak.findings().into_iter().map(|id| findings.get(id)) {
        let (pieces, alike) = topics.entry(finding.topic).or_default();
        pieces.push(finding);
        if *alike != finding.cases {
            alike.extend(&finding.cases);
        }
    }
    let (mut origin, mut rows) = (None, Vec::new());
    for (topic, (mut pieces, mut alike)) in topics {
        alike.sort_unstable();
        alike.dedup();
        if alike != outbreak.cases {
            alike.retain(|case| outbreak.cases.binary_search(case).is_ok());
        }
        pieces.sort_by_key(|piece| piece.cases[0]);
        let row = row_on(scene, findings, topic, &pieces, &alike, &outbreak.cases);
        let is_origin = outbreak.own.as_ref().is_some_and(|own| own.topic == topic);
        if is_origin {
            origin = Some(row.topic.clone());
        }
        if !alike.is_empty() && (!row.is_residence || is_origin || 2 * alike.len() >= outbreak.cases.len()) {
            rows.push(row);
        }
    }
    // People can put in someone who is no case by the data, and so is in no count of cases.
    let cases: Vec<NodeId> = outbreak.cases.iter().copied().filter(|&case| scene.is_case(case)).collect();
    for finder in findings.finders() {
        if !rows.iter().any(|row| row.topic.kind == finder.rule().kind) {
            rows.extend(finder.remarks(scene, &cases).into_iter().map(|remark| remark.row));
        }
    }
    rows.sort_by_cached_key(telling_order);
    rows.truncate(MOST_FINDINGS);
    (origin, rows)
}

/// One row for all of an alert's findings on a topic, of which there may be none. The test is that of the strongest.
fn row_on(
    scene: &Scene,
    findings: &Findings,
    topic: Topic,
    pieces: &[&Finding],
    alike: &[NodeId],
    cases: &[NodeId],
) -> FindingRow {
    let finder = findings.finder(topic.kind).expect("an alert stands only on kinds that are switched on");
    let Some(strongest) = pieces.iter().min_by(|a, b| a.row.p_value.total_cmp(&b.row.p_value)) else {
        return finder.count(scene, topic, alike, cases);
    };
    if pieces.len() == 1 && alike == strongest.cases {
        return strongest.row.clone();
    }
    let counted = finder.count(scene, topic, alike, cases);
    let unlike: u32 = pieces.iter().map(|piece| piece.row.known.saturating_sub(piece.row.alike)).sum();
    let expected = pieces.iter().map(|piece| piece.row.expected).sum();
    FindingRow {
        known: counted.known.max(counted.alike + unlike),
        linked: pieces.iter().map(|piece| piece.row.linked).sum(),
        ..counted
    }
    .tested(Some(strongest.row.p_value), expected)
}
