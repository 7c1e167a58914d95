//! An alert's stored row, from its cases and findings.

use std::cmp::Reverse;

use super::matching::Standing;
use crate::alerts::evidence::{Scene, count_households};
use crate::alerts::findings::Findings;
use crate::alerts::kinds::{Finding, Topic};
use crate::alerts::sentence::telling_order;
use crate::graph::NodeId;
use crate::state::{AlertRow, FindingRow, TopicRow};

/// Findings of one alert.
const MOST_FINDINGS: usize = 20;

/// What an alert's row says of its cases.
pub struct Summary {
    origin: TopicRow,
    /// The most telling first.
    pub findings: Vec<FindingRow>,
    since: Option<i64>,
    pub last_case: Option<i64>,
    cases: u32,
    households: u32,
    cluster: Option<u64>,
}

/// The number of the cluster that holds most of these people, or the oldest of several.
pub fn main_cluster(scene: &Scene, people: impl Iterator<Item = NodeId>) -> Option<u32> {
    let mut clusters: Vec<u32> = people.filter_map(|person| scene.clusters.of(person)).collect();
    clusters.sort_unstable();
    clusters
        .chunk_by(|a, b| a == b)
        .max_by_key(|run| (run.len(), Reverse(scene.clusters.id(run[0]))))
        .map(|run| run[0])
}

impl Summary {
    pub fn of(scene: &Scene, findings: &Findings, standing: &Standing) -> Summary {
        let mut own: Vec<&Finding> = standing.findings.iter().map(|&id| findings.get(id)).collect();
        own.sort_by_key(|finding| finding.topic);
        let on = |topic: Topic| {
            own.chunk_by(|a, b| a.topic == b.topic).find(|run| run[0].topic == topic).unwrap_or_default()
        };
        let origin = row_on(scene, findings, standing.topic, on(standing.topic), &standing.core, standing);
        let mut rows = vec![origin.clone()];
        for pieces in own.chunk_by(|a, b| a.topic == b.topic).filter(|run| run[0].topic != standing.topic) {
            let mut alike: Vec<NodeId> = pieces.iter().flat_map(|piece| &piece.cases).copied().collect();
            alike.retain(|case| standing.cases.binary_search(case).is_ok());
            rows.push(row_on(scene, findings, pieces[0].topic, pieces, &alike, standing));
        }
        rows.retain(|row| {
            !row.is_residence || row.topic == origin.topic || 2 * row.alike as usize >= standing.cases.len()
        });
        for finder in findings.finders() {
            if !rows.iter().any(|row| row.topic.kind == finder.rule().kind) {
                rows.extend(finder.remarks(scene, &standing.cases).into_iter().map(|remark| remark.row));
            }
        }
        rows.sort_by_cached_key(telling_order);
        rows.truncate(MOST_FINDINGS);
        let dates = || {
            standing.cases.iter().filter_map(|&case| scene.graph.nodes[case].date.known()).map(|date| date.0)
        };
        Summary {
            origin: origin.topic,
            findings: rows,
            since: dates().min(),
            last_case: dates().max(),
            cases: standing.cases.len() as u32,
            households: count_households(scene, &standing.cases),
            cluster: main_cluster(scene, standing.cases.iter().copied())
                .map(|cluster| scene.clusters.id(cluster).0),
        }
    }

    /// The most telling finding names the alert.
    pub fn into_new_row(self, id: u64, time: i64) -> AlertRow {
        let TopicRow { attribute, value, .. } = self.findings[0].topic.clone();
        AlertRow {
            id,
            attribute,
            value,
            origin: self.origin,
            raised: time,
            announced: time,
            cluster: self.cluster.expect("the cases of a finding have meetings"),
            since: self.since,
            last_case: self.last_case,
            cases: self.cases,
            households: self.households,
            findings: self.findings,
            ending: None,
        }
    }

    pub fn into_row(mut self, old: &AlertRow) -> AlertRow {
        self.findings
            .sort_by_key(|row| (&row.topic.attribute, &row.topic.value) != (&old.attribute, &old.value));
        self.cluster = self.cluster.or(Some(old.cluster));
        let (attribute, value) = (old.attribute.clone(), old.value.clone());
        AlertRow {
            attribute,
            value,
            announced: old.announced,
            ending: old.ending,
            ..self.into_new_row(old.id, old.raised)
        }
    }
}

/// One row for all of an alert's findings on a topic, of which there may be none. The test is that of the strongest.
fn row_on(
    scene: &Scene,
    findings: &Findings,
    topic: Topic,
    pieces: &[&Finding],
    alike: &[NodeId],
    standing: &Standing,
) -> FindingRow {
    let finder = findings.finder(topic.kind).expect("an alert stands only on kinds that are switched on");
    let Some(strongest) = pieces.iter().min_by(|a, b| a.row.p_value.total_cmp(&b.row.p_value)) else {
        return finder.count(scene, topic, alike, &standing.cases);
    };
    if pieces.len() == 1 && alike == strongest.cases {
        return strongest.row.clone();
    }
    let counted = finder.count(scene, topic, alike, &standing.cases);
    let unlike: u32 = pieces.iter().map(|piece| piece.row.known.saturating_sub(piece.row.alike)).sum();
    let expected = pieces.iter().map(|piece| piece.row.expected).sum();
    FindingRow {
        known: counted.known.max(counted.alike + unlike),
        linked: pieces.iter().map(|piece| piece.row.linked).sum(),
        ..counted
    }
    .tested(Some(strongest.row.p_value), expected)
}
