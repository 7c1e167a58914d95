//! Attribute names and values as small integers, with how many people and cases have each.

use std::collections::HashMap;

use smallvec::SmallVec;

use super::slab::Slab;
use crate::model::memory::Bytes;
use crate::model::text::same_name;
use crate::model::{Name, limits};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct AttributeId(pub u8);

impl AttributeId {
    pub fn index(self) -> usize {
        self.0.into()
    }
}

/// A value's attribute in the top byte and its slot below, so that sorting groups by attribute.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ValueId(u32);

const SLOT_BITS: u32 = 24;
const LAST_SLOT: u32 = (1 << SLOT_BITS) - 1;
/// Distinct values in the window, over all attributes.
pub const MOST_VALUES: u32 = LAST_SLOT;

impl ValueId {
    pub fn new(attribute: AttributeId, slot: u32) -> ValueId {
        ValueId(u32::from(attribute.0) << SLOT_BITS | slot)
    }

    /// Stands for "any value of this attribute" where values are counted. It sorts after them.
    pub fn any(attribute: AttributeId) -> ValueId {
        ValueId::new(attribute, LAST_SLOT)
    }

    pub fn attribute(self) -> AttributeId {
        AttributeId((self.0 >> SLOT_BITS) as u8)
    }

    pub fn to_bits(self) -> u32 {
        self.0
    }

    pub fn from_bits(bits: u32) -> ValueId {
        ValueId(bits)
    }

    pub fn slot(self) -> u32 {
        self.0 & LAST_SLOT
    }
}

/// The values of one person, sorted.
pub type Values = SmallVec<[ValueId; 4]>;

/// Splits sorted values into those of each attribute.
pub fn by_attribute(values: &[ValueId]) -> impl Iterator<Item = (AttributeId, &[ValueId])> {
    values.chunk_by(|a, b| a.attribute() == b.attribute()).map(|run| (run[0].attribute(), run))
}

/// Tells, for each attribute known for both people, whether they share a value of it.
#[inline]
pub fn compare(mut left: &[ValueId], mut right: &[ValueId], mut each: impl FnMut(AttributeId, bool)) {
    let run = |values: &[ValueId], of| values.iter().take_while(|value| value.attribute() == of).count();
    while let ([a, ..], [b, ..]) = (left, right) {
        let attribute = a.attribute().min(b.attribute());
        let is_single = |values: &[ValueId]| values.get(1).is_none_or(|next| next.attribute() != attribute);
        if a.attribute() == b.attribute() && is_single(left) && is_single(right) {
            each(attribute, a == b);
            (left, right) = (&left[1..], &right[1..]);
            continue;
        }
        let (ours, theirs);
        (ours, left) = left.split_at(run(left, attribute));
        (theirs, right) = right.split_at(run(right, attribute));
        if !ours.is_empty() && !theirs.is_empty() {
            each(attribute, ours.iter().any(|value| theirs.contains(value)));
        }
    }
}

fn fold(text: &Name) -> Name {
    if !text.is_ascii() {
        return text.to_lowercase();
    }
    let mut folded = text.clone();
    folded.make_ascii_lowercase();
    folded
}

#[derive(Default)]
pub struct AttributeEntry {
    pub name: Name,
    /// People for whom it is known.
    pub people: u32,
    /// Those of them who are cases.
    pub cases: u32,
    /// Ordered pairs of distinct people that share a value.
    pub alike_pairs: u64,
    /// By their text in lower case, so that `MALE` and `Male` are one value.
    values: HashMap<Name, u32, foldhash::fast::RandomState>,
}

pub struct ValueEntry {
    pub attribute: AttributeId,
    /// The spelling that came first.
    pub text: Name,
    pub people: u32,
    pub cases: u32,
}

/// A value lives as long as a person has it, and an attribute as long as it has values.
#[derive(Default)]
pub struct Dictionary {
    attributes: Vec<AttributeEntry>,
    pub values: Slab<ValueEntry>,
}

impl Dictionary {
    pub fn attribute(&self, id: AttributeId) -> &AttributeEntry {
        &self.attributes[id.index()]
    }

    pub fn attributes(&self) -> impl Iterator<Item = (AttributeId, &AttributeEntry)> {
        let numbered = self.attributes.iter().enumerate();
        numbered
            .filter(|(_, entry)| !entry.values.is_empty())
            .map(|(id, entry)| (AttributeId(id as u8), entry))
    }

    pub fn value(&self, id: ValueId) -> &ValueEntry {
        &self.values[id.slot()]
    }

    pub fn bytes(&self) -> usize {
        self.values.bytes(|_| 0) + self.attributes.iter().map(|entry| entry.values.bytes()).sum::<usize>()
    }

    pub fn find_attribute(&self, name: &str) -> Option<AttributeId> {
        self.attributes().find(|(_, entry)| same_name(&entry.name, name)).map(|(id, _)| id)
    }

    pub fn find_value(&self, attribute: AttributeId, text: &Name) -> Option<ValueId> {
        let slot = self.attribute(attribute).values.get(&fold(text))?;
        Some(ValueId::new(attribute, *slot))
    }

    /// Whether so many new attributes and values would fit.
    pub fn has_room(&self, attributes: usize, values: usize) -> bool {
        (attributes == 0 || self.attributes().count() + attributes <= limits::ATTRIBUTES)
            && self.values.len() + values < MOST_VALUES as usize
    }

    /// The caller has checked for room, and hands the value to a person with `exchange`.
    pub fn intern(&mut self, name: &str, text: &Name) -> ValueId {
        let attribute = self.find_attribute(name).unwrap_or_else(|| self.add_attribute(name));
        let values = &mut self.attributes[attribute.index()].values;
        // Many values are in lower case already, and folding costs more than looking.
        if let Some(&slot) = values.get(text) {
            return ValueId::new(attribute, slot);
        }
        let known = values.entry(fold(text));
        let add = || self.values.insert(ValueEntry { attribute, text: text.clone(), people: 0, cases: 0 });
        ValueId::new(attribute, *known.or_insert_with(add))
    }

    pub fn restore(&mut self, slot: u32, attribute: AttributeId, name: &Name, text: &Name) {
        if self.attributes.len() <= attribute.index() {
            self.attributes.resize_with(attribute.index() + 1, AttributeEntry::default);
        }
        let entry = &mut self.attributes[attribute.index()];
        entry.name = name.clone();
        entry.values.insert(text.to_lowercase(), slot);
        self.values.restore(slot, ValueEntry { attribute, text: text.clone(), people: 0, cases: 0 });
    }

    /// Counts a person under its new values in place of its old ones.
    pub fn exchange(&mut self, old: &[ValueId], new: &[ValueId]) {
        for (attribute, values) in by_attribute(new) {
            let entry = &mut self.attributes[attribute.index()];
            entry.people += 1;
            for value in values {
                let people = &mut self.values[value.slot()].people;
                entry.alike_pairs += 2 * u64::from(*people);
                *people += 1;
            }
        }
        for (attribute, values) in by_attribute(old) {
            let entry = &mut self.attributes[attribute.index()];
            entry.people -= 1;
            for value in values {
                let people = &mut self.values[value.slot()].people;
                *people -= 1;
                entry.alike_pairs -= 2 * u64::from(*people);
                if *people == 0 {
                    entry.values.remove(&fold(&self.values.remove(value.slot()).text));
                }
            }
        }
    }

    /// Counts a case's values in (1) or out (-1), while the person has them.
    pub fn count_case(&mut self, values: &[ValueId], count: i32) {
        for (attribute, values) in by_attribute(values) {
            let cases = &mut self.attributes[attribute.index()].cases;
            *cases = cases.strict_add_signed(count);
            for value in values {
                let cases = &mut self.values[value.slot()].cases;
                *cases = cases.strict_add_signed(count);
            }
        }
    }

    fn add_attribute(&mut self, name: &str) -> AttributeId {
        let index = self.attributes.iter().position(|entry| entry.values.is_empty()).unwrap_or_else(|| {
            self.attributes.push(AttributeEntry::default());
            self.attributes.len() - 1
        });
        self.attributes[index].name = name.into();
        AttributeId(index.try_into().expect("the caller checked for room"))
    }
}
