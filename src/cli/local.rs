//! A client for the embedded daemon that the settings describe.

use std::io::Read;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use ureq::Agent;

use crate::outgoing;
use crate::settings::Settings;

/// For a whole request, which may be the export of a very large shard.
const PATIENCE: Duration = Duration::from_secs(30 * 60);

pub struct LocalDaemon {
    agent: Agent,
    pub url: String,
    authorization: Option<String>,
}

impl LocalDaemon {
    pub fn new(settings: &Settings) -> Result<LocalDaemon> {
        let address = match settings.http.listen.rsplit_once(':') {
            Some(("0.0.0.0", port)) => format!("127.0.0.1:{port}"),
            Some(("[::]", port)) => format!("[::1]:{port}"),
            _ => settings.http.listen.clone(),
        };
        let agent = outgoing::agent(PATIENCE, None)?;
        let authorization = settings.http.token.as_ref().map(|token| format!("Bearer {}", token.0));
        Ok(LocalDaemon { agent, url: format!("http://{address}"), authorization })
    }

    /// Returns the answer's body.
    pub fn request(&self, method: &str, path: &str, body: &[u8]) -> Result<impl Read + use<>> {
        let request = ureq::http::Request::builder().method(method).uri(format!("{}{path}", self.url));
        let request =
            self.authorization.iter().fold(request, |request, value| request.header("authorization", value));
        let unreachable = || {
            format!(
                "cannot reach the daemon at {}; start it with `outbreakd run`, or set kafka.brokers",
                self.url
            )
        };
        let response = self.agent.run(request.body(body)?).with_context(unreachable)?;
        let (status, body) = (response.status(), response.into_body().into_reader());
        if !status.is_success() {
            let problem: serde_json::Value = serde_json::from_reader(body).unwrap_or_default();
            bail!(
                "the daemon at {} answered {status}: {}",
                self.url,
                problem["error"].as_str().unwrap_or("no cause given")
            );
        }
        Ok(body)
    }
}
