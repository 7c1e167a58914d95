//! The shipped manifest, as a real kube-apiserver takes it. No kubelet runs, so no container starts.

use serde_json::Value;

use crate::support::*;

#[test]
#[ignore = "slow"]
fn an_api_server_takes_the_manifest_and_its_pod_under_the_restricted_policy() {
    let (folder, port) = (Folder::new(), free_ports());
    let tools = format!("env PATH={}:$PATH", in_repository("target/tools/bin"));
    folder.run(&format!("{tools} kube-apiserver --version && openssl genrsa -out accounts.key 2048"));
    folder.write("tokens.csv", "made-up,tester,1,system:masters\n");
    let [clients, peers] = [port + 1, port + 2].map(|port| format!("http://127.0.0.1:{port}"));
    let _etcd = Service::start(
        &folder,
        &format!(
            "{tools} etcd --data-dir etcd --listen-client-urls {clients} --advertise-client-urls {clients} --listen-peer-urls {peers}"
        ),
    );
    let _server = Service::start(
        &folder,
        &format!(
            "{tools} kube-apiserver --etcd-servers {clients} --cert-dir certificates --bind-address 127.0.0.1 --secure-port {port} \
         --advertise-address 127.0.0.1 --endpoint-reconciler-type none --service-cluster-ip-range 10.0.0.0/24 \
         --token-auth-file tokens.csv --disable-admission-plugins ServiceAccount --service-account-issuer https://127.0.0.1 \
         --service-account-key-file accounts.key --service-account-signing-key-file accounts.key"
        ),
    );
    let kubectl = format!(
        "{tools} NO_PROXY=127.0.0.1 kubectl --kubeconfig /dev/null --cache-dir cache --server https://127.0.0.1:{port} \
         --insecure-skip-tls-verify --token made-up --namespace health"
    );
    wait_until("it is ready", || folder.attempt(&format!("{kubectl} get --raw /readyz")).succeeded);
    let policy = "pod-security.kubernetes.io";
    folder.run(&format!(
        "{kubectl} create namespace health && {kubectl} label namespace health {policy}/enforce=restricted {policy}/warn=restricted"
    ));
    let apply = |file: &str| format!("{kubectl} apply --validate=strict --warnings-as-errors -f {file}");
    let manifest = in_repository("deploy/kubernetes/outbreakd.yaml");
    folder.run(&apply(&manifest));

    let settings: Value =
        folder.run(&format!("{kubectl} get configmap outbreakd -o json")).stdout.parse().unwrap();
    folder.write("settings.toml", settings["data"]["outbreakd.toml"].as_str().unwrap());
    folder.run("outbreakd check --config settings.toml --set kafka.brokers=[]");
    folder.run(&format!("sed 's/runAsNonRoot: true/runAsNonRoot: false/' {manifest} > lax.yaml"));
    folder.refuses(&apply("lax.yaml"), "PodSecurity");
}
