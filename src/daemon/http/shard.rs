//! Routes about a shard as a whole.

use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::{Extension, Json};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::answer::{App, CSV, ErrorBody, Problem, Query, find_shard, printable, read, submit};
use super::audit::Visit;
use crate::measure::Summary;
use crate::model::time::Time;
use crate::store::Order;
use crate::view::print::ReportQuery;
use crate::view::{Filter, Timeline, TimelineQuery, Totals, Tracing, ValueList, WholeNetwork};

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct Which {
    /// The shard; 0 if left out.
    pub shard: Option<u32>,
}

#[derive(Serialize, ToSchema)]
pub struct Shards {
    count: u32,
    /// The shards that are running here.
    owned: Vec<u32>,
    /// Those that can be asked about here. With `http.answer_as_standby`, there may be more.
    shown: Vec<u32>,
}

/// Which shards this process has.
#[utoipa::path(get, path = "/v1/shards", responses((status = 200, body = Shards), (status = "default", body = ErrorBody)))]
pub async fn shards(State(daemon): App) -> Json<Shards> {
    Json(Shards {
        count: daemon.settings.kafka.shards,
        owned: daemon.running().into_iter().map(|(index, _)| index).collect(),
        shown: daemon.shown().into_iter().map(|(index, _)| index).collect(),
    })
}

/// Counts and measures, as of the last commit.
#[utoipa::path(get, path = "/v1/summary", params(Which), responses((status = 200, body = Summary), (status = "default", body = ErrorBody)))]
pub async fn summary(State(daemon): App, Query(which): Query<Which>) -> Result<Json<Summary>, Problem> {
    let shard = find_shard(&daemon, which.shard)?;
    Ok(Json(read(move || shard.view.report().summary().clone()).await))
}

/// New cases and clusters by day.
#[utoipa::path(get, path = "/v1/timeline", params(TimelineQuery), responses(
    (status = 200, body = Timeline),
    (status = "default", body = ErrorBody),
))]
pub async fn timeline(
    State(daemon): App,
    Extension(visit): Extension<Visit>,
    Query(query): Query<TimelineQuery>,
) -> Result<Json<Timeline>, Problem> {
    let shard = find_shard(&daemon, query.shard)?;
    Ok(Json(read(move || shard.view.seen_by(visit.audience()).timeline(query)).await))
}

/// The cases in all, this week and last, linked or not.
#[utoipa::path(get, path = "/v1/totals", params(Filter), responses(
    (status = 200, body = Totals),
    (status = "default", body = ErrorBody),
))]
pub async fn totals(
    State(daemon): App,
    Extension(visit): Extension<Visit>,
    Query(filter): Query<Filter>,
) -> Result<Json<Totals>, Problem> {
    let shard = find_shard(&daemon, filter.shard)?;
    Ok(Json(
        read(move || shard.view.report().totals_of(&filter, &shard.view.seen_by(visit.audience()))).await,
    ))
}

/// Known contacts, attack rates, generations and the serial interval.
///
/// Those of a large shard may be a few seconds old.
#[utoipa::path(get, path = "/v1/tracing", params(Filter), responses(
    (status = 200, body = Tracing),
    (status = "default", body = ErrorBody),
))]
pub async fn tracing(
    State(daemon): App,
    Extension(visit): Extension<Visit>,
    Query(filter): Query<Filter>,
) -> Result<Json<Tracing>, Problem> {
    let shard = find_shard(&daemon, filter.shard)?;
    Ok(Json(
        read(move || shard.view.recent_report().tracing_of(&filter, &shard.view.seen_by(visit.audience())))
            .await,
    ))
}

/// The values that there are to filter by.
#[utoipa::path(get, path = "/v1/values", params(Which), responses(
    (status = 200, body = ValueList),
    (status = "default", body = ErrorBody),
))]
pub async fn values(
    State(daemon): App,
    Extension(visit): Extension<Visit>,
    Query(which): Query<Which>,
) -> Result<Json<ValueList>, Problem> {
    let shard = find_shard(&daemon, which.shard)?;
    Ok(Json(read(move || shard.view.seen_by(visit.audience()).values()).await))
}

/// All people and links, if they are few enough to draw.
#[utoipa::path(get, path = "/v1/network", params(Which), responses((status = 200, body = WholeNetwork), (status = "default", body = ErrorBody)))]
pub async fn network(
    State(daemon): App,
    Extension(visit): Extension<Visit>,
    Query(which): Query<Which>,
) -> Result<Json<WholeNetwork>, Problem> {
    let shard = find_shard(&daemon, which.shard)?;
    Ok(Json(read(move || shard.view.seen_by(visit.audience()).whole_network()).await))
}

/// A dated report of the day, for printing.
#[utoipa::path(get, path = "/v1/report", params(ReportQuery), responses(
    (status = 200, content_type = "text/html", body = String),
    (status = "default", body = ErrorBody),
))]
pub async fn report(
    State(daemon): App,
    Extension(visit): Extension<Visit>,
    Query(query): Query<ReportQuery>,
) -> Result<Response, Problem> {
    let (shard, audience) = (find_shard(&daemon, query.shard)?, visit.audience_of_a_report().await?);
    let report = shard.view.report();
    Ok(printable(read(move || report.day_report(&query, &report.seen_by(audience))).await))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct ClockOrder {
    /// The shard; 0 if left out.
    shard: Option<u32>,
    /// A date or a time, not in the future.
    time: String,
}

/// Set event time, after misdated records have carried it off.
#[utoipa::path(post, path = "/v1/clock", params(ClockOrder), responses(
    (status = 204, description = "The change is durable"),
    (status = "default", body = ErrorBody),
))]
pub async fn set_clock(State(daemon): App, Query(order): Query<ClockOrder>) -> Result<StatusCode, Problem> {
    let time = Time::parse(&order.time).filter(|&time| time <= Time::now());
    let time = time.ok_or_else(|| {
        Problem(StatusCode::BAD_REQUEST, "time must be a date that is not in the future".into())
    })?;
    submit(&find_shard(&daemon, order.shard)?, Order::SetClock(time.0)).await.map(|_| StatusCode::NO_CONTENT)
}

/// Every clustered person, as `id,cluster`.
#[utoipa::path(get, path = "/v1/partition", params(Which), responses(
    (status = 200, content_type = "text/csv", body = String),
    (status = "default", body = ErrorBody),
))]
pub async fn partition(
    State(daemon): App,
    Extension(visit): Extension<Visit>,
    Query(which): Query<Which>,
) -> Result<impl IntoResponse, Problem> {
    let shard = find_shard(&daemon, which.shard)?;
    Ok((
        [(header::CONTENT_TYPE, CSV)],
        written(move |out| shard.view.seen_by(visit.audience()).write_partition(out)).await,
    ))
}

/// The whole state, in the form that `outbreakd import` reads.
#[utoipa::path(get, path = "/v1/export", params(Which), responses(
    (status = 200, content_type = "application/jsonl", body = String),
    (status = "default", body = ErrorBody),
))]
pub async fn export(State(daemon): App, Query(which): Query<Which>) -> Result<impl IntoResponse, Problem> {
    let state = find_shard(&daemon, which.shard)?.view.state();
    let (pieces, mut written) = tokio::sync::mpsc::channel::<Vec<u8>>(4);
    // An export is several times the size of the state, so it is written as fast as it is read.
    std::thread::spawn(move || {
        crate::state::export((*state).clone(), std::io::BufWriter::with_capacity(1 << 16, Pipe(pieces)))
    });
    let body = futures_util::stream::poll_fn(move |task| {
        written.poll_recv(task).map(|piece| piece.map(std::io::Result::Ok))
    });
    Ok(([(header::CONTENT_TYPE, "application/jsonl")], axum::body::Body::from_stream(body)))
}

struct Pipe(tokio::sync::mpsc::Sender<Vec<u8>>);

impl std::io::Write for Pipe {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0
            .blocking_send(bytes.to_vec())
            .map(|()| bytes.len())
            .map_err(|_| std::io::ErrorKind::BrokenPipe.into())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

async fn written(write: impl FnOnce(&mut Vec<u8>) -> std::io::Result<()> + Send + 'static) -> Vec<u8> {
    read(move || {
        let mut out = Vec::new();
        write(&mut out).expect("memory can be written to");
        out
    })
    .await
}
