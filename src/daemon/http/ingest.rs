//! `POST /v1/records`: takes JSON Lines, and answers once they are durable.

use std::collections::VecDeque;

use axum::body::Body;
use axum::extract::State;
use axum::http::StatusCode;
use axum::{Extension, Json};
use crossbeam_channel::{Receiver, bounded};
use serde::Serialize;
use utoipa::ToSchema;

use super::answer::{App, COMMIT_PATIENCE, ErrorBody, Problem, find_shard};
use super::upload::Allowance;
use crate::daemon::registry::Daemon;
use crate::daemon::shared::Intake;
use crate::input::{Decoder, Messages, Notes};
use crate::model::reject::Reject;
use crate::store::Batch;

const BATCHES_IN_FLIGHT: usize = 64;
const MOST_LISTED: usize = 10_000;

#[derive(Default, Serialize, ToSchema)]
pub struct Answer {
    accepted: usize,
    /// The first 10000.
    pub rejected: Vec<Rejection>,
    /// How many more were rejected, if any.
    #[serde(skip_serializing_if = "Option::is_none")]
    more_rejected: Option<usize>,
    /// What was wrong with records that were taken all the same, if anything.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schema(required = false)]
    warnings: Vec<String>,
}

#[derive(Serialize, ToSchema)]
pub struct Rejection {
    pub line: u64,
    pub reason: String,
    /// The `reason` label of `outbreakd_records_rejected_total`.
    code: &'static str,
}

/// Take in records (embedded mode).
///
/// Each line is described by /schemas/record.json. Sending a request again is harmless.
#[utoipa::path(post, path = "/v1/records", request_body(content = String, content_type = "application/jsonl"), responses(
    (status = 200, description = "The accepted records are durable", body = Answer),
    (status = "default", body = ErrorBody),
))]
pub async fn post_records(
    State(daemon): App,
    Extension(allowance): Extension<Allowance>,
    body: Body,
) -> Result<Json<Answer>, Problem> {
    if daemon.settings.kafka.is_on() {
        let topics = daemon.settings.kafka.input_topic.0.join(", ");
        return Err(Problem(
            StatusCode::CONFLICT,
            format!("this daemon reads its records from Kafka ({topics})"),
        ));
    }
    let intake = find_intake(&daemon)?;
    let upload = allowance.receive(body).await?;
    store(&daemon, intake, upload).await.map(Json)
}

/// Without Kafka.
pub fn find_intake(daemon: &Daemon) -> Result<Intake, Problem> {
    find_shard(daemon, None)?.intake().cloned().ok_or_else(|| {
        Problem(StatusCode::CONFLICT, "this is a finished replay, which takes no records".into())
    })
}

pub async fn store(
    daemon: &Daemon,
    intake: Intake,
    lines: impl AsRef<[u8]> + Send + 'static,
) -> Result<Answer, Problem> {
    let decoder = Decoder::new(&daemon.settings, None);
    let answer = tokio::task::spawn_blocking(move || ingest(lines.as_ref(), &decoder, &intake)).await;
    let unfinished = || {
        Problem(
            StatusCode::SERVICE_UNAVAILABLE,
            "the daemon stalled or stopped before these records were stored; send them again".into(),
        )
    };
    answer.ok().flatten().ok_or_else(unfinished)
}

/// The lines of a batch, and where its rejects will come once it is durable.
type InFlight = (Vec<u64>, Receiver<Vec<(u32, Reject)>>);

fn ingest(bytes: &[u8], decoder: &Decoder, intake: &Intake) -> Option<Answer> {
    let (mut messages, mut answer, mut in_flight) =
        (Messages::new(bytes), Answer::default(), VecDeque::new());
    let mut notes = Notes::default();
    loop {
        let (mut batch, mut lines) = (Batch::default(), Vec::new());
        while batch.receipt.messages < Batch::MESSAGES
            && let Some((line, message)) = messages.next().ok()?
        {
            lines.push(line);
            batch.decode(decoder, Some(message), None);
        }
        if lines.is_empty() {
            in_flight.into_iter().try_for_each(|batch| answer.settle(batch))?;
            return Some(Answer { warnings: notes.lines(), ..answer });
        }
        notes.absorb(&batch.receipt.notes);
        let (reply, rejects) = bounded(1);
        batch.receipt.reply = Some(reply);
        intake.send_timeout(batch, COMMIT_PATIENCE).ok()?;
        in_flight.push_back((lines, rejects));
        if in_flight.len() > BATCHES_IN_FLIGHT {
            answer.settle(in_flight.pop_front()?)?;
        }
    }
}

impl Answer {
    fn settle(&mut self, (lines, rejects): InFlight) -> Option<()> {
        let rejects = rejects.recv_timeout(COMMIT_PATIENCE).ok()?;
        self.accepted += lines.len() - rejects.len();
        for (index, Reject { reason, cause }) in rejects {
            if self.rejected.len() < MOST_LISTED {
                self.rejected.push(Rejection {
                    line: lines[index as usize],
                    reason: cause,
                    code: reason.label(),
                });
            } else {
                *self.more_rejected.get_or_insert(0) += 1;
            }
        }
        Some(())
    }
}
