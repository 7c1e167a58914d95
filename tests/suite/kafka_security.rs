//! TLS, SCRAM and ACLs on a real broker.

use crate::support::*;

const PASSWORD: &str = "correct-horse-battery";

#[test]
fn it_logs_in_over_tls_needs_only_the_documented_acls_and_never_shows_the_password() {
    let folder = Folder::new();
    folder.run(
        "openssl req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=127.0.0.1 -addext subjectAltName=IP:127.0.0.1 \
         -keyout key.pem -out ca.pem && cat key.pem ca.pem > broker.pem",
    );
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
