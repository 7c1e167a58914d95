//! Signed-in requests to the server. No error has a secret in it, or anything of an answer's body.

use anyhow::{Context, Result, anyhow, bail};
use serde_json::{Value, json};
use ureq::Agent;
use ureq::http::Response;

use super::credentials::Credentials;
use crate::model::time::Time;
use crate::outgoing;
use crate::settings::{Server, ServerKind};

const MOST_BYTES: u64 = 256 << 20;

#[derive(Debug, thiserror::Error)]
#[error("the server answers {status} when asked for {what}{}", hint(*.status))]
pub struct Status {
    pub status: u16,
    what: String,
}

fn hint(status: u16) -> &'static str {
    match status {
        301..=308 => "; set source.url to the address that it redirects to",
        403 => ", so source.username lacks a right",
        404 => "; check source.url, and the ids in the settings",
        _ => "",
    }
}

pub fn has_status(error: &anyhow::Error, statuses: &[u16]) -> bool {
    error.downcast_ref::<Status>().is_some_and(|it| statuses.contains(&it.status))
}

pub struct Connection {
    agent: Agent,
    pub settings: Server,
    credentials: Credentials,
    /// Only Go.Data has one.
    token: Option<String>,
    /// The `Date` of the last answer.
    date: Option<Time>,
}

impl Connection {
    pub fn new(settings: &Server, credentials: Credentials) -> Result<Connection> {
        let agent = outgoing::agent(settings.timeout.duration(), settings.ca_file.as_deref())?;
        Ok(Connection { agent, settings: settings.clone(), credentials, token: None, date: None })
    }

    /// The server's clock at its last answer, or else ours.
    pub fn date(&self) -> Time {
        self.date.unwrap_or_else(Time::now)
    }

    /// `what` names it in errors, since a path may hold people's ids.
    pub fn get(&mut self, what: &str, path: &str, query: &[(&str, &str)]) -> Result<Value> {
        self.ask(what, path, query, None)
    }

    pub fn post(&mut self, what: &str, path: &str, query: &[(&str, &str)], body: &Value) -> Result<Value> {
        self.ask(what, path, query, Some(body))
    }

    fn ask(&mut self, what: &str, path: &str, query: &[(&str, &str)], body: Option<&Value>) -> Result<Value> {
        let authorization = self.authorization()?;
        let mut answer = self.send(path, query, body, Some(&authorization))?;
        if answer.status() == 401 && self.token.take().is_some() {
            // It has lapsed, or the user has signed in elsewhere.
            let authorization = self.authorization()?;
            answer = self.send(path, query, body, Some(&authorization))?;
        } else if answer.status() == 401 {
            return Err(self.credentials.note_refusal());
        }
        if answer.status().is_success() {
            self.credentials.note_success();
        }
        read(what, answer)
    }

    fn authorization(&mut self) -> Result<String> {
        if let Some(token) = &self.token {
            return Ok(format!("Bearer {token}"));
        }
        let password = self.credentials.password()?;
        match (self.settings.kind, self.settings.username.clone()) {
            (Some(ServerKind::GoData), username) => {
                let answer = self.send(
                    "/api/oauth/token",
                    &[],
                    Some(&json!({"username": username, "password": password})),
                    None,
                )?;
                if [400, 401, 403].contains(&answer.status().as_u16()) {
                    return Err(self.credentials.note_refusal());
                }
                let answer = read("a token", answer)?;
                let token = answer["access_token"].as_str().or(answer["response"]["access_token"].as_str());
                let token = token
                    .context("the server gave no token; source.username must have no two-factor sign-in")?;
                Ok(format!("Bearer {}", self.token.insert(token.into())))
            }
            (_, Some(username)) => Ok(outgoing::basic(&username, &password)),
            (_, None) => Ok(format!("ApiToken {password}")),
        }
    }

    fn send(
        &mut self,
        path: &str,
        query: &[(&str, &str)],
        body: Option<&Value>,
        authorization: Option<&str>,
    ) -> Result<Response<ureq::Body>> {
        fn prepared<B>(
            request: ureq::RequestBuilder<B>,
            query: &[(&str, &str)],
            authorization: Option<&str>,
        ) -> ureq::RequestBuilder<B> {
            let request = request.query_pairs(query.iter().copied()).header("accept", "application/json");
            authorization.into_iter().fold(request, |request, value| request.header("authorization", value))
        }
        let root = self.settings.url.trim_end_matches('/');
        let url = format!("{}{path}", root.strip_suffix("/api").unwrap_or(root));
        let answer = match body {
            None => prepared(self.agent.get(url), query, authorization).call(),
            Some(body) => prepared(self.agent.post(url), query, authorization)
                .content_type("application/json")
                .send(body.to_string()),
        };
        let answer = answer.map_err(|cause| anyhow!("cannot reach {root}: {cause}"))?;
        self.date = outgoing::date_of(answer.headers()).or(self.date);
        Ok(answer)
    }
}

fn read(what: &str, answer: Response<ureq::Body>) -> Result<Value> {
    if !answer.status().is_success() {
        bail!(Status { status: answer.status().as_u16(), what: what.into() });
    }
    let bytes = answer.into_body().into_with_config().limit(MOST_BYTES).read_to_vec();
    let bytes = bytes.map_err(|cause| anyhow!("the answer with {what} broke off: {cause}"))?;
    serde_json::from_slice(&bytes)
        .map_err(|_| anyhow!("the answer with {what} is not JSON; check source.url"))
}

/// The list that an answer is, or that it has in one of these fields.
pub fn rows(mut answer: Value, fields: &[&str]) -> Result<Vec<Value>> {
    let field = fields.iter().find(|field| answer[**field].is_array());
    match if let Some(field) = field { answer[*field].take() } else { answer } {
        Value::Array(rows) => Ok(rows),
        _ => bail!("the server's answer holds no list; check source.url and source.kind"),
    }
}
