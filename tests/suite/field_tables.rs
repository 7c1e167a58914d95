//! Habits of the tables that programmes keep, each of which could give a wrong reading and no error.

use crate::support::*;

fn read(table: &str, arguments: &str) -> Replay {
    Folder::with("list", table).replay(&format!("--cases list {arguments}"))
}

#[track_caller]
fn refused(table: impl AsRef<[u8]>, arguments: &str, cause: &str) -> String {
    Folder::with("list", table).refuses(&format!("outbreakd replay --cases list {arguments}"), cause)
}

fn first_day(replay: &Replay) -> &str {
    &replay.events[0]["time"].as_str().unwrap()[..10]
}

#[track_caller]
fn says(replay: &Replay, text: &str) {
    assert!(replay.stderr.contains(text), "{}", replay.stderr);
}

#[test]
fn a_date_is_the_day_that_is_written_and_not_a_birth_or_a_day_zero() {
    let east = "id,date,infector\n1,2026-05-04T00:30:00+10:00,\n2,2026-05-04T01:00:00+10:00,1\n";
    assert_eq!(first_day(&read(east, "")), "2026-05-04");
    let born = "id,datum nar,datum hlaseni,infector\n1,1950-01-20,2026-05-04,\n2,2011-07-02,2026-05-04,1\n";
    assert_eq!(first_day(&read(born, "")), "2026-05-04");
    for zero in ["1899-12-30", "1900-01-01", "1970-01-01"] {
        let found = read(&format!("id,date,infector\n1,2026-05-04,\n2,{zero},1\n"), "");
        assert_eq!(first_day(&found), "2026-05-04");
        says(&found, zero);
    }
}

#[test]
fn a_date_that_cannot_be_read_is_quoted_with_the_cause() {
    refused("id,date\n1,4 May\n2,6 May\n", "", "\"4 May\" on line 2, which has no year");
    refused("id,date\n1,民國99年5月4日\n", "--date-order ymd", "another calendar");
}

#[test]
fn a_cell_that_says_no_makes_no_header_and_a_total_is_nobody() {
    let table =
        "Slip,Admitted,Venue\nS1,Yes,Mill\nS2,No,Mill\nS3,No,Mill\nS4,Yes,Mill\nS5,No,Mill\nGrand total,5,\n";
    assert!(refused(table, "", "--id-column").contains("Slip"));
    let found = read(table, "--id-column Slip");
    assert_eq!(found.groups(), "S1 S2 S3 S4 S5");
    says(&found, "is a total");
}

#[test]
fn an_infector_is_found_by_name_or_without_zeros_and_is_never_a_setting() {
    let named = "id,First name,Surname,infector\n1,Ada,Fenn,\n2,Bo,Lark,FENN Ada\n3,Cy,Moss,Bo Lark\n4,Di,Reed,Eli Thorn\n";
    let found = read(named, "");
    assert_eq!((found.groups().as_str(), &found.summary["exposures"]), ("1 2 3 | 4 Eli Thorn", &0.into()));
    assert_eq!(read("id,infector\n007,\n008,7\n010,08\n", "").groups(), "007 008 010");
    assert_eq!(read("id,infector\n07,\n007,\n8,7\n", "").groups(), "7 8");
    assert_eq!(read("id,infector\nK1,\n\u{200f}K2,\u{202b}K1\u{202c}\n", "").groups(), "K1 K2");
}

#[test]
fn what_is_not_known_yet_is_no_place_and_a_workers_name_is_no_value() {
    for cell in ["Source still unknown", "Being investigated", "En investigación", "確認中", "."] {
        let found = read(&format!("id,infector\n1,{cell}\n2,{cell}\n3,1\n"), "");
        assert_eq!(found.groups(), "1 3", "{cell}");
    }
    let by_worker = |cells: [&str; 2]| {
        let rows = String::from_iter((1..9).map(|n| format!("{n},{},{}\n", n + 1, cells[n % 2])));
        read(&format!("id,infector,Health worker\n{rows}"), "").summary["attributes"]
            .as_object()
            .unwrap()
            .len()
    };
    assert_eq!((by_worker(["yes", "no"]), by_worker(["Ada Fenn", "Bo Lark"])), (1, 0));
}

#[test]
fn a_sparse_column_is_not_the_id_and_advice_is_safe_to_follow() {
    assert_eq!(read("id,maybe,infector\n1,,\n2,No 1,No 1\n3,,\n4,No 3,No 3\n", "").groups(), "1 2 | 3 4");
    let numbered = "id,infector\n1,\n2,sister of pt 1\n3,bus 1\n4,sister of pt 1\n";
    says(&read(numbered, ""), r"--infector-pattern 'pt (\d+)'");
    assert_eq!(read(numbered, r"--infector-pattern 'pt (\d+)'").groups(), "1 2 4");
    says(&read("id,status,infector\n1,negative,\n2,negative,1\n3,positive,1\n", ""), "--status-column none");
}

#[test]
fn another_disease_stays_out_and_households_are_those_of_their_village() {
    let found = read(
        "id,pathogen,venue\n1,Mpox,Mill\n2,polio,Mill\n3,mpox,Mill\n4,,Mill\n",
        "--set input.disease=mpox",
    );
    assert_eq!(found.groups(), "1 3 4");
    says(&found, "\"polio\" on line 3");
    let alerts = |villages: [&str; 6]| {
        let rows = String::from_iter((0..6).map(|n| format!("{n},{},{},Mill\n", villages[n], n / 3 + 1)));
        let found = read(&format!("id,camp,household,venue\n{rows}"), "");
        found.events.iter().filter(|event| event["type"] == "alert").count()
    };
    assert_eq!((alerts(["A", "B", "C", "A", "B", "C"]), alerts(["A", "A", "A", "B", "B", "B"])), (1, 0));
}

#[test]
fn a_contact_who_fell_ill_counts_in_the_attack_rate() {
    let folder = Folder::with("cases", "id,date\nC1,2026-05-09\nC2,2026-05-15\n");
    let contacts = "contact id,contact of,date,status,new case id\nK1,C1,2026-05-02,,C2\nK2,C1,2026-05-02,positive,\nK3,C1,2026-05-02,,\n";
    folder.write("contacts", contacts);
    let daemon = Daemon::spawn(
        &folder,
        "outbreakd replay --cases cases --contacts contacts --serve --set http.listen=127.0.0.1:0",
    );
    wait_until("it has read them", || daemon.get("/readyz").status == 200);
    let rate = &daemon.json("/v1/tracing")["attack_rates"][0];
    assert_eq!((&rate["count"], &rate["of"]), (&2.into(), &3.into()));
}

#[test]
fn exports_are_read_as_their_tools_save_them() {
    let kobo =
        "_id,p/patient_id,p/gender,x/infector,_uuid\n71,A1,male,,u1\n72,A2,male,A1,u2\n73,A3,female,A1,u3\n";
    let odk =
        "p-patient_id,p-gender,x-infector,meta-instanceID\nA1,male,,u1\nA2,male,A1,u2\nA3,female,A1,u3\n";
    for found in [kobo, odk].map(|table| read(table, "")) {
        assert!(
            found.groups() == "A1 A2 A3" && found.summary["attributes"]["gender"].is_object(),
            "{}",
            found.stderr
        );
    }
    let redcap = "record_id,redcap_repeat_instrument,contact_id,visit_complete\n1,,,2\n1,met,K1,2\n1,met,K2,0\n2,,,2\n2,met,K3,0\n2,met,K4,0\n";
    let found = read(redcap, "--contacts list");
    assert_eq!(found.groups(), "1 K1 K2 | 2 K3 K4", "{}", found.stderr);
    assert_eq!((&found.summary["cases"], found.summary["attributes"].to_string()), (&2.into(), "{}".into()));
    refused(b"$FL2@(#) made up\0\0\x02", "", "SPSS's own format; export it as CSV");
}

#[test]
fn one_workbook_gives_cases_and_contacts_and_its_plan_names_the_sheets() {
    let folder = Folder::with("book", std::fs::read(in_repository("tests/data/two-sheets.xlsx")).unwrap());
    let tables = "--cases book --contacts book";
    folder.write("plan", folder.run(&format!("outbreakd plan {tables}")).stdout);
    for found in [folder.replay(tables), folder.replay(&format!("{tables} --plan plan"))] {
        assert_eq!((found.groups().as_str(), &found.summary["cases"]), ("C1 K1 K2 | C2 K3", &2.into()));
    }
}

#[test]
fn links_are_directed_by_a_flag_and_cut_by_any_distance() {
    let folder = Folder::with("links", "from,to,cgMLST distance\nA,B,1\nB,C,30\nC,D,4\n");
    assert_eq!(folder.replay("--links links --max-distance 5").groups(), "A B | C D");
    says(&folder.replay("--links links --infector-column from"), "infector = \"from\"");
}

#[test]
fn a_list_without_ids_goes_by_its_lines_and_cannot_be_sent() {
    let folder = Folder::with("list", "venue,note\nMill\nQuay,x\nMill,\n");
    folder.write("plan", folder.run("outbreakd plan --cases list --id-column none").stdout);
    for how in ["--id-column none", "--plan plan"] {
        assert_eq!(folder.replay(&format!("--cases list {how}")).groups(), "2 4 | 3");
        folder.refuses(&format!("outbreakd send --cases list {how}"), "cannot be sent");
    }
}
