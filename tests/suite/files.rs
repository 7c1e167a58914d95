//! The commands that work on files.

use serde_json::{Value, json};

use crate::support::*;

const METHODS: [&str; 9] = [
    "local-leiden",
    "ablp",
    "ablp-constrained",
    "pareto",
    "extended-louvain",
    "gravity",
    "lpa",
    "louvain",
    "leiden",
];

fn triangles() -> Folder {
    let folder = Folder::with("links.csv", "source,target\na,b\nb,c\na,c\nd,e\ne,f\nd,f\nc,d\n");
    folder.write("cases.csv", "id,job,truth\na,cook,1\nb,cook,1\nc,clerk,1\nd,clerk,2\ne,clerk,2\nf,,2\n");
    folder
}

fn simulated(arguments: &str) -> Folder {
    let folder = Folder::new();
    folder.run(&format!("outbreakd simulate {arguments} --truth truth.csv > records.jsonl"));
    folder
}

#[test]
fn every_method_replays_to_the_same_bytes_and_its_events_add_up() {
    let folder = simulated("--cases 1500 --profile venues --days 120");
    for method in METHODS {
        let arguments = format!("records.jsonl --method {method} --seed 7 --set ablp.runs=3");
        let (first, second) = (folder.replay(&arguments), folder.replay(&arguments));
        assert!(first.events == second.events && first.summary == second.summary, "{method}");
        assert_eq!(fold(&first.events), first.partition, "{method}");
        assert!(first.events.iter().any(|event| event["type"] == "died"), "{method}");
    }
}

#[test]
fn local_updates_alone_find_the_true_clusters() {
    for (profile, least) in [("chains", 0.85), ("dense", 0.95)] {
        let folder = simulated(&format!("--cases 20000 --profile {profile}"));
        folder.replay("records.jsonl --set detect.global_interval=off");
        let summary: Value = folder
            .run("outbreakd score records.jsonl --partition p.csv --truth truth.csv")
            .stdout
            .parse()
            .unwrap();
        assert!(summary["accuracy"]["ari"].as_f64().unwrap() > least, "{profile}: {}", summary["accuracy"]);
    }
}

#[test]
fn alerts_find_homogeneous_outbreaks_and_little_else() {
    let folder = simulated("--cases 20000");
    let replay = folder.replay("records.jsonl");
    let truth = folder.read("truth.csv");
    let planted: std::collections::BTreeMap<&str, &str> =
        truth.lines().filter_map(|line| line.strip_suffix(",true")?.split_once(',')).collect();
    let (mut outbreaks, mut alerts, mut first_member) =
        (std::collections::BTreeSet::<&str>::new(), 0, std::collections::HashMap::new());
    for event in &replay.events {
        if let Some(added) = event["added"].as_array() {
            first_member.insert(&event["cluster"], added.last().unwrap().as_str().unwrap());
        }
        if event["type"] == "alert" {
            alerts += 1;
            outbreaks.extend(planted.get(first_member[&event["cluster"]]));
        }
    }
    let all: std::collections::BTreeSet<_> = planted.values().collect();
    assert!(
        outbreaks.len() * 10 >= all.len() * 6 && outbreaks.len() * 10 >= alerts * 8,
        "{} of {} in {alerts} alerts",
        outbreaks.len(),
        all.len()
    );
}

#[test]
fn score_measures_any_partition_against_a_truth() {
    let folder = triangles();
    folder.write("given.csv", "Cluster;ID\nx;a\nx;b\nx;c\ny;d\ny;e\ny;f\ny;stranger\n");
    let line = "outbreakd score --links links.csv --cases cases.csv --partition given.csv --truth cases.csv";
    let summary: Value = folder.run(line).stdout.parse().unwrap();
    let (q, hd, penalty, purity) = (6.0 / 7.0 - 0.5, (5.0 / 9.0 + 1.0) / 2.0, 1.0 / 6.0, 5.0 / 6.0);
    for (path, expected) in [
        ("/cases", 6.0),
        ("/modularity", q),
        ("/attributes/job/hd", hd),
        ("/mawphd", hd - penalty),
        ("/purq", 2.0 * purity * q / (purity + q)),
        ("/constrained_modularity", q - (1.0 - (hd - penalty))),
        ("/constrained_modularity_as_printed", 1.0 + (hd - penalty) - q),
        ("/accuracy/ari", 1.0),
    ] {
        assert!(
            (summary.pointer(path).unwrap().as_f64().unwrap() - expected).abs() < 1e-12,
            "{path} in {summary}"
        );
    }
    folder.write("given.csv", "id,cluster\nq,1\n");
    folder.refuses(line, "names none of the linked people");
}

#[test]
fn what_is_undefined_is_null_for_every_method() {
    let folder = Folder::with("empty.jsonl", "");
    folder.write("pair.csv", "id,infected_by,job,truth\na,,NA,1\nb,a,,1\n");
    for method in METHODS {
        let detect = |input: &str| {
            folder
                .run(&format!("outbreakd detect {input} --method {method}"))
                .stdout
                .parse::<Value>()
                .unwrap()
        };
        let (empty, pair) =
            (detect("empty.jsonl"), detect("--cases pair.csv --attributes job --truth pair.csv"));
        assert_eq!(
            json!([empty["clusters"], empty["modularity"], empty["mawphd"]]),
            json!([0, null, null]),
            "{method}"
        );
        let undefined = [&pair["mawphd"], &pair["external_density"], &pair["accuracy"]["nmi"]];
        assert!(pair["clusters"] == 1 && undefined.iter().all(|value| value.is_null()), "{method}: {pair}");
    }
}

#[test]
fn compare_has_a_row_for_each_method_in_each_format() {
    let folder = triangles();
    let compare = |format| {
        folder
            .run(&format!(
                "outbreakd compare --links links.csv --cases cases.csv --truth cases.csv --format {format}"
            ))
            .stdout
    };
    let results: Vec<Value> = serde_json::from_str(&compare("json")).unwrap();
    assert_eq!(results.iter().map(|result| result["method"].as_str().unwrap()).collect::<Vec<_>>(), METHODS);
    assert_eq!((&results[8]["clusters"], &results[8]["accuracy"]["ari"]), (&json!(2), &json!(1.0)));
    assert!(compare("csv").starts_with(
        "method,clusters,modularity,hd,mawphd,purity,constrained_modularity,nmi,ari,seconds\nlocal-leiden,"
    ));
    assert!(compare("table").lines().nth(9).unwrap().split_whitespace().take(3).eq(["leiden", "2", "0.357"]));
}

#[test]
fn gravity_writes_its_forest() {
    let folder = Folder::with("links.csv", "source,target\na,b\nb,c\n");
    folder.run("outbreakd detect --links links.csv --method gravity --forest forest.csv");
    assert_eq!(folder.read("forest.csv"), "source,target,gravity\na,b,0.5\nb,a,0.5\nc,b,0.5\n");
    folder.refuses("outbreakd detect --links links.csv --forest forest.csv", "only --method gravity");
}

#[test]
fn a_bad_record_is_reported_with_its_line_and_strict_stops_at_it() {
    let folder =
        Folder::with("r.jsonl", [link("a", "b"), String::new(), link("c", "c"), link("d", "e")].join("\n"));
    let replay = folder.replay("r.jsonl");
    assert!(
        replay.stderr.contains("r.jsonl:3: \"c\" is linked to itself")
            && replay.stderr.contains("skipped 1 records: 1 self link")
    );
    assert_eq!((replay.groups().as_str(), &replay.summary["rejected"]), ("a b | d e", &json!(1)));
    folder.refuses("outbreakd replay r.jsonl --strict", "r.jsonl:3");
}

#[test]
fn json_lines_may_be_saved_in_any_usual_way() {
    let (first, second) = (link("a", "bé"), link("c", "d"));
    let utf16: Vec<u8> =
        format!("\u{feff}{first}\r\n{second}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let pretty = "[\n  {\n    \"source\": \"a\",\n    \"target\": \"bé\"\n  },\n  {\"source\": \"c\", \"target\": \"d\"}\n]\n";
    for content in [
        format!("\u{feff}{first}\r\n\r\n{second}").into_bytes(),
        format!("[{first},{second}]").into(),
        pretty.into(),
        utf16,
    ] {
        let folder = Folder::with("r", content);
        folder.run("gzip -k r");
        assert_eq!([folder.replay("r").groups(), folder.replay("- < r.gz").groups()], ["a bé | c d"; 2]);
    }
}

#[test]
fn unusable_input_and_settings_name_the_cause() {
    let folder = triangles();
    folder.refuses("outbreakd replay missing.jsonl", "cannot read missing.jsonl");
    folder.refuses("outbreakd replay links.csv", "looks like a table");
    folder.refuses("outbreakd replay --links links.csv --partition links.csv", "is an input");
    folder.refuses("outbreakd replay --cases cases.csv --attributes jobs", "did you mean \"job\"");
    folder.refuses("OUTBREAKD__ALERT__MINSIZE=3 outbreakd check", "did you mean alert.min_size");
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let outcome = simulated("--cases 20000").run("outbreakd replay records.jsonl | head -n 1");
    assert_eq!((outcome.stdout.lines().count(), outcome.stderr.as_str()), (1, ""));
}

#[test]
fn a_partition_keeps_a_first_row_without_digits() {
    let folder = Folder::with("r.jsonl", [link("Ann", "A1"), link("A2", "Bob"), link("A2", "A3")].join("\n"));
    folder.write("given.csv", "id,cluster\nAnn,red\nA1,green\nA2,blue\nA3,blue\nBob,blue\n");
    let scored = folder.run("outbreakd score r.jsonl --partition given.csv");
    assert_eq!(scored.stdout.parse::<Value>().unwrap()["clusters"], 3);
    assert!(!scored.stderr.contains("leaves out"), "{}", scored.stderr);
}

#[test]
fn written_ids_are_safe_in_a_spreadsheet_and_read_back() {
    let ids = ["=1+1", "@cmd", "+x", " padded ", "'=quoted", "a,\"b\"", "## c", "-7", "12.0"];
    let folder = Folder::with("r.jsonl", ids.map(|id| link("hub", id)).join("\n"));
    let replay = folder.replay("r.jsonl");
    assert!(replay.partition.keys().all(|cell| !cell.starts_with(['=', '@', '+', ' '])));
    let scored = folder.run("outbreakd score r.jsonl --partition p.csv");
    assert_eq!(scored.stdout.parse::<Value>().unwrap()["clusters"], 1, "{}", scored.stderr);
}

#[test]
fn the_demo_shows_progress_and_raises_an_alert() {
    let folder = Folder::new();
    let demo = Daemon::spawn(&folder, "outbreakd demo --set alert.min_size=6").ready();
    wait_until("it alerts", || {
        demo.log().contains("ALERT 1 in cluster") && demo.log().contains("modularity")
    });
    assert!(demo.metric("clusters_alerting{shard=\"0\"}").unwrap() > 0.0);
    demo.stop();
    assert!(!folder.path("outbreakd-data").exists());
}

#[test]
fn compare_gives_a_spread_over_seeds_and_the_groups_that_always_stay_together() {
    let folder = Folder::with("links", "from,to\na,b\nb,c\na,c\nx,y\n");
    let table = folder
        .run("outbreakd compare --links links --methods leiden,lpa --seeds 3 --stable stable.csv")
        .stdout;
    assert!(table.contains("2.000 ± 0.000"), "{table}");
    let stable = partition(&folder.read("stable.csv"));
    assert!(stable["a"] == stable["c"] && stable["x"] == stable["y"] && stable["a"] != stable["x"]);
}

#[test]
fn places_are_linked_by_the_cases_who_travelled_and_can_be_clustered() {
    let folder = Folder::with(
        "list",
        "id,been to,seen in\n1,Italy; Iran,Bahrain\n2,Iran,Bahrain\n3,,Bahrain\n4,Peru,Chile\n",
    );
    folder.run("outbreakd places list --from 'been to' --to 'seen in' > places.csv");
    assert_eq!(
        folder.read("places.csv"),
        "source,target,weight\nBahrain,Iran,2\nBahrain,Italy,1\nChile,Peru,1\n"
    );
    assert_eq!(folder.replay("--links places.csv").groups(), "Bahrain Iran Italy | Chile Peru");
}

#[test]
fn gravity_counts_each_interval_weighs_each_person_and_warns_without_dates() {
    let folder = Folder::with("dated", "from,to,date\na,b,2026-01-01\nb,c,2026-01-02\nc,d,2026-01-20\n");
    let said = folder
        .run("outbreakd detect --links dated -m gravity --intervals intervals.csv --weights weights.csv")
        .stderr;
    let intervals = folder.read("intervals.csv");
    let counts = |line: &str| line.split(',').skip(1).take(3).collect::<Vec<_>>().join(" ");
    let counts = Vec::from_iter(intervals.lines().map(counts));
    assert_eq!(counts, ["people active_links passive_links", "3 2 0", "3 0 2", "4 1 2"]);
    assert!(folder.read("weights.csv").contains("d,0.5") && !said.contains("hub"));
    folder.write("bare", "from,to\na,b\n");
    assert!(folder.run("outbreakd detect --links bare -m gravity").stderr.contains("hub"));
}

#[test]
fn the_man_page_and_the_completions_know_every_command() {
    let folder = Folder::new();
    let (page, script) =
        (folder.run("outbreakd man").stdout, folder.run("outbreakd completions bash").stdout);
    assert!(
        page.contains("OUTBREAKD REPLAY")
            && page.contains("replaces")
            && script.contains("--infector-column")
    );
    folder.run("outbreakd completions bash | bash -n");
}

#[test]
fn detect_and_replay_say_the_same_of_the_same_cases() {
    let folder = simulated("--profile backward --cases 1200 --days 60");
    // Who is in a homogeneous cluster depends on the partition, which the two find in different ways.
    let input = "records.jsonl --set window.close_after=off --set alert.by_attribute.enabled=false";
    let digest =
        folder.run(&format!("script -qec 'stty cols 1000; outbreakd detect {input}' /dev/null")).stdout;
    folder.run(&format!("outbreakd replay {input} --report report.html --full-report >/dev/null"));
    let report = folder.read("report.html");
    let sentences = digest.lines().filter_map(|line| Some(line.split_once(": ")?.1.split_once(". N")?.0));
    let (same, other): (Vec<&str>, Vec<&str>) = sentences.partition(|sentence| report.contains(sentence));
    // A live alert keeps the cases that it has had, so a long outbreak can hold a few more. Its lead is the same.
    let has_same_lead = |sentence: &&str| {
        report.contains(sentence.split_once("known, ").unwrap().1.split(". Also").next().unwrap())
    };
    assert!(same.len() >= 7 && other.iter().all(has_same_lead), "{other:?}");
}
