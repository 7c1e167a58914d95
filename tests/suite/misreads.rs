//! Other people's tables: each way in which one could be misread without a word.

use serde_json::{Value, json};

use crate::support::*;

fn read(table: &str, arguments: &str) -> Replay {
    Folder::with("list", table).replay(&format!("--cases list {arguments}"))
}

fn attributes(replay: &Replay) -> Vec<&str> {
    replay.summary["attributes"].as_object().unwrap().keys().map(String::as_str).collect()
}

fn births(replay: &Replay) -> Vec<&str> {
    replay
        .events
        .iter()
        .filter(|event| event["type"] == "born")
        .map(|event| &event["time"].as_str().unwrap()[..10])
        .collect()
}

#[test]
fn personal_columns_are_left_out_in_any_language_and_listed() {
    for (header, category) in [
        ("id,infected by,sex,surname,street,head of household,seen by", "sex"),
        ("id,infecté par,sexe,nom de famille,adresse,chef de ménage,enquêteur", "sexe"),
        ("id,infectado por,sexo,sobrenome,rua,responsável,entrevistador", "sexo"),
        ("id,感染源,性別,姓,住所,世帯主,担当者", "性別"),
        ("id,infector,sex,sukunimi,katu,perheenpää,haastattelija", "sex"),
    ] {
        // Families repeat their values, so these look just like categories.
        let row = |n: u32| {
            format!(
                "{n},{},{}\n",
                n + 1,
                ["f,Oak,Mill Lane,Old Oak,Ash", "m,Elm,Quay Road,Old Elm,Yew"][n as usize % 2]
            )
        };
        let found = read(&format!("{header}\n{}", String::from_iter((1..60).map(row))), "");
        assert_eq!(attributes(&found), [category], "{}", found.stderr);
        assert!(header.split(',').all(|name| found.stderr.contains(name)), "{}", found.stderr);
    }
}

#[test]
fn an_infector_that_is_not_a_bare_id_is_read_by_one_rule_which_is_said() {
    for (cells, said) in [
        (["n1", "n2"], "letter case"),
        (["aunt of N1", "N2 (lodger)"], "inside a text"),
        (["met N1/N3 at work", "N2"], "inside a text"),
        (["1", "2"], "put before"),
    ] {
        let found = read(&format!("id,infected_by\nN1,\nN2,{}\nN3,{}\n", cells[0], cells[1]), "");
        assert!(found.groups() == "N1 N2 N3" && found.stderr.contains(said), "{}", found.stderr);
    }
    let numbers = "id,infected_by\n1,\n2,sat beside case 1\n3,https://news.example/2\n";
    let found = read(numbers, "");
    assert!(
        !found.partition.contains_key("1")
            && !found.partition.contains_key("3")
            && found.stderr.contains("--infector-pattern"),
        "{}",
        found.stderr
    );
    assert_eq!(read(numbers, r"--infector-pattern 'case (\d+)'").groups(), "1 2");
}

#[test]
fn many_infectors_without_a_row_are_a_warning_with_a_remedy() {
    let rows = String::from_iter((0..40).map(|n| format!("A{n},A{}\n", 1000 + n)));
    let stderr = read(&format!("id,infected_by\n{rows}"), "").stderr;
    assert!(stderr.contains("Warning: 40 of 40") && stderr.contains("--id-column"), "{stderr}");
}

#[test]
fn an_undated_link_has_the_date_of_its_later_case() {
    let folder = Folder::with("cases", "id,date\na,2026-01-03\nb,2026-01-09\nc,2026-02-01\nd,2026-02-06\n");
    folder.write("links", "from,to\nd,c\na,b\n");
    let found = folder.replay("--cases cases --links links");
    assert_eq!(births(&found), ["2026-01-09", "2026-02-06"]);
    assert!(found.stderr.contains("took their later case's: 2"));
}

#[test]
fn a_missing_or_bad_date_is_counted_and_costs_no_link() {
    let table = "id,infector,report date,onset\na,,2026-05-04,\nb,a,,2026-05-06\nc,a,,\nd,a,around Easter,\ne,a,0026-05-07,\nf,a,2026-05-08,\ng,a,2026-05-09,\n";
    let found = read(table, "");
    assert_eq!(found.groups(), "a b c d e f g");
    for said in ["took another of their own: 1", "took their infector's: 3", "around Easter", "0026"] {
        assert!(found.stderr.contains(said), "{}", found.stderr);
    }
}

#[test]
fn every_column_of_a_table_of_links_is_used_or_listed() {
    let folder = Folder::with(
        "pairs",
        "infector,infectee,infector_sex,infectee_sex,infectee_onset,ct_value\na,b,f,m,2026-04-02,31.5\na,c,f,m,2026-04-02,28.1\n",
    );
    let found = folder.replay("--links pairs");
    assert_eq!((attributes(&found), births(&found)), (vec!["sex"], vec!["2026-04-02"]));
    assert!(
        found.stderr.contains("ct_value")
            && folder.replay("--links pairs --attributes ward").stderr.contains("ward")
    );
    folder.write("snps", "id1,id2,distance\na,b,1\nb,c,40\n");
    assert_eq!(folder.replay("--links snps --max-distance 5").groups(), "a b");
}

#[test]
fn a_kind_of_place_joins_no_strangers() {
    let found = read("id,setting\na,Home\nb,home\nc,Trabajo\nd,Trabajo\ne,Old Mill\nf,Old Mill\n", "");
    assert!(found.groups() == "e f" && found.stderr.contains("input.ignore_settings"), "{}", found.stderr);
}

#[test]
fn a_table_without_a_header_is_read_by_number() {
    let folder = Folder::with("sensors", "1700000000  11 12\n1700000020  12 13\n");
    folder.refuses("outbreakd replay --links sensors", "--no-header");
    assert_eq!(
        folder.replay("--links sensors --no-header --source-column 2 --target-column 3").groups(),
        "11 12 13"
    );
}

#[test]
fn a_unit_changes_an_age_and_a_classification_changes_a_case() {
    let found = read(
        "id,infector,age,age unit,classification\na,,30,months,confirmed\nb,a,4,years,Probable\nc,a,50,years,Not a case\n",
        "",
    );
    assert_eq!(
        json!([found.summary["people"], found.summary["cases"], found.summary["attributes"]["age"]["hd"]]),
        json!([3, 2, 1.0])
    );
}

#[test]
fn the_id_is_the_column_that_links_refer_to() {
    let folder = Folder::with("cases", "id,code\n1,KX-7\n2,KX-9\n");
    folder.write("links", "from,to\nKX-7,KX-9\n");
    assert!(folder.replay("--cases cases --links links").stderr.contains("id = \"code\""));
}

#[test]
fn usual_headers_are_known_in_other_languages_and_the_only_dates_are_the_date() {
    for header in [
        "caso,contagiado por,fecha de notificación",
        "Fallnummer,angesteckt von,Meldedatum",
        "病例编号,传染源,报告日期",
        "id,infector,päivämäärä",
    ] {
        assert_eq!(
            births(&read(&format!("{header}\nA1,,2026-06-01\nA2,A1,2026-06-04\n"), "")),
            ["2026-06-04"],
            "{header}"
        );
    }
}

#[test]
fn a_table_of_contacts_adds_people_and_no_cases() {
    let folder = Folder::with("cases", "id,date\nA,2026-03-01\n");
    folder.write(
        "contacts",
        "contact id,source case,date,relationship\nK1,A,2026-03-02,household\nK2,A,2026-03-02,work\n",
    );
    let summary = folder.replay("--cases cases --contacts contacts").summary;
    assert_eq!(json!([summary["people"], summary["cases"]]), json!([3, 1]));
}

#[test]
fn a_saved_plan_can_be_edited_and_refuses_a_table_that_no_longer_fits() {
    let folder = Folder::with("monday", "id,infector,sex,shift\na,,f,early one\nb,a,m,early one\n");
    folder.run("outbreakd plan --cases monday > plan.toml");
    assert_eq!(
        folder.replay("--cases monday --plan plan.toml").summary,
        folder.replay("--cases monday").summary
    );
    folder
        .run(r#"sed -i -E 's/^("?shift"?) = .*/\1 = ["attribute"]/; s/^("?sex"?) = .*/\1 = []/' plan.toml"#);
    folder.write("tuesday", "shift,id,infector,sex,district\nlate one,a,,f,North\nlate one,b,a,m,North\n");
    let found = folder.replay("--cases tuesday --plan plan.toml");
    assert!(attributes(&found) == ["shift"] && found.stderr.contains("district"), "{}", found.stderr);
    folder.write("friday", "id,sex,shift\na,f,late one\n");
    folder.refuses("outbreakd replay --cases friday --plan plan.toml", "infector");
}

#[test]
fn a_new_version_retracts_only_when_asked_and_a_dry_run_sends_nothing() {
    let folder = Folder::with("old", "id,infector\na,\nb,a\nc,a\nd,a\n");
    folder.write("new", "id,infector\na,\nb,a\nc,\n");
    let daemon = Daemon::start(&folder, "");
    let send = |arguments: &str| {
        folder.run(&format!("outbreakd send --set http.listen={} --cases {arguments}", daemon.address))
    };
    let people = || Vec::from_iter(daemon.partition().into_keys()).join(" ");
    send("old");
    send("new");
    let would_go = json_lines(&send("new --replaces old --dry-run").stdout);
    assert!(
        would_go.iter().any(|record: &Value| record["type"] == "forget" && record["id"] == "d"),
        "{would_go:?}"
    );
    assert_eq!(people(), "a b c d");
    send("new --replaces old");
    assert_eq!(
        (people().as_str(), daemon.get("/v1/cases/c").status, daemon.get("/v1/cases/d").status),
        ("a b", 200, 404)
    );
}

#[test]
fn a_word_that_means_date_in_another_language_refuses_no_table() {
    assert_eq!(read("id,infector,data source\na,,press release\nb,a,press release\n", "").groups(), "a b");
}
