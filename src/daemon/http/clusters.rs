//! Routes about clusters, alerts and cases.

use axum::Json;
use axum::extract::{Path, RawQuery, State};
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Redirect, Response};

use super::shard::{CSV, Which};
use super::{App, ErrorBody, Problem, Query, find_shard, read};
use crate::daemon::Daemon;
use crate::model::event::{AlertId, ClusterId, Shard};
use crate::view::{CaseDetail, ClusterDetail, ClusterPage, ClusterQuery, Line, MemberPage, Report};

/// Clusters in brief: filtered, sorted and paged.
#[utoipa::path(get, path = "/v1/clusters", params(ClusterQuery), responses((status = 200, body = ClusterPage), (status = "default", body = ErrorBody)))]
pub async fn list(State(daemon): App, Query(query): Query<ClusterQuery>) -> Result<Response, Problem> {
    let shard = find_shard(&daemon, query.shard)?;
    Ok(read(move || Json(shard.view.report().list(&query)).into_response()).await)
}

/// One cluster, with its members, links and history.
#[utoipa::path(get, path = "/v1/clusters/{id}", params(("id" = String, Path), MemberPage), responses(
    (status = 200, body = ClusterDetail),
    (status = 307, description = "It was merged into the cluster at Location"),
    (status = "default", body = ErrorBody),
))]
pub async fn detail(
    State(daemon): App,
    Path(id): Path<String>,
    Query(page): Query<MemberPage>,
    RawQuery(query): RawQuery,
) -> Result<Response, Problem> {
    let suffix = query.map(|query| format!("?{query}")).unwrap_or_default();
    with_cluster(&daemon, &id, suffix, move |report, line| Json(report.detail(line, &page)).into_response())
        .await
}

/// All of a cluster's members, with their attributes.
#[utoipa::path(get, path = "/v1/clusters/{id}/members", params(("id" = String, Path)), responses(
    (status = 200, content_type = "text/csv", body = String),
    (status = 307, description = "It was merged into the cluster at Location"),
    (status = "default", body = ErrorBody),
))]
pub async fn members(State(daemon): App, Path(id): Path<String>) -> Result<Response, Problem> {
    let answer = |report: &Report, line: &Line| {
        let mut table = Vec::new();
        report.write_members(line, &mut table).expect("memory can be written to");
        let download = format!("attachment; filename=\"cluster-{}.csv\"", line.cluster.id);
        ([CSV, (header::CONTENT_DISPOSITION, &download)], table).into_response()
    };
    with_cluster(&daemon, &id, "/members".into(), answer).await
}

/// The cluster that holds an alert, or held it last.
#[utoipa::path(get, path = "/v1/alerts/{id}", params(("id" = String, Path)), responses(
    (status = 307, description = "The cluster is at Location"),
    (status = "default", body = ErrorBody),
))]
pub async fn alert(State(daemon): App, Path(id): Path<String>) -> Result<Redirect, Problem> {
    let id = id.parse().map_err(|_| absent("alert"))?;
    let shard = find_shard(&daemon, Some(Shard::issuer(id, daemon.settings.kafka.shards)))?;
    let cluster = read(move || shard.view.report().cluster_of_alert(AlertId(id)))
        .await
        .ok_or_else(|| absent("alert"))?;
    Ok(Redirect::temporary(&format!("/v1/clusters/{cluster}")))
}

/// A case, and its cluster.
///
/// Without `shard`, all shards of this process are searched.
#[utoipa::path(get, path = "/v1/cases/{id}", params(("id" = String, Path), Which), responses(
    (status = 200, body = CaseDetail),
    (status = "default", body = ErrorBody),
))]
pub async fn case(
    State(daemon): App,
    Path(id): Path<String>,
    Query(which): Query<Which>,
) -> Result<Json<CaseDetail>, Problem> {
    let indices = which.shard.map_or(0..=daemon.settings.kafka.shards - 1, |index| index..=index);
    let shards: Vec<_> = indices.map(|index| find_shard(&daemon, Some(index))).collect();
    read(move || {
        let found = shards.iter().flatten().find_map(|shard| shard.view.case(&id));
        // It may be in a shard that is elsewhere.
        found
            .map(Json)
            .ok_or_else(|| shards.into_iter().find_map(Result::err).unwrap_or_else(|| absent("case")))
    })
    .await
}

fn absent(what: &str) -> Problem {
    Problem(StatusCode::NOT_FOUND, format!("there is no such {what} in the window"))
}

async fn with_cluster(
    daemon: &Daemon,
    id: &str,
    suffix: String,
    answer: impl FnOnce(&Report, &Line) -> Response + Send + 'static,
) -> Result<Response, Problem> {
    let id = ClusterId(id.parse().map_err(|_| absent("cluster"))?);
    let shard = find_shard(daemon, Some(Shard::issuer(id.0, daemon.settings.kafka.shards)))?;
    read(move || {
        let report = shard.view.report();
        if let Some(line) = report.line(id) {
            return Ok(answer(&report, line));
        }
        let successor = report.successor(id).ok_or_else(|| absent("cluster"))?;
        Ok(Redirect::temporary(&format!("/v1/clusters/{successor}{suffix}")).into_response())
    })
    .await
}
