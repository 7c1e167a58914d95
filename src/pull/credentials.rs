//! The password, and the care that it takes never to lock its user out.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use parking_lot::Mutex;

use crate::settings::read_text;

/// Go.Data forgets failed sign-ins after half an hour, and DHIS2 after a quarter.
const REST: Duration = Duration::from_secs(3600);
/// A password that has worked may be refused because something behind the server is down.
const REFUSALS_OF_A_GOOD_PASSWORD: u32 = 3;
const REST_OF_A_GOOD_PASSWORD: Duration = Duration::from_secs(120);

#[derive(Debug, thiserror::Error)]
#[error(
    "the server refused source.username and the password. So that the user is not locked out, \
     it is tried again when source.password_file changes, or else within an hour"
)]
pub struct Refused;

#[derive(Default)]
struct History {
    password: String,
    has_worked: bool,
    refusals: u32,
    last_refusal: Option<Instant>,
}

/// It lasts as long as the process, however often the shard starts again.
#[derive(Clone, Default)]
pub struct Credentials {
    file: PathBuf,
    history: Arc<Mutex<History>>,
}

impl Credentials {
    pub fn new(file: Option<PathBuf>) -> Credentials {
        Credentials { file: file.unwrap_or_default(), history: Arc::default() }
    }

    /// As the file has it now, if it may be tried.
    pub fn password(&self) -> Result<String> {
        let password =
            read_text(&self.file).context("source.password_file")?.trim_end_matches(['\r', '\n']).to_string();
        let mut history = self.history.lock();
        if history.password != password {
            *history = History { password: password.clone(), ..History::default() };
        }
        let is_spent = history.refusals >= if history.has_worked { REFUSALS_OF_A_GOOD_PASSWORD } else { 1 };
        let rest = if is_spent { REST } else { REST_OF_A_GOOD_PASSWORD };
        if history.refusals > 0 && history.last_refusal.is_some_and(|last| last.elapsed() < rest) {
            return Err(Refused.into());
        }
        Ok(password)
    }

    pub fn note_success(&self) {
        let mut history = self.history.lock();
        (history.has_worked, history.refusals) = (true, 0);
    }

    pub fn note_refusal(&self) -> anyhow::Error {
        let mut history = self.history.lock();
        (history.refusals, history.last_refusal) = (history.refusals + 1, Some(Instant::now()));
        Refused.into()
    }
}
