//! A running daemon.

use std::process::Child;
use std::time::Duration;

use serde_json::Value;
use tempfile::NamedTempFile;

use super::{Folder, Partition, eventually, partition, wait_until};

pub struct Reply {
    pub status: u16,
    pub headers: ureq::http::HeaderMap,
    pub body: String,
}

fn agent() -> ureq::Agent {
    let config = ureq::Agent::config_builder().proxy(None).http_status_as_error(false).max_redirects(0);
    config.timeout_global(Some(Duration::from_secs(120))).build().into()
}

/// A POST if there is a body.
pub fn request(url: &str, headers: &[(&str, &str)], body: Option<&[u8]>) -> Result<Reply, ureq::Error> {
    let request = ureq::http::Request::builder().method(if body.is_some() { "POST" } else { "GET" }).uri(url);
    let request = headers.iter().fold(request, |request, (name, value)| request.header(*name, *value));
    let (head, body) = agent().run(request.body(body.unwrap_or_default()).unwrap())?.into_parts();
    Ok(Reply {
        status: head.status.as_u16(),
        headers: head.headers,
        body: std::io::read_to_string(body.into_reader())?,
    })
}

/// Killed without warning when it is dropped.
pub struct Daemon {
    process: Child,
    log: NamedTempFile,
    pub address: String,
}

impl Daemon {
    /// `line` ends in `outbreakd run` or the like, and its arguments.
    pub fn spawn(folder: &Folder, line: &str) -> Daemon {
        let log = NamedTempFile::new().unwrap();
        let mut command = folder.command(&line.replacen("outbreakd ", "exec outbreakd ", 1));
        command.env("OUTBREAKD__HTTP__LISTEN", "127.0.0.1:0").stdout(log.as_file().try_clone().unwrap());
        let process = command.stderr(log.as_file().try_clone().unwrap()).spawn().unwrap();
        let mut daemon = Daemon { process, log, address: String::new() };
        daemon.address = eventually("it listens", || {
            let (has_ended, log) = (daemon.process.try_wait().unwrap().is_some(), daemon.log());
            let address = log.split_once("http://").and_then(|(_, rest)| rest.split_once([' ', '\n', '"']));
            assert!(address.is_some() || !has_ended, "{log}");
            address.map(|(address, _)| address.replace("0.0.0.0", "127.0.0.1"))
        });
        daemon
    }

    pub fn start(folder: &Folder, arguments: &str) -> Daemon {
        Daemon::spawn(folder, &format!("outbreakd run {arguments}")).ready()
    }

    pub fn ready(mut self) -> Daemon {
        wait_until("it is ready", || {
            assert!(self.process.try_wait().unwrap().is_none(), "it ended");
            self.get("/readyz").status == 200
        });
        self
    }

    pub fn log(&self) -> String {
        std::fs::read_to_string(&self.log).unwrap()
    }

    pub fn url(&self, path: &str) -> String {
        format!("http://{}{path}", self.address)
    }

    pub fn get(&self, path: &str) -> Reply {
        request(&self.url(path), &[], None).expect("it answers")
    }

    #[track_caller]
    pub fn json(&self, path: &str) -> Value {
        let reply = self.get(path);
        assert_eq!(reply.status, 200, "{path}: {}", reply.body);
        reply.body.parse().unwrap()
    }

    pub fn post(&self, records: &[String]) -> Value {
        let reply = request(&self.url("/v1/records"), &[], Some(records.join("\n").as_bytes())).unwrap();
        assert_eq!(reply.status, 200, "{}", reply.body);
        reply.body.parse().unwrap()
    }

    pub fn partition(&self) -> Partition {
        partition(&self.get("/v1/partition").body)
    }

    #[track_caller]
    pub fn wait_for_links(&self, links: usize) {
        wait_until("every link is in", || {
            self.get("/v1/summary").body.parse::<Value>().unwrap()["links"] == links
        });
    }

    /// The value of one series, given with its labels.
    pub fn metric(&self, series: &str) -> Option<f64> {
        self.get("/metrics")
            .body
            .lines()
            .find_map(|line| line.strip_prefix("outbreakd_")?.strip_prefix(series)?.trim().parse().ok())
    }

    /// The data of each server-sent message, as it comes.
    pub fn follow(&self, query: &str, last_id: Option<u64>) -> impl Iterator<Item = Value> + use<> {
        let request =
            last_id.into_iter().fold(agent().get(self.url(&format!("/v1/events{query}"))), |it, id| {
                it.header("Last-Event-ID", id)
            });
        let lines = std::io::BufRead::lines(std::io::BufReader::new(
            request.call().unwrap().into_body().into_reader(),
        ));
        lines.map_while(Result::ok).filter_map(|line| Some(line.strip_prefix("data: ")?.parse().unwrap()))
    }

    /// All events so far.
    pub fn events(&self) -> Vec<Value> {
        let head: Value = self.get("/v1/export").body.lines().next().unwrap().parse().unwrap();
        self.follow("?after=0", None).take(head["meta"]["seq"].as_u64().unwrap() as usize).collect()
    }

    pub fn signal(&self, name: &str) {
        Folder::new().run(&format!("kill -{name} {}", self.process.id()));
    }

    /// Waits for it to end by itself, and returns whether it succeeded.
    pub fn exit(&mut self) -> bool {
        eventually("it ends", || self.process.try_wait().unwrap()).success()
    }

    #[track_caller]
    pub fn fails_with(mut self, cause: &str) {
        assert!(!self.exit() && self.log().contains(cause), "expected {cause:?}");
    }

    pub fn stop(mut self) {
        self.signal("TERM");
        assert!(self.exit());
    }
}

impl Drop for Daemon {
    fn drop(&mut self) {
        let ended_by_itself = self.process.try_wait().unwrap();
        self.process.kill().unwrap();
        self.process.wait().unwrap();
        if std::thread::panicking() {
            let log = self.log();
            eprintln!(
                "The daemon ({}) logged:\n{}",
                ended_by_itself.map_or("still running".into(), |status| status.to_string()),
                log.lines().filter(|line| !line.contains("alert r")).collect::<Vec<_>>().join("\n")
            );
        }
    }
}
