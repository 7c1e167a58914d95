//! TLS, SCRAM, OAUTHBEARER and ACLs on a real broker.

use axum::http::{HeaderMap, StatusCode};
use base64::prelude::{BASE64_STANDARD, BASE64_URL_SAFE_NO_PAD, Engine};
use serde_json::json;

use crate::support::*;

const PASSWORD: &str = "correct-horse-battery";

/// With `ca.pem`, `key.pem`, and `broker.pem` that holds both.
fn with_certificate() -> Folder {
    let folder = Folder::new();
    folder.run(
        "openssl req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=127.0.0.1 -addext subjectAltName=IP:127.0.0.1 \
         -keyout key.pem -out ca.pem && cat key.pem ca.pem > broker.pem",
    );
    folder
}

#[test]
fn it_logs_in_over_tls_needs_only_the_documented_acls_and_never_shows_the_password() {
    let folder = with_certificate();
    let (authority, key) = (folder.path("ca.pem"), folder.path("broker.pem"));
    let broker = Broker::stopped(1, folder, |port| {
        format!("--secure-port {port} --pem {} --password {PASSWORD} --acls", key.display())
    });
    broker.start();
    let kafka = Deployment::on(broker);
    let (port, authority) = (kafka.broker.port + 7, authority.display());
    kafka.folder.write("password", format!("{PASSWORD}\n"));
    kafka.folder.write(
        "tls.toml",
        format!(
            "[log]\nlevel = 'trace'\n[kafka]\nbrokers = '127.0.0.1:{port}'\n[kafka.properties]\nsecurity.protocol = 'SASL_SSL'\n\
             'sasl.mechanism' = 'SCRAM-SHA-512'\n'sasl.username' = 'outbreakd'\n'ssl.ca.location' = '{authority}'\n"
        ),
    );
    let (check, from_file) = (
        "outbreakd check --config o.toml --config tls.toml",
        "--set kafka.property_files.sasl.password=password",
    );
    let mut said = kafka.folder.refuses(
        &format!("OUTBREAKD__KAFKA__PROPERTIES__SASL_PASSWORD=not-{PASSWORD} {check}"),
        "Authentication failed",
    );
    said += &kafka.folder.refuses(&format!("{check} {from_file}"), "this user may not describe the topic");
    said += &kafka
        .folder
        .refuses(&format!("{check} --set kafka.properties.sasl.pasword={PASSWORD}"), "sasl.pasword");
    said += &kafka.folder.refuses(
        &format!("{check} --set kafka.properties.security.protocol={PASSWORD}"),
        "security.protocol",
    );

    let allow = |what: &str| {
        let tool = format!(
            "java -cp \"$({} --fetch)\" org.apache.kafka.tools.AclCommand",
            in_repository("scripts/kafka")
        );
        let who = "--add --allow-principal User:outbreakd --resource-pattern-type prefixed";
        kafka.folder.run(&format!("{tool} --bootstrap-server {} {who} {what}", kafka.broker.addresses()));
    };
    allow(&format!("--operation Read --operation Write --operation DescribeConfigs --topic {}", kafka.name));
    allow(&format!("--operation Read --group {}", kafka.name));
    allow(&format!("--operation Write --transactional-id {}", kafka.name));
    kafka.spawn(&format!("--config tls.toml {from_file}")).fails_with("Create them with:");
    allow(&format!("--operation Create --topic {}", kafka.name));
    let daemon = kafka.start(&format!("--config tls.toml {from_file}"));
    kafka.folder.run(&format!(
        "echo '{}' | outbreakd send - --config o.toml --config tls.toml {from_file}",
        link("a", "b")
    ));
    kafka.check_exactly_once(&daemon, 1);
    said +=
        &kafka.folder.run(&format!("OUTBREAKD__KAFKA__PROPERTIES__SASL_PASSWORD={PASSWORD} {check}")).stdout;
    assert!(!(said + &daemon.log()).contains(PASSWORD));
}

/// Writes `keys.json` for the broker, and returns a token that those keys verify.
fn issue_token(folder: &Folder) -> String {
    let modulus = folder.run("openssl rsa -in key.pem -noout -modulus").stdout;
    let digits = modulus.trim().trim_start_matches("Modulus=");
    let modulus: Vec<u8> =
        (0..digits.len()).step_by(2).map(|at| u8::from_str_radix(&digits[at..at + 2], 16).unwrap()).collect();
    let key = json!({"kty": "RSA", "kid": "one", "alg": "RS256", "e": "AQAB", "n": BASE64_URL_SAFE_NO_PAD.encode(modulus)});
    folder.write("keys.json", json!({"keys": [key]}).to_string());
    let now = std::time::UNIX_EPOCH.elapsed().unwrap().as_secs();
    let claims =
        json!({"iss": "loopback", "aud": "kafka", "sub": "outbreakd", "iat": now, "exp": now + 3600});
    let signed = [json!({"alg": "RS256", "kid": "one"}), claims]
        .map(|part| BASE64_URL_SAFE_NO_PAD.encode(part.to_string()))
        .join(".");
    folder.run(&format!("printf %s {signed} | openssl dgst -sha256 -sign key.pem -out signature"));
    format!("{signed}.{}", BASE64_URL_SAFE_NO_PAD.encode(std::fs::read(folder.path("signature")).unwrap()))
}

#[test]
fn it_signs_in_with_a_token_from_an_oidc_endpoint() {
    let (folder, token_port) = (with_certificate(), free_ports());
    let token = issue_token(&folder);
    let grant = async move |headers: HeaderMap| {
        let expected = format!("Basic {}", BASE64_STANDARD.encode(format!("outbreakd:{PASSWORD}")));
        let is_known = headers.get("authorization").is_some_and(|given| *given == expected);
        is_known.then(|| axum::Json(json!({"access_token": token}))).ok_or(StatusCode::UNAUTHORIZED)
    };
    serve(token_port, axum::Router::new().route("/token", axum::routing::post(grant)));
    let [authority, key, keys] =
        ["ca.pem", "broker.pem", "keys.json"].map(|name| folder.path(name).display().to_string());
    let broker = Broker::stopped(1, folder, |port| {
        format!("--secure-port {port} --pem {key} --password unused --jwks {keys}")
    });
    broker.start();
    let kafka = Deployment::on(broker);
    kafka.folder.write(
        "oidc.toml",
        format!(
            "[kafka]\nbrokers = '127.0.0.1:{}'\n[kafka.properties]\n'security.protocol' = 'SASL_SSL'\n'ssl.ca.location' = '{authority}'\n\
             'sasl.mechanism' = 'OAUTHBEARER'\n'sasl.oauthbearer.method' = 'oidc'\n'sasl.oauthbearer.client.id' = 'outbreakd'\n\
             'sasl.oauthbearer.token.endpoint.url' = 'http://127.0.0.1:{token_port}/token'\n\
             [kafka.property_files]\n'sasl.oauthbearer.client.secret' = 'secret'\n",
            kafka.broker.port + 7
        ),
    );
    kafka.folder.write("secret", "wrong");
    kafka.folder.refuses("outbreakd check --config o.toml --config oidc.toml", "token");
    kafka.folder.write("secret", PASSWORD);
    let daemon = kafka.start("--config oidc.toml");
    kafka
        .folder
        .run(&format!("echo '{}' | outbreakd send - --config o.toml --config oidc.toml", link("a", "b")));
    kafka.check_exactly_once(&daemon, 1);
    assert!(!daemon.log().contains(PASSWORD));
}
