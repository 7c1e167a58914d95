//! The HTTP side: metrics, health, the API and the page.

mod alerts;
mod answer;
mod audit;
mod clusters;
mod events;
mod guard;
mod ingest;
mod openapi;
mod page;
mod people;
mod probes;
mod reviews;
mod server;
mod setting_merges;
mod shard;
mod upload;
mod users;

use std::net::TcpListener;
use std::sync::Arc;

use answer::Problem;
use anyhow::Result;
use axum::http::StatusCode;
use axum::middleware::from_fn_with_state;
use axum::routing::{MethodRouter, get, post};
use axum::{Extension, Router};
use users::Need;

use super::registry::Daemon;

/// Every route under `/v1`, with what it asks of its user.
fn api(daemon: &Daemon) -> Vec<(&'static str, Need, MethodRouter<Arc<Daemon>>)> {
    let allowance = Extension(upload::Allowance::new(daemon.settings.http.timeout.duration()));
    vec![
        ("/v1/records", Need::Feed, post(ingest::post_records).layer(allowance.clone())),
        ("/v1/me", Need::Counts, get(people::me)),
        ("/v1/shards", Need::Counts, get(shard::shards)),
        ("/v1/summary", Need::Counts, get(shard::summary)),
        ("/v1/timeline", Need::Counts, get(shard::timeline)),
        ("/v1/totals", Need::Counts, get(shard::totals)),
        ("/v1/tracing", Need::Counts, get(shard::tracing)),
        ("/v1/values", Need::Counts, get(shard::values)),
        ("/v1/report", Need::Counts, get(shard::report)),
        ("/v1/search", Need::Counts, get(people::search)),
        ("/v1/alerts", Need::Counts, get(alerts::list)),
        ("/v1/alerts", Need::Review, post(reviews::open).layer(allowance.clone())),
        ("/v1/alerts/{id}", Need::Counts, get(alerts::cluster)),
        ("/v1/alerts/{id}/cases", Need::People, get(alerts::cases)),
        ("/v1/alerts/{id}/review", Need::Review, post(reviews::review).layer(allowance.clone())),
        ("/v1/alerts/{id}/outbreak", Need::Counts, get(alerts::outbreak)),
        ("/v1/alerts/{id}/report", Need::Counts, get(alerts::report)),
        ("/v1/settings/merges", Need::People, get(setting_merges::list)),
        ("/v1/settings/merges", Need::Review, post(setting_merges::merge).layer(allowance)),
        ("/v1/people", Need::People, get(people::list)),
        ("/v1/clusters", Need::Counts, get(clusters::list)),
        ("/v1/clusters/{id}", Need::Counts, get(clusters::detail)),
        ("/v1/clusters/{id}/report", Need::Counts, get(clusters::report)),
        ("/v1/clusters/{id}/members", Need::People, get(clusters::members)),
        ("/v1/clusters/{id}/links", Need::People, get(clusters::links)),
        ("/v1/clusters/{id}/graphml", Need::People, get(clusters::graphml)),
        ("/v1/cases/{id}", Need::People, get(people::case)),
        ("/v1/network", Need::People, get(shard::network)),
        ("/v1/partition", Need::People, get(shard::partition)),
        ("/v1/events", Need::People, get(events::follow)),
        ("/v1/export", Need::Admin, get(shard::export)),
        ("/v1/clock", Need::Admin, post(shard::set_clock)),
    ]
}

pub fn serve(daemon: Arc<Daemon>, listener: TcpListener) -> Result<impl Future<Output = ()> + Send> {
    let address = listener.local_addr()?;
    let guarded = |router: Router<_>, (path, need, route): (_, Need, MethodRouter<_>)| {
        router.route(path, route.route_layer(from_fn_with_state(need, guard::require)))
    };
    let routes = api(&daemon)
        .into_iter()
        .fold(Router::new(), guarded)
        .route("/metrics", get(probes::metrics))
        .route("/healthz", get(probes::health))
        .route("/readyz", get(probes::readiness))
        .merge(openapi::routes())
        .merge(page::routes())
        .fallback(async || Problem(StatusCode::NOT_FOUND, "there is no such route; see /openapi.json".into()))
        .method_not_allowed_fallback(async || {
            Problem(
                StatusCode::METHOD_NOT_ALLOWED,
                "this route takes another method; see /openapi.json".into(),
            )
        })
        .layer(from_fn_with_state(Arc::new(guard::Guard::new(daemon.clone(), address)), guard::check))
        .with_state(daemon.clone());
    listener.set_nonblocking(true)?;
    let listener = tokio::net::TcpListener::from_std(listener)?;
    tracing::info!("listening on http://{address}");
    Ok(server::run(daemon, listener, routes))
}
