//! Routes about two names that are one setting.

use axum::body::Body;
use axum::extract::State;
use axum::http::StatusCode;
use axum::{Extension, Json};
use serde::Deserialize;
use serde_json::Value;
use utoipa::ToSchema;

use super::answer::{App, ErrorBody, Problem, Query, absent, find_scope, read, submit};
use super::audit::Visit;
use super::upload::Allowance;
use crate::store::Order;
use crate::view::{SettingMerges, SettingsQuery};

/// Settings whose names are nearly the same, and those that investigators have merged.
#[utoipa::path(get, path = "/v1/settings/merges", params(SettingsQuery), responses(
    (status = 200, body = SettingMerges),
    (status = "default", body = ErrorBody),
))]
pub async fn list(
    State(daemon): App,
    Extension(visit): Extension<Visit>,
    Query(query): Query<SettingsQuery>,
) -> Result<Json<SettingMerges>, Problem> {
    let shard = find_scope(&daemon, query.alert, query.shard)?;
    read(move || shard.view.seen_by(visit.audience()).setting_merges(&query))
        .await
        .map(Json)
        .ok_or_else(|| absent("alert"))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct MergeRequest {
    setting: String,
    /// The name that stays.
    into: String,
}

/// Say that two settings are one. It cannot be undone.
#[utoipa::path(post, path = "/v1/settings/merges", params(SettingsQuery), request_body = MergeRequest, responses(
    (status = 204, description = "The change is durable"),
    (status = "default", body = ErrorBody),
))]
pub async fn merge(
    State(daemon): App,
    Extension(visit): Extension<Visit>,
    Extension(allowance): Extension<Allowance>,
    Query(query): Query<SettingsQuery>,
    body: Body,
) -> Result<StatusCode, Problem> {
    let shard = find_scope(&daemon, query.alert, query.shard)?;
    let MergeRequest { setting, into } = serde_json::from_slice(allowance.receive(body).await?.as_ref())
        .map_err(|cause| Problem(StatusCode::BAD_REQUEST, format!("the merge is wrong: {cause}")))?;
    let (view, audience, names) = (shard.view.clone(), visit.audience(), [setting.clone(), into.clone()]);
    read(move || {
        let sight = view.seen_by(audience);
        names.iter().try_for_each(|name| sight.permit_setting(name))?;
        let advice = "people of another area were there too, so ask someone who sees all of them";
        sight.sees_all_at(&names[0]).then_some(()).ok_or(Problem(StatusCode::FORBIDDEN, advice.into()))
    })
    .await?;
    visit.record("merge_settings", Value::Null).await?;
    let order = Order::MergeSettings { setting: setting.into(), into: into.into(), author: visit.user.name };
    submit(&shard, order).await??;
    Ok(StatusCode::NO_CONTENT)
}
