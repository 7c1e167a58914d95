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

fn rows(count: usize, row: impl Fn(usize) -> String) -> String {
    String::from_iter((1..=count).map(|n| row(n) + "\n"))
}

#[test]
fn a_column_of_ids_that_is_mostly_blank_or_mixes_people_gives_way_or_stops_the_reading() {
    let sparse = rows(20, |n| format!("{},S{n},{n},Mill", if n < 3 { n.to_string() } else { String::new() }));
    assert!(
        refused(format!("id,slip,age,venue\n{sparse}"), "", "18 of 20 rows have nothing")
            .contains("\"slip\"")
    );
    let mixed = rows(20, |n| format!("{},P{n},{},Mill", n % 4, 3 * n));
    let found = read(&format!("id,patient code,age,venue\n{mixed}"), "");
    assert_eq!(found.summary["cases"], 20);
    says(&found, "repeat it with another age");
    assert_eq!(read(&format!("id,patient code,age,venue\n{mixed}"), "--id-column id").summary["cases"], 4);
    refused("slip,venue\nS1,Mill\nS2,Mill\nS3,Mill\n", "", "could be ids: \"slip\"");
}

#[test]
fn dates_of_birth_under_any_name_date_no_case() {
    let children = rows(14, |n| format!("{n},{}-03-20,{n},Mill,2026-05-04", 2026 - n));
    assert_eq!(first_day(&read(&format!("id,date,age,venue,seen\n{children}"), "")), "2026-05-04");
    let adults = rows(14, |n| format!("{n},{}-03-20,Mill", 2000 - 4 * n));
    refused(format!("id,date,venue\n{adults}"), "", "look like those of births");
    let programme = rows(14, |n| format!("{n},{}-03-20,{},Mill", 2010 + n, n * 37 % 60));
    assert_eq!(first_day(&read(&format!("id,date,age,venue\n{programme}"), "")), "2011-03-20");
}

#[test]
fn a_code_for_no_household_and_a_column_of_names_are_not_used() {
    let coded = rows(200, |n| format!("{n},{},Mill", if n % 2 == 0 { 999 } else { n }));
    says(&read(&format!("id,household,venue\n{coded}"), ""), "100 people have \"999\"");
    let hosts = "id,name,venue\n1,Ada Fenn,Bo Lark\n2,Bo Lark,Ada Fenn\n3,Cy Moss,Ada Fenn\n";
    let relatives = "id,name,infector\n1,Ada Fenn,Eli Fenn\n2,Bo Lark,Eli Fenn\n3,Cy Moss,Di Moss\n";
    assert_eq!([hosts, relatives].map(|table| read(table, "").summary["exposures"].clone()), [0, 0]);
}

#[test]
fn a_column_that_names_other_cases_is_pointed_out_with_flags_that_work() {
    let table = format!("No,remark\n{}", rows(12, |n| format!("{n},met No.{}", n % 12 + 1)));
    let flags = r#"--infector-column "remark" --infector-pattern 'No\.(\d+)'"#;
    says(&read(&table, ""), flags);
    assert_eq!(read(&table, flags).summary["links"], 12);
}

#[test]
fn ids_are_known_in_more_ways_and_those_who_were_not_ill_are_no_cases() {
    for header in
        ["N° du cas,venue", "Nº caso,venue", "Code patient,venue", "Case_nr,venue", "رقم الحالة,مكان التعرض"]
    {
        assert_eq!(read(&format!("{header}\n1,Mill\n2,Mill\n"), "").groups(), "1 2", "{header}");
    }
    assert_eq!(read("id,ill,venue\n1,1,Mill\n2,0,Mill\n3,1,Mill\n", "").summary["cases"], 2);
}

#[test]
fn a_workbook_keeps_the_zeros_that_it_shows_and_a_footnote_is_nobody() {
    let folder = Folder::with("book", std::fs::read(in_repository("tests/data/field.xlsx")).unwrap());
    let found = folder.replay("--cases book --date-order dmy");
    assert_eq!(found.groups(), "00009 00010");
    says(&found, "is a footnote");
}

#[test]
fn one_id_with_two_illnesses_joins_no_chains() {
    let table = |second: &str| {
        format!(
            "id,date,infector\nA,2026-01-05,\nX,2026-01-09,A\nB,2026-01-12,X\nC,{second},\nX,{second},C\nD,{second},X\n"
        )
    };
    let options = "--set window.retention=off";
    assert_eq!(read(&table("2026-08-01"), options).groups(), "A B X | C D X (2)");
    assert!(!read(&table("2026-02-01"), options).groups().contains("(2)"));
}

#[test]
fn the_padding_of_a_fixed_width_export_costs_no_exposure() {
    let table = format!("id,venue\n{}K99,Mill\0\n", rows(12, |n| format!("K{n},Mill")));
    assert_eq!(read(&table, "").summary["exposures"], 13);
}

#[test]
fn a_matrix_of_distances_links_the_close_pairs() {
    let full =
        "snp-dists 0.8.2\tA\tB\tC\tD\nA\t0\t2\t40\t41\nB\t2\t0\t39\t40\nC\t40\t39\t0\t1\nD\t41\t40\t1\t0\n";
    for matrix in [full, "A,B,C,D\nA,0\nB,2,0\nC,40,39,0\nD,41,40,1,0\n"] {
        let folder = Folder::with("matrix", matrix);
        let found = folder.replay("--links matrix --max-distance 5");
        assert_eq!((found.groups().as_str(), &found.summary["links"]), ("A B | C D", &2.into()));
        folder.refuses("outbreakd replay --links matrix", "--max-distance");
    }
}

#[test]
fn a_clusters_downloads_read_back_as_the_same_downloads() {
    let folder = Folder::new();
    let case = |n: usize| {
        let attributes =
            serde_json::json!({"shift": ["early", "late"], "job": "cook;=1+1;", "age": 34, "name": "x"});
        serde_json::json!({"type": "case", "id": format!("={n}"), "label": format!("L{n}"), "time": "2026-05-04", "onset": "2026-05-01",
            "status": "probable", "household": format!("h{n}"), "attributes": attributes})
    };
    let link = |n: usize| serde_json::json!({"source": "=1", "target": format!("={n}"), "time": "2026-05-04", "directed": n == 2, "context": "work", "weight": 2});
    let visit =
        |place| serde_json::json!({"type": "exposure", "case": "=1", "setting": place, "time": "2026-05-04"});
    let records = [case(1), case(2), case(3), link(2), link(3), visit("Mill"), visit("Quay")];
    folder.write("records", records.map(|record| record.to_string()).join("\n"));
    let downloads = |input: &str| {
        let daemon = Daemon::spawn(&folder, &format!("outbreakd replay {input} --serve")).ready();
        ["members", "links"].map(|list| daemon.get(&format!("/v1/clusters/1/{list}")).body)
    };
    let [members, links] = downloads("records");
    assert!(
        members.contains("cook;'=1+1;")
            && members.contains("Mill; Quay")
            && members.contains("name (attribute)")
    );
    folder.write("members", &members);
    folder.write("links", &links);
    // A column that says `name` is never taken for an attribute unasked.
    let unnamed = members.replace("name (attribute),", "").replace(",x,", ",");
    assert_eq!(downloads("--cases members --links links"), [unnamed, links]);
}
