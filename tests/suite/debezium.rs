//! One whole path with real parts: PostgreSQL, Kafka Connect with Debezium, the broker and the daemon.

use serde_json::{Value, json};

use crate::support::*;

struct Database {
    _server: Service,
    folder: Folder,
    port: u16,
}

impl Database {
    fn start(port: u16) -> Database {
        let folder = Folder::new();
        let is_root = folder.run("id -u").stdout.trim() == "0";
        // PostgreSQL refuses to run as root. Debian keeps its programs off the path.
        let as_user = if is_root { "setpriv --reuid=nobody --regid=nogroup --clear-groups" } else { "" };
        let start = format!("PATH=$PATH:$(ls -d /usr/lib/postgresql/*/bin | tail -n 1) {as_user}");
        folder.run(&format!("chmod 777 . && {start} initdb --no-sync --auth=trust --username=sormas data"));
        let options = format!("-D data -h 127.0.0.1 -p {port} -k '' -c wal_level=logical -c fsync=off");
        let database = Database {
            _server: Service::start(&folder, &format!("{start} postgres {options}")),
            folder,
            port,
        };
        wait_until("PostgreSQL answers", || {
            database.folder.attempt(&database.psql("-c 'SELECT 1'")).succeeded
        });
        database.folder.run(&database.psql(&format!("-f {}", in_repository("deploy/debezium/trial.sql"))));
        database
    }

    fn environment(&self) -> String {
        format!("PGHOST=127.0.0.1 PGPORT={} PGUSER=sormas PGDATABASE=postgres", self.port)
    }

    fn psql(&self, arguments: &str) -> String {
        format!("{} psql -v ON_ERROR_STOP=1 {arguments}", self.environment())
    }

    fn execute(&self, statements: &str) {
        self.folder.write("step.sql", statements);
        self.folder.run(&self.psql("--single-transaction -f step.sql"));
    }
}

/// The people of the only cluster, and how many are cases.
fn butchers(daemon: &Daemon) -> (String, Value) {
    let ids = Vec::from_iter(daemon.partition().into_keys()).join(" ").replace("PERSON-", "");
    (ids, daemon.json("/v1/summary")["cases"].clone())
}

#[test]
fn changes_in_a_database_shaped_like_sormas_reach_the_clusters_and_the_alert() {
    let (kafka, port) = (Deployment::new(), free_ports());
    let database = Database::start(port);
    let daemon =
        kafka.start(&format!("--config {} --set input.disease=measles", in_repository("config/sormas.toml")));
    let script = in_repository("scripts/debezium");
    let options = format!(
        "--brokers {} --topic {} --port {} --dir $PWD/connect",
        kafka.broker.addresses(),
        kafka.topic("input"),
        port + 1
    );
    let _connect = Service::start(&kafka.folder, &format!("{} {script} {options}", database.environment()));
    let expect = |step: &str, people: &str, cases: u32| {
        wait_until(step, || butchers(&daemon) == (people.into(), cases.into()))
    };
    expect("the snapshot is in", "1 2 3 4 5 6 7", 3);
    assert_eq!(daemon.json("/v1/alerts")["total"], 0);

    database.execute("INSERT INTO cases (id, person_id) VALUES (104, 4), (105, 5), (106, 6);");
    expect("three contacts are cases", "1 2 3 4 5 6 7", 6);
    let alert = eventually("it alerts", || daemon.json("/v1/alerts")["alerts"].get(0).cloned());
    assert_eq!(json!([alert["attribute"], alert["value"]]), json!(["occupation", "BUTCHER"]));

    database.execute("UPDATE cases SET caseclassification = 'NO_CASE' WHERE id = 106;");
    expect("one is discarded", "1 2 3 4 5 6 7", 5);

    database.execute("DELETE FROM contact WHERE id = 7;");
    expect("a contact is deleted, and no case 7 with it", "1 2 3 4 5 6", 5);

    database.execute(
        "INSERT INTO person (id, uuid, occupationtype) VALUES (70, 'PERSON-70', 'BUTCHER');
         INSERT INTO cases (id, person_id) VALUES (170, 70);
         INSERT INTO contact (id, caze_id, person_id) VALUES (70, 101, 70), (71, 170, 7);",
    );
    wait_until("a case is entered twice", || butchers(&daemon).1 == 6);
    database.execute("UPDATE cases SET deleted = true, duplicateof_id = 102 WHERE id = 170;");
    expect("the duplicate is merged", "1 2 3 4 5 6 7", 5);
    assert_eq!(daemon.json("/v1/cases/PERSON-70")["id"], "PERSON-2");

    database.execute("DELETE FROM contact WHERE id = 3; DELETE FROM cases WHERE id = 103; DELETE FROM person WHERE id = 3;");
    expect("one is erased", "1 2 4 5 6 7", 4);
    wait_until("nothing is left of them", || !daemon.get("/v1/export").body.contains("\"PERSON-3\""));

    database.execute("CREATE TABLE visits AS SELECT generate_series(1, 100000) AS id;");
    let ask = |query: &str| {
        database.folder.run(&database.psql(&format!("-At -c \"{query}\""))).stdout.trim().to_string()
    };
    let written = ask("SELECT pg_current_wal_lsn()");
    wait_until("the log of other tables is let go", || {
        ask(&format!("SELECT confirmed_flush_lsn >= '{written}' FROM pg_replication_slots")) == "t"
    });

    let alerts: Vec<Value> = kafka.events(0).into_iter().filter(|event| event["alert"].is_string()).collect();
    assert!(alerts.len() == 1 && kafka.read("rejects", 0).is_empty(), "{alerts:?}");
    let has_a_name = |message: &rdkafka::message::OwnedMessage| {
        String::from_utf8_lossy(rdkafka::Message::payload(message).unwrap()).contains("Surname")
    };
    assert!(!kafka.read("input", 0).iter().any(has_a_name));
}
