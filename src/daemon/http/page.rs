//! The investigators' page. Its files are compiled in, and it makes no outside request.

use std::collections::BTreeMap;
use std::sync::Arc;

use axum::http::header::CONTENT_TYPE;
use axum::routing::get;
use axum::{Json, Router};

use crate::daemon::Daemon;
use crate::language::{Language, say};

macro_rules! files {
    ($($name:literal),* $(,)?) => {
        [$(($name, include_str!(concat!("../../../web/", $name)))),*]
    };
}

const INDEX: &str = include_str!("../../../web/index.html");

pub fn routes() -> Router<Arc<Daemon>> {
    let assets = files![
        "style.css",
        "alerts.css",
        "drawings.css",
        "print.css",
        "icon.svg",
        "app.js",
        "api.js",
        "dom.js",
        "charts.js",
        "overview.js",
        "cluster-table.js",
        "cluster.js",
        "network.js",
        "address.js",
        "by-hand.js",
        "epidemic-curve.js",
        "feed.js",
        "measures.js",
        "outbreak.js",
        "people-list.js",
        "phone.js",
        "portrait.js",
        "session.js",
        "work-list.js",
        "filter.js",
        "language.js",
        "upload.js",
        "upload-columns.js",
        "vendor/fluent-bundle.js",
        "search.js",
        "review.js",
        "tracing.js",
        "transmission.js",
        "map.js",
        "members.js",
        "person.js",
        "whole-network.js",
        "vendor/d3.min.js",
        "vendor/d3-LICENSE.txt",
    ];
    let pages = ["/", "/clusters/{id}", "/alerts/{id}", "/people", "/network", "/upload"]
        .into_iter()
        .map(|path| (path.to_string(), "text/html", INDEX));
    let assets = assets.into_iter().map(|(name, text)| (format!("/assets/{name}"), media_type(name), text));
    let messages =
        Language::all().map(|it| (format!("/assets/locales/{}.ftl", it.tag()), "text/plain", it.file()));
    let names =
        async || Json(BTreeMap::from_iter(Language::all().map(|it| (it.tag(), say!(it, "language-name")))));
    let router = Router::new().route("/assets/languages.json", get(names));
    pages.chain(assets).chain(messages).fold(router, |router, (path, media_type, text)| {
        router.route(&path, get(([(CONTENT_TYPE, format!("{media_type}; charset=utf-8"))], text)))
    })
}

fn media_type(name: &str) -> &'static str {
    match name.rsplit('.').next() {
        Some("css") => "text/css",
        Some("js") => "text/javascript",
        Some("svg") => "image/svg+xml",
        _ => "text/plain",
    }
}
