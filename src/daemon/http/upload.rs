//! Reads request bodies within a fixed budget of memory.

use std::sync::Arc;
use std::time::Duration;

use axum::body::{Body, HttpBody};
use axum::http::StatusCode;
use futures_util::StreamExt;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::{Instant, timeout_at};

use super::Problem;
use crate::model::limits;

const MOST_REQUESTS: usize = 64;
/// Up to this size a request needs only its turn, so that slow large ones cannot hold it up.
const SMALL_BYTES: usize = 512 * 1024;
const PATIENCE: Duration = Duration::from_secs(60);

/// Requests past it wait, unread.
#[derive(Clone)]
pub struct Allowance {
    turns: Arc<Semaphore>,
    /// A large request takes all that it can need at once, so that two never wait for each other.
    large_bytes: Arc<Semaphore>,
}

impl Default for Allowance {
    fn default() -> Self {
        let [turns, large_bytes] =
            [MOST_REQUESTS, 2 * limits::REQUEST_BYTES].map(Semaphore::new).map(Arc::new);
        Allowance { turns, large_bytes }
    }
}

/// A body, which holds its part of the allowance until it is dropped.
pub struct Upload {
    bytes: Vec<u8>,
    _turn: OwnedSemaphorePermit,
    room: Option<OwnedSemaphorePermit>,
}

impl Upload {
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }
}

impl Allowance {
    pub async fn receive(self, body: Body) -> Result<Upload, Problem> {
        let most_bytes = body.size_hint().exact().map_or(limits::REQUEST_BYTES, |size| size as usize);
        check_size(most_bytes)?;
        let mut upload = Upload { bytes: Vec::new(), _turn: take(&self.turns, 1).await, room: None };
        let (mut chunks, mut deadline) = (body.into_data_stream(), Instant::now() + PATIENCE);
        let late =
            |_| Problem(StatusCode::REQUEST_TIMEOUT, "the request took over a minute to arrive".into());
        while let Some(chunk) = timeout_at(deadline, chunks.next()).await.map_err(late)? {
            let chunk =
                chunk.map_err(|_| Problem(StatusCode::BAD_REQUEST, "the request broke off".into()))?;
            let size = upload.bytes.len() + chunk.len();
            check_size(size)?;
            if size > SMALL_BYTES && upload.room.is_none() {
                upload.room = Some(take(&self.large_bytes, most_bytes).await);
                upload.bytes.reserve_exact(most_bytes - upload.bytes.len());
                deadline = Instant::now() + PATIENCE;
            }
            upload.bytes.extend_from_slice(&chunk);
        }
        Ok(upload)
    }
}

async fn take(from: &Arc<Semaphore>, permits: usize) -> OwnedSemaphorePermit {
    from.clone().acquire_many_owned(permits as u32).await.expect("the allowance is never closed")
}

fn check_size(bytes: usize) -> Result<(), Problem> {
    if bytes > limits::REQUEST_BYTES {
        let advice = format!("a request may have at most {} bytes; send it in parts", limits::REQUEST_BYTES);
        return Err(Problem(StatusCode::PAYLOAD_TOO_LARGE, advice));
    }
    Ok(())
}
