//! Decides who may ask for what, and sets the headers that keep browsers strict.

use std::net::{IpAddr, SocketAddr};
use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::{HeaderValue, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use subtle::ConstantTimeEq;

use super::Problem;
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
    pub fn new(settings: &settings::Http, address: SocketAddr) -> Guard {
        let is_loopback = address.ip().to_canonical().is_loopback();
        if !is_loopback && settings.token.is_none() {
            tracing::warn!(
                "http.listen is not loopback and http.token is not set, so only metrics and health are served"
            );
        }
        Guard { settings: settings.clone(), is_loopback }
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
        let path = request.uri().path();
        match &self.settings.token {
            _ if ["/metrics", "/healthz", "/readyz"].contains(&path) => Ok(()),
            None if self.is_loopback => Ok(()),
            None => forbidden("only metrics and health are served off loopback until http.token is set"),
            Some(_) if !path.starts_with("/v1/") => Ok(()),
            Some(token) => {
                let given = header(header::AUTHORIZATION).and_then(|value| value.split_once(' '));
                let given = given
                    .filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer"))
                    .map_or("", |(_, token)| token.trim());
                match bool::from(given.as_bytes().ct_eq(token.0.as_bytes())) {
                    true => Ok(()),
                    false => Err(Problem(
                        StatusCode::UNAUTHORIZED,
                        "send http.token as `Authorization: Bearer TOKEN`".into(),
                    )),
                }
            }
        }
    }
}

pub async fn check(State(guard): State<Arc<Guard>>, request: Request, next: Next) -> Response {
    let mut response = match guard.admit(&request) {
        Ok(()) => next.run(request).await,
        Err(problem) => problem.into_response(),
    };
    let challenge = (response.status() == StatusCode::UNAUTHORIZED).then_some(("www-authenticate", "Bearer"));
    for (name, value) in HEADERS.into_iter().chain(challenge) {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}
