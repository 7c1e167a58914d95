//! `POST /v1/tables`: shows how spreadsheets would be read and what they would change, and then takes them.

use std::sync::Arc;

use axum::body::Body;
use axum::extract::State;
use axum::http::StatusCode;
use axum::{Extension, Json};
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use serde::{Deserialize, Serialize};
use serde_json::json;
use tokio::sync::Semaphore;
use utoipa::ToSchema;

use super::answer::{App, COMMIT_PATIENCE, ErrorBody, Problem, Query, find_shard};
use super::audit::Visit;
use super::ingest;
use super::shard::Which;
use super::upload::Allowance;
use crate::daemon::registry::Daemon;
use crate::input::{
    Decoder, Notes, Origin, Sketch, TableRequest, Text, UploadedTables, encode_for, read_upload,
};
use crate::model::limits;
use crate::model::memory::tidily;
use crate::view::{Effects, Sight};

const MOST_REFUSALS_LISTED: usize = 100;

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct UploadRequest {
    /// Up to 10, of 16 MiB in all.
    files: Vec<FileRequest>,
    /// A file that none of them names has its tables guessed.
    #[serde(default)]
    tables: Vec<TableRequest>,
    /// Without it, nothing is changed.
    #[serde(default)]
    confirm: bool,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct FileRequest {
    name: String,
    /// In Base64.
    content: String,
}

#[derive(Serialize, ToSchema)]
pub struct UploadAnswer {
    tables: Vec<Sketch>,
    /// Null while any table has a problem.
    effects: Option<Effects>,
    /// The first 100.
    refusals: Vec<RefusedRow>,
    refused: usize,
    remarks: Vec<String>,
    /// The records are durable: in the store, or on the input topic.
    is_taken: bool,
}

#[derive(Serialize, ToSchema)]
struct RefusedRow {
    file: String,
    line: u64,
    reason: String,
}

/// An upload that has been read.
struct Reading {
    answer: UploadAnswer,
    names: Vec<String>,
    /// Each record as a message, with the row that it came from.
    messages: Vec<(Origin, Vec<u8>)>,
}

impl Reading {
    fn of(request: UploadRequest, sight: &Sight) -> Result<Reading, Problem> {
        let wrong = |cause: String| Problem(StatusCode::BAD_REQUEST, cause);
        let decode = |FileRequest { name, content }| match BASE64_STANDARD.decode(content) {
            Ok(bytes) => Ok(Text::in_memory(name, bytes)),
            Err(cause) => Err(wrong(format!("the content of {name} is not Base64: {cause}"))),
        };
        let files: Vec<Text> = request.files.into_iter().map(decode).collect::<Result<_, _>>()?;
        if files.iter().filter_map(Text::bytes).sum::<u64>() > limits::UPLOAD_BYTES as u64 {
            let cause = format!("the files may have at most {} MiB in all", limits::UPLOAD_BYTES >> 20);
            return Err(Problem(StatusCode::PAYLOAD_TOO_LARGE, cause));
        }
        let UploadedTables { sketches, names, items, remarks } =
            read_upload(&files, request.tables, &sight.settings).map_err(|cause| wrong(cause.to_string()))?;
        let is_readable = sketches.iter().all(|sketch| sketch.problem.is_none());
        let answer = UploadAnswer {
            tables: sketches,
            effects: None,
            refusals: Vec::new(),
            refused: 0,
            remarks,
            is_taken: false,
        };
        let mut reading = Reading { answer, names, messages: Vec::new() };
        // They are compared as the daemon will read them, with their numbers in bands.
        let (decoder, mut records) = (Decoder::new(&sight.settings, None), Vec::new());
        let sound = items.iter().filter_map(|item| item.record.as_ref().ok());
        let mut reach_outside = sight.reach_outside(sound).into_iter();
        for item in items {
            if item.record.is_ok() && reach_outside.next() == Some(true) {
                reading.refuse(item.origin, "it names someone who is not in your area".into());
                continue;
            }
            let message = item.record.and_then(|record| {
                let message = encode_for(&record, sight.settings.input.disease.as_deref());
                decoder.decode(Some(&message), None, &mut Notes::default(), |record| records.push(record))?;
                Ok(message)
            });
            match message {
                Ok(message) => reading.messages.push((item.origin, message)),
                Err(reject) => reading.refuse(item.origin, reject.cause),
            }
        }
        reading.answer.effects = is_readable.then(|| sight.effects_of(&records));
        Ok(reading)
    }

    #[cfg_attr(not(feature = "kafka"), expect(unused_variables, reason = "only Kafka has shards"))]
    async fn take(&mut self, daemon: Arc<Daemon>, shard: u32) -> Result<(), Problem> {
        let (origins, messages): (Vec<Origin>, Vec<Vec<u8>>) = self.messages.drain(..).unzip();
        self.answer.is_taken = true;
        #[cfg(feature = "kafka")]
        if daemon.settings.kafka.is_on() {
            return in_turn(move || publish(&daemon.settings, shard, &messages)).await;
        }
        let stored = ingest::store(&daemon, ingest::find_intake(&daemon)?, messages.join(&b'\n')).await?;
        for rejection in stored.rejected {
            self.refuse(origins[rejection.line as usize - 1], rejection.reason);
        }
        Ok(())
    }

    fn refuse(&mut self, Origin { file, line }: Origin, reason: String) {
        self.answer.refused += 1;
        if self.answer.refusals.len() < MOST_REFUSALS_LISTED {
            self.answer.refusals.push(RefusedRow {
                file: self.names[usize::from(file)].clone(),
                line,
                reason,
            });
        }
    }
}

/// Upload line lists and other tables.
///
/// The files are not kept. Sending them again is harmless.
#[utoipa::path(post, path = "/v1/tables", params(Which), request_body = UploadRequest, responses(
    (status = 200, body = UploadAnswer),
    (status = "default", body = ErrorBody),
))]
pub async fn upload(
    State(daemon): App,
    Extension(visit): Extension<Visit>,
    Extension(allowance): Extension<Allowance>,
    Query(which): Query<Which>,
    body: Body,
) -> Result<Json<UploadAnswer>, Problem> {
    let sight = find_shard(&daemon, which.shard)?.view.seen_by(visit.audience());
    let request: UploadRequest = serde_json::from_slice(allowance.receive(body).await?.as_ref())
        .map_err(|cause| Problem(StatusCode::BAD_REQUEST, format!("the upload is wrong: {cause}")))?;
    let (confirm, files) = (request.confirm, request.files.len());
    let mut reading = in_turn(move || Reading::of(request, &sight)).await?;
    if let Some(problem) = reading.answer.tables.iter().find_map(|it| it.problem.clone()).filter(|_| confirm)
    {
        return Err(Problem(StatusCode::BAD_REQUEST, problem));
    }
    // A file's name may be a patient's.
    let details =
        json!({ "files": files, "effects": reading.answer.effects, "refused": reading.answer.refused });
    visit.record(if confirm { "upload" } else { "preview" }, details).await?;
    if confirm {
        reading.take(daemon, which.shard.unwrap_or(0)).await?;
    }
    Ok(Json(reading.answer))
}

/// One upload at a time, since each may take some hundreds of megabytes.
async fn in_turn<T: Send + 'static>(
    work: impl FnOnce() -> Result<T, Problem> + Send + 'static,
) -> Result<T, Problem> {
    static TURN: Semaphore = Semaphore::const_new(1);
    let busy = |_| Problem(StatusCode::SERVICE_UNAVAILABLE, "another upload is under way; try again".into());
    let turn = tokio::time::timeout(COMMIT_PATIENCE, TURN.acquire()).await.map_err(busy)?;
    let outcome = tokio::task::spawn_blocking(move || {
        // The work holds the turn, even if its client has hung up.
        let _turn = turn;
        tidily(work)
    })
    .await;
    outcome.unwrap_or_else(|failed| std::panic::resume_unwind(Box::new(failed)))
}

#[cfg(feature = "kafka")]
fn publish(settings: &crate::settings::Settings, shard: u32, messages: &[Vec<u8>]) -> Result<(), Problem> {
    let topic = &settings.kafka.input_topic.0[0];
    let publish = || {
        let (publisher, _) = crate::store::kafka::input_publisher(settings, topic)?;
        messages.iter().try_for_each(|message| publisher.send_value(topic, shard as i32, message))?;
        publisher.drain(&crate::store::Pulse::default())
    };
    publish().map_err(|cause| Problem(StatusCode::BAD_GATEWAY, format!("{cause:#}; send the files again")))
}
