//! Counts clusters from the stored rows alone, for a process that follows a shard and has no engine.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::frame::Frame;
use super::index::Indexes;
use crate::engine::{Changes, Clock, ClusterSummary};
use crate::graph::{AttributeId, Meeting};
use crate::measure::{Census, LinkCounts};
use crate::model::Map;
use crate::model::event::ClusterId;
use crate::model::time::Time;
use crate::state::State;

pub fn next_frame(before: &Frame, state: State, indexes: Arc<Indexes>) -> Frame {
    let time = Clock::of_shard(&state.meta.clock, &before.settings).stamp();
    let changes = Changes { state, clusters: Vec::new(), census: Census::default(), time };
    let mut frame = before.after(&changes, indexes);
    let slots = touched_clusters(&changes.state, &before.state, &frame.state);
    let (mut summaries, exposures) = (Map::default(), exposures_gained(&changes.state, before, &frame));
    count(&frame, &slots, &mut summaries);
    let mut ends = 2 * before.census.links as i64;
    for slot in slots {
        let summary = summaries.get(&slot).copied();
        let ends_of = |summary: Option<&ClusterSummary>| summary.map_or(0, |it| it.links.ends);
        ends += ends_of(summary.as_ref()) - ends_of(before.clusters.get(slot));
        frame.clusters.set(slot, summary);
    }
    let meetings = changes.state.meetings.differences(&before.state.meetings);
    let meetings: i64 =
        meetings.map(|(_, old, new)| i64::from(new.is_some()) - i64::from(old.is_some())).sum();
    let has_same_values = changes.state.values.pages().next().is_none();
    frame.census = Census {
        links: ends as u64 / 2,
        exposures: before.census.exposures.strict_add_signed(exposures),
        meetings: before.census.meetings.strict_add_signed(meetings),
        rejected: frame.state.meta.rejected,
        attributes: if has_same_values {
            before.census.attributes.clone()
        } else {
            let named =
                frame.state.values.rows().map(|(_, row)| (AttributeId(row.attribute_number), &row.attribute));
            BTreeMap::from_iter(named).into_iter().map(|(id, name)| (id, name.clone())).collect()
        },
    };
    frame
}

fn sorted<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut items: Vec<T> = items.collect();
    items.sort_unstable();
    items.dedup();
    items
}

/// A cluster's counts depend only on its own row, its members and their meetings.
fn touched_clusters(changes: &State, before: &State, after: &State) -> Vec<u32> {
    let meetings = changes.meetings.differences(&before.meetings);
    let met = meetings.flat_map(|(_, old, new)| old.into_iter().chain(new)).flat_map(Meeting::slots);
    let described = changes.nodes.differences(&before.nodes).map(|(node, ..)| node);
    let moved = changes.members.differences(&before.members).map(|(node, ..)| node);
    let mut is_touched = vec![false; before.clusters.end().max(after.clusters.end())];
    for node in met.chain(described).chain(moved) {
        for &cluster in before.members.get(node).into_iter().chain(after.members.get(node)) {
            is_touched[cluster as usize] = true;
        }
    }
    changes.clusters.differences(&before.clusters).for_each(|(slot, ..)| is_touched[slot as usize] = true);
    (0..).zip(is_touched).filter_map(|(slot, is_touched)| is_touched.then_some(slot)).collect()
}

fn is_exposure(frame: &Frame, meeting: &Meeting) -> bool {
    frame.state.nodes.get(meeting.ends[1].0).is_some_and(|end| !end.is_person())
}

/// Distinct pairs of a person and a setting, after less before. Only people with a changed meeting can differ.
fn exposures_gained(changes: &State, before: &Frame, after: &Frame) -> i64 {
    let changed = changes.meetings.differences(&before.state.meetings).flat_map(|(_, old, new)| {
        let exposures = [old.filter(|it| is_exposure(before, it)), new.filter(|it| is_exposure(after, it))];
        exposures.into_iter().flatten().map(|meeting| meeting.ends[0].0)
    });
    let people = sorted(changed);
    let pairs = |frame: &Frame| {
        let meetings =
            frame.meetings_of(&people).into_iter().filter_map(|slot| frame.state.meetings.get(slot));
        let own = meetings.filter(|it| is_exposure(frame, it) && people.binary_search(&it.ends[0].0).is_ok());
        sorted(own.map(Meeting::slots)).len() as i64
    };
    if people.is_empty() { 0 } else { pairs(after) - pairs(before) }
}

/// Fills in the summaries of these slots, which are sorted.
fn count(frame: &Frame, slots: &[u32], summaries: &mut Map<u32, ClusterSummary>) {
    let state = &frame.state;
    for (slot, row) in slots.iter().filter_map(|&slot| Some((slot, state.clusters.get(slot)?))) {
        summaries.insert(
            slot,
            ClusterSummary {
                id: ClusterId(row.id),
                slot,
                size: 0,
                cases: 0,
                links: LinkCounts::default(),
                born: Time(row.born),
                active: Time(row.active),
                closed: row.closed,
            },
        );
    }
    let members = frame.members_of(slots);
    for &member in &members {
        let cluster = state.members.get(member).and_then(|slot| summaries.get_mut(slot));
        if let Some((cluster, node)) = cluster.zip(state.nodes.get(member)) {
            cluster.size += u32::from(node.is_person());
            cluster.cases += u32::from(node.is_case);
        }
    }
    let meetings = frame.meetings_of(&members).into_iter().filter_map(|slot| state.meetings.get(slot));
    let pair = |meeting: &&Meeting| {
        let [a, b] = meeting.slots();
        (a.min(b), a.max(b))
    };
    let mut meetings: Vec<&Meeting> = meetings.collect();
    meetings.sort_by_cached_key(pair);
    for link in meetings.chunk_by(|a, b| pair(a) == pair(b)) {
        let latest = link.iter().map(|meeting| meeting.time).fold(Time::UNKNOWN, Time::max);
        let strength = link.iter().map(|meeting| f64::from(meeting.weight)).sum();
        let clusters = link[0].slots().map(|end| state.members.get(end));
        for (side, slot) in clusters.iter().enumerate() {
            let Some(cluster) = slot.and_then(|slot| summaries.get_mut(slot)) else { continue };
            cluster.active = cluster.active.max(latest);
            if !is_exposure(frame, link[0]) {
                let inside = i64::from(side == 0 && clusters[0] == clusters[1]);
                let counts = LinkCounts {
                    inside,
                    ends: 1,
                    inside_strength: inside as f64 * strength,
                    end_strength: strength,
                };
                cluster.links.add(&counts, 1);
            }
        }
    }
}
