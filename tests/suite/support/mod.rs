//! Runs the program, and reads what it writes.

mod broker;
mod daemon;
mod deployment;
mod monitors;
mod server;

use std::collections::{BTreeMap, BTreeSet};
use std::net::TcpListener;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicU16, Ordering};
use std::time::{Duration, Instant};

pub use broker::Broker;
pub use daemon::{Daemon, Reply, request};
pub use deployment::Deployment;
pub use monitors::{query, shipped, start_alertmanager, start_prometheus};
use serde_json::Value;
pub use server::serve;
use tempfile::TempDir;

pub const BINARY: &str = env!("CARGO_BIN_EXE_outbreakd");

/// Each case's cluster.
pub type Partition = BTreeMap<String, String>;

pub fn in_repository(path: &str) -> String {
    format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))
}

/// A scratch folder to run commands in.
pub struct Folder(TempDir);

pub struct Outcome {
    pub succeeded: bool,
    pub stdout: String,
    pub stderr: String,
}

impl Folder {
    pub fn new() -> Folder {
        Folder(TempDir::new().unwrap())
    }

    pub fn with(name: &str, content: impl AsRef<[u8]>) -> Folder {
        let folder = Folder::new();
        folder.write(name, content);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// A line of shell, in which `outbreakd` is the program.
    pub fn command(&self, line: &str) -> Command {
        let binaries = std::path::Path::new(BINARY).parent().unwrap().display();
        let mut command = Command::new("bash");
        command.args(["-o", "pipefail", "-c", line]).current_dir(self.0.path()).stdin(Stdio::null());
        command.env("PATH", format!("{binaries}:{}:/usr/sbin", std::env::var("PATH").unwrap()));
        command
    }

    pub fn attempt(&self, line: &str) -> Outcome {
        let output = self.command(line).output().unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Outcome {
            succeeded: output.status.success(),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }

    #[track_caller]
    pub fn run(&self, line: &str) -> Outcome {
        let outcome = self.attempt(line);
        assert!(outcome.succeeded, "{line}: {}{}", outcome.stdout, outcome.stderr);
        outcome
    }

    /// Expects a failure whose message holds `cause`.
    #[track_caller]
    pub fn refuses(&self, line: &str, cause: &str) -> String {
        let outcome = self.attempt(line);
        assert!(!outcome.succeeded && outcome.stderr.contains(cause), "{line}: {}", outcome.stderr);
        outcome.stderr
    }

    pub fn replay(&self, arguments: &str) -> Replay {
        let outcome = self.run(&format!("outbreakd replay {arguments} --partition p.csv --summary s.json"));
        let (partition, summary) = (partition(&self.read("p.csv")), self.read("s.json").parse().unwrap());
        Replay { events: json_lines(&outcome.stdout), partition, summary, stderr: outcome.stderr }
    }
}

pub struct Replay {
    pub events: Vec<Value>,
    pub partition: Partition,
    pub summary: Value,
    pub stderr: String,
}

impl Replay {
    /// The clusters, as `A1 A2 | B1 B2`.
    pub fn groups(&self) -> String {
        let groups: BTreeSet<String> =
            members(&self.partition).into_values().map(|cases| Vec::from_iter(cases).join(" ")).collect();
        Vec::from_iter(groups).join(" | ")
    }
}

pub fn members(partition: &Partition) -> BTreeMap<&str, BTreeSet<&str>> {
    let mut clusters: BTreeMap<&str, BTreeSet<&str>> = BTreeMap::new();
    for (case, cluster) in partition {
        clusters.entry(cluster).or_default().insert(case);
    }
    clusters
}

pub fn json_lines(text: &str) -> Vec<Value> {
    text.lines().map(|line| line.parse().unwrap()).collect()
}

pub fn partition(table: &str) -> Partition {
    csv::Reader::from_reader(table.as_bytes()).deserialize().map(Result::unwrap).collect()
}

/// What one shard's events add up to. They must be complete, and each must come once.
pub fn fold(events: &[Value]) -> Partition {
    let (mut partition, mut sizes) = (Partition::new(), BTreeMap::new());
    for (seq, event) in (1..).zip(events) {
        let cluster = event["cluster"].as_str().unwrap();
        let ids = |list: &str| {
            event[list]
                .as_array()
                .into_iter()
                .flatten()
                .map(|id| id.as_str().unwrap().to_string())
                .collect::<Vec<_>>()
        };
        assert_eq!(
            (&event["seq"], event["type"] == "born"),
            (&seq.into(), !sizes.contains_key(cluster)),
            "{event}"
        );
        assert!(
            ids("removed").iter().all(|case| partition.remove(case).as_deref() == Some(cluster)),
            "{event}"
        );
        assert!(
            ids("added").into_iter().all(|case| partition.insert(case, cluster.into()).is_none()),
            "{event}"
        );
        let size: &mut usize = sizes.entry(cluster).or_default();
        *size = *size + ids("added").len() - ids("removed").len();
        assert_eq!(event["size"], *size);
    }
    partition
}

/// Simulated records, one to a line.
pub fn epidemic(cases: usize) -> Vec<String> {
    Folder::new()
        .run(&format!("outbreakd simulate --cases {cases} --days 40"))
        .stdout
        .lines()
        .map(String::from)
        .collect()
}

pub fn count_links(records: &[String]) -> usize {
    records.iter().filter(|record| record.contains("\"link\"")).count()
}

pub fn link(source: &str, target: &str) -> String {
    serde_json::json!({"source": source, "target": target}).to_string()
}

/// Forty unlinked clerks, and then a star of six cooks, which alerts.
pub fn planted_cluster() -> Vec<String> {
    let case = |id: String, job: &str| {
        serde_json::json!({"type": "case", "id": id, "attributes": {"job": job}}).to_string()
    };
    let cases = (0..40)
        .map(|n| case(format!("clerk{n}"), "clerk"))
        .chain((0..6).map(|n| case(format!("case-{n}"), "cook")));
    cases.chain((1..6).map(|n| link("case-0", &format!("case-{n}")))).collect()
}

#[track_caller]
pub fn eventually<T>(what: &str, mut attempt: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + Duration::from_secs(150);
    loop {
        if let Some(outcome) = attempt() {
            return outcome;
        }
        assert!(Instant::now() < deadline, "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(100));
    }
}

#[track_caller]
pub fn wait_until(what: &str, mut holds: impl FnMut() -> bool) {
    eventually(what, || holds().then_some(()));
}

/// The first of eight free ports, below the range that the system hands out by itself.
pub fn free_ports() -> u16 {
    static BLOCKS: AtomicU16 = AtomicU16::new(0);
    loop {
        let first =
            10_000 + (std::process::id() % 100) as u16 * 200 + 8 * BLOCKS.fetch_add(1, Ordering::Relaxed);
        if (first..first + 8).all(|port| TcpListener::bind(("127.0.0.1", port)).is_ok()) {
            return first;
        }
    }
}

/// A server that is killed when this is dropped, or when the tests end in any way.
pub struct Service(Child);

impl Service {
    pub fn start(folder: &Folder, line: &str) -> Service {
        let line = format!("{line} >>service.log 2>&1 & read -r _; kill -9 $!; wait 2>/dev/null");
        Service(folder.command(&line).stdin(Stdio::piped()).spawn().unwrap())
    }
}

impl Drop for Service {
    fn drop(&mut self) {
        self.0.wait().unwrap();
    }
}
