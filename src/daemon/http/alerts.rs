//! Routes that read alerts.

use axum::extract::{Path, State};
use axum::http::HeaderMap;
use axum::response::{IntoResponse, Redirect, Response};
use axum::{Extension, Json};

use super::answer::{
    App, ErrorBody, Problem, Query, absent, find_issuer, find_scope, listed, printable, read,
};
use super::audit::Visit;
use crate::model::event::AlertId;
use crate::view::{AlertPage, AlertQuery, OutbreakDetail, PeoplePage, PeopleQuery, PortraitQuery};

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
    let (shard, audience) = (find_scope(&daemon, query.alert, query.shard)?, visit.audience());
    let page = read(move || shard.view.seen_by(audience).alerts(&query)).await;
    // A note may name people.
    if page.alerts.iter().any(|entry| entry.review.note.is_some()) {
        visit.recorded_audience().await?;
    }
    Ok(Json(page))
}

/// The cluster that holds most of an alert's cases, or held them last.
#[utoipa::path(get, path = "/v1/alerts/{id}", params(("id" = String, Path)), responses(
    (status = 307, description = "The cluster is at Location"),
    (status = "default", body = ErrorBody),
))]
pub async fn cluster(
    State(daemon): App,
    Extension(visit): Extension<Visit>,
    Path(id): Path<String>,
) -> Result<Redirect, Problem> {
    let (id, shard) = find_issuer(&daemon, &id, "alert")?;
    let cluster = read(move || shard.view.seen_by(visit.audience()).cluster_of_alert(AlertId(id)))
        .await
        .ok_or_else(|| absent("alert"))?;
    Ok(Redirect::temporary(&format!("/v1/clusters/{cluster}")))
}

/// An alert's own cases, the earliest first.
#[utoipa::path(get, path = "/v1/alerts/{id}/cases", params(("id" = String, Path), PeopleQuery), responses(
    (status = 200, content((PeoplePage = "application/json"), (String = "text/csv"))),
    (status = "default", body = ErrorBody),
))]
pub async fn cases(
    State(daemon): App,
    Extension(visit): Extension<Visit>,
    Path(id): Path<String>,
    Query(query): Query<PeopleQuery>,
    headers: HeaderMap,
) -> Result<Response, Problem> {
    let (id, shard) = find_issuer(&daemon, &id, "alert")?;
    read(move || {
        let sight = shard.view.seen_by(visit.audience());
        let people = sight.cases_of_alert(AlertId(id)).ok_or_else(|| absent("alert"))?;
        Ok(listed(&people, &query, &headers, &format!("alert-{id}")))
    })
    .await
}

/// One outbreak in full, across its clusters. For an alert that was merged, the one that carries on.
#[utoipa::path(get, path = "/v1/alerts/{id}/outbreak", params(("id" = String, Path), PortraitQuery), responses(
    (status = 200, body = OutbreakDetail),
    (status = "default", body = ErrorBody),
))]
pub async fn outbreak(
    State(daemon): App,
    Extension(visit): Extension<Visit>,
    Path(id): Path<String>,
    Query(query): Query<PortraitQuery>,
) -> Result<Response, Problem> {
    let ((id, shard), audience) = (find_issuer(&daemon, &id, "alert")?, visit.recorded_audience().await?);
    let answer =
        move || Some(Json(shard.view.seen_by(audience).outbreak(AlertId(id), &query)?).into_response());
    read(answer).await.ok_or_else(|| absent("alert"))
}

/// A dated report of one outbreak, for printing.
#[utoipa::path(get, path = "/v1/alerts/{id}/report", params(("id" = String, Path)), responses(
    (status = 200, content_type = "text/html", body = String),
    (status = "default", body = ErrorBody),
))]
pub async fn report(
    State(daemon): App,
    Extension(visit): Extension<Visit>,
    Path(id): Path<String>,
) -> Result<Response, Problem> {
    let ((id, shard), audience) = (find_issuer(&daemon, &id, "alert")?, visit.audience_of_a_report().await?);
    read(move || shard.view.seen_by(audience).outbreak_report(AlertId(id)))
        .await
        .map(printable)
        .ok_or_else(|| absent("alert"))
}
