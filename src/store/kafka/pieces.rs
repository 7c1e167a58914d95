//! A page that is larger than the state topic's messages is stored in pieces.
//!
//! Its first piece has the page's own key, such as `9/3`, and the next have `9/3+1` and so on. They are
//! written in one transaction, and the page's checksum covers them all.

use std::collections::{BTreeMap, HashMap};

use crate::state::PageKey;

/// How many pieces each page has that has several.
#[derive(Default)]
pub struct Pieces(HashMap<PageKey, usize>);

/// A page, and the number of a piece of it.
pub fn parse_key(key: &[u8]) -> Option<(PageKey, usize)> {
    let key = str::from_utf8(key).ok()?;
    let (page, piece) = key.split_once('+').unwrap_or((key, "0"));
    Some((page.parse().ok()?, piece.parse().ok()?))
}

impl Pieces {
    /// Takes in the latest of each piece that some commits wrote. A page comes as `None` if it was deleted.
    pub fn join(
        &mut self,
        stored: BTreeMap<(PageKey, usize), Option<Vec<u8>>>,
    ) -> BTreeMap<PageKey, Option<Vec<u8>>> {
        let mut pages = BTreeMap::<PageKey, Option<Vec<u8>>>::new();
        for ((page, piece), bytes) in stored {
            if piece == 0 {
                pages.insert(page, bytes);
                self.0.remove(&page);
            } else if let Some(bytes) = bytes {
                pages.entry(page).or_default().get_or_insert_default().extend(bytes);
                self.0.insert(page, piece + 1);
            }
        }
        pages
    }

    /// The keys and values that store a page, or without `bytes` delete it. Pieces that it no longer has are deleted.
    pub fn split<'a>(
        &mut self,
        page: PageKey,
        bytes: Option<&'a [u8]>,
        most: usize,
    ) -> impl Iterator<Item = (String, Option<&'a [u8]>)> + use<'a> {
        let mut pieces = bytes.unwrap_or_default().chunks(most);
        let before = if pieces.len() > 1 { self.0.insert(page, pieces.len()) } else { self.0.remove(&page) };
        let key = move |piece| if piece == 0 { page.to_string() } else { format!("{page}+{piece}") };
        (0..pieces.len().max(before.unwrap_or(1))).map(move |piece| (key(piece), pieces.next()))
    }
}
