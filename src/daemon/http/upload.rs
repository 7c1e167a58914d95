//! Reads request bodies within a fixed budget of memory.

use std::sync::Arc;
use std::time::Duration;

use axum::body::{Body, HttpBody};
use axum::http::StatusCode;
use futures_util::StreamExt;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::{Instant, timeout, timeout_at};

use super::answer::Problem;
use crate::model::limits;

const MOST_REQUESTS: usize = 64;
/// Up to this size a request needs no room set aside, so slow large ones cannot hold it up.
const SMALL_BYTES: usize = 128 * 1024;
const PATIENCE: Duration = Duration::from_secs(60);

/// A request takes its turn only once it has arrived, so one that stalls holds up no other.
#[derive(Clone)]
pub struct Allowance {
    turns: Arc<Semaphore>,
    /// A large request takes all that it can need at once, so that two never wait for each other.
    large_bytes: Arc<Semaphore>,
    /// The longest pause within a body.
    pause: Duration,
}

/// A body, which holds its part of the allowance until it is dropped.
pub struct Upload {
    bytes: Vec<u8>,
    _turn: OwnedSemaphorePermit,
    _room: Option<OwnedSemaphorePermit>,
}

impl AsRef<[u8]> for Upload {
    fn as_ref(&self) -> &[u8] {
        &self.bytes
    }
}

impl Allowance {
    pub fn new(pause: Duration) -> Allowance {
        let [turns, large_bytes] =
            [MOST_REQUESTS, 4 * limits::REQUEST_BYTES].map(Semaphore::new).map(Arc::new);
        Allowance { turns, large_bytes, pause }
    }

    pub async fn receive(self, body: Body) -> Result<Upload, Problem> {
        let most_bytes = body.size_hint().exact().map_or(limits::REQUEST_BYTES, |size| size as usize);
        check_size(most_bytes)?;
        let (mut bytes, mut room) = (Vec::new(), None);
        let (mut chunks, mut deadline) = (body.into_data_stream(), Instant::now() + PATIENCE);
        let late = |_| {
            tracing::warn!("an upload stalled, and was dropped");
            Problem(
                StatusCode::REQUEST_TIMEOUT,
                "the request paused for http.timeout, or took over a minute to arrive".into(),
            )
        };
        while let Some(chunk) =
            timeout_at(deadline.min(Instant::now() + self.pause), chunks.next()).await.map_err(late)?
        {
            let chunk =
                chunk.map_err(|_| Problem(StatusCode::BAD_REQUEST, "the request broke off".into()))?;
            let size = bytes.len() + chunk.len();
            check_size(size)?;
            if size > SMALL_BYTES && room.is_none() {
                room = Some(take(&self.large_bytes, most_bytes).await?);
                bytes.reserve_exact(most_bytes - bytes.len());
                deadline = Instant::now() + PATIENCE;
            }
            bytes.extend_from_slice(&chunk);
        }
        Ok(Upload { bytes, _turn: take(&self.turns, 1).await?, _room: room })
    }
}

async fn take(from: &Arc<Semaphore>, permits: usize) -> Result<OwnedSemaphorePermit, Problem> {
    let taken = timeout(2 * PATIENCE, from.clone().acquire_many_owned(permits as u32)).await;
    let busy = || {
        Problem(StatusCode::SERVICE_UNAVAILABLE, "too many uploads are under way; send this one again".into())
    };
    taken.ok().and_then(Result::ok).ok_or_else(busy)
}

fn check_size(bytes: usize) -> Result<(), Problem> {
    if bytes > limits::REQUEST_BYTES {
        let advice = format!("a request may have at most {} bytes; send it in parts", limits::REQUEST_BYTES);
        return Err(Problem(StatusCode::PAYLOAD_TOO_LARGE, advice));
    }
    Ok(())
}
