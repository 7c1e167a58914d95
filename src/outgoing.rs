//! HTTP requests to other services.

use std::path::Path;
use std::time::Duration;

use anyhow::Result;
use base64::prelude::{BASE64_STANDARD, Engine};
use ureq::Agent;

use crate::model::time::Time;

/// The value of an `Authorization` header.
pub fn basic(user: &str, password: &str) -> String {
    format!("Basic {}", BASE64_STANDARD.encode(format!("{user}:{password}")))
}

/// The other end's clock, from an answer's headers.
pub fn date_of(headers: &ureq::http::HeaderMap) -> Option<Time> {
    let date = jiff::fmt::rfc2822::parse(headers.get("date")?.to_str().ok()?).ok()?;
    Some(Time(date.timestamp().as_millisecond()))
}

/// It follows no redirect and uses no proxy that the environment names, since case data and
/// credentials must go only where the settings say.
pub fn agent(patience: Duration, ca_file: Option<&Path>) -> Result<Agent> {
    let config = Agent::config_builder()
        .proxy(None)
        .http_status_as_error(false)
        .max_redirects(0)
        .timeout_global(Some(patience));
    #[cfg(feature = "tls")]
    let config = config.tls_config(tls(ca_file)?);
    #[cfg(not(feature = "tls"))]
    anyhow::ensure!(ca_file.is_none(), "this outbreakd was built without TLS");
    Ok(config.build().into())
}

#[cfg(feature = "tls")]
fn tls(ca_file: Option<&Path>) -> Result<ureq::tls::TlsConfig> {
    use anyhow::Context;
    use ureq::tls::{PemItem, RootCerts, TlsConfig, TlsProvider, parse_pem};

    let config = TlsConfig::builder().provider(TlsProvider::NativeTls);
    let Some(path) = ca_file else { return Ok(config.root_certs(RootCerts::PlatformVerifier).build()) };
    let pem = std::fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
    let certificate =
        |item| if let PemItem::Certificate(certificate) = item { Some(certificate) } else { None };
    let certificates: Vec<_> = parse_pem(&pem).flatten().filter_map(certificate).collect();
    anyhow::ensure!(!certificates.is_empty(), "{} holds no PEM certificate", path.display());
    Ok(config.root_certs(RootCerts::new_with_certs(&certificates)).build())
}
