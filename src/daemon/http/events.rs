//! `GET /v1/events`: server-sent events that a reader can resume.

use std::convert::Infallible;
use std::sync::{Arc, Weak};
use std::time::Duration;

use axum::Extension;
use axum::extract::State;
use axum::http::{HeaderMap, StatusCode};
use axum::response::IntoResponse;
use axum::response::sse::{Event, KeepAlive, Sse};
use futures_util::{StreamExt, stream};
use serde::Deserialize;
use tokio::sync::broadcast::{Receiver, error::RecvError};
use utoipa::IntoParams;

use super::answer::{App, ErrorBody, Problem, Query, find_shard, read};
use super::audit::Visit;
use crate::daemon::shared::Shared;
use crate::daemon::stop::Stop;
use crate::view::{Audience, KeptEvents, Sight};

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct Start {
    /// The shard; 0 if left out.
    shard: Option<u32>,
    /// Start after this `seq`. The header `Last-Event-ID` wins over it; without either, start now.
    after: Option<u64>,
}

/// Follow the events.
///
/// Each message's `id` is the event's `seq`, and its `data` the event. If events are no longer kept,
/// a message of the type `gap` says which: `{"from":1,"to":40}`.
#[utoipa::path(get, path = "/v1/events", params(Start, ("Last-Event-ID" = Option<u64>, Header)), responses(
    (status = 200, content_type = "text/event-stream", body = crate::model::event::Event),
    (status = "default", body = ErrorBody),
))]
pub async fn follow(
    State(daemon): App,
    Extension(visit): Extension<Visit>,
    Query(start): Query<Start>,
    headers: HeaderMap,
) -> Result<impl IntoResponse, Problem> {
    let shard = find_shard(&daemon, start.shard)?;
    if shard.intake().is_none() && !shard.is_replay() {
        let advice = "only a shard's owner has its events; ask that one, or read them from the events topic";
        return Err(Problem(StatusCode::SERVICE_UNAVAILABLE, advice.into()));
    }
    let resumed =
        headers.get("last-event-id").map(|id| id.to_str().ok().and_then(|id| id.trim().parse().ok()));
    let resumed = resumed
        .map(|id| id.ok_or_else(|| Problem(StatusCode::BAD_REQUEST, "Last-Event-ID must be a seq".into())))
        .transpose()?;
    let after = resumed.or(start.after);
    let earlier = visit.user.area.is_some().then(|| shard.view.seen_by(visit.audience()));
    let (backlog, last_seq, live) = shard.view.events.follow(after);
    if after.is_some_and(|after| after > last_seq) {
        return Err(Problem(
            StatusCode::CONFLICT,
            format!("the last event is {last_seq}, so that seq is from another store"),
        ));
    }
    let follower = Follower {
        shard: Arc::downgrade(&shard),
        stop: daemon.stop.clone(),
        audience: visit.audience(),
        earlier,
        sent: after.unwrap_or(last_seq),
        backlog,
        last_seq,
        live,
    };
    let messages = stream::unfold(follower, |mut follower| async {
        Some((stream::iter(follower.next().await?), follower))
    });
    // The comment makes the headers go out at once.
    let messages = stream::iter([Event::default().comment("")]).chain(messages.flatten());
    Ok(Sse::new(messages.map(Ok::<_, Infallible>)).keep_alive(KeepAlive::default()))
}

struct Follower {
    /// Weak, so that the stream ends when the shard goes to another process.
    shard: Weak<Shared>,
    stop: Stop,
    audience: Audience,
    /// For a reader with an area: a commit whose events they have all been sent.
    earlier: Option<Sight>,
    sent: u64,
    backlog: KeptEvents,
    /// Up to here, whatever the backlog lacks is a gap.
    last_seq: u64,
    live: Receiver<Arc<KeptEvents>>,
}

impl Follower {
    async fn next(&mut self) -> Option<Vec<Event>> {
        while self.backlog.is_empty() && self.sent >= self.last_seq {
            match tokio::time::timeout(Duration::from_millis(250), self.live.recv()).await {
                Ok(Ok(chunks)) => self.backlog = (*chunks).clone(),
                Ok(Err(RecvError::Lagged(_))) => {
                    (self.backlog, self.last_seq, self.live) =
                        self.shard.upgrade()?.view.events.follow(Some(self.sent))
                }
                Err(_) if !self.stop.is_set() && self.shard.strong_count() > 0 => {}
                Ok(Err(RecvError::Closed)) | Err(_) => return None,
            }
        }
        let (first, chunk) = self.backlog.pop_first().unwrap_or((self.last_seq + 1, "".into()));
        let mut messages = Vec::new();
        if first > self.sent + 1 {
            let gap = format!(r#"{{"from":{},"to":{}}}"#, self.sent + 1, first - 1);
            self.sent = first - 1;
            messages.push(Event::default().event("gap").id(self.sent.to_string()).data(gap));
        }
        let lines = self.lines_seen(first, chunk).await?;
        for (seq, line) in (first..).zip(lines).skip((self.sent + 1 - first) as usize) {
            messages.extend(line.map(|line| Event::default().id(seq.to_string()).data(line)));
            self.sent = seq;
        }
        Some(messages)
    }

    /// Each line, or `None` for one that is about another area.
    async fn lines_seen(&mut self, first: u64, chunk: Arc<str>) -> Option<Vec<Option<String>>> {
        let Some(earlier) = self.earlier.take() else {
            return Some(chunk.lines().map(|line| Some(line.into())).collect());
        };
        let sight = self.shard.upgrade()?.view.seen_by(self.audience.clone());
        let lines;
        (lines, self.earlier) = read(move || {
            let lines = Vec::from_iter(chunk.lines().map(|line| sight.event(line, &earlier)));
            let has_caught_up = sight.state.meta.seq < first + lines.len() as u64;
            (lines, Some(if has_caught_up { sight } else { earlier }))
        })
        .await;
        Some(lines)
    }
}
