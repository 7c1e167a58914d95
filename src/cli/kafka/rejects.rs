//! `rejects`: what is on the rejects topic, by cause, and a way back for what is mended.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use anyhow::{Result, ensure};
use regex::Regex;

use crate::cli::args::RejectsArgs;
use crate::cli::output::{print, remark};
use crate::model::reject::Reason;
use crate::settings::Settings;
use crate::store::kafka::{Clients, Prospect, SecondChance};

const MOST_CAUSES: usize = 30;

/// Causes that differ only in what they quote, or in their numbers, are one.
fn kind_of(cause: &str) -> String {
    static PARTICULARS: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r#""(?:[^"\\]|\\.)*"…?|\d[\d:.TZ-]*"#).expect("the pattern is valid"));
    PARTICULARS.replace_all(cause, "…").replace(char::is_control, " ")
}

fn in_words(prospect: Prospect) -> &'static str {
    match prospect {
        Prospect::Mended => "can be sent again",
        Prospect::StillWrong => "still wrong",
        Prospect::Overtaken => "held back, since the input has a later word on them",
        Prospect::SentAgain => "sent again already",
        Prospect::Unusable => "cut short, or of a topic that is not read",
    }
}

pub fn run(settings: &Settings, args: &RejectsArgs) -> Result<()> {
    let reasons = Reason::ALL.map(Reason::label);
    let is_known = args.reason.as_ref().is_none_or(|reason| reasons.contains(&reason.as_str()));
    ensure!(is_known, "--reason must be one of {}", reasons.join(", "));
    let clients = Clients::new(settings)?;
    let chance = SecondChance::read(&clients, settings)?;
    let chosen = || {
        chance.rejects.iter().filter(|(it, _)| args.reason.as_ref().is_none_or(|reason| *reason == it.reason))
    };
    if args.print {
        let wrong = chosen().filter(|(_, prospect)| *prospect == Prospect::StillWrong);
        let mut values = wrong.filter_map(|(it, _)| it.original.as_ref()?.parts().value);
        return values
            .try_for_each(|value| print(String::from_utf8_lossy(value).replace(char::is_control, " ")));
    }
    if args.send_again {
        // The engine gave these reasons, and would mostly give them again.
        let by_the_engine = [Reason::TooOld, Reason::SelfLink, Reason::OverLimit].map(Reason::label);
        let mended =
            chosen().filter(|(_, prospect)| *prospect == Prospect::Mended).map(|(rejected, _)| rejected);
        let (due, left): (Vec<_>, Vec<_>) =
            mended.partition(|it| args.reason.is_some() || !by_the_engine.contains(&it.reason.as_str()));
        chance.send(due.iter().copied())?;
        remark(format!("Sent {} of {} rejects again.", due.len(), chosen().count()));
        if !left.is_empty() {
            remark(format!(
                "Left: {} that are sent only if --reason names {}.",
                left.len(),
                by_the_engine.join(" or ")
            ));
        }
        return Ok(());
    }
    let mut by_kind: BTreeMap<(Prospect, &str, String), (usize, String)> = BTreeMap::new();
    for (rejected, prospect) in chosen() {
        let kind = (*prospect, rejected.reason.as_str(), kind_of(&rejected.cause));
        by_kind.entry(kind).or_insert_with(|| (0, rejected.place.to_string())).0 += 1;
    }
    let mut kinds = Vec::from_iter(by_kind);
    kinds.sort_by_key(|((prospect, ..), (count, _))| (*prospect, std::cmp::Reverse(*count)));
    for group in kinds.chunk_by(|a, b| a.0.0 == b.0.0) {
        print(format!("{} {}:", group.iter().map(|it| it.1.0).sum::<usize>(), in_words(group[0].0.0)))?;
        for ((_, reason, cause), (count, place)) in group.iter().take(MOST_CAUSES) {
            print(format!("{count:>8}  {reason}: {cause} (such as {place})"))?;
        }
    }
    if kinds.is_empty() { print("There are no rejects.") } else { Ok(()) }
}
