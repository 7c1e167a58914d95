//! What the log says of each commit. It never holds a person's id or a value.

use std::time::{Duration, Instant};

use crate::alerts::Leads;
use crate::engine::Jump;
use crate::input::Notes;
use crate::model::event::{Event, EventType};
use crate::store::Receipt;

const REJECT_WARNING_EVERY: Duration = Duration::from_secs(10);

pub struct Remarks {
    shard: u32,
    last_reject_warning: Option<Instant>,
    notes: Notes,
    /// Until it has given its warning.
    leads: Option<Leads>,
}

impl Remarks {
    pub fn new(shard: u32) -> Remarks {
        Remarks { shard, last_reject_warning: None, notes: Notes::default(), leads: Some(Leads::default()) }
    }

    pub fn committed(&mut self, events: &[Event], receipts: &[Receipt], jumps: &[Jump]) {
        for Jump { from, to } in jumps {
            tracing::warn!(shard = self.shard, %from, %to, "event time jumped; if that is wrong, see `outbreakd set-clock --help`");
        }
        events.iter().for_each(|event| self.alert(event));
        receipts.iter().for_each(|receipt| self.first_sightings(&receipt.notes));
        if let Some((_, reject)) = receipts.iter().flat_map(|receipt| &receipt.rejects).next()
            && self.last_reject_warning.is_none_or(|last| last.elapsed() > REJECT_WARNING_EVERY)
        {
            tracing::warn!(shard = self.shard, reason = reject.reason.label(), "records are being rejected");
            self.last_reject_warning = Some(Instant::now());
        }
    }

    fn alert(&mut self, event: &Event) {
        let Some(news) = &event.alert else { return };
        let what = if event.kind == EventType::Alert { "alert raised" } else { "alert resolved" };
        let (alert, cluster, attribute) = (news.alert.0, event.cluster.0, news.attribute.as_str());
        tracing::info!(shard = self.shard, alert, cluster, attribute, "{what}");
        self.leads.iter_mut().for_each(|leads| leads.count(event));
        if let Some(warning) = self.leads.as_ref().and_then(Leads::warning) {
            tracing::warn!(shard = self.shard, "{warning}");
            self.leads = None;
        }
    }

    fn first_sightings(&mut self, notes: &Notes) {
        for field in notes.unusable.keys().filter(|field| !self.notes.unusable.contains_key(*field)) {
            tracing::warn!(
                shard = self.shard,
                field,
                "a value could not be used, and was left out of its record; `outbreakd check --sample` shows which"
            );
        }
        let was_mixed = self.notes.mixed_diseases().is_some();
        self.notes.absorb(notes);
        if let Some(warning) = self.notes.mixed_diseases().filter(|_| !was_mixed) {
            tracing::warn!(shard = self.shard, "{warning}");
        }
    }
}
