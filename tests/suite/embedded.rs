//! The embedded daemon and its store.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use serde_json::{Value, json};

use crate::support::*;

/// Posts in small requests while the daemon is killed at random moments. After each kill, all that
/// was acknowledged must be there; what was not is sent again.
fn survives_kills(kills: u64) {
    let (folder, mut rng) = (Folder::new(), fastrand::Rng::with_seed(kills));
    let records = epidemic(1500 * kills as usize);
    let (requests, acknowledged): (Vec<_>, _) = (records.chunks(150).collect(), AtomicUsize::new(0));
    let start =
        || Daemon::start(&folder, "--set store.events_kept=1000000 --set detect.global_interval=200ms");
    for _ in 0..kills {
        let daemon = start();
        let done = acknowledged.load(Ordering::SeqCst);
        let links = daemon.json("/v1/summary")["links"].as_u64().unwrap() as usize;
        let links_in = |requests_done: usize| count_links(&records[..records.len().min(requests_done * 150)]);
        assert!([links_in(done), links_in(done + 1)].contains(&links), "{links} links after {done} requests");
        std::thread::scope(|scope| {
            let url = daemon.url("/v1/records");
            scope.spawn(|| {
                let url = url;
                let is_taken = |body: &&&[String]| {
                    request(&url, &[], Some(body.join("\n").as_bytes()))
                        .is_ok_and(|reply| reply.status == 200)
                };
                acknowledged
                    .fetch_add(requests[done..].iter().take_while(is_taken).count(), Ordering::SeqCst);
            });
            std::thread::sleep(Duration::from_millis(rng.u64(..400)));
            drop(daemon);
        });
    }
    let daemon = start();
    requests[acknowledged.into_inner()..].chunks(50).for_each(|rest| drop(daemon.post(&rest.concat())));
    assert_eq!(daemon.json("/v1/summary")["links"], count_links(&records));
    wait_until("the events add up", || fold(&daemon.events()) == daemon.partition());
}

#[test]
fn what_was_acknowledged_survives_kills() {
    survives_kills(8);
}

#[test]
#[ignore = "slow"]
fn what_was_acknowledged_survives_a_hundred_kills() {
    survives_kills(100);
}

#[test]
fn the_answer_lists_rejects_and_no_id_reaches_the_log_or_the_metrics() {
    let folder = Folder::new();
    let daemon = Daemon::start(&folder, "--set log.format=json --set log.level=trace");
    daemon.post(&planted_cluster());
    let answer = daemon.post(&[link("case-0", "case-9"), String::new(), link("case-1", "case-1")]);
    assert_eq!(
        answer,
        json!({"accepted": 1, "rejected": [{"line": 3, "reason": "\"case-1\" is linked to itself", "code": "self_link"}]})
    );
    assert_eq!(daemon.metric("records_rejected_total{reason=\"self_link\",shard=\"0\"}"), Some(1.0));
    let (log, metrics) = (daemon.log(), daemon.get("/metrics").body);
    assert!(json_lines(&log).iter().any(|line| line["message"] == "alert raised"));
    assert!(!log.contains("case-") && !metrics.contains("case-"));
    daemon.stop();
    assert_eq!(Daemon::start(&folder, "").json("/v1/summary")["rejected"], 1);
}

#[test]
fn send_reaches_the_daemon_and_reports_its_rejects_by_line() {
    let folder = Folder::with(
        "list.csv",
        "id,infected_by,date,age\n1,,2026-03-01,34\n2,1,2026-03-02,36\n3,2,2026-03-03,38\n",
    );
    let daemon = Daemon::start(&folder, "--set attributes.bands.age=5");
    let send = |input: &str| {
        folder.run(&format!("outbreakd send {input} --set http.listen={}", daemon.address)).stderr
    };
    assert!(send("--cases list.csv").contains("Sent 5 records"));
    assert_eq!(daemon.json("/v1/cases/2")["attributes"], json!({"age": ["35-39"]}));
    folder.write("old.jsonl", "\n{\"source\":7,\"target\":8,\"time\":\"2020-01-01\"}");
    let address = daemon.address.clone();
    folder.refuses(
        &format!("outbreakd send old.jsonl --set http.listen={address}"),
        "old.jsonl:2: 2020-01-01T00:00:00Z is before the window",
    );
    daemon.stop();
    folder.refuses(
        &format!("outbreakd send old.jsonl --set http.listen={address}"),
        "start it with `outbreakd run`",
    );
}

#[test]
fn a_second_process_on_the_same_folder_is_refused() {
    let folder = Folder::new();
    let first = Daemon::start(&folder, "");
    Daemon::spawn(&folder, "outbreakd run").fails_with("another outbreakd is using it");
    assert_eq!(first.post(&[link("a", "b")])["accepted"], 1);
}

#[test]
fn a_damaged_store_is_refused_and_left_as_it_is() {
    let folder = Folder::new();
    let daemon = Daemon::start(&folder, "");
    daemon.post(&epidemic(2000));
    daemon.stop();
    let path = folder.path("outbreakd-data/state.redb");
    let whole = std::fs::read(&path).unwrap();
    let mut flipped = whole.clone();
    (0..whole.len() - 8).filter(|&at| &whole[at..at + 8] == b"P0001234").for_each(|at| flipped[at] ^= 1);
    let mut scrambled = whole.clone();
    scrambled[4096..].iter_mut().step_by(3).for_each(|byte| *byte = byte.wrapping_add(7));
    for damaged in [flipped, scrambled, whole[..whole.len() / 2].to_vec(), vec![7; 9000], Vec::new()] {
        std::fs::write(&path, &damaged).unwrap();
        Daemon::spawn(&folder, "outbreakd run").fails_with("damaged");
        assert!(std::fs::read(&path).unwrap() == damaged, "the store was written to");
    }
}

#[test]
fn a_full_disk_stops_the_daemon_and_loses_nothing_acknowledged() {
    let folder = Folder::new();
    // A limit on the size of files fails writes as a full disk does, and needs no privileges.
    let daemon = Daemon::spawn(&folder, "trap '' XFSZ; ulimit -f 3000; outbreakd run").ready();
    let records = epidemic(30_000);
    let is_taken = |part: &&[String]| {
        request(&daemon.url("/v1/records"), &[], Some(part.join("\n").as_bytes()))
            .is_ok_and(|it| it.status == 200)
    };
    let acknowledged = records.chunks(1000).take_while(is_taken).count() * 1000;
    daemon.fails_with("cannot write to the store");
    let daemon = Daemon::start(&folder, "");
    assert!(acknowledged > 0 && daemon.json("/v1/summary")["links"] == count_links(&records[..acknowledged]));
    assert_eq!(fold(&daemon.events()), daemon.partition());
}

#[test]
fn export_and_import_keep_everything_and_refuse_what_is_unsafe() {
    let folder = Folder::new();
    let daemon = Daemon::start(&folder, "");
    daemon.post(&epidemic(1000));
    folder.run(&format!("outbreakd export --set http.listen={} > backup", daemon.address));
    folder.run("gzip < backup | outbreakd import - --set store.dir=copy");
    let copy = Daemon::start(&folder, "--set store.dir=copy");
    assert_eq!(
        (copy.partition(), copy.json("/v1/summary")),
        (daemon.partition(), daemon.json("/v1/summary"))
    );
    copy.stop();
    folder.refuses("outbreakd import backup --set store.dir=copy", "already holds state");
    for (edit, cause) in [
        ("head -n 100", "cut short"),
        ("sed 5d", "should have"),
        ("sed '1s/format\":3/format\":4/'", "it has format 4"),
        ("sed 's/\"ends\":\\[0,/\"ends\":[99999,/'", "lacks an end"),
    ] {
        folder.refuses(
            &format!("{edit} backup > edited; outbreakd import edited --set store.dir=fresh"),
            cause,
        );
    }
    assert!(!folder.path("fresh").exists());
}

#[test]
fn after_forget_the_case_is_gone_from_the_api_and_the_export() {
    let folder = Folder::new();
    let daemon = Daemon::start(&folder, "");
    let described = json!({"type": "case", "id": "secret", "attributes": {"job": "secret job"}});
    let merged = json!({"type": "merge", "id": "secret alias", "into": "secret"});
    daemon.post(&[link("a", "b"), link("b", "secret alias"), described.to_string()]);
    daemon.post(&[merged.to_string()]);
    let mut live = daemon.follow("", None);
    daemon.post(&[json!({"type": "forget", "id": "secret"}).to_string()]);
    assert_eq!(live.next().unwrap()["removed"], json!(["secret"]), "a reader must learn whom to erase");
    drop(daemon);
    let daemon = Daemon::start(&folder, "");
    let pages = ["/v1/export", "/v1/partition", "/v1/clusters/1", "/v1/clusters/1/members"]
        .map(|path| daemon.get(path).body);
    assert!(!format!("{pages:?} {:?}", daemon.events()).contains("secret"));
    assert_eq!(
        ["secret", "secret%20alias", "b"].map(|id| daemon.get(&format!("/v1/cases/{id}")).status),
        [404, 404, 200]
    );
}

#[test]
fn the_method_can_change_on_an_existing_store() {
    let (folder, records) = (Folder::new(), epidemic(2400));
    let methods = [
        "extended-louvain",
        "pareto",
        "gravity",
        "ablp",
        "ablp-constrained",
        "lpa",
        "louvain",
        "leiden",
        "local-leiden",
    ];
    for (method, part) in methods.into_iter().zip(records.chunks(records.len() / methods.len() + 1)) {
        let daemon = Daemon::start(
            &folder,
            &format!("--set detect.method={method} --set ablp.runs=2 --set detect.global_interval=100ms"),
        );
        daemon.post(part);
        wait_until("a pass is done", || {
            daemon.metric("global_pass_duration_seconds_count{shard=\"0\"}") > Some(0.0)
        });
        wait_until("the events add up", || fold(&daemon.events()) == daemon.partition());
    }
    assert_eq!(Daemon::start(&folder, "").json("/v1/summary")["links"], count_links(&records));
}

#[test]
fn time_moves_on_while_the_input_is_idle() {
    let folder = Folder::new();
    let daemon = Daemon::start(&folder, "--set window.close_after=1s --set window.retention=2s");
    let events = daemon.follow("", None);
    daemon.post(&[link("a", "b")]);
    assert_eq!(
        events.take(3).map(|event| event["type"].clone()).collect::<Vec<_>>(),
        ["born", "closed", "died"]
    );
}

#[test]
fn limits_are_refused_and_a_flood_is_absorbed_under_a_memory_cap() {
    let folder = Folder::new();
    let daemon =
        Daemon::spawn(&folder, "ulimit -d 1500000; outbreakd run --set input.max_cases=1000").ready();
    let post =
        |body: &[u8]| request(&daemon.url("/v1/records"), &[("expect", "100-continue")], Some(body)).unwrap();
    assert_eq!(post(&vec![b' '; 33 << 20]).status, 413);
    for body in [
        vec![b'x'; 30 << 20],
        [b"{\"a\":".as_slice(), &[b'['; 100_000]].concat(),
        link("a", &"b".repeat(300)).into(),
    ] {
        assert_eq!(post(&body).body.parse::<Value>().unwrap()["rejected"][0]["code"], "over_limit");
    }
    // Together these are larger than the cap, so they cannot all have been held at once.
    let flood: String = (0..600)
        .map(|n| format!("{}{}\n", link(&format!("a{n}"), &format!("b{n}")), " ".repeat(50_000)))
        .collect();
    std::thread::scope(|scope| {
        (0..56).for_each(|_| drop(scope.spawn(|| assert_eq!(post(flood.as_bytes()).status, 200))))
    });
    assert_eq!(daemon.json("/v1/summary")["cases"], 1000);
    let answer: Value = post(&b"x\n".repeat(200_000)).body.parse().unwrap();
    assert_eq!(
        (answer["rejected"].as_array().unwrap().len(), &answer["more_rejected"]),
        (10_000, &json!(190_000))
    );
}

#[test]
fn a_line_list_sent_again_corrects_its_links() {
    let list = "id,infected_by,date\nP1,,2026-03-20\nP2,,2026-03-20\nP3,P1,2026-03-21\nP4,P2,2026-03-21\n";
    let folder = Folder::with("list", list);
    let daemon = Daemon::start(&folder, "");
    let send = format!("outbreakd send --cases list --set http.listen={}", daemon.address);
    folder.run(&send);
    folder.write("list", list.replace("P3,P1", "P3,P2").replace("P2,2026-03-21", "P2,2026-03-22"));
    folder.run(&send);
    let summary = daemon.json("/v1/summary");
    assert_eq!(["cases", "contacts", "clusters"].map(|count| &summary[count]), [3, 2, 1]);
}

#[test]
fn an_attribute_is_one_in_any_letter_case() {
    let folder = Folder::new();
    let daemon = Daemon::start(&folder, "");
    let link = json!({"source": "a", "target": "b", "source_attributes": {"Job": "cook"}, "target_attributes": {"job": "cook"}});
    daemon.post(&[link.to_string()]);
    assert_eq!(Vec::from_iter(daemon.json("/v1/summary")["attributes"].as_object().unwrap().keys()), ["Job"]);
}

#[test]
fn stalled_uploads_do_not_hold_up_others() {
    let folder = Folder::new();
    let daemon = Daemon::start(&folder, "");
    let stall = |_| {
        let mut stream = std::net::TcpStream::connect(&daemon.address).unwrap();
        let head =
            "POST /v1/records HTTP/1.1\r\nHost: localhost\r\nTransfer-Encoding: chunked\r\n\r\n1\r\n{\r\n";
        std::io::Write::write_all(&mut stream, head.as_bytes()).unwrap();
        stream
    };
    let stalled: Vec<_> = (0..8).map(stall).collect();
    daemon.post(&[link("a", "b")]);
    for stream in stalled {
        stream.set_nonblocking(true).unwrap();
        assert!(stream.peek(&mut [0]).is_err(), "it had to time out first");
    }
}
