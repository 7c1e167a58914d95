use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use regex::Regex;

use super::*;

/// Each message's id, with its variables.
fn messages(language: Language) -> BTreeMap<String, BTreeSet<String>> {
    let (entry, variable) =
        (Regex::new(r"(?m)^([\w-]+) =(.*(?:\n .*)*)").unwrap(), Regex::new(r"\$\w+").unwrap());
    let variables = |text: &str| variable.find_iter(text).map(|found| found.as_str().into()).collect();
    entry.captures_iter(language.file()).map(|found| (found[1].into(), variables(&found[2]))).collect()
}

fn sources(folder: &Path) -> String {
    let read = |path: std::path::PathBuf| match path.extension() {
        None if !path.ends_with("vendor") => sources(&path),
        Some(ending) if ending == "rs" || ending == "js" => std::fs::read_to_string(&path).unwrap(),
        _ => String::new(),
    };
    std::fs::read_dir(folder).unwrap().map(|entry| read(entry.unwrap().path())).collect()
}

#[test]
fn every_language_has_every_message_with_the_same_variables() {
    let english = messages(Language::ENGLISH);
    for language in Language::all() {
        let own = messages(language);
        for id in english.keys().chain(own.keys()) {
            assert_eq!(own.get(id), english.get(id), "{id} in {}.ftl", language.tag());
        }
        assert!(["ltr", "rtl"].contains(&say!(language, "language-direction").as_str()));
    }
}

#[test]
fn the_code_asks_for_all_messages_and_for_no_other() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let (code, known) =
        (sources(&root.join("src")) + &sources(&root.join("web")), messages(Language::ENGLISH));
    let found = |pattern: &str| {
        Vec::from_iter(Regex::new(pattern).unwrap().captures_iter(&code).map(|it| it[1].to_string()))
    };
    let asked = found(r#"(?:say!\(\s*[\w.]+,|\b(?:t|rich)\()\s*"([\w-]+)""#);
    assert!(asked.len() > 200);
    assert_eq!(Vec::from_iter(asked.iter().filter(|id| !known.contains_key(*id))), [""; 0]);
    // An id such as `status-new` is put together from its start and a word of the API.
    let starts = found(r#"["`]([\w-]+-)\$?\{"#);
    let is_used =
        |id: &String| code.contains(&format!("\"{id}\"")) || starts.iter().any(|start| id.starts_with(start));
    assert_eq!(Vec::from_iter(known.keys().filter(|id| !is_used(id))), [""; 0]);
}

#[test]
fn plurals_dates_and_direction_follow_the_language() {
    let [french, arabic] = ["fr", "ar"].map(|tag| tag.parse::<Language>().unwrap());
    assert_eq!(
        [1, 2, 3, 11].map(|count| say!(arabic, "cases", count = count)),
        ["حالة واحدة", "حالتان", "3 حالات", "11 حالة"]
    );
    assert_eq!(
        [100, 103, 2029].map(|count| say!(arabic, "pairs", count = count)),
        ["100 زوج", "103 أزواج", "2029 زوجًا"]
    );
    assert_eq!(
        [1.0, 1.5, 2.0].map(|days| say!(french, "days", count = days).ends_with('s')),
        [false, false, true]
    );
    let first_of_march = Time::parse("2026-03-01").unwrap();
    assert_eq!(
        [french, Language::ENGLISH].map(|it| it.date(first_of_march).unwrap()),
        ["1er mars 2026", "1 March 2026"]
    );
    assert_eq!(french.percent(0.125, 1), "12,5\u{a0}%");
    let at = |language: Language, value: &str| say!(language, "were-at", value = value);
    assert_eq!(
        [at(Language::ENGLISH, "Mill 2"), at(Language::ENGLISH, "سوق 2")],
        ["were at Mill 2", "were at \u{2068}سوق 2\u{2069}"]
    );
    assert!(arabic.isolate(&arabic.date(first_of_march).unwrap()).starts_with('\u{2067}'));
    assert!(at(arabic, "Mill 2").ends_with("\u{2068}Mill 2\u{2069}"));
}
