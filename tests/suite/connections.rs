//! Idle and stalled clients crowd nobody out.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::Duration;

use crate::support::*;

fn connect(daemon: &Daemon, sent: &str) -> TcpStream {
    let mut stream = TcpStream::connect(&daemon.address).unwrap();
    stream.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
    stream.write_all(sent.as_bytes()).unwrap();
    stream
}

#[test]
fn a_client_that_goes_silent_at_any_point_is_cut_off() {
    let folder = Folder::new();
    let daemon = Daemon::start(&folder, "--set http.timeout=1s");
    let silences = [
        "",
        "GET /healthz HTTP/1.1\r\nhost: local",
        "GET /healthz HTTP/1.1\r\nhost: localhost\r\n\r\n",
        "POST /v1/records HTTP/1.1\r\nhost: localhost\r\ncontent-length: 100\r\n\r\n{",
    ];
    for (mut stream, sent) in silences.map(|sent| (connect(&daemon, sent), sent)) {
        assert!(stream.read_to_end(&mut Vec::new()).is_ok(), "{sent:?} was left open");
    }
}

#[test]
fn the_probes_answer_past_the_cap_on_connections_and_past_the_limit_on_files() {
    for line in ["outbreakd run --set http.max_connections=20", "ulimit -n 64; outbreakd run"] {
        let folder = Folder::new();
        let daemon = Daemon::spawn(&folder, &format!("{line} --set http.timeout=1h")).ready();
        let _idle: Vec<TcpStream> = (0..200).map(|_| connect(&daemon, "")).collect();
        assert_eq!(["/healthz", "/metrics"].map(|path| daemon.get(path).status), [200, 200]);
        assert!(daemon.log().contains("idle longest"));
    }
}
