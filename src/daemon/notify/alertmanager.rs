//! The client of one Alertmanager.

use std::time::Duration;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use ureq::{Agent, RequestBuilder};

use super::notice::{Labels, Notice};
use crate::model::time::Time;
use crate::outgoing;
use crate::settings::{self, Settings, read_text};

const PATIENCE: Duration = Duration::from_secs(5);
const ALERTS_PER_POST: usize = 500;

pub struct Alertmanager {
    agent: Agent,
    url: String,
    settings: settings::Alertmanager,
}

impl Alertmanager {
    /// A file that cannot be read is an error at once, and not at the first outbreak.
    pub fn all(settings: &Settings) -> Result<Vec<Alertmanager>> {
        let client = |url: &String| {
            let agent = outgoing::agent(PATIENCE, settings.alertmanager.ca_file.as_deref())?;
            let url = format!("{}/api/v2/alerts", url.trim_end_matches('/'));
            let client = Alertmanager { agent, url, settings: settings.alertmanager.clone() };
            client.authorization().map(|_| client)
        };
        settings.alertmanager.urls.0.iter().map(client).collect()
    }

    /// Returns the time by its clock, which is unknown if it does not say. An empty list only tries the way there.
    pub fn post(&self, notices: &[Notice]) -> Result<Time> {
        let mut their_time = Time::UNKNOWN;
        for notices in notices.chunks(ALERTS_PER_POST).chain(notices.is_empty().then_some(notices)) {
            let request = self.signed(self.agent.post(&self.url).content_type("application/json"))?;
            let answer = request.send(serde_json::to_vec(notices)?)?;
            ensure!(answer.status().is_success(), "it answered {}", answer.status());
            their_time = outgoing::date_of(answer.headers()).unwrap_or(Time::UNKNOWN);
        }
        Ok(their_time)
    }

    /// The alerts that were posted under this label `data`, and still fire.
    pub fn firing(&self, data: &str) -> Result<Vec<Labels>> {
        #[derive(Deserialize)]
        struct Firing {
            labels: Labels,
        }
        let request = self.signed(self.agent.get(&self.url).query("filter", format!("data=\"{data}\"")))?;
        let firing: Vec<Firing> = serde_json::from_slice(&request.call()?.body_mut().read_to_vec()?)?;
        // Those from Prometheus's rule have the label too, and a `job`.
        let is_own = |labels: &Labels| {
            labels.get("data").is_some_and(|own| own == data) && !labels.contains_key("job")
        };
        Ok(firing.into_iter().map(|alert| alert.labels).filter(is_own).collect())
    }

    fn signed<Body>(&self, request: RequestBuilder<Body>) -> Result<RequestBuilder<Body>> {
        Ok(match self.authorization()? {
            Some(value) => request.header("authorization", value),
            None => request,
        })
    }

    /// The files are read each time, since what they hold may be renewed.
    fn authorization(&self) -> Result<Option<String>> {
        let settings::Alertmanager { token_file, username, password_file, .. } = &self.settings;
        if let Some(path) = token_file {
            return Ok(Some(format!(
                "Bearer {}",
                read_text(path).context("alertmanager.token_file")?.trim()
            )));
        }
        let password =
            password_file.as_deref().map(read_text).transpose().context("alertmanager.password_file")?;
        Ok(username.as_ref().map(|user| outgoing::basic(user, password.unwrap_or_default().trim_end())))
    }
}
