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

    pub fn has_value(&self, attribute: &str, value: &str) -> bool {
        self.values.iter().any(|erased| erased.0 == attribute && erased.1 == value)
    }
}
