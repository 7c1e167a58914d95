//! Routes by which investigators decide something about an alert.

use std::sync::Arc;

use axum::body::Body;
use axum::extract::{Path, State};
use axum::http::StatusCode;
use axum::{Extension, Json};
use serde::{Deserialize, Deserializer};
use serde_json::json;
use utoipa::ToSchema;

use super::answer::{App, ErrorBody, Problem, Query, absent, find_issuer, find_shard, read, submit};
use super::audit::Visit;
use super::shard::Which;
use super::upload::Allowance;
use super::users::User;
use crate::daemon::shared::Shared;
use crate::model::event::{AlertId, ClusterId};
use crate::model::review::{Joining, ReviewChange, ReviewStatus, Subject};
use crate::model::{Name, limits};
use crate::store::Order;
use crate::view::AlertEntry;

/// What is left out stays as it was.
#[derive(Default, PartialEq, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct ReviewRequest {
    status: Option<ReviewStatus>,
    /// Null or empty for nobody.
    #[serde(default, deserialize_with = "given")]
    #[schema(value_type = Option<String>)]
    owner: Option<Option<Name>>,
    /// At most 4000 bytes.
    note: Option<String>,
    /// What people call the outbreak. Null or empty for none.
    #[serde(default, deserialize_with = "given")]
    #[schema(value_type = Option<String>)]
    name: Option<Option<Name>>,
    /// Start work on it as `owner`, or as yourself. It is refused if someone else owns it. A confirmed alert stays so.
    #[serde(default)]
    take: bool,
    /// The id of an alert that is the same outbreak. Null parts the two again.
    #[serde(default, deserialize_with = "given")]
    #[schema(value_type = Option<String>)]
    merge_into: Option<Option<Id>>,
    /// Up to 1000 people who are its cases, whatever the data says.
    #[schema(value_type = Vec<String>)]
    #[serde(default)]
    include: Vec<Name>,
    /// Up to 1000 who are not.
    #[schema(value_type = Vec<String>)]
    #[serde(default)]
    exclude: Vec<Name>,
    /// Only for a new alert: it starts with the cases that this cluster has now.
    #[schema(value_type = Option<String>)]
    cluster: Option<Id>,
    /// Only for a new alert: it has all cases at this setting, now and later.
    #[schema(value_type = Option<String>)]
    setting: Option<Name>,
}

#[derive(Clone, Copy, PartialEq)]
struct Id(u64);

impl<'de> Deserialize<'de> for Id {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Id, D::Error> {
        let value = serde_json::Value::deserialize(from)?;
        let number = value.as_u64().or_else(|| value.as_str()?.trim().parse().ok());
        number
            .map(Id)
            .ok_or_else(|| serde::de::Error::custom("the id of an alert or a cluster is a whole number"))
    }
}

/// Tells a null from a field that is left out.
fn given<'de, D: Deserializer<'de>, T: Deserialize<'de>>(from: D) -> Result<Option<Option<T>>, D::Error> {
    Option::deserialize(from).map(Some)
}

fn wrong(cause: impl Into<String>) -> Problem {
    Problem(StatusCode::BAD_REQUEST, cause.into())
}

impl ReviewRequest {
    fn parse(body: &[u8]) -> Result<ReviewRequest, Problem> {
        let mut request: ReviewRequest =
            serde_json::from_slice(body).map_err(|cause| wrong(format!("the review is wrong: {cause}")))?;
        request.note.take_if(|note| note.trim().is_empty());
        let bytes = |text: &Option<Option<Name>>| text.iter().flatten().map(Name::len).sum();
        for (what, size, limit, unit) in [
            ("a note", request.note.as_ref().map_or(0, String::len), limits::NOTE_BYTES, "bytes"),
            ("an owner", bytes(&request.owner), limits::TEXT_BYTES, "bytes"),
            ("a name", bytes(&request.name), limits::TEXT_BYTES, "bytes"),
            ("include", request.include.len(), limits::PEOPLE_PER_CHANGE, "people"),
            ("exclude", request.exclude.len(), limits::PEOPLE_PER_CHANGE, "people"),
        ] {
            if size > limit {
                return Err(wrong(format!("{what} may have at most {limit} {unit}")));
            }
        }
        for ids in [&mut request.include, &mut request.exclude] {
            ids.iter_mut().for_each(|id| *id = id.trim().into());
            ids.sort_unstable();
            ids.dedup();
        }
        if request.include.iter().any(|id| request.exclude.binary_search(id).is_ok()) {
            return Err(wrong("someone is in both include and exclude"));
        }
        Ok(request)
    }

    fn into_change(self, user: &User) -> ReviewChange {
        let one_line =
            |text: Option<Name>| text.unwrap_or_default().replace(char::is_control, " ").trim().into();
        let taker = (self.take && user.has_name()).then(|| user.name.clone());
        ReviewChange {
            author: user.name.clone(),
            area: user.area.iter().flatten().map(Into::into).collect(),
            status: self.status,
            owner: self.owner.map(one_line).or(taker),
            note: self.note,
            name: self.name.map(one_line),
            take: self.take,
            joining: self.merge_into.map(|other| other.map_or(Joining::Apart, |Id(id)| Joining::Into(id))),
            include: self.include,
            exclude: self.exclude,
        }
    }
}

/// Take, note, name, confirm or dismiss an alert, join it to another, or put people in or out.
///
/// If it was merged, the change goes to the alert that carries on, unless it has `merge_into`.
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
    let request = ReviewRequest::parse(allowance.receive(body).await?.as_ref())?;
    if request == ReviewRequest::default() {
        return Err(wrong("give a status, an owner, a note, a name, merge_into, include or exclude"));
    }
    if request.cluster.is_some() || request.setting.is_some() {
        return Err(wrong("cluster and setting are for opening an alert, with POST /v1/alerts"));
    }
    carry_out(&visit, shard, Subject::Alert(AlertId(id)), request).await
}

/// Open an alert by hand, from a `cluster`, a `setting` or `include`.
#[utoipa::path(post, path = "/v1/alerts", params(Which), request_body = ReviewRequest, responses(
    (status = 200, description = "The alert is durable", body = AlertEntry),
    (status = "default", body = ErrorBody),
))]
pub async fn open(
    State(daemon): App,
    Extension(visit): Extension<Visit>,
    Extension(allowance): Extension<Allowance>,
    Query(which): Query<Which>,
    body: Body,
) -> Result<Json<AlertEntry>, Problem> {
    let request = ReviewRequest::parse(allowance.receive(body).await?.as_ref())?;
    let (subject, shard) = match (request.cluster, &request.setting) {
        _ if request.merge_into.is_some() => return Err(wrong("open the alert first, and then merge it")),
        (Some(Id(id)), None) => {
            (Subject::Cluster(ClusterId(id)), find_issuer(&daemon, &id.to_string(), "cluster")?.1)
        }
        (None, Some(name)) => (Subject::Setting(name.trim().into()), find_shard(&daemon, which.shard)?),
        (None, None) if !request.include.is_empty() => (Subject::People, find_shard(&daemon, which.shard)?),
        _ => return Err(wrong("give either a cluster or a setting, or people to include")),
    };
    carry_out(&visit, shard, subject, request).await
}

async fn carry_out(
    visit: &Visit,
    shard: Arc<Shared>,
    subject: Subject,
    request: ReviewRequest,
) -> Result<Json<AlertEntry>, Problem> {
    let change = request.into_change(&visit.user);
    let (view, audience) = (shard.view.clone(), visit.audience());
    let permitted =
        move || view.seen_by(audience).permit_review(&subject, &change).map(|()| (subject, change));
    let (subject, change) = read(permitted).await?;
    // Notes, names and people's ids stay out of the log, where a `forget` could not reach them.
    let details = json!({
        "alert": if let Subject::Alert(alert) = subject { Some(alert) } else { None },
        "status": change.status, "owner": change.owner, "has_note": change.note.is_some(),
        "has_name": change.name.is_some(), "merge": change.joining,
        "included": change.include.len(), "excluded": change.exclude.len(),
    });
    visit.record("review", details).await?;
    let alert = submit(&shard, Order::Review(subject, change)).await??;
    let audience = visit.audience();
    read(move || shard.view.seen_by(audience).reviewed_alert(alert?))
        .await
        .map(Json)
        .ok_or_else(|| absent("alert"))
}
