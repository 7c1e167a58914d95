//! Real Kafka brokers, started by the script that users run.

use std::net::TcpStream;
use std::sync::{Arc, Mutex, Weak};

use super::{Folder, Service, free_ports, in_repository, wait_until};

pub struct Broker {
    nodes: Mutex<Vec<Option<Service>>>,
    pub folder: Folder,
    pub port: u16,
    arguments: String,
}

impl Broker {
    /// One broker for the tests that leave it alone. It stops when the last of them is done.
    pub fn shared() -> Arc<Broker> {
        static SHARED: Mutex<Weak<Broker>> = Mutex::new(Weak::new());
        let mut shared = SHARED.lock().unwrap();
        shared.upgrade().unwrap_or_else(|| {
            let broker = Broker::stopped(1, Folder::new(), |_| String::new());
            broker.start();
            *shared = Arc::downgrade(&broker);
            broker
        })
    }

    /// `arguments` is given a free port.
    pub fn stopped(nodes: usize, folder: Folder, arguments: impl FnOnce(u16) -> String) -> Arc<Broker> {
        folder.run(&format!("{} --fetch", in_repository("scripts/kafka")));
        let port = free_ports();
        let arguments = format!("--port {port} --nodes {nodes} {}", arguments(port + 7));
        Arc::new(Broker { nodes: Mutex::new((0..nodes).map(|_| None).collect()), folder, port, arguments })
    }

    pub fn addresses(&self) -> String {
        let nodes = 0..self.nodes.lock().unwrap().len() as u16;
        nodes.map(|node| format!("127.0.0.1:{}", self.port + 2 * node)).collect::<Vec<_>>().join(",")
    }

    pub fn start(&self) {
        for (node, service) in self.nodes.lock().unwrap().iter_mut().enumerate() {
            let line = format!(
                "{} {} --node {node} --dir $PWD/{node}",
                in_repository("scripts/kafka"),
                self.arguments
            );
            service.get_or_insert_with(|| Service::start(&self.folder, &line));
        }
        wait_until("Kafka listens", || {
            self.addresses().split(',').all(|address| TcpStream::connect(address).is_ok())
        });
    }

    pub fn kill(&self, node: usize) {
        self.nodes.lock().unwrap()[node] = None;
    }
}
