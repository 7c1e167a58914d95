//! Routes that read alerts.

use axum::extract::{Path, State};
use axum::http::{HeaderMap, header};
use axum::response::{IntoResponse, Redirect, Response};
use axum::{Extension, Json};

use super::answer::{App, CSV, ErrorBody, Problem, Query, absent, download, find_issuer, find_shard, read};
use super::audit::Visit;
use crate::model::event::AlertId;
use crate::view::{AlertPage, AlertQuery, ListFormat, PeoplePage, PeopleQuery};

/// Alerts with their reviews, the most urgent first.
#[utoipa::path(get, path = "/v1/alerts", params(AlertQuery), responses(
    (status = 200, body = AlertPage),
    (status = "default", body = ErrorBody),
))]
pub async fn list(
    State(daemon): App,
    Extension(visit): Extension<Visit>,
    Query(query): Query<AlertQuery>,
) -> Result<Json<AlertPage>, Problem> {
    let issuer = query.alert.map(|id| find_issuer(&daemon, &id.to_string(), "alert").map(|(_, shard)| shard));
    let (shard, audience) =
        (issuer.unwrap_or_else(|| find_shard(&daemon, query.shard))?, visit.user.audience());
    let page = read(move || shard.view.alerts(&query, audience)).await;
    // A note may name people.
    if page.alerts.iter().any(|entry| entry.review.note.is_some()) {
        visit.audience().await?;
    }
    Ok(Json(page))
}

/// The cluster that holds most of an alert's cases, or held them last.
#[utoipa::path(get, path = "/v1/alerts/{id}", params(("id" = String, Path)), responses(
    (status = 307, description = "The cluster is at Location"),
    (status = "default", body = ErrorBody),
))]
pub async fn cluster(State(daemon): App, Path(id): Path<String>) -> Result<Redirect, Problem> {
    let (id, shard) = find_issuer(&daemon, &id, "alert")?;
    let cluster =
        read(move || shard.view.cluster_of_alert(AlertId(id))).await.ok_or_else(|| absent("alert"))?;
    Ok(Redirect::temporary(&format!("/v1/clusters/{cluster}")))
}

/// An alert's own cases, the earliest first.
#[utoipa::path(get, path = "/v1/alerts/{id}/cases", params(("id" = String, Path), PeopleQuery), responses(
    (status = 200, content((PeoplePage = "application/json"), (String = "text/csv"))),
    (status = "default", body = ErrorBody),
))]
pub async fn cases(
    State(daemon): App,
    Path(id): Path<String>,
    Query(query): Query<PeopleQuery>,
    headers: HeaderMap,
) -> Result<Response, Problem> {
    let (id, shard) = find_issuer(&daemon, &id, "alert")?;
    let accepts_csv =
        headers.get(header::ACCEPT).is_some_and(|types| types.as_bytes().starts_with(b"text/csv"));
    read(move || {
        let people = shard.view.cases_of_alert(AlertId(id)).ok_or_else(|| absent("alert"))?;
        Ok(if query.format.map_or(accepts_csv, |format| format == ListFormat::Csv) {
            download(CSV, &format!("alert-{id}.csv"), |out| people.write_csv(out))
        } else {
            Json(people.page(&query)).into_response()
        })
    })
    .await
}
