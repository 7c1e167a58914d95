//! The audit log: who saw people or changed something, and who was refused.

use std::io::Write;
use std::sync::Arc;
use std::time::Duration;

use axum::extract::Request;
use axum::http::StatusCode;
use serde_json::{Value, json};

use super::answer::Problem;
use super::server::Peer;
use super::users::User;
use crate::daemon::registry::Daemon;
use crate::language::Language;
use crate::model::time::Time;
use crate::view::Audience;

const PATIENCE: Duration = Duration::from_secs(5);

/// One request, and who made it.
#[derive(Clone)]
pub struct Visit {
    pub user: User,
    daemon: Arc<Daemon>,
    entry: Value,
    /// What `?lang=` asks for.
    pub language: Option<Language>,
}

impl Visit {
    pub fn new(daemon: Arc<Daemon>, user: User, request: &Request) -> Visit {
        let entry = json!({
            "user": Some(&user.name).filter(|name| !name.is_empty()),
            "address": request.extensions().get::<Peer>().map(|peer| peer.0.ip().to_canonical()),
            "method": request.method().as_str(),
            "path": request.uri().path(),
            "query": request.uri().query(),
        });
        Visit { user, daemon, entry, language: None }
    }

    /// Who the answer is for. A program gets English unless it asks.
    pub fn audience(&self) -> Audience {
        self.user.audience(self.language.unwrap_or(Language::ENGLISH))
    }

    /// The same for an answer that may show people. If it would, that is on record first.
    pub async fn recorded_audience(&self) -> Result<Audience, Problem> {
        if self.audience().sees_people {
            self.record("view", Value::Null).await?;
        }
        Ok(self.audience())
    }

    pub async fn audience_of_a_report(&self) -> Result<Audience, Problem> {
        let language = self.language.unwrap_or(self.daemon.settings.language);
        Ok(Audience { language, ..self.recorded_audience().await? })
    }

    /// Passes the refusal on, whether or not it could be recorded.
    pub async fn refuse(&self, problem: Problem) -> Problem {
        self.record("refused", json!({ "status": problem.0.as_u16(), "cause": problem.1 })).await.ok();
        problem
    }

    /// What is recorded may be done only if this succeeds.
    pub async fn record(&self, action: &str, details: Value) -> Result<(), Problem> {
        let Some(path) = self.daemon.settings.audit.file.clone() else { return Ok(()) };
        let mut entry = self.entry.clone();
        (entry["time"], entry["action"], entry["details"]) = (json!(Time::now()), action.into(), details);
        // One at a time, so that a disk that hangs takes one thread and not all.
        static TURN: tokio::sync::Semaphore = tokio::sync::Semaphore::const_new(1);
        let written = tokio::time::timeout(PATIENCE, async {
            let turn = TURN.acquire().await;
            tokio::task::spawn_blocking(move || (append(&path, &entry), drop(turn)).0).await?
        });
        written.await.unwrap_or_else(|late| Err(late.into())).map_err(|cause: std::io::Error| {
            self.daemon.metrics.audit_failures.inc();
            tracing::error!("cannot write to audit.file: {cause}");
            Problem(
                StatusCode::SERVICE_UNAVAILABLE,
                "the audit log cannot be written, so this is not allowed for now".into(),
            )
        })
    }
}

/// The file is opened anew each time, so it can be rotated by renaming it.
fn append(path: &std::path::Path, entry: &Value) -> std::io::Result<()> {
    let mut options = std::fs::File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options.append(true).create(true).open(path)?.write_all(format!("{entry}\n").as_bytes())
}
