//! Where `send` puts records.

use anyhow::Result;

use super::feed::Skips;
use crate::input::Item;
use crate::model::record::Record;

pub trait Destination {
    fn send(&mut self, item: &Item, record: &Record, disease: Option<&str>, skips: &mut Skips) -> Result<()>;
    /// Returns how many records have been taken so far.
    fn flush(&mut self, skips: &mut Skips) -> Result<usize>;
    /// Links whose cases went to different shards.
    fn cut_links(&self) -> usize {
        0
    }
}
