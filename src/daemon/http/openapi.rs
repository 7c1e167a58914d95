//! The API's description, generated from the handlers and their types, and the JSON Schemas.

use std::sync::Arc;

use axum::http::header;
use axum::routing::get;
use axum::{Json, Router};
use serde_json::{Value, json};
use utoipa::OpenApi;
use utoipa::openapi::path::{ParameterBuilder, ParameterIn};
use utoipa::openapi::security::{Http, HttpAuthScheme, SecurityScheme};
use utoipa::openapi::{ObjectBuilder, Type};

use crate::daemon::Daemon;
use crate::language::Language;
use crate::model::event::{AlertId, Event, Finding, Resolution};
use crate::model::trend::Trend;

#[derive(OpenApi)]
#[openapi(
    info(description = "Outbreak clusters, as of the last commit. Without http.answer_as_standby, a process answers 503 about a shard that it does not own."),
    security(("token" = []), ()),
)]
struct Api;

#[derive(OpenApi)]
#[openapi(components(schemas(Event, AlertId, Resolution, Finding, Trend)))]
struct EventTypes;

pub fn routes(description: utoipa::openapi::OpenApi) -> Router<Arc<Daemon>> {
    let record_schema =
        ([(header::CONTENT_TYPE, "application/json")], include_str!("../../../docs/record.schema.json"));
    Router::new()
        .route("/openapi.json", get(Json(json!(description))))
        .route("/schemas/event.json", get(async || Json(event_schema())))
        .route("/schemas/record.json", get(record_schema))
}

/// All of the description but its routes.
pub fn base() -> utoipa::openapi::OpenApi {
    let mut document = Api::openapi().merge_from(EventTypes::openapi());
    let bearer = SecurityScheme::Http(Http::new(HttpAuthScheme::Bearer));
    document.components.get_or_insert_default().add_security_scheme("token", bearer);
    document
}

/// OpenAPI 3.1's schemas are JSON Schemas already, but for where they keep their parts.
fn event_schema() -> Value {
    let types = json!(EventTypes::openapi().components.map(|components| components.schemas));
    let types: Value =
        types.to_string().replace("#/components/schemas/", "#/$defs/").parse().expect("it is still JSON");
    json!({ "$schema": "https://json-schema.org/draft/2020-12/schema", "title": "outbreakd event", "$ref": "#/$defs/Event", "$defs": types })
}

/// Adds the parameter that every route under `/v1` takes.
pub fn with_language(mut description: utoipa::openapi::OpenApi) -> utoipa::openapi::OpenApi {
    let tags =
        ObjectBuilder::new().schema_type(Type::String).enum_values(Some(Language::all().map(Language::tag)));
    let parameter = ParameterBuilder::new()
        .name("lang")
        .parameter_in(ParameterIn::Query)
        .description(Some("The language of sentences and reports."))
        .schema(Some(tags))
        .build();
    for (_, route) in description.paths.paths.iter_mut().filter(|(path, _)| path.starts_with("/v1/")) {
        for operation in route.get.iter_mut().chain(&mut route.post) {
            operation.parameters.get_or_insert_default().push(parameter.clone().into());
        }
    }
    description
}
