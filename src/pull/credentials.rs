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
    /// It is not tried before this.
    rest_ends: Option<Instant>,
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
        if history.rest_ends.is_some_and(|end| Instant::now() < end) {
            return Err(Refused.into());
        }
        Ok(password)
    }

    pub fn note_success(&self) {
        let mut history = self.history.lock();
        (history.has_worked, history.refusals, history.rest_ends) = (true, 0, None);
    }

    pub fn note_refusal(&self) -> anyhow::Error {
        let mut history = self.history.lock();
        history.refusals += 1;
        let may_be_good = history.has_worked && history.refusals < REFUSALS_OF_A_GOOD_PASSWORD;
        history.rest_ends = Some(Instant::now() + if may_be_good { REST_OF_A_GOOD_PASSWORD } else { REST });
        Refused.into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn let_pass(credentials: &Credentials, time: Duration) {
        let mut history = credentials.history.lock();
        history.rest_ends = history.rest_ends.and_then(|end| end.checked_sub(time));
    }

    #[test]
    fn a_password_that_has_worked_is_tried_three_times_two_minutes_apart_and_then_hourly() {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(file.path(), "secret\n").unwrap();
        let credentials = Credentials::new(Some(file.path().into()));
        assert_eq!(credentials.password().unwrap(), "secret");
        credentials.note_success();
        for minutes in [2, 2, 60, 60] {
            credentials.note_refusal();
            let_pass(&credentials, Duration::from_secs(minutes * 60 - 30));
            assert!(credentials.password().unwrap_err().is::<Refused>());
            let_pass(&credentials, Duration::from_secs(30));
            assert!(credentials.password().is_ok());
        }
    }
}
