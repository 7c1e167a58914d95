//! What the routes share: errors, queries, and the way to a shard.

use std::sync::Arc;
use std::time::Duration;

use axum::Json;
use axum::extract::{FromRequestParts, State};
use axum::http::{HeaderMap, StatusCode, Uri, header};
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use utoipa::ToSchema;

use crate::daemon::registry::Daemon;
use crate::daemon::shared::Shared;
use crate::language::Language;
use crate::model::event::Shard;
use crate::model::memory::tidily;
use crate::model::review::ReviewRefusal;
use crate::store::{Order, Outcome};
use crate::view::{ListFormat, People, PeopleQuery};

/// How long a request waits for a shard to take what it brings, and again for that to be durable.
pub const COMMIT_PATIENCE: Duration = Duration::from_secs(60);
pub const CSV: &str = "text/csv; charset=utf-8";

/// Every route takes it, so none has it among its own parameters.
const LANGUAGE: &str = "lang=";

pub type App = State<Arc<Daemon>>;

/// An answer that is not the one asked for.
pub struct Problem(pub StatusCode, pub String);

#[derive(Serialize, ToSchema)]
pub struct ErrorBody {
    error: String,
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        (self.0, Json(ErrorBody { error: self.1 })).into_response()
    }
}

impl From<ReviewRefusal> for Problem {
    fn from(refusal: ReviewRefusal) -> Problem {
        Problem(
            if refusal.is_absent() { StatusCode::NOT_FOUND } else { StatusCode::CONFLICT },
            refusal.to_string(),
        )
    }
}

/// The query string, with a mistake in it answered like any other.
pub struct Query<T>(pub T);

impl<T: serde::de::DeserializeOwned, S: Sync> FromRequestParts<S> for Query<T> {
    type Rejection = Problem;
    async fn from_request_parts(request: &mut axum::http::request::Parts, _: &S) -> Result<Self, Problem> {
        let own =
            request.uri.query().unwrap_or_default().split('&').filter(|part| !part.starts_with(LANGUAGE));
        let uri = format!("/?{}", Vec::from_iter(own).join("&")).parse().unwrap_or_default();
        let parsed = axum::extract::Query::try_from_uri(&uri);
        parsed
            .map(|query| Query(query.0))
            .map_err(|cause| Problem(StatusCode::BAD_REQUEST, cause.body_text()))
    }
}

pub fn language_in(uri: &Uri) -> Result<Option<Language>, Problem> {
    let tag = uri.query().and_then(|query| query.split('&').find_map(|part| part.strip_prefix(LANGUAGE)));
    tag.map(str::parse).transpose().map_err(|cause| Problem(StatusCode::BAD_REQUEST, cause))
}

pub fn find_shard(daemon: &Daemon, index: Option<u32>) -> Result<Arc<Shared>, Problem> {
    let (index, count) = (index.unwrap_or(0), daemon.settings.kafka.shards);
    if index >= count {
        return Err(Problem(
            StatusCode::NOT_FOUND,
            format!("there is no shard {index}; the last is {}", count - 1),
        ));
    }
    daemon.shard(index).map_err(|reason| Problem(StatusCode::SERVICE_UNAVAILABLE, reason))
}

/// Runs a read off the threads that serve connections. Few run at once, which leaves the
/// processors to ingest however many readers there are.
pub async fn read<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> T {
    static READERS: tokio::sync::Semaphore = tokio::sync::Semaphore::const_new(2);
    let turn = READERS.acquire().await;
    let outcome = tokio::task::spawn_blocking(move || (tidily(work), drop(turn)).0).await;
    outcome.unwrap_or_else(|failed| std::panic::resume_unwind(Box::new(failed)))
}

pub fn absent(what: &'static str) -> Problem {
    ReviewRefusal::Absent(what).into()
}

/// The number of a cluster or an alert, and the shard that issued it.
pub fn find_issuer(daemon: &Daemon, id: &str, what: &'static str) -> Result<(u64, Arc<Shared>), Problem> {
    let id = id.parse().map_err(|_| absent(what))?;
    Ok((id, find_shard(daemon, Some(Shard::issuer(id, daemon.settings.kafka.shards)))?))
}

/// The shard of the alert if one is named, and else the one that is asked for.
pub fn find_scope(daemon: &Daemon, alert: Option<u64>, shard: Option<u32>) -> Result<Arc<Shared>, Problem> {
    find_shard(daemon, alert.map(|alert| Shard::issuer(alert, daemon.settings.kafka.shards)).or(shard))
}

pub fn download(
    media_type: &str,
    name: &str,
    write: impl FnOnce(&mut Vec<u8>) -> std::io::Result<()>,
) -> Response {
    let mut body = Vec::new();
    write(&mut body).expect("memory can be written to");
    (
        [
            (header::CONTENT_TYPE, media_type),
            (header::CONTENT_DISPOSITION, &format!("attachment; filename=\"{name}\"")),
        ],
        body,
    )
        .into_response()
}

/// As CSV if the query or the `Accept` header asks for that.
pub fn listed(people: &People, query: &PeopleQuery, headers: &HeaderMap, name: &str) -> Response {
    let accepts_csv =
        headers.get(header::ACCEPT).is_some_and(|types| types.as_bytes().starts_with(b"text/csv"));
    if query.format.map_or(accepts_csv, |format| format == ListFormat::Csv) {
        download(CSV, &format!("{name}.csv"), |out| people.write_csv(out))
    } else {
        Json(people.page(query)).into_response()
    }
}

/// A report has its style inside it, and no script.
pub fn printable(html: String) -> Response {
    let policy = "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'";
    ([(header::CONTENT_TYPE, "text/html; charset=utf-8"), (header::CONTENT_SECURITY_POLICY, policy)], html)
        .into_response()
}

/// Answers once the order's outcome is durable.
pub async fn submit(shard: &Arc<Shared>, order: Order) -> Result<Outcome, Problem> {
    if shard.is_replay() {
        return Err(Problem(
            StatusCode::CONFLICT,
            "this is a finished replay, which cannot be changed".into(),
        ));
    }
    // A proxy tries the next process after a 503, which would give the owner the same order twice.
    let status =
        if shard.is_relayed() { StatusCode::GATEWAY_TIMEOUT } else { StatusCode::SERVICE_UNAVAILABLE };
    let shard = shard.clone();
    let carry_out = move || shard.submit(order, COMMIT_PATIENCE);
    let unsure = || {
        Problem(
            status,
            "the shard stalled or stopped before this was stored; look, and send it again if need be".into(),
        )
    };
    tokio::task::spawn_blocking(carry_out).await.ok().flatten().ok_or_else(unsure)
}
