//! What a commit has erased, and must go from wherever text is kept.

use super::Name;

#[derive(Default)]
pub struct Forgotten {
    pub ids: Vec<Name>,
    /// Those that name a new person already. Events must show them, but what was noted is about the old one.
    pub reused_ids: Vec<Name>,
    /// Each attribute with a value that nobody else has.
    pub values: Vec<(Name, Name)>,
}

impl Forgotten {
    /// Stands for an id or a value that was erased.
    pub const TEXT: &str = "(forgotten)";

    /// Such an id may as well be a count, a day, or the number of somebody else's household.
    pub fn is_small_number(id: &str) -> bool {
        id.len() <= 4 && id.bytes().all(|byte| byte.is_ascii_digit())
    }

    pub fn is_empty(&self) -> bool {
        self.ids.is_empty() && self.reused_ids.is_empty() && self.values.is_empty()
    }

    pub fn has_value(&self, attribute: &str, value: &str) -> bool {
        self.values.iter().any(|erased| erased.0 == attribute && erased.1 == value)
    }
}
