//! `[source]`, against stand-ins that have each server's habits, are edited meanwhile, and fail at times.

mod dhis2;
mod godata;
mod sormas;
mod world;

use std::sync::Mutex;

use serde_json::{Value, json};
use world::{Habits, Standing, World, iso};

use crate::support::*;

/// Returns the arguments that use it.
fn configure(folder: &Folder, kind: &str, url: &str) -> &'static str {
    let ids = "ids = { case_programme = 'prCases0001', contact_programme = 'prContacts1', id_attribute = 'atId0000001' }";
    folder.write("password", "hunter2-secret\n");
    folder.write(
        "source.toml",
        format!(
            "input.disease = 'measles'\n[source]\nkind = '{kind}'\nurl = '{url}'\nusername = 'outbreakd'\npassword_file = 'password'\n\
             outbreak = 'ob-1'\ninterval = '200ms'\ntimeout = '2s'\npage_size = 7\n{}",
            if kind == "dhis2" { ids } else { "" }
        ),
    );
    "--config source.toml"
}

/// The first way in which the daemon differs from the server.
fn difference(daemon: &Daemon, world: &Mutex<World>) -> Option<String> {
    let rows = json_lines(&daemon.get("/v1/export").body);
    let table =
        |name: &'static str| rows.iter().filter(move |line| line["table"] == name).map(|line| &line["row"]);
    let world = world.lock().unwrap();
    let mut own: Vec<&str> = table("contacts").filter_map(|row| row["id"].as_str()).collect();
    let mut theirs: Vec<&str> =
        world.links.iter().filter(|link| !link.is_deleted).map(|link| link.id.as_str()).collect();
    own.sort_unstable();
    theirs.sort_unstable();
    if own != theirs {
        return Some(format!("the links are {own:?}, and not {theirs:?}"));
    }
    // A deleted person may still be waiting for a merge.
    world.people.iter().filter(|person| !person.is_deleted).find_map(|person| {
        let row = table("nodes").find(|row| row["id"] == person.id).unwrap_or(&Value::Null);
        let is_right = match person.standing {
            Standing::Case => row["status"] == "confirmed" && row["date"] == world.day,
            Standing::Contact | Standing::Discarded => {
                row.is_null() || row["status"] == "contact" || row["status"] == "discarded"
            }
        };
        (!is_right).then(|| format!("{} is {row}", person.id))
    })
}

fn wait_until_equal(daemon: &Daemon, world: &Mutex<World>) {
    wait_until("the edits are over", || world.lock().unwrap().edits_left == 0);
    let mut last = None;
    wait_until("it has all that the server has", || {
        let difference = difference(daemon, world);
        if difference != last {
            println!("{difference:?}");
        }
        last = difference;
        last.is_none()
    });
}

fn follows_through_faults_and_a_kill(kind: &str, habits: Habits, seed: u64) {
    let ((world, url), folder) = (World::serve(seed, 60, habits), Folder::new());
    let arguments = configure(&folder, kind, &url);
    let first = Daemon::start(&folder, arguments);
    wait_until("half of the edits are made", || world.lock().unwrap().edits_left < 30);
    drop(first);
    let daemon = Daemon::start(&folder, arguments);
    wait_until_equal(&daemon, &world);
    let at = world
        .lock()
        .unwrap()
        .people
        .iter()
        .position(|it| it.standing == Standing::Case && !it.is_deleted)
        .unwrap();
    let id = daemon.json(&format!("/v1/search?q=v-{at}"))["matches"][0]["id"].clone();
    assert_eq!(id, world.lock().unwrap().people[at].id);
    assert!(daemon.get(&format!("/v1/cases/{}", id.as_str().unwrap())).body.contains("Harbour"));
    wait_until("the counts agree", || daemon.metric("source_case_difference{shard=\"0\"}") == Some(0.0));
    assert!(!daemon.get("/v1/export").body.contains("Surname") && !daemon.log().contains("hunter2"));
    assert_eq!(world.lock().unwrap().wrong_passwords, 0);
}

#[test]
fn go_data_is_followed() {
    follows_through_faults_and_a_kill("godata", godata::answer, 1);
}

#[test]
fn dhis2_is_followed() {
    follows_through_faults_and_a_kill("dhis2", dhis2::answer, 2);
}

#[test]
fn sormas_is_followed() {
    follows_through_faults_and_a_kill("sormas", sormas::answer, 3);
}

#[test]
#[ignore = "slow"]
fn each_is_followed_with_more_seeds() {
    for seed in 10..20 {
        follows_through_faults_and_a_kill("godata", godata::answer, seed);
        follows_through_faults_and_a_kill("dhis2", dhis2::answer, seed);
        follows_through_faults_and_a_kill("sormas", sormas::answer, seed);
    }
}

#[test]
fn on_kafka_one_process_pulls_and_the_next_goes_on_from_its_place() {
    let ((world, url), kafka) = (World::serve(4, 40, godata::answer), Deployment::new());
    let arguments = configure(&kafka.folder, "godata", &url);
    let owner = kafka.start(arguments);
    wait_until("it has read", || owner.json("/v1/me")["source"]["heard"].is_string());
    let standby = kafka.start(arguments);
    wait_until_equal(&owner, &world);
    drop(owner);
    let mut edited = world.lock().unwrap();
    (edited.edits_left, edited.asked) = (20, String::new());
    drop(edited);
    wait_until("it takes over", || standby.json("/v1/shards")["owned"] == json!([0]));
    wait_until_equal(&standby, &world);
    assert!(!world.lock().unwrap().asked.contains("1970"), "it started over");
    let input = kafka.read("input", 0);
    let texts = Vec::from_iter(
        input.iter().map(|message| String::from_utf8_lossy(rdkafka::Message::payload(message).unwrap())),
    );
    assert!(
        texts.len() > 70
            && texts.iter().all(|text| text.starts_with("{\"type\"") && !text.contains("Surname"))
    );
}

#[test]
fn a_wrong_password_is_tried_once_and_said_aloud_until_its_file_is_mended() {
    let ((world, url), folder) = (World::serve(5, 0, godata::answer), Folder::new());
    let arguments = configure(&folder, "godata", &url);
    folder.write("password", "wrong");
    let daemon = Daemon::spawn(&folder, &format!("outbreakd run {arguments} --set http.listen=127.0.0.1:0"));
    wait_until("it says so", || daemon.log().contains("refused"));
    std::thread::sleep(std::time::Duration::from_secs(3));
    let reply = daemon.get("/readyz");
    assert!(reply.status == 503 && reply.body.contains("password"), "{}", reply.body);
    assert_eq!(
        (daemon.metric("source_stale{shard=\"0\"}"), world.lock().unwrap().wrong_passwords),
        (Some(1.0), 1)
    );
    folder.write("password", "hunter2-secret");
    wait_until_equal(&daemon, &world);
    assert_eq!(daemon.get("/readyz").status, 200);

    world.lock().unwrap().district = "New Harbour".into();
    wait_until("the place has its new name", || {
        daemon.json("/v1/values")["attributes"]["residence"] == json!([{"value": "New Harbour", "cases": 15}])
    });
    world.lock().unwrap().lacks_a_right = true;
    wait_until("it doubts", || daemon.get("/readyz").body.contains("cannot list contacts"));
    assert!(!world.lock().unwrap().asked.contains("firstName"));
}

#[test]
fn check_names_what_is_missing_and_pull_goes_on_where_it_stopped() {
    let ((world, url), folder) = (World::serve(6, 0, godata::answer), Folder::new());
    let arguments = configure(&folder, "godata", &url);
    assert!(
        folder
            .run(&format!("outbreakd check {arguments}"))
            .stdout
            .contains("ok  its user may list relationships")
    );
    folder.run("grep -v '^outbreak =' source.toml > vague.toml");
    folder.refuses("outbreakd check --config vague.toml", "ob-1 (\"Measles\")");
    folder.refuses(
        &format!("outbreakd check {arguments} --set source.url={url}/elsewhere"),
        "cannot use Go.Data",
    );

    let pull = format!("outbreakd pull {arguments}");
    let first = &json_lines(&folder.run(&format!("{pull} --dry-run")).stdout)[0];
    assert_eq!(first["time"], iso(world.lock().unwrap().day).replace(".000", ""));
    assert!(!folder.run(&pull).stderr.contains("Pulled 0"));
    assert!(folder.run(&pull).stderr.contains("Pulled 0"));
    assert_eq!(difference(&Daemon::start(&folder, ""), &world), None);

    world.lock().unwrap().lacks_a_right = true;
    folder.refuses(&format!("outbreakd check {arguments}"), "lacks a right");
}

#[test]
fn pull_since_a_date_leaves_the_earlier_records_to_the_next_pull() {
    let ((world, url), folder) = (World::serve(7, 0, godata::answer), Folder::new());
    let pull = format!("outbreakd pull {}", configure(&folder, "godata", &url));
    let after_the_import = iso(world.lock().unwrap().now);
    assert!(folder.run(&format!("{pull} --since {after_the_import}")).stderr.contains("Pulled 0"));
    folder.run(&pull);
    assert_eq!(difference(&Daemon::start(&folder, ""), &world), None);
}
