//! Fetches records from Go.Data, DHIS2 and SORMAS.
//!
//! Each system is one file behind [`system::System`], and gives messages in its own shapes. Its preset
//! makes records of them. Each batch carries the place after it, which is stored with its records.

mod connection;
mod credentials;
mod dhis2;
mod godata;
mod health;
mod offset_paging;
mod puller;
mod reading;
mod sormas;
mod system;

use anyhow::Result;
pub use credentials::Refused;
pub use health::{Health, Progress};
pub use puller::Puller;
pub use reading::Reader;

use crate::settings::Settings;

/// An error if the address or the sign-in fails. Otherwise, how it went with each right.
pub fn try_rights(settings: &Settings) -> Result<Vec<(&'static str, Result<()>)>> {
    let Reader { mut system, mut server, .. } = Reader::new(settings, &Health::new(&settings.source), None)?;
    match system.now(&mut server) {
        Err(error) if !connection::has_status(&error, &[403]) => Err(error),
        _ => Ok(system.rights(&mut server)),
    }
}
