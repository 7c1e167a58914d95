//! The HTTP side: metrics, health, the API and the page.

mod alerts;
mod answer;
mod audit;
mod clusters;
mod events;
mod groups;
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
mod tables;
mod upload;
mod users;

use std::net::TcpListener;
use std::sync::Arc;

use answer::Problem;
use anyhow::Result;
use axum::http::StatusCode;
use axum::middleware::from_fn_with_state;
use axum::{Extension, Router};
use users::Need;
use utoipa::openapi::OpenApi;
use utoipa_axum::router::{OpenApiRouter, UtoipaMethodRouter, UtoipaMethodRouterExt};
use utoipa_axum::routes;

use super::registry::Daemon;

/// Every route under `/v1`, with what it asks of its user. A handler's own attribute has its path and method.
fn api() -> Vec<(Need, UtoipaMethodRouter<Arc<Daemon>>)> {
    vec![
        (Need::Feed, routes!(ingest::post_records)),
        (Need::Upload, routes!(tables::upload)),
        (Need::AnyRole, routes!(people::me)),
        (Need::AnyRole, routes!(shard::shards)),
        (Need::Counts, routes!(shard::summary)),
        (Need::Counts, routes!(shard::timeline)),
        (Need::Counts, routes!(shard::totals)),
        (Need::Counts, routes!(shard::tracing)),
        (Need::Counts, routes!(shard::values)),
        (Need::Counts, routes!(shard::report)),
        (Need::Counts, routes!(people::search)),
        (Need::Counts, routes!(alerts::list)),
        (Need::Review, routes!(reviews::open)),
        (Need::Counts, routes!(alerts::cluster)),
        (Need::People, routes!(alerts::cases)),
        (Need::Review, routes!(reviews::review)),
        (Need::Counts, routes!(alerts::outbreak)),
        (Need::Counts, routes!(alerts::report)),
        (Need::People, routes!(setting_merges::list)),
        (Need::Review, routes!(setting_merges::merge)),
        (Need::People, routes!(people::list)),
        (Need::Counts, routes!(clusters::list)),
        (Need::Counts, routes!(clusters::detail)),
        (Need::Counts, routes!(clusters::report)),
        (Need::People, routes!(clusters::members)),
        (Need::People, routes!(clusters::links)),
        (Need::People, routes!(clusters::graphml)),
        (Need::People, routes!(people::case)),
        (Need::People, routes!(shard::network)),
        (Need::People, routes!(shard::partition)),
        (Need::People, routes!(events::follow)),
        (Need::Admin, routes!(shard::export)),
        (Need::Admin, routes!(shard::set_clock)),
    ]
}

/// The routes, and their description.
fn described_routes() -> (Router<Arc<Daemon>>, OpenApi) {
    let open = [
        routes!(probes::metrics),
        routes!(probes::health),
        routes!(probes::readiness),
        routes!(probes::readiness_for_users),
    ];
    let guarded = api().into_iter().map(|(need, routes)| {
        routes.map(|route| route.route_layer(from_fn_with_state(need, guard::require)))
    });
    let (routes, description) = open
        .into_iter()
        .chain(guarded)
        .fold(OpenApiRouter::with_openapi(openapi::base()), OpenApiRouter::routes)
        .split_for_parts();
    (routes, openapi::with_language(description))
}

pub fn serve(daemon: Arc<Daemon>, listener: TcpListener) -> Result<impl Future<Output = ()> + Send> {
    let (address, (routes, description)) = (listener.local_addr()?, described_routes());
    let routes = routes
        .layer(Extension(upload::Allowance::new(daemon.settings.http.timeout.duration())))
        .merge(openapi::routes(description))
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
