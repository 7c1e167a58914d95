//! Decides who may ask for what, and sets the headers that keep browsers strict.

use std::net::{IpAddr, SocketAddr};
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use axum::Extension;
use axum::extract::{Request, State};
use axum::http::{HeaderValue, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use futures_util::FutureExt;
use serde_json::Value;

use super::answer::{Problem, language_in};
use super::audit::Visit;
use super::server::Peer;
use super::users::{Need, User};
use crate::daemon::registry::Daemon;
use crate::settings;

const HEADERS: [(&str, &str); 5] = [
    (
        "content-security-policy",
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; \
         base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'",
    ),
    ("x-content-type-options", "nosniff"),
    ("referrer-policy", "no-referrer"),
    ("cross-origin-resource-policy", "same-origin"),
    ("cache-control", "no-store"),
];

pub struct Guard {
    daemon: Arc<Daemon>,
    settings: settings::Http,
    is_loopback: bool,
}

/// `example.org` of `example.org:80`, and `::1` of `[::1]:80`.
fn host_name(authority: &str) -> &str {
    match authority.strip_prefix('[') {
        Some(bracketed) => bracketed.split(']').next(),
        None => authority.split(':').next(),
    }
    .unwrap_or_default()
}

impl Guard {
    pub fn new(daemon: Arc<Daemon>, address: SocketAddr) -> Guard {
        let settings = daemon.settings.http.clone();
        let is_loopback = address.ip().to_canonical().is_loopback();
        if !is_loopback && settings.token.is_none() && !settings.proxy.is_on() {
            tracing::warn!(
                "http.listen is not loopback and http.token is not set, so only metrics and health are served"
            );
        }
        Guard { daemon, settings, is_loopback }
    }

    fn admit(&self, request: &Request) -> Result<(), Problem> {
        let forbidden = |cause: &str| Err(Problem(StatusCode::FORBIDDEN, cause.into()));
        let header =
            |name| request.headers().get(name).map(|value: &HeaderValue| value.to_str().unwrap_or("?"));
        let is_allowed = |authority: &str| self.settings.allowed_hosts.has(host_name(authority));
        let is_local = |name: &str| {
            name.eq_ignore_ascii_case("localhost") || name.parse().is_ok_and(|ip: IpAddr| ip.is_loopback())
        };
        // A page can point a name of its own at 127.0.0.1, but its requests still carry that name.
        let host = header(header::HOST);
        if self.is_loopback && host.is_some_and(|host| !is_local(host_name(host)) && !is_allowed(host)) {
            return forbidden(
                "this Host is not loopback; behind a proxy, list its name in http.allowed_hosts",
            );
        }
        let origin = header(header::ORIGIN)
            .map(|origin| origin.split_once("://").map_or(origin, |(_, authority)| authority));
        if origin.is_some_and(|origin| Some(origin) != host && !is_allowed(origin)) {
            return forbidden("pages from another origin may not use this service");
        }
        let is_open = self.is_loopback || self.settings.token.is_some() || self.settings.proxy.is_on();
        if !is_open && !["/metrics", "/healthz", "/readyz", "/readyz/users"].contains(&request.uri().path()) {
            return forbidden("only metrics and health are served off loopback until http.token is set");
        }
        Ok(())
    }

    /// Only the API has users. The page's own files hold no data.
    async fn identify(&self, mut request: Request) -> Result<Request, Problem> {
        let peer = *request.extensions().get::<Peer>().expect("the server adds it");
        let user = User::identify(&self.settings, peer, request.headers());
        let mut visit =
            Visit::new(self.daemon.clone(), user.as_ref().ok().cloned().unwrap_or_default(), &request);
        let is_api = request.uri().path().starts_with("/v1/");
        if let Some(problem) = self.admit(&request).err().or(user.err().filter(|_| is_api)) {
            return Err(visit.refuse(problem).await);
        }
        if is_api {
            visit.language = language_in(request.uri())?;
        }
        request.extensions_mut().insert(visit);
        Ok(request)
    }
}

/// A slip in one answer fails only that request.
async fn contained(answer: impl Future<Output = Response>) -> Response {
    AssertUnwindSafe(answer).catch_unwind().await.unwrap_or_else(|_| {
        Problem(StatusCode::INTERNAL_SERVER_ERROR, "outbreakd has a fault; its log says where".into())
            .into_response()
    })
}

/// Comes before every route.
pub async fn check(State(guard): State<Arc<Guard>>, request: Request, next: Next) -> Response {
    let mut response = match guard.identify(request).await {
        Ok(request) => contained(next.run(request)).await,
        Err(problem) => problem.into_response(),
    };
    if guard.settings.answer_as_standby
        && let Some(age) = guard.daemon.age()
    {
        response.headers_mut().insert(header::AGE, age.as_secs().into());
    }
    let challenge = (response.status() == StatusCode::UNAUTHORIZED).then_some(("www-authenticate", "Bearer"));
    for (name, value) in HEADERS.into_iter().chain(challenge) {
        response.headers_mut().entry(name).or_insert(HeaderValue::from_static(value));
    }
    response
}

/// Comes before each route of the API.
pub async fn require(
    State(need): State<Need>,
    Extension(visit): Extension<Visit>,
    request: Request,
    next: Next,
) -> Result<Response, Problem> {
    if !visit.user.may(need) {
        let problem =
            Problem(StatusCode::FORBIDDEN, format!("none of the roles of {} allows this", visit.user.name));
        return Err(visit.refuse(problem).await);
    }
    match need {
        Need::People => visit.record("view", Value::Null).await?,
        Need::Admin => visit.record("administer", Value::Null).await?,
        // These routes record what they show or change themselves, if anything.
        Need::AnyRole | Need::Counts | Need::Review | Need::Upload | Need::Feed => {}
    }
    Ok(next.run(request).await)
}

#[cfg(test)]
mod tests {
    use super::super::answer::read;
    use super::*;

    #[tokio::test]
    async fn a_panic_in_a_read_fails_its_request_and_frees_its_turn() {
        for _ in 0..3 {
            let answer = contained(read(|| -> Response { panic!("a slip") })).await;
            assert_eq!(answer.status(), StatusCode::INTERNAL_SERVER_ERROR);
        }
        assert_eq!(contained(read(|| "fine".into_response())).await.status(), StatusCode::OK);
    }
}
