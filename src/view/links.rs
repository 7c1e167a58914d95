//! People's links, as the API lists them.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;
use utoipa::ToSchema;

use super::frame::Frame;
use super::sight::Sight;
use crate::graph::{Kind, Meeting};
use crate::model::event::ClusterId;
use crate::model::time::Time;

#[derive(Serialize, ToSchema)]
pub struct Link {
    /// A listed member.
    pub source: String,
    pub target: String,
    pub target_is_setting: bool,
    target_cluster: Option<ClusterId>,
    /// The pair's meetings.
    contacts: u32,
    /// Of the latest meeting.
    #[schema(value_type = Option<String>)]
    time: Time,
    contexts: BTreeSet<String>,
    /// The one of the two who infected the other, if that is known.
    pub infector: Option<String>,
}

impl Frame {
    pub(super) fn context(&self, meeting: &Meeting) -> Option<&str> {
        self.state.contexts.get(meeting.context()?.into()).map(|text| text.as_str())
    }
}

impl Sight {
    /// Whether it is a meeting of someone who is seen.
    pub(super) fn sees_meeting(&self, meeting: &Meeting) -> bool {
        meeting
            .slots()
            .into_iter()
            .any(|end| self.state.nodes.get(end).is_some_and(|node| node.is_person()) && self.sees(end))
    }

    /// The links that these meetings give the `listed` nodes, which are sorted, and whether there are over `most`.
    pub(super) fn links(&self, meetings: &[u32], listed: &[u32], most: usize) -> (Vec<Link>, bool) {
        let mut pairs: BTreeMap<[u32; 2], Vec<&Meeting>> = BTreeMap::new();
        let rows = meetings.iter().filter_map(|&slot| self.state.meetings.get(slot));
        for meeting in rows.filter(|meeting| self.sees_meeting(meeting)) {
            let [a, b] = meeting.slots();
            let pair = match meeting.slots().map(|end| listed.binary_search(&end).is_ok()) {
                [false, false] => continue,
                [true, true] if pairs.contains_key(&[b, a]) => [b, a],
                [true, _] => [a, b],
                [false, true] => [b, a],
            };
            pairs.entry(pair).or_default().push(meeting);
        }
        let id = |slot: u32| self.name_of(slot);
        let link = |(&[from, to], meetings): (&[u32; 2], &Vec<&Meeting>)| {
            Some(Link {
                source: id(from)?,
                target: id(to)?,
                target_is_setting: self.state.nodes.get(to)?.kind == Kind::Setting,
                target_cluster: self.state.cluster_of(to),
                contacts: meetings.len() as u32,
                time: meetings.iter().map(|meeting| meeting.time).max()?,
                contexts: meetings
                    .iter()
                    .filter_map(|meeting| self.context(meeting))
                    .map(String::from)
                    .collect(),
                infector: meetings
                    .iter()
                    .find(|meeting| meeting.is_directed())
                    .and_then(|meeting| id(meeting.slots()[0])),
            })
        };
        (pairs.iter().take(most).filter_map(link).collect(), pairs.len() > most)
    }
}

pub(super) fn text_of(time: Time) -> String {
    time.known().map(|time| time.to_string()).unwrap_or_default()
}
