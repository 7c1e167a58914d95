//! Routes about clusters.

use axum::extract::{Path, State};
use axum::http::Uri;
use axum::response::{IntoResponse, Redirect, Response};
use axum::{Extension, Json};

use super::answer::{
    App, CSV, ErrorBody, Problem, Query, absent, download, find_issuer, find_shard, printable, read,
};
use super::audit::Visit;
use crate::daemon::registry::Daemon;
use crate::model::event::ClusterId;
use crate::view::{Audience, ClusterDetail, ClusterPage, ClusterQuery, Opened, PortraitQuery, Sight};

/// Clusters in brief: filtered, sorted and paged.
#[utoipa::path(get, path = "/v1/clusters", params(ClusterQuery), responses(
    (status = 200, body = ClusterPage),
    (status = "default", body = ErrorBody),
))]
pub async fn list(
    State(daemon): App,
    Extension(visit): Extension<Visit>,
    Query(query): Query<ClusterQuery>,
) -> Result<Response, Problem> {
    let shard = find_shard(&daemon, query.shard)?;
    Ok(read(move || Json(shard.view.seen_by(visit.audience()).list(&query)).into_response()).await)
}

/// One cluster, with its members, links and history.
#[utoipa::path(get, path = "/v1/clusters/{id}", params(("id" = String, Path), PortraitQuery), responses(
    (status = 200, body = ClusterDetail),
    (status = 307, description = "It was merged into the cluster at Location"),
    (status = "default", body = ErrorBody),
))]
pub async fn detail(
    State(daemon): App,
    Extension(visit): Extension<Visit>,
    Path(id): Path<String>,
    Query(page): Query<PortraitQuery>,
    uri: Uri,
) -> Result<Response, Problem> {
    with_cluster(&daemon, &id, &uri, visit.recorded_audience().await?, move |_, _, cluster| {
        Json(cluster.detail(&page)).into_response()
    })
    .await
}

/// A dated report of one cluster, for printing.
#[utoipa::path(get, path = "/v1/clusters/{id}/report", params(("id" = String, Path)), responses(
    (status = 200, content_type = "text/html", body = String),
    (status = 307, description = "It was merged into the cluster at Location"),
    (status = "default", body = ErrorBody),
))]
pub async fn report(
    State(daemon): App,
    Extension(visit): Extension<Visit>,
    Path(id): Path<String>,
    uri: Uri,
) -> Result<Response, Problem> {
    with_cluster(&daemon, &id, &uri, visit.audience_of_a_report().await?, |sight, _, cluster| {
        printable(sight.cluster_report(cluster))
    })
    .await
}

/// All of a cluster's members, with their attributes.
#[utoipa::path(get, path = "/v1/clusters/{id}/members", params(("id" = String, Path)), responses(
    (status = 200, content_type = "text/csv", body = String),
    (status = 307, description = "It was merged into the cluster at Location"),
    (status = "default", body = ErrorBody),
))]
pub async fn members(
    State(daemon): App,
    Extension(visit): Extension<Visit>,
    Path(id): Path<String>,
    uri: Uri,
) -> Result<Response, Problem> {
    let answer = |_: &Sight, id, cluster: &Opened| {
        download(CSV, &format!("cluster-{id}.csv"), |out| cluster.write_members(out))
    };
    with_cluster(&daemon, &id, &uri, visit.audience(), answer).await
}

/// The meetings among a cluster's members.
#[utoipa::path(get, path = "/v1/clusters/{id}/links", params(("id" = String, Path)), responses(
    (status = 200, content_type = "text/csv", body = String),
    (status = 307, description = "It was merged into the cluster at Location"),
    (status = "default", body = ErrorBody),
))]
pub async fn links(
    State(daemon): App,
    Extension(visit): Extension<Visit>,
    Path(id): Path<String>,
    uri: Uri,
) -> Result<Response, Problem> {
    let answer = |_: &Sight, id, cluster: &Opened| {
        download(CSV, &format!("cluster-{id}-links.csv"), |out| cluster.write_links(out))
    };
    with_cluster(&daemon, &id, &uri, visit.audience(), answer).await
}

/// A cluster's members and their meetings, as GraphML.
#[utoipa::path(get, path = "/v1/clusters/{id}/graphml", params(("id" = String, Path)), responses(
    (status = 200, content_type = "application/graphml+xml", body = String),
    (status = 307, description = "It was merged into the cluster at Location"),
    (status = "default", body = ErrorBody),
))]
pub async fn graphml(
    State(daemon): App,
    Extension(visit): Extension<Visit>,
    Path(id): Path<String>,
    uri: Uri,
) -> Result<Response, Problem> {
    let answer = |_: &Sight, id, cluster: &Opened| {
        download("application/graphml+xml", &format!("cluster-{id}.graphml"), |out| {
            cluster.write_graphml(out)
        })
    };
    with_cluster(&daemon, &id, &uri, visit.audience(), answer).await
}

async fn with_cluster(
    daemon: &Daemon,
    id: &str,
    uri: &Uri,
    audience: Audience,
    answer: impl FnOnce(&Sight, ClusterId, &Opened) -> Response + Send + 'static,
) -> Result<Response, Problem> {
    let (id, shard) = find_issuer(daemon, id, "cluster")?;
    let rest = uri.path().splitn(5, '/').nth(4).map(|rest| format!("/{rest}"));
    let suffix = String::from_iter(rest.into_iter().chain(uri.query().map(|query| format!("?{query}"))));
    read(move || {
        let (id, sight) = (ClusterId(id), &shard.view.seen_by(audience));
        if let Some(cluster) = sight.open(id) {
            return Ok(answer(sight, id, &cluster));
        }
        let successor = sight.successor(id).ok_or_else(|| absent("cluster"))?;
        Ok(Redirect::temporary(&format!("/v1/clusters/{successor}{suffix}")).into_response())
    })
    .await
}
