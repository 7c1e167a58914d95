//! The HTTP side: metrics, health, the API and the page.

mod clusters;
mod events;
mod guard;
mod ingest;
mod openapi;
mod page;
mod shard;
mod upload;

use std::net::TcpListener;
use std::sync::Arc;

use anyhow::Result;
use axum::extract::{FromRequestParts, State};
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use axum::{Json, Router};
use serde::Serialize;
use utoipa::ToSchema;

use super::pipeline::Shared;
use super::registry::Daemon;

type App = State<Arc<Daemon>>;

pub fn serve(
    daemon: Arc<Daemon>,
    listener: TcpListener,
) -> Result<impl Future<Output = std::io::Result<()>> + Send> {
    let address = listener.local_addr()?;
    let guard = guard::Guard::new(&daemon.settings.http, address);
    let routes = Router::new()
        .route("/metrics", get(metrics))
        .route("/healthz", get(health))
        .route("/readyz", get(readiness))
        .route("/v1/records", post(ingest::post_records).layer(axum::Extension(upload::Allowance::default())))
        .route("/v1/shards", get(shard::shards))
        .route("/v1/summary", get(shard::summary))
        .route("/v1/partition", get(shard::partition))
        .route("/v1/timeline", get(shard::timeline))
        .route("/v1/export", get(shard::export))
        .route("/v1/clusters", get(clusters::list))
        .route("/v1/clusters/{id}", get(clusters::detail))
        .route("/v1/clusters/{id}/members", get(clusters::members))
        .route("/v1/alerts/{id}", get(clusters::alert))
        .route("/v1/cases/{id}", get(clusters::case))
        .route("/v1/events", get(events::follow))
        .merge(openapi::routes())
        .merge(page::routes())
        .fallback(async || Problem(StatusCode::NOT_FOUND, "there is no such route; see /openapi.json".into()))
        .method_not_allowed_fallback(async || {
            Problem(
                StatusCode::METHOD_NOT_ALLOWED,
                "this route takes another method; see /openapi.json".into(),
            )
        })
        .layer(axum::middleware::from_fn_with_state(Arc::new(guard), guard::check))
        .with_state(daemon.clone());
    listener.set_nonblocking(true)?;
    let listener = axum::serve::ListenerExt::tap_io(tokio::net::TcpListener::from_std(listener)?, |stream| {
        drop(stream.set_nodelay(true))
    });
    tracing::info!("listening on http://{address}");
    let stopped = async move {
        while !daemon.stop.is_set() {
            tokio::time::sleep(std::time::Duration::from_millis(100)).await;
        }
    };
    Ok(axum::serve(listener, routes).with_graceful_shutdown(stopped).into_future())
}

/// An answer that is not the one asked for.
pub struct Problem(StatusCode, String);

#[derive(Serialize, ToSchema)]
pub struct ErrorBody {
    error: String,
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        (self.0, Json(ErrorBody { error: self.1 })).into_response()
    }
}

/// The query string, with a mistake in it answered like any other.
struct Query<T>(T);

impl<T: serde::de::DeserializeOwned, S: Sync> FromRequestParts<S> for Query<T> {
    type Rejection = Problem;
    async fn from_request_parts(request: &mut axum::http::request::Parts, _: &S) -> Result<Self, Problem> {
        let parsed = axum::extract::Query::try_from_uri(&request.uri);
        parsed
            .map(|query| Query(query.0))
            .map_err(|cause| Problem(StatusCode::BAD_REQUEST, cause.body_text()))
    }
}

fn find_shard(daemon: &Daemon, index: Option<u32>) -> Result<Arc<Shared>, Problem> {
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
async fn read<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> T {
    static READERS: tokio::sync::Semaphore = tokio::sync::Semaphore::const_new(2);
    let turn = READERS.acquire().await;
    let outcome = tokio::task::spawn_blocking(move || (work(), drop(turn)).0).await;
    outcome.expect("a panic ends the process")
}

/// Prometheus metrics.
#[utoipa::path(get, path = "/metrics", security(()), responses((status = 200, content_type = "text/plain", body = String)))]
async fn metrics(State(daemon): App) -> impl IntoResponse {
    (
        [(header::CONTENT_TYPE, "text/plain; version=0.0.4; charset=utf-8")],
        read(move || super::gauges::render(&daemon)).await,
    )
}

/// The process is alive.
#[utoipa::path(get, path = "/healthz", security(()), responses((status = 200, content_type = "text/plain", body = String)))]
async fn health() -> &'static str {
    "ok\n"
}

/// All that the process owns is restored and taking records.
#[utoipa::path(get, path = "/readyz", security(()), responses(
    (status = 200, content_type = "text/plain", body = String),
    (status = 503, description = "Why not", content_type = "text/plain", body = String),
))]
async fn readiness(State(daemon): App) -> (StatusCode, String) {
    match daemon.readiness() {
        Ok(()) => (StatusCode::OK, "ready\n".into()),
        Err(reason) => (StatusCode::SERVICE_UNAVAILABLE, reason + "\n"),
    }
}
