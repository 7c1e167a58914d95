//! A small HTTP server on loopback, to stand in for a registry, a token endpoint or a webhook.

/// It listens by the time that this returns, and until the tests end.
pub fn serve(port: u16, routes: axum::Router) {
    let listener = std::net::TcpListener::bind(("127.0.0.1", port)).unwrap();
    listener.set_nonblocking(true).unwrap();
    std::thread::spawn(move || {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
        runtime.block_on(async {
            axum::serve(tokio::net::TcpListener::from_std(listener).unwrap(), routes).await
        })
    });
}
