//! Pulling from `[source]` while a shard runs, and how that is going.

use std::sync::Arc;

use anyhow::Result;
use serde::Serialize;
use utoipa::ToSchema;

use super::shared::Shared;
use crate::graph::Node;
use crate::model::status::Status;
use crate::model::time::{Span, Time};
use crate::pull::{Health, Progress, Puller, Reader};
use crate::settings::{Server, ServerKind, Settings};

/// A source is stale when it has not answered for so many intervals, and for at least a minute.
const INTERVALS_UNTIL_STALE: i64 = 5;

#[derive(Serialize, ToSchema)]
pub struct SourceStatus {
    /// Such as Go.Data.
    pub system: &'static str,
    /// When it last answered, by the real clock.
    #[schema(value_type = Option<String>)]
    pub heard: Time,
    pub is_stale: bool,
    /// Why the last request failed. Only the process that pulls knows this and the rest.
    pub trouble: Option<String>,
    /// Why some of its data may be missing here.
    pub doubt: Option<String>,
    /// What a long reading is at.
    pub loading: Option<String>,
    #[serde(skip)]
    pub difference: Option<i64>,
}

/// `None` without a source.
pub fn puller(settings: &Settings, health: &Health, shared: &Arc<Shared>) -> Result<Option<Puller>> {
    if settings.source.kind.is_none() {
        return Ok(None);
    }
    let reader = Reader::new(settings, health, shared.view.state().meta.source.as_ref())?;
    let (shared, definition) = (Arc::downgrade(shared), settings.input.case_definition());
    let counts_by_onset = settings.source.kind == Some(ServerKind::Sormas);
    let own_count = move |day: Time| {
        let state = shared.upgrade().filter(|shared| shared.is_caught_up())?.view.state();
        let date = |person: &Node| person.onset().filter(|_| counts_by_onset).unwrap_or(person.date);
        let is_deleted = |node: &Node| node.erase_at != Time::UNKNOWN;
        let people =
            state.nodes.rows().filter(|(_, it)| it.is_person() && date(it) >= day && !is_deleted(it));
        let is_ill = |status| !matches!(definition.status(status), Status::Contact | Status::Discarded);
        Some(people.filter(|(_, person)| person.status.is_some() && is_ill(person.status)).count() as u64)
    };
    Ok(Some(Puller::new(reader, health.clone(), Box::new(own_count))))
}

impl SourceStatus {
    pub fn of(settings: &Server, health: &Health, shared: &Shared) -> Option<SourceStatus> {
        let system = settings.kind?.title();
        let progress = shared.intake().map(|_| health.progress()).unwrap_or_default();
        let heard =
            shared.view.state().meta.source.as_ref().map_or(Time::UNKNOWN, |source| Time(source.heard));
        let patience = Span((INTERVALS_UNTIL_STALE * settings.interval.0).max(60_000));
        // A process that has only just started has had no chance yet.
        let has_tried = progress.trouble.is_some() || shared.intake().is_none();
        let is_stale = progress.is_refused || (has_tried && heard < Time::now() - patience);
        let Progress { trouble, doubt, loading, difference, .. } = progress;
        Some(SourceStatus { system, heard, is_stale, trouble, doubt, loading, difference })
    }

    /// What is wrong, if anything is.
    pub fn complaint(&self) -> Option<String> {
        match (&self.trouble, &self.doubt) {
            (Some(trouble), _) => {
                Some(format!("the source is {}: {trouble}", if self.is_stale { "stale" } else { "failing" }))
            }
            (None, Some(doubt)) => Some(format!("some of the source may be missing: {doubt}")),
            (None, None) => None,
        }
    }
}
