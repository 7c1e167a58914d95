//! Accepts connections, and keeps idle and stalled ones from crowding out the rest.

use std::collections::BTreeMap;
use std::io;
use std::net::SocketAddr;
use std::pin::{Pin, pin};
use std::sync::Arc;
use std::task::{Context, Poll, ready};
use std::time::{Duration, Instant};

use axum::Router;
use hyper::server::conn::http1;
use hyper::service::{Service, service_fn};
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::server::graceful::GracefulShutdown;
use hyper_util::service::TowerToHyperService;
use parking_lot::Mutex;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::{TcpListener, TcpStream};
use tokio::task::AbortHandle;
use tokio::time::Sleep;

use crate::daemon::registry::Daemon;

const WARN_EVERY: Duration = Duration::from_secs(60);
/// A browser that is in the background reads seldom, so writing gets this many times `http.timeout`.
const WRITE_PATIENCE: u32 = 6;

/// The other end of a request's connection.
#[derive(Clone, Copy)]
pub struct Peer(pub SocketAddr);

/// When a connection last moved a byte.
type LastHeard = Arc<Mutex<Instant>>;

pub async fn run(daemon: Arc<Daemon>, listener: TcpListener, routes: Router) {
    let (settings, graceful) = (&daemon.settings.http, GracefulShutdown::new());
    let mut connections = Connections { open: BTreeMap::new(), accepted: 0, last_warning: None };
    while !daemon.stop.is_set() {
        let (stream, peer) = match tokio::time::timeout(Duration::from_millis(100), listener.accept()).await {
            Err(_) => continue,
            Ok(Ok(accepted)) => accepted,
            Ok(Err(cause)) => {
                connections.close_idlest(&format!("cannot accept a connection: {cause}")).await;
                continue;
            }
        };
        if connections.count() >= settings.max_connections {
            connections.close_idlest("http.max_connections is reached").await;
        }
        stream.set_nodelay(true).ok();
        let (patience, last_heard) = (settings.timeout.duration(), Arc::new(Mutex::new(Instant::now())));
        let stream = Watched {
            stream,
            last_heard: last_heard.clone(),
            patience: WRITE_PATIENCE * patience,
            blocked: None,
        };
        let routes = TowerToHyperService::new(routes.clone());
        let service = service_fn(move |mut request: hyper::Request<_>| {
            request.extensions_mut().insert(Peer(peer));
            routes.call(request)
        });
        // The wait for a request's headers is also the wait of an idle connection.
        let connection = http1::Builder::new()
            .timer(TokioTimer::new())
            .header_read_timeout(patience)
            .serve_connection(TokioIo::new(stream), service);
        connections.add(tokio::spawn(graceful.watch(connection)).abort_handle(), last_heard);
    }
    drop(listener);
    graceful.shutdown().await;
}

struct Connections {
    open: BTreeMap<u64, (AbortHandle, LastHeard)>,
    accepted: u64,
    last_warning: Option<Instant>,
}

impl Connections {
    fn count(&mut self) -> usize {
        self.open.retain(|_, (task, _)| !task.is_finished());
        self.open.len()
    }

    fn add(&mut self, task: AbortHandle, last_heard: LastHeard) {
        self.accepted += 1;
        self.open.insert(self.accepted, (task, last_heard));
    }

    async fn close_idlest(&mut self, why: &str) {
        if self.last_warning.is_none_or(|when| when.elapsed() > WARN_EVERY) {
            tracing::warn!("{why}, so the connections that have been idle longest are being closed");
            self.last_warning = Some(Instant::now());
        }
        self.count();
        let idlest =
            self.open.iter().min_by_key(|(_, (_, last_heard))| *last_heard.lock()).map(|(&number, _)| number);
        match idlest.and_then(|number| self.open.remove(&number)) {
            Some((task, _)) => task.abort(),
            None => tokio::time::sleep(Duration::from_millis(100)).await,
        }
        tokio::task::yield_now().await;
    }
}

/// A connection that notes when it was last used, and fails once its client stops reading.
struct Watched {
    stream: TcpStream,
    last_heard: LastHeard,
    patience: Duration,
    blocked: Option<Pin<Box<Sleep>>>,
}

impl AsyncRead for Watched {
    fn poll_read(mut self: Pin<&mut Self>, task: &mut Context, buffer: &mut ReadBuf) -> Poll<io::Result<()>> {
        let outcome = ready!(pin!(&mut self.stream).poll_read(task, buffer));
        *self.last_heard.lock() = Instant::now();
        Poll::Ready(outcome)
    }
}

impl AsyncWrite for Watched {
    fn poll_write(mut self: Pin<&mut Self>, task: &mut Context, bytes: &[u8]) -> Poll<io::Result<usize>> {
        if let written @ Poll::Ready(_) = pin!(&mut self.stream).poll_write(task, bytes) {
            self.blocked = None;
            *self.last_heard.lock() = Instant::now();
            return written;
        }
        let patience = self.patience;
        ready!(
            self.blocked.get_or_insert_with(|| Box::pin(tokio::time::sleep(patience))).as_mut().poll(task)
        );
        Poll::Ready(Err(io::ErrorKind::TimedOut.into()))
    }

    fn poll_flush(mut self: Pin<&mut Self>, task: &mut Context) -> Poll<io::Result<()>> {
        pin!(&mut self.stream).poll_flush(task)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, task: &mut Context) -> Poll<io::Result<()>> {
        pin!(&mut self.stream).poll_shutdown(task)
    }
}
