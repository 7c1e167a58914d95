//! How pulling is going, for probes, metrics and the page.

use std::sync::Arc;

use parking_lot::Mutex;

use super::credentials::Credentials;
use crate::settings::Server;

#[derive(Clone, Default)]
pub struct Progress {
    /// Why the last request failed, if it did.
    pub trouble: Option<String>,
    /// No waiting will cure that trouble.
    pub is_refused: bool,
    /// What a long reading is at.
    pub loading: Option<String>,
    /// The server's recent cases less ours, when they were last compared.
    pub difference: Option<i64>,
    /// Why some of the server's data may be missing here.
    pub doubt: Option<String>,
}

/// It lasts as long as the process.
#[derive(Clone)]
pub struct Health {
    pub(super) credentials: Credentials,
    pub(super) progress: Arc<Mutex<Progress>>,
}

impl Health {
    pub fn new(settings: &Server) -> Health {
        Health { credentials: Credentials::new(settings.password_file.clone()), progress: Arc::default() }
    }

    pub fn progress(&self) -> Progress {
        self.progress.lock().clone()
    }
}
