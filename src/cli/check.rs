//! `check`: finds what would stop the daemon, without changing anything.

use anyhow::{Result, ensure};

use super::args::{CheckArgs, SettingsArgs};
use super::feed::Feed;
use super::output::{self, print};
use crate::daemon::Alertmanager;
use crate::input::{Options, encode};
use crate::pull;
use crate::settings::Settings;
use crate::store::embedded;

pub fn run(settings: &SettingsArgs, args: &CheckArgs) -> Result<()> {
    let settings = settings.load()?;
    super::daemon::log_filter(&settings.log)?;
    if args.sample.is_some() {
        return sample(&settings, args);
    }
    let listen = std::net::ToSocketAddrs::to_socket_addrs(&settings.http.listen)
        .ok()
        .and_then(|mut addresses| addresses.next());
    ensure!(
        listen.is_some(),
        "the setting http.listen must be an address and a port, such as 127.0.0.1:9464"
    );
    print(format!("ok  the settings are valid; the method is {}", settings.detect.method.name()))?;
    if listen.is_some_and(|address| !address.ip().is_loopback())
        && settings.http.token.is_none()
        && !settings.http.proxy.is_on()
    {
        print(
            "!   http.listen is not loopback and http.token is not set, so only metrics and health will be served",
        )?;
    }
    if settings.kafka.is_on() { super::kafka::check(&settings) } else { store(&settings) }?;
    for (number, alertmanager) in (1..).zip(Alertmanager::all(&settings)?) {
        // The daemon would run all the same, and keep trying.
        print(match alertmanager.post(&[]) {
            Ok(_) => format!("ok  Alertmanager {number} takes posts"),
            Err(error) => format!("!   Alertmanager {number} takes no posts: {error:#}"),
        })?;
    }
    settings.source.kind.map_or(Ok(()), |kind| source(&settings, kind.title()))
}

fn source(settings: &Settings, system: &str) -> Result<()> {
    let rights =
        anyhow::Context::with_context(pull::try_rights(settings), || format!("cannot use {system}"))?;
    print(format!("ok  {system} answers at {}, and takes the password", settings.source.url))?;
    for (right, outcome) in &rights {
        print(match outcome {
            Ok(()) => format!("ok  its user may {right}"),
            Err(error) => format!("!   its user may not {right}: {error:#}"),
        })?;
    }
    ensure!(
        rights.iter().all(|(_, outcome)| outcome.is_ok()),
        "the user of {system} lacks a right, so records would be missing"
    );
    Ok(())
}

fn store(settings: &Settings) -> Result<()> {
    let dir = &settings.store.dir;
    let standing = match embedded::exists(dir).then(|| embedded::open(dir)) {
        None => {
            let nearest = dir.ancestors().find(|folder| folder.exists()).unwrap_or(".".as_ref());
            anyhow::Context::with_context(tempfile::tempfile_in(nearest), || {
                format!("cannot write in {}", nearest.display())
            })?;
            "will be created".into()
        }
        Some(Err(error)) if error.is::<embedded::InUse>() => "is in use by a running daemon".into(),
        Some(opened) => format!("is whole, with {} clusters", opened?.state.clusters.rows().count()),
    };
    print(format!(
        "ok  kafka.brokers is not set, so the daemon is embedded; the store in {} {standing}",
        dir.display()
    ))
}

fn sample(settings: &Settings, args: &CheckArgs) -> Result<()> {
    let options = Options { records: args.sample.clone(), topic: args.topic.clone(), ..Options::default() };
    let (mut feed, mut skipped) = (Feed::open(&options, settings, false)?, 0);
    feed.read(|items, skips| {
        items.iter().try_for_each(|item| match &item.record {
            Ok(record) => output::print(String::from_utf8_lossy(&encode(record))),
            Err(reject) => {
                skipped += 1;
                skips.report(item.origin, reject)
            }
        })
    })?;
    feed.close(None, settings)?;
    ensure!(skipped == 0, "{skipped} of the sample's messages would be rejected");
    Ok(())
}
