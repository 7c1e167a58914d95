//! Between the rows that are stored and the form that they have in memory. Only nodes and meetings differ.

use std::borrow::Cow;

use super::rows::{DetailsRow, MeetingRow, NodeKind, NodeRow, ValueRow};
use crate::graph::{
    AttributeId, Circumstances, ContextId, Details, Id, Kind, Meeting, Node, NodeId, PAGE_SLOTS, Table,
    ValueId, filled_page,
};
use crate::model::record::Location;
use crate::model::time::{Day, Time};

/// Where one table's rows are kept in memory.
pub trait Shelf {
    type Row: Clone;

    /// Each with whether it has rows. Without, it is a deletion.
    fn pages(&self) -> Vec<(u32, bool)>;
    fn row(&self, slot: u32) -> Option<Cow<'_, Self::Row>>;
    /// With no `rows`, it is deleted.
    fn put(&mut self, page: u32, rows: Vec<Option<Self::Row>>);
    /// In order, the slots of its pages whose rows are not those of `whole`.
    fn changed_slots(&self, whole: &Self) -> Vec<u32>;
    /// Takes the page from `whole`, unless it has its own.
    fn borrow_page(&mut self, whole: &Self, page: u32);
}

fn pages_of<T>(table: &Table<T>) -> Vec<(u32, bool)> {
    table.pages().map(|(page, rows)| (page, rows.is_some())).collect()
}

fn put<R, T: Clone>(
    table: &mut Table<T>,
    page: u32,
    rows: &mut [Option<R>],
    take: impl Fn(&mut Option<R>) -> Option<T>,
) {
    table.put_page(page, filled_page(page, |slot| take(rows.get_mut(slot as usize % PAGE_SLOTS)?)));
}

impl<T: Clone + PartialEq> Shelf for Table<T> {
    type Row = T;

    fn pages(&self) -> Vec<(u32, bool)> {
        pages_of(self)
    }

    fn row(&self, slot: u32) -> Option<Cow<'_, T>> {
        self.get(slot).map(Cow::Borrowed)
    }

    fn put(&mut self, page: u32, mut rows: Vec<Option<T>>) {
        put(self, page, &mut rows, Option::take);
    }

    fn changed_slots(&self, whole: &Self) -> Vec<u32> {
        self.differences(whole).map(|(slot, ..)| slot).collect()
    }

    fn borrow_page(&mut self, whole: &Self, page: u32) {
        if !self.has_put(page) {
            self.put_page(page, whole.page(page).cloned());
        }
    }
}

/// After nodes have been put, their values need [`link_values`].
pub struct NodeShelf<'a>(pub &'a mut Table<Node>);

impl Shelf for NodeShelf<'_> {
    type Row = NodeRow;

    fn pages(&self) -> Vec<(u32, bool)> {
        pages_of(self.0)
    }

    fn row(&self, slot: u32) -> Option<Cow<'_, NodeRow>> {
        self.0.get(slot).map(row_of).map(Cow::Owned)
    }

    fn put(&mut self, page: u32, mut rows: Vec<Option<NodeRow>>) {
        put(self.0, page, &mut rows, |row| row.take().map(node_of));
    }

    fn changed_slots(&self, whole: &Self) -> Vec<u32> {
        self.0.changed_slots(whole.0)
    }

    fn borrow_page(&mut self, whole: &Self, page: u32) {
        self.0.borrow_page(whole.0, page);
    }
}

/// A stored node has only the slots of its values. This adds their attributes.
pub fn link_values(nodes: &mut Table<Node>, values: &Table<ValueRow>) {
    let link = |node: &mut Node| {
        for value in &mut node.values {
            let attribute = values.get(value.to_bits()).map_or(0, |row| row.attribute_number);
            *value = ValueId::new(AttributeId(attribute), value.slot());
        }
        node.values.sort_unstable();
    };
    nodes.mend(|node| !node.values.is_empty(), link);
}

pub struct MeetingShelf<'a>(pub &'a mut Table<Meeting>, pub &'a mut Table<Id>);

impl Shelf for MeetingShelf<'_> {
    type Row = MeetingRow;

    fn pages(&self) -> Vec<(u32, bool)> {
        pages_of(self.0)
    }

    fn row(&self, slot: u32) -> Option<Cow<'_, MeetingRow>> {
        let meeting = self.0.get(slot)?;
        Some(Cow::Owned(MeetingRow {
            ends: meeting.slots(),
            time: meeting.time.0,
            dated: meeting.dated,
            weight: meeting.weight,
            id: self.1.get(slot).cloned(),
            context: meeting.context(),
            directed: meeting.is_directed(),
        }))
    }

    fn put(&mut self, page: u32, mut rows: Vec<Option<MeetingRow>>) {
        put(self.0, page, &mut rows, |row| row.as_ref().map(meeting_of));
        put(self.1, page, &mut rows, |row| row.take()?.id);
    }

    fn changed_slots(&self, whole: &Self) -> Vec<u32> {
        let mut slots = [self.0.changed_slots(whole.0), self.1.changed_slots(whole.1)].concat();
        slots.sort();
        slots.dedup();
        slots
    }

    fn borrow_page(&mut self, whole: &Self, page: u32) {
        self.0.borrow_page(whole.0, page);
        self.1.borrow_page(whole.1, page);
    }
}

fn meeting_of(row: &MeetingRow) -> Meeting {
    // A slot past the last stays one that no context has, for the checks to find.
    let context = row.context.map(|slot| ContextId(slot.min(Circumstances::LAST_CONTEXT)));
    Meeting {
        ends: row.ends.map(NodeId),
        time: Time(row.time),
        weight: row.weight,
        dated: row.dated,
        named: row.id.is_some(),
        circumstances: Circumstances::new(context, row.directed),
    }
}

fn node_of(row: NodeRow) -> Node {
    let kind = match row.kind {
        NodeKind::Person => Kind::Person,
        NodeKind::Setting => Kind::Setting,
        NodeKind::Vacant => Kind::Vacant,
        NodeKind::Alias(person) => Kind::Alias(NodeId(person)),
        NodeKind::SettingAlias(setting) => Kind::SettingAlias(NodeId(setting)),
    };
    let mut node = Node::new(row.id, kind, Time(row.date));
    node.values = row.values.into_iter().map(ValueId::from_bits).collect();
    node.set_reported(row.reported.map(Time));
    node.learned = row.learned.map_or(Day::NEVER, Day);
    node.erase_at = row.erase_at.map_or(Time::UNKNOWN, Time);
    (node.status, node.was_contact, node.has_own_date) = (row.status, row.was_contact, row.has_own_date);
    let DetailsRow { label, onset, household, status_date, is_status_assumed, updated } =
        row.details.unwrap_or_default();
    node.set_details(Details {
        label,
        location: row.location.map(|[lat, lon]| Location { lat, lon }),
        onset: onset.map(Time),
        household,
        status_date: status_date.map(Time),
        is_status_assumed,
        updated: updated.map(Time),
    });
    node
}

fn row_of(node: &Node) -> NodeRow {
    let Details { label, location, onset, household, status_date, is_status_assumed, updated } =
        node.details();
    let details = DetailsRow {
        label,
        onset: onset.map(|time| time.0),
        household,
        status_date: status_date.map(|time| time.0),
        is_status_assumed,
        updated: updated.map(|time| time.0),
    };
    NodeRow {
        id: node.id.clone(),
        kind: match node.kind {
            Kind::Person => NodeKind::Person,
            Kind::Setting => NodeKind::Setting,
            Kind::Vacant => NodeKind::Vacant,
            Kind::Alias(person) => NodeKind::Alias(person.0),
            Kind::SettingAlias(setting) => NodeKind::SettingAlias(setting.0),
        },
        values: node.values.iter().map(|value| value.slot()).collect(),
        date: node.date.0,
        reported: node.reported().map(|time| time.0),
        location: location.map(|place| [place.lat, place.lon]),
        erase_at: node.erase_at.known().map(|time| time.0),
        status: node.status,
        was_contact: node.was_contact,
        learned: Some(node.learned.0).filter(|_| node.learned != Day::NEVER),
        details: (details != DetailsRow::default()).then_some(details),
        has_own_date: node.has_own_date,
    }
}
