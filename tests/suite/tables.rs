//! Line lists as they are really saved.

use crate::support::*;

const CLEAN: &str = "id,infected_by,date,district\nA1,,2026-03-13,Süd\nA2,A1,2026-03-14,Süd\nA3,A1,2026-03-15,Nord\nB1,,2026-03-14,Nord\nB2,B1,2026-03-16,Nord\n";

fn read(content: impl AsRef<[u8]>, arguments: &str) -> Replay {
    Folder::with("list", content).replay(&format!("--cases list {arguments}"))
}

#[track_caller]
fn same_as_clean(content: impl AsRef<[u8]>, arguments: &str) -> Replay {
    let (clean, found) = (read(CLEAN, ""), read(content, arguments));
    assert_eq!(clean.groups(), "A1 A2 A3 | B1 B2");
    assert_eq!((&found.events, &found.summary), (&clean.events, &clean.summary), "{}", found.stderr);
    found
}

fn with_dates(spell: impl Fn(u32) -> String) -> String {
    (13..=16).fold(CLEAN.into(), |text: String, day| text.replace(&format!("2026-03-{day}"), &spell(day)))
}

#[test]
fn it_says_what_it_took_for_what_and_gives_an_account() {
    let stderr = read(CLEAN.replace("16,Nord", "16,"), "").stderr;
    let expected = "list: id = \"id\"; infector = \"infected_by\"; time = \"date\"; attributes = \"district\"\n\
                    Read 5 rows and skipped none.\nValues unknown in 5 rows of people: district 1.\n";
    assert!(stderr.starts_with(expected), "{stderr}");
}

#[test]
fn several_infectors_in_a_cell_give_a_link_to_each() {
    for cell in ["\"12, 15\"", "\"12,15\"", "12 / 15", "12，15", "12 and 15", "12+15", "12; 15"] {
        assert_eq!(read(format!("id,infected_by\n12,\n15,\n20,{cell}\n"), "").summary["links"], 2, "{cell}");
    }
    assert_eq!(read("id,infected_by\nX/1,\nX/2,X/1\nX/3,X/9\n", "").groups(), "X/1 X/2 | X/3 X/9");
}

#[test]
fn placeholders_are_no_link_no_value_and_never_a_hub() {
    for nothing in ["NA", "-", "unknown", " ", "n/a", "0", "None", "-99", "Under investigation"] {
        same_as_clean(CLEAN.replace("1,,", &format!("1,{nothing},")), "");
    }
    let replay =
        read("id,infected_by,job\n1,,cook\n2,1,UNKNOWN\n3,1,-\n4,1,cook\n5,1,#VALUE!\n", "--attributes job");
    assert_eq!(replay.summary["attributes"]["job"]["aav"], 1.0);
}

#[test]
fn an_infector_with_no_row_or_a_later_one_is_linked_and_counted() {
    let replay = read("id,infected_by\nA1,A2\nA2,Z9\n", "");
    assert_eq!(replay.groups(), "A1 A2 Z9");
    assert!(replay.stderr.contains("no row of their own: 1."));
}

#[test]
fn self_infection_is_skipped_and_mutual_infection_is_one_link() {
    let replay = read("id,infected_by\nA1,A2\nA2,A1\n\nA3,A3\n", "");
    assert_eq!((&replay.summary["links"], &replay.summary["rejected"]), (&1.into(), &1.into()));
    assert!(replay.stderr.contains("list:5: \"A3\" is linked to itself"), "{}", replay.stderr);
}

#[test]
fn ids_are_trimmed_text_and_never_numbers() {
    assert_eq!(
        read("id,infected_by\n006775,\n 092e56 , 006775\n6775,1e5\n", "").groups(),
        "006775 092e56 | 1e5 6775"
    );
    assert!(read("id,infected_by\n1.23E+11,\n", "").stderr.contains("lost its digits"));
}

#[test]
fn a_whole_number_with_a_fraction_is_the_same_case() {
    assert_eq!(read("id,infected_by\n12,\n13,12.0\n", "").groups(), "12 13");
}

#[test]
fn an_id_on_two_rows_is_one_case_and_a_conflict_is_reported() {
    assert!(!same_as_clean(format!("{CLEAN}B2,B1,2026-03-16,nord\n"), "").stderr.contains("conflict"));
    let replay = read(format!("{CLEAN}B2,,2026-03-16,Süd\n"), "");
    assert!(replay.summary["cases"] == 5 && replay.stderr.contains("lines 6 and 7"), "{}", replay.stderr);
}

#[test]
fn spellings_of_a_value_are_one_value() {
    same_as_clean(CLEAN.replace("14,Süd", "14, SÜD ").replace("16,Nord", "16,nord "), "");
    same_as_clean(
        CLEAN
            .replace("14,Süd", "14,Su\u{308}d.")
            .replace("B2,B1,2026-03-16,Nord", "B2,Ｂ１,2026-03-16,Ｎord"),
        "",
    );
}

#[test]
fn dates_are_read_with_their_order_settled_per_column() {
    same_as_clean(with_dates(|day| format!("{day}/03/2026")), "");
    same_as_clean(with_dates(|day| format!("{day}/3/26")), "");
    same_as_clean(with_dates(|day| format!("03.{day}.2026")), "");
    same_as_clean(with_dates(|day| format!("{day}-Mar-26")), "");
    assert_eq!(
        read("id,infected_by,date\nA1,,30/10/1861\nA2,A1,8/11/1861\n", "").events[0]["time"],
        "1861-11-08T00:00:00Z"
    );
}

#[test]
fn ambiguous_dates_name_the_flag_that_settles_them() {
    let folder = Folder::with("list", "id,infected_by,date\nA1,,3/1/2021\nA2,A1,8/1/2021\n");
    folder.refuses("outbreakd replay --cases list", "--date-order");
    assert_eq!(folder.replay("--cases list --date-order mdy").events[0]["time"], "2021-08-01T00:00:00Z");
    folder.write("list", "id,infected_by,date\nA1,,13/1/2021\nA2,A1,1/14/2021\n");
    folder.refuses("outbreakd replay --cases list", "on line 3 the month");
}

#[test]
fn ages_are_banded() {
    let list = "id,infected_by,age\n1,,34\n2,1,35\n3,,50s\n4,3,59\n5,,80+\n6,5,93\n7,,0.5\n8,7,9\n";
    assert_eq!(read(list, "").summary["attributes"]["age"]["hd"], 1.0);
    assert_eq!(read(list, "--set attributes.bands.age=off").summary["attributes"]["age"]["hd"], 0.5);
}

#[test]
fn a_venue_is_an_exposure_unless_it_is_generic() {
    let list = |column: &str| {
        format!("id,{column}\n1,Town Hall\n2,town  hall\n3,Overseas inflow\n4,overseas inflow\n")
    };
    let generic = "--set 'input.ignore_settings=[\"overseas inflow\"]'";
    assert_eq!(read(list("venue"), "").groups(), "1 2 | 3 4");
    assert_eq!(read(list("infected_by"), generic).groups(), "1 2");
    assert_eq!(read(list("origin"), &format!("--setting-column origin {generic}")).groups(), "1 2");
    assert_eq!(
        read("id,from\n1,Ward 4\n2,Ward 4\n3,2\n", "--setting-column from --infector-column from").summary["exposures"],
        2
    );
}

#[test]
fn encodings_separators_and_line_ends_make_no_difference() {
    let utf16 = |text: String| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    same_as_clean(format!("\u{feff}{}", CLEAN.replace('\n', "\r\n")), "");
    same_as_clean(utf16(format!("\u{feff}{}", CLEAN.replace(',', "\t"))), "");
    same_as_clean(CLEAN.replace('\n', "\r").replace(',', "|"), "");
    assert!(
        same_as_clean(encoding_rs::WINDOWS_1252.encode(&CLEAN.replace(',', ";")).0, "")
            .stderr
            .contains("--encoding")
    );
    same_as_clean(
        CLEAN.replace("district\n", "district,notes\n").replace("13,Süd", "13,Süd,\"coughs,\nsince Monday\""),
        "",
    );
    let cyrillic = encoding_rs::WINDOWS_1251.encode("id,infected_by\nЖ1,\nЖ2,Ж1\n").0;
    assert_eq!(read(cyrillic, "--encoding windows-1251").groups(), "Ж1 Ж2");
}

#[test]
fn titles_comments_extra_headers_and_odd_rows_make_no_difference() {
    same_as_clean(format!("Line list, week 11,,\n,,,\n{CLEAN},,,\n\n"), "");
    same_as_clean(
        format!(
            "Case\n## id, as issued\nCase,Case,Case,Person\n{}",
            CLEAN.replace("B1,,", "## a remark\nB1,,")
        ),
        "",
    );
    same_as_clean(CLEAN.replace("district\n", "district,notes\n#id,#source,#date,#adm1\n"), "");
    same_as_clean(CLEAN.replace("id,infected_by,date", "Case ID,Infected By ,DATE"), "");
    same_as_clean(
        CLEAN.replace("id,infected_by,date", "nr,von,am"),
        "--id-column nr --infector-column von --time-column am",
    );
}

#[test]
fn workbooks_and_gzip_make_no_difference() {
    let workbook = std::fs::read(in_repository("tests/data/linelist.xlsx")).unwrap();
    assert!(same_as_clean(workbook, "").stderr.contains("sheet \"Cases\""));
    let folder = Folder::with("list", CLEAN);
    folder.run("gzip list");
    same_as_clean(std::fs::read(folder.path("list.gz")).unwrap(), "");
}

#[test]
fn names_phone_numbers_and_notes_are_no_attributes_unless_asked_for() {
    let rows = (1..=12).map(|n| format!("{n},1,Kim,+49 30 12345{},call back,f,seen on ward {n}\n", n % 2));
    let list = format!("id,infected_by,lastName,reach,Notes,sex,story\n{}", rows.collect::<String>());
    let attributes = |arguments| {
        read(&list, arguments).summary["attributes"].as_object().unwrap().keys().cloned().collect::<Vec<_>>()
    };
    assert_eq!(
        (attributes(""), attributes("--attributes lastName")),
        (vec!["sex".to_string()], vec!["lastName".to_string()])
    );
}

#[test]
fn what_could_be_misread_is_refused_or_reported() {
    for (list, cause) in [
        (CLEAN.replace("14,Süd", "14,\"Süd"), "list:3: a quote opens here"),
        (CLEAN.replace("14,Süd", "14,\"Süd").replace('\n', "\r"), "list:3: a quote opens here"),
        ("id,infected_by,notes\n1,,\"tall\n2,1,ok\n3,1,6 ft\"\n4,1,x\n".into(), "list:2: a quote opens here"),
        ("id,infected_by,notes,job\n1,,\"tall\n2,1\n3,1\n".into(), "list:2: a quote opens here"),
        (
            "id,infected_by,notes,job\n1,,\"tall\n2,1\n3,1,\"a, b\",cook\n".into(),
            "list:2: a quote opens here",
        ),
        (with_dates(|day| format!("26/03/{day}")), "--date-order ymd"),
        (CLEAN.replace("id,", "nr,"), "--id-column"),
        (CLEAN.replace("district", "infected_by"), "two columns named"),
        (with_dates(|day| format!("week {day}")), "--time-column"),
    ] {
        Folder::with("list", list).refuses("outbreakd replay --cases list", cause);
    }
    assert!(read(CLEAN.replace("A3,A1", "A3,A1, A2"), "").stderr.contains("list:4: the row has more cells"));
}

#[test]
fn two_tables_join_on_the_id_that_the_links_use() {
    let folder = Folder::with("cases", "case_id,uuid,gender\nC-1,u1,MALE\nC-2,u2,Male\n");
    folder.write("links", "uuid,source_uuid,target_uuid,date_of_last_contact\nr1,u1,u2,2026-03-01\n");
    let replay = folder.replay("--cases cases --links links");
    assert_eq!(
        (replay.groups().as_str(), &replay.summary["attributes"]["gender"]["hd"]),
        ("u1 u2", &1.0.into())
    );
}

#[test]
fn prose_over_several_lines_and_a_year_first_date_are_read() {
    let noted = CLEAN.replace("district\n", "district,notes\n");
    same_as_clean(
        noted
            .replace("13,Süd", "13,Süd,\"\"\"fever\"\",\nday 1, 2, 3, 4, 5\n\"")
            .replace("15,Nord", "15,Nord,6 ft 2\""),
        "",
    );
    same_as_clean(noted.replace("13,Süd", "13,Süd,\"at home\nfever,cough,rash,pain,thirst\""), "");
    same_as_clean(with_dates(|day| format!("26/03/{day}")), "--date-order ymd");
    assert_eq!(
        read("id,infected_by,date\n1,,14-Mar-20\n2,1,15-Mar-20\n3,,14-Jun-21\n", "").events[0]["time"],
        "2020-03-15T00:00:00Z"
    );
}

#[test]
fn lines_are_counted_alike_whatever_ends_them() {
    for end in ["\n", "\r\n", "\r"] {
        let stderr = read("id,infected_by\nA1,\n\nA2,A2\n\n\nA3,A3".replace('\n', end), "").stderr;
        assert!(stderr.contains("list:4: \"A2\"") && stderr.contains("list:7: \"A3\""), "{stderr}");
    }
}

#[test]
fn data_is_told_from_headers_tags_and_footers() {
    let doubled = CLEAN.replace("district\n", "district\nFall,Quelle,Datum,Bezirk\n");
    assert!(same_as_clean(doubled, "").stderr.contains("line 2 is another header"));
    let tagged = CLEAN.replace("district\n", "district\nFall,Quelle,Datum,Bezirk\n#Id,#source,#date,#adm1\n");
    same_as_clean(format!("{tagged}{tagged}"), "");
    assert_eq!(read("id,infected_by\n#a1,\n#a2,#a1\n# 3,#a1\n", "").summary["cases"], 3);
    assert_eq!(read("id,infected_by,sex\nZero,unknown,f\nA1,Zero,f\nA2,A1,m\n", "").groups(), "A1 A2 Zero");
    assert!(read("id,infected_by,sex\nFirst,,f\nA1,,f\nA2,A1,m\n", "").stderr.contains("Read 3 rows"));
    assert_eq!(read("id,infected_by,,,,\n1,,,,,\n2,1,,,,\n3,2,case,x,y,z\n", "").groups(), "1 2 3");
    assert_eq!(read("id,infected_by\n1,\n2,1\n3,Town Hall\n4,Town Hall\nTotal,\n", "").groups(), "1 2 | 3 4");
}

#[test]
fn a_first_row_without_digits_is_data_if_it_has_to_do_with_the_rest() {
    for joint in [", ", "; ", " / ", " | ", " & ", "+", " and ", " or "] {
        let list = format!("id\tinfected_by\nZero\tnone\nA1\t\nA2\tZero{joint}A1\n");
        assert_eq!(read(list, "").groups(), "A1 A2 Zero", "{joint}");
    }
    assert!(
        read("id,infected_by,job\nZero,none,cook\nA1,,cook\nA2,A1,vet\n", "").stderr.contains("Read 3 rows")
    );
    for link in ["Bob,A4", "A4,Bob", "A4,Ann"] {
        let links = Folder::with("links", format!("source,target\nAnn,Bob\nA1,A2\nA2,A3\nA1,A3\n{link}\n"));
        assert_eq!(links.replay("--links links").groups(), "A1 A2 A3 | A4 Ann Bob", "{link}");
    }
}

#[test]
fn a_row_that_could_be_a_header_is_pointed_out_with_the_flag_that_keeps_it() {
    let links = Folder::with("links", "source,target\nAnn,Bob\nA1,A2\nA2,A3\n");
    assert!(links.replay("--links links").stderr.contains("line 2 is another header (--one-header"));
    assert_eq!(links.replay("--links links --one-header").groups(), "A1 A2 A3 | Ann Bob");
}

#[test]
fn venues_may_be_numbered_listed_or_nothing() {
    let replay = read("id,infected_by\n1,Ward 3\n2,ward 3\n3,Bus 1/2\n4,Case 9\n", "");
    assert_eq!(replay.groups(), "1 2 | 3 | 4 Case 9");
    assert!(replay.stderr.contains("such as \"Ward 3\" (2), \"Bus 1/2\" (1)."), "{}", replay.stderr);
    let replay = read("id,venue\n1,none\n2,None\n3,0\n4,not known\n5,Gym\n6,Gym; Hall\n7,\"Hall\"\n", "");
    assert_eq!((&replay.summary["cases"], &replay.summary["exposures"]), (&3.into(), &4.into()));
    assert_eq!(read("id,venue\n1,Gym A; Harbour\n2,Gym B; Harbour\n", "").groups(), "1 | 2");
    assert_eq!(read("id,infector\nA1,\nA2,unknown / A1\nA3,Town Hall; A1\n", "").groups(), "A1 A2 A3");
    assert_eq!(read("id,index_case\n1,\n2,1\n3,1\n", "").groups(), "1 2 3");
    assert_eq!(read("id,Index case\n1,Yes\n2,No\n3,Yes\n", "").summary["cases"], 0);
}

#[test]
fn an_infector_that_nearly_names_a_case_is_pointed_out() {
    let stderr = read("id,infected_by\nA001,777\nC2,A1\nC3,c-2\n", "").stderr;
    let expected = r#""A1" on line 3 (is it "A001"?), "c-2" on line 4 (is it "C2"?), "777" on line 2."#;
    assert!(stderr.contains(expected), "{stderr}");
}

#[test]
fn a_table_of_infections_is_read_as_a_line_list_is() {
    let links = "infector,infectee\n\"12, 15\",20\n0,30\nnone,32\nnone,33\nabroad,40\nabroad,41\n20/1,50\n20/2,51\nINDEX,60\n";
    let replay = Folder::with("links", links).replay("--links links --set input.ignore_settings=abroad");
    assert_eq!(replay.groups(), "0 30 | 12 15 20 | 20/1 50 | 20/2 51 | 60 INDEX");
}

#[test]
fn usual_traits_are_attributes_and_other_cases_ids_are_not() {
    let row =
        |n: u32| format!("P{n},P0,job {},{} yrs,school {},P{},Kim\n", n.max(3), 30 + n % 9, n % 2, 1 + n % 2);
    let rows: String = (1..=14).map(row).collect();
    let replay =
        read(format!("id,infected_by,Occupation,Age (years),School name,household,Next of kin\n{rows}"), "");
    let expected = r#"attributes = "Occupation", "Age (years)", "School name"; not used unless --attributes names them: "Next of kin""#;
    assert!(replay.stderr.contains(expected), "{}", replay.stderr);
    assert_eq!(replay.summary["attributes"]["Age (years)"]["hd"], 1.0);
    let misspelt = read(CLEAN, "--set alert.attributes=distrct").stderr;
    assert!(misspelt.contains("\"distrct\", which alert.attributes names"), "{misspelt}");
}

#[test]
fn merged_cells_count_and_hidden_sheets_do_not() {
    let replay = read(std::fs::read(in_repository("tests/data/untidy.xlsx")).unwrap(), "");
    assert_eq!(replay.groups(), "C1 C2 C3 | C4 C5");
    for remark in ["sheet \"April\" fits too", "list:7: the infector was turned into the date"] {
        assert!(replay.stderr.contains(remark), "{}", replay.stderr);
    }
}

#[test]
fn a_large_dated_table_is_read_to_its_end_in_order_or_not() {
    for day in [|row: u32| 1 + row / 1000, |row: u32| 28 - row % 28] {
        let rows = (0..20_000).map(|row| format!("case-{row},case-{},2026-03-{:02}\n", row ^ 1, day(row)));
        let found = read(format!("id,infected_by,date\n{}", String::from_iter(rows)), "");
        assert_eq!(found.partition.len(), 20_000, "{}", found.stderr);
    }
}
