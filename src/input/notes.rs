//! What was wrong with records that were not rejected for it.

use std::collections::BTreeMap;

use crate::model::Name;
use crate::model::reject::quote;
use crate::model::text::same_name;

/// The fields whose value is dropped, and not its record, when it cannot be used.
pub const LENIENT_FIELDS: [&str; 8] =
    ["status", "onset", "household", "context", "directed", "source_status", "target_status", "disease"];

#[derive(Clone, Debug, Default)]
pub struct Notes {
    /// For each field, how many values could not be used, and the first of them.
    pub unusable: BTreeMap<&'static str, (u64, String)>,
    /// Records that were skipped for naming another disease than `input.disease`.
    pub other_disease: u64,
    /// Without that setting, the first two diseases that were named.
    pub(super) diseases: Vec<Name>,
}

impl Notes {
    pub fn add_unusable(&mut self, field: &'static str, text: &str) {
        self.unusable.entry(field).or_insert_with(|| (0, quote(text))).0 += 1;
    }

    pub fn add_disease(&mut self, disease: &str) {
        if self.diseases.len() < 2 && !self.diseases.iter().any(|seen| same_name(seen, disease)) {
            self.diseases.push(disease.into());
        }
    }

    pub fn absorb(&mut self, later: &Notes) {
        for (field, (count, example)) in &later.unusable {
            self.unusable.entry(field).or_insert_with(|| (0, example.clone())).0 += count;
        }
        self.other_disease += later.other_disease;
        later.diseases.iter().for_each(|disease| self.add_disease(disease));
    }

    pub fn mixed_diseases(&self) -> Option<String> {
        let [first, second] = &self.diseases[..] else { return None };
        Some(format!(
            "Records name more than one disease, such as {} and {}, and all are clustered together. Set input.disease to follow one.",
            quote(first),
            quote(second)
        ))
    }

    /// They quote the records, so they go back to the sender and never into a log.
    pub fn lines(&self) -> Vec<String> {
        let unusable = self.unusable.iter().map(|(field, (count, example))| {
            let expected = match *field {
                "status" | "source_status" | "target_status" => {
                    "confirmed, probable, suspected, contact or discarded"
                }
                "onset" => "a date that is not in the future",
                "directed" => "true or false",
                _ => "a short text",
            };
            format!(
                "Values of {field} that were left out: {count}, such as {example}. It must be {expected}."
            )
        });
        let skipped = (self.other_disease > 0).then(|| {
            format!("Records skipped for naming another disease than input.disease: {}.", self.other_disease)
        });
        unusable.chain(skipped).chain(self.mixed_diseases()).collect()
    }
}
