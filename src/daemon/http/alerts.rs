//! Routes about alerts and their reviews.

use axum::body::Body;
use axum::extract::{Path, State};
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Redirect, Response};
use axum::{Extension, Json};
use serde::Deserialize;
use serde_json::json;
use utoipa::ToSchema;

use super::answer::{
    App, CSV, ErrorBody, Problem, Query, absent, download, find_issuer, find_shard, read, submit,
};
use super::audit::Visit;
use super::upload::Allowance;
use crate::model::event::AlertId;
use crate::model::limits;
use crate::model::review::{ReviewChange, ReviewRefusal, ReviewStatus};
use crate::store::Order;
use crate::view::{AlertEntry, AlertPage, AlertQuery, Audience, ListFormat, PeoplePage, PeopleQuery};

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

/// Any of the three. What is left out stays as it was.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct ReviewRequest {
    status: Option<ReviewStatus>,
    /// Null or empty for nobody.
    #[serde(default, deserialize_with = "null_as_empty")]
    owner: Option<String>,
    /// At most 4000 bytes.
    note: Option<String>,
}

fn null_as_empty<'de, D: serde::Deserializer<'de>>(from: D) -> Result<Option<String>, D::Error> {
    Ok(Some(Option::deserialize(from)?.unwrap_or_default()))
}

impl ReviewRequest {
    fn parse(body: &[u8]) -> Result<ReviewRequest, String> {
        let mut request: ReviewRequest =
            serde_json::from_slice(body).map_err(|cause| format!("the review is wrong: {cause}"))?;
        request.note.take_if(|note| note.trim().is_empty());
        let is_over = |text: &Option<String>, limit| text.as_ref().is_some_and(|text| text.len() > limit);
        match &request {
            ReviewRequest { status: None, owner: None, note: None } => {
                Err("give a status, an owner or a note".into())
            }
            _ if is_over(&request.note, limits::NOTE_BYTES) => {
                Err(format!("a note may have at most {} bytes", limits::NOTE_BYTES))
            }
            _ if is_over(&request.owner, limits::TEXT_BYTES) => {
                Err(format!("an owner may have at most {} bytes", limits::TEXT_BYTES))
            }
            _ => Ok(request),
        }
    }
}

/// Take, note, confirm or dismiss an alert.
///
/// If it was merged, the change goes to the alert that carries on.
#[utoipa::path(post, path = "/v1/alerts/{id}/review", params(("id" = String, Path)), request_body = ReviewRequest, responses(
    (status = 200, description = "The change is durable", body = AlertEntry),
    (status = "default", body = ErrorBody),
))]
pub async fn review(
    State(daemon): App,
    Extension(visit): Extension<Visit>,
    Extension(allowance): Extension<Allowance>,
    Path(id): Path<String>,
    body: Body,
) -> Result<Json<AlertEntry>, Problem> {
    let (id, shard) = find_issuer(&daemon, &id, "alert")?;
    let request = ReviewRequest::parse(allowance.receive(body).await?.bytes());
    let ReviewRequest { status, owner, note } =
        request.map_err(|cause| Problem(StatusCode::BAD_REQUEST, cause))?;
    // The note itself stays out of the log, where a `forget` could not reach it.
    visit
        .record(
            "review",
            json!({ "alert": AlertId(id), "status": status, "owner": owner, "has_note": note.is_some() }),
        )
        .await?;
    let change = ReviewChange {
        alert: AlertId(id),
        author: visit.user.name,
        status,
        owner: owner.map(|owner| owner.trim().into()),
        note,
    };
    submit(&shard, Order::Review(change)).await?.map_err(|refusal| match refusal {
        ReviewRefusal::NoSuchAlert => absent("alert"),
        ReviewRefusal::TooManyChanges => Problem(StatusCode::CONFLICT, refusal.to_string()),
    })?;
    read(move || shard.view.latest_alert(AlertId(id), Audience::Investigator))
        .await
        .map(Json)
        .ok_or_else(|| absent("alert"))
}
