//! Metrics and health. They wait for no other reader.

use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;

use super::answer::App;
use crate::daemon::gauges;
use crate::model::memory::tidily;

/// Prometheus metrics.
#[utoipa::path(get, path = "/metrics", security(()), responses((status = 200, content_type = "text/plain", body = String)))]
pub async fn metrics(State(daemon): App) -> impl IntoResponse {
    static SCRAPES: tokio::sync::Semaphore = tokio::sync::Semaphore::const_new(2);
    let turn = SCRAPES.acquire().await;
    let text = tokio::task::spawn_blocking(move || (tidily(|| gauges::render(&daemon)), drop(turn)).0).await;
    (
        [(header::CONTENT_TYPE, "text/plain; version=0.0.4; charset=utf-8")],
        text.unwrap_or_else(|failed| std::panic::resume_unwind(Box::new(failed))),
    )
}

/// The process is alive, and a restart would not help it.
#[utoipa::path(get, path = "/healthz", security(()), responses(
    (status = 200, content_type = "text/plain", body = String),
    (status = 503, description = "Why it should be restarted", content_type = "text/plain", body = String),
))]
pub async fn health(State(daemon): App) -> (StatusCode, String) {
    match &daemon.condition.read().illness {
        None => (StatusCode::OK, "ok\n".into()),
        Some(illness) => (StatusCode::SERVICE_UNAVAILABLE, format!("{illness}\n")),
    }
}

/// All that the process owns is restored and taking records. A second line has any recent error from Kafka or the source.
#[utoipa::path(get, path = "/readyz", security(()), responses(
    (status = 200, content_type = "text/plain", body = String),
    (status = 503, description = "Why not", content_type = "text/plain", body = String),
))]
pub async fn readiness(State(daemon): App) -> (StatusCode, String) {
    let (status, verdict) = daemon.readiness().map_or_else(
        |reason| (StatusCode::SERVICE_UNAVAILABLE, reason),
        |()| (StatusCode::OK, "ready".into()),
    );
    let remark = daemon.condition.read().remark.clone();
    let remark = daemon
        .source_status()
        .and_then(|status| status.complaint())
        .or(remark)
        .filter(|remark| !verdict.contains(remark));
    (
        status,
        format!(
            "{verdict}\n{}",
            remark.map(|remark| format!("a recent error: {remark}\n")).unwrap_or_default()
        ),
    )
}

/// The process can answer for every shard, if only with the last that it saw. For a load balancer.
#[utoipa::path(get, path = "/readyz/users", security(()), responses(
    (status = 200, content_type = "text/plain", body = String),
    (status = 503, description = "Why not", content_type = "text/plain", body = String),
))]
pub async fn readiness_for_users(State(daemon): App) -> (StatusCode, String) {
    match daemon.readiness_for_users() {
        Ok(()) => (StatusCode::OK, "ready\n".into()),
        Err(reason) => (StatusCode::SERVICE_UNAVAILABLE, format!("{reason}\n")),
    }
}
