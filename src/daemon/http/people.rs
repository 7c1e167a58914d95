//! Routes that find people, and the one that tells users who they are.

use axum::extract::{Path, State};
use axum::http::HeaderMap;
use axum::response::Response;
use axum::{Extension, Json};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::answer::{App, ErrorBody, Problem, Query, absent, find_scope, find_shard, listed, read};
use super::audit::Visit;
use super::shard::Which;
use super::users::Role;
use crate::daemon::source::SourceStatus;
use crate::model::time::Time;
use crate::view::{CaseDetail, ListQuery, Matches, PeoplePage};

#[derive(Serialize, ToSchema)]
pub struct Me {
    /// `(token)` or `(local)` without a sign-in proxy.
    name: String,
    roles: Vec<Role>,
    /// The values of `http.areas.attribute` that they are limited to.
    area: Option<Vec<String>>,
    /// False for a finished replay, which nothing changes.
    is_live: bool,
    /// `input.disease`.
    disease: Option<String>,
    /// Where records come from. It is empty without Kafka, when they come over HTTP.
    input_topics: Vec<String>,
    /// When the shard here that has waited longest last took a record, by the real clock.
    #[schema(value_type = Option<String>)]
    last_record: Time,
    /// Seconds since the last commit came, for the shard here that has waited longest. Over 30, what is shown may be out of date.
    age: Option<u64>,
    /// The server that records are pulled from.
    source: Option<SourceStatus>,
}

/// Who the request is taken to be from.
#[utoipa::path(get, path = "/v1/me", responses(
    (status = 200, body = Me),
    (status = "default", body = ErrorBody),
))]
pub async fn me(State(daemon): App, Extension(visit): Extension<Visit>) -> Json<Me> {
    let is_live = !daemon.shown().iter().any(|(_, shard)| shard.is_replay());
    let (disease, kafka) = (daemon.settings.input.disease.clone(), &daemon.settings.kafka);
    let input_topics = if kafka.is_on() { kafka.input_topic.0.clone() } else { Vec::new() };
    let last_records =
        daemon.shown().into_iter().filter_map(|(_, shard)| shard.view.state().meta.last_record);
    let last_record = last_records.min().map_or(Time::UNKNOWN, Time);
    Json(Me {
        name: visit.user.name.into(),
        roles: visit.user.roles,
        area: visit.user.area,
        is_live,
        disease,
        input_topics,
        last_record,
        source: daemon.source_status(),
        age: daemon.age().map(|age| age.as_secs()),
    })
}

/// Whom to phone: contacts under follow-up, or recent cases that tracing has not explained.
#[utoipa::path(get, path = "/v1/people", params(ListQuery), responses(
    (status = 200, content((PeoplePage = "application/json"), (String = "text/csv"))),
    (status = "default", body = ErrorBody),
))]
pub async fn list(
    State(daemon): App,
    Extension(visit): Extension<Visit>,
    Query(query): Query<ListQuery>,
    headers: HeaderMap,
) -> Result<Response, Problem> {
    let shard = find_scope(&daemon, query.alert, query.shard)?;
    let answer = move || {
        Some(listed(
            &shard.view.seen_by(visit.audience()).phone_list(&query)?,
            &query.paging(),
            &headers,
            query.list.label(),
        ))
    };
    read(answer).await.ok_or_else(|| absent("alert"))
}

/// A person, with their cluster and links.
///
/// Without `shard`, all shards of this process are searched.
#[utoipa::path(get, path = "/v1/cases/{id}", params(("id" = String, Path), Which), responses(
    (status = 200, body = CaseDetail),
    (status = "default", body = ErrorBody),
))]
pub async fn case(
    State(daemon): App,
    Extension(visit): Extension<Visit>,
    Path(id): Path<String>,
    Query(which): Query<Which>,
) -> Result<Json<CaseDetail>, Problem> {
    let indices = which.shard.map_or(0..=daemon.settings.kafka.shards - 1, |index| index..=index);
    let shards: Vec<_> = indices.map(|index| find_shard(&daemon, Some(index))).collect();
    read(move || {
        let found = shards.iter().flatten().find_map(|shard| shard.view.seen_by(visit.audience()).case(&id));
        // It may be in a shard that is elsewhere.
        found
            .map(Json)
            .ok_or_else(|| shards.into_iter().find_map(Result::err).unwrap_or_else(|| absent("case")))
    })
    .await
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct Search {
    /// The shard; 0 if left out.
    shard: Option<u32>,
    /// A whole id, or part of a setting's name, in any letter case.
    q: String,
}

/// Find a person, a cluster, an alert or a setting.
#[utoipa::path(get, path = "/v1/search", params(Search), responses(
    (status = 200, body = Matches),
    (status = "default", body = ErrorBody),
))]
pub async fn search(
    State(daemon): App,
    Extension(visit): Extension<Visit>,
    Query(search): Query<Search>,
) -> Result<Json<Matches>, Problem> {
    let (shard, audience) = (find_shard(&daemon, search.shard)?, visit.recorded_audience().await?);
    Ok(Json(read(move || shard.view.seen_by(audience).search(&search.q)).await))
}
