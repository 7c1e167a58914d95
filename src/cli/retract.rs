//! What an earlier version of some tables said, and the present one does not.

use std::collections::{BTreeSet, HashSet};
use std::path::PathBuf;

use anyhow::{Result, ensure};
use indicatif::ProgressBar;

use crate::input::{Files, Options};
use crate::model::Name;
use crate::model::record::{Record, Retraction};
use crate::model::reject::Reason;
use crate::model::time::Time;
use crate::settings::Settings;

/// Two ends, of which the second may be a setting. A link's are in order, since either may come first.
type Pair = (Name, Name, bool);

#[derive(Default)]
struct Claims {
    people: BTreeSet<Name>,
    named_meetings: BTreeSet<Name>,
    other_meetings: BTreeSet<(Pair, Option<Time>)>,
    skipped: usize,
}

impl Claims {
    fn of(options: &Options, settings: &Settings) -> Result<Claims> {
        let mut claims = Claims::default();
        Files::open(options, settings)?.read(&ProgressBar::hidden(), |item| {
            match item.map(|item| item.record) {
                Some(Ok(record)) => claims.add(record),
                Some(Err(reject)) => claims.skipped += usize::from(reject.reason != Reason::SelfLink),
                None => {}
            }
            Ok(())
        })?;
        Ok(claims)
    }

    fn add(&mut self, record: Record) {
        let (pair, meeting) = match record {
            Record::Person(person) => return self.people.extend([person.id]),
            Record::Link { source, target, meeting, .. } => {
                (if source < target { (source, target, false) } else { (target, source, false) }, meeting)
            }
            Record::Exposure { person, setting, meeting } => ((person, setting, true), meeting),
            _ => return,
        };
        match meeting.id {
            Some(id) => self.named_meetings.insert(id),
            None => self.other_meetings.insert((pair, meeting.time)),
        };
    }
}

/// These go before the present version's own records, which put back whatever still stands.
pub fn retractions(present: &Options, replaced: &[PathBuf], settings: &Settings) -> Result<Vec<Record>> {
    let mut earlier = present.clone();
    let tables = earlier.tables().count();
    ensure!(tables == replaced.len(), "there are {tables} tables, so --replaces is needed {tables} times");
    earlier.tables().zip(replaced).for_each(|(table, path)| table.clone_from(path));
    let (before, now) = (Claims::of(&earlier, settings)?, Claims::of(present, settings)?);
    // A row that cannot be read would look like one that is gone.
    ensure!(
        now.skipped <= before.skipped,
        "{} records of the new version cannot be read; fix them before retracting anything",
        now.skipped
    );

    let pairs_now: HashSet<&Pair> = now.other_meetings.iter().map(|(pair, _)| pair).collect();
    let gone = before
        .other_meetings
        .difference(&now.other_meetings)
        .filter(|(pair, time)| time.is_some() || !pairs_now.contains(pair));
    let unnamed = gone.cloned().map(|((a, b, is_exposure), time)| match is_exposure {
        true => Retraction::Exposure { person: a, setting: b, time },
        false => Retraction::Link { source: a, target: b, time },
    });
    let named = before
        .named_meetings
        .difference(&now.named_meetings)
        .map(|id| Retraction::Meeting { id: id.clone() });
    let erased = before.people.difference(&now.people).map(|id| Record::Forget {
        id: id.clone(),
        grace: None,
        unless_other_id: None,
        updated: None,
    });
    Ok(named.chain(unnamed).map(Record::from).chain(erased).collect())
}
