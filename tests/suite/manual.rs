//! The commands of the README and the guides, run in order as a reader would type them.
//!
//! A command that ends in "# keeps running on port N" is left running until a later one needs its
//! port. Each line of a `text` block must be in what the commands before it printed.

use std::collections::BTreeMap;
use std::net::TcpStream;

use crate::support::*;

/// These build or install, which scripts/check-install and scripts/setup try.
const INSTALLING: [&str; 5] =
    ["cargo install", "pip install", "scripts/package", "scripts/test", "sudo apt-get install"];
/// Kafka takes the first two.
const PORTS: [&str; 8] = ["9092", "9093", "9464", "9465", "9466", "9090", "9095", "9096"];

/// Each fenced block's language and text, on ports that are free.
fn blocks(page: &str, first_port: u16) -> Vec<(String, String)> {
    let text = std::fs::read_to_string(in_repository(page)).unwrap();
    let text = PORTS
        .iter()
        .zip(first_port..)
        .fold(text, |text, (usual, free)| text.replace(usual, &free.to_string()));
    let text = text.replace("scripts/kafka", &format!("scripts/kafka --port {first_port} --dir $PWD/kafka"));
    let fenced = text.split("```").skip(1).step_by(2);
    fenced
        .map(|block| block.split_once('\n').unwrap())
        .map(|(language, body)| (language.into(), body.into()))
        .collect()
}

struct Reader {
    folder: Folder,
    running: BTreeMap<u16, Service>,
    /// Sets the port that the manual leaves at its default.
    environment: String,
    last_script: String,
    last_output: String,
}

impl Reader {
    fn leave_running(&mut self, command: &str, port: u16) {
        self.running.remove(&port);
        let command = command.replace("scripts/demo", "outbreakd demo");
        self.running.insert(port, Service::start(&self.folder, &format!("{} {command}", self.environment)));
        wait_until(&command, || TcpStream::connect(("127.0.0.1", port)).is_ok());
    }

    /// On a terminal, since some commands say more there.
    fn run(&mut self, script: String) {
        self.folder.write("typed.sh", &script);
        self.last_script = script;
        let line = format!("{} script -qec 'bash -eo pipefail typed.sh' /dev/null", self.environment);
        // A server that has only just been started may not be ready yet.
        self.last_output = eventually(&self.last_script, || {
            let outcome = self.folder.attempt(&line);
            assert!(
                outcome.succeeded || !self.running.is_empty(),
                "{}: {}",
                self.last_script,
                outcome.stdout
            );
            outcome.succeeded.then_some(outcome.stdout)
        });
    }

    fn expect(&mut self, shown: &str) {
        let words = |text: &str| Vec::from_iter(text.split_whitespace()).join(" ");
        wait_until(&format!("{} prints {shown}", self.last_script), || {
            let output = words(&self.last_output);
            let is_shown =
                shown.lines().all(|line| line.split('…').all(|part| output.contains(&words(part))));
            if !is_shown {
                assert!(
                    ["curl", "cat ", "promtool"].iter().any(|asks| self.last_script.starts_with(asks)),
                    "expected {shown} in {}",
                    self.last_output
                );
                self.run(self.last_script.clone());
            }
            is_shown
        });
    }
}

/// Returns how many blocks of commands there were.
fn follow(page: &str) -> usize {
    let (folder, first_port) = (Folder::new(), free_ports());
    folder.run(&format!("ln -s {} .", ["docs", "deploy", "config", "scripts"].map(in_repository).join(" ")));
    let environment = format!("OUTBREAKD__HTTP__LISTEN=127.0.0.1:{}", first_port + 2);
    let mut reader = Reader {
        folder,
        running: BTreeMap::new(),
        environment,
        last_script: String::new(),
        last_output: String::new(),
    };
    let blocks = blocks(page, first_port);
    for (language, body) in &blocks {
        match (language.as_str(), body.split_once("# keeps running on port ")) {
            ("sh", Some((command, port))) => reader.leave_running(command, port.trim().parse().unwrap()),
            ("sh", None) => {
                let typed =
                    body.lines().filter(|line| !INSTALLING.iter().any(|start| line.starts_with(start)));
                reader.run(Vec::from_iter(typed).join("\n") + "\n");
            }
            ("text", _) => reader.expect(body),
            _ => {}
        }
    }
    blocks.iter().filter(|(language, _)| language == "sh").count()
}

#[test]
fn the_readme_works() {
    assert!(follow("README.md") >= 4);
}

#[test]
fn the_investigators_guide_works() {
    assert!(follow("docs/investigator-guide.md") >= 6);
}

#[test]
fn the_operators_guide_works() {
    assert!(follow("docs/operator-guide.md") >= 10);
}

#[test]
fn every_link_in_the_manual_leads_somewhere() {
    let link = regex::Regex::new(r"\]\(([^)#:]*)(?:#([^)]*))?\)").unwrap();
    let pages = std::fs::read_dir(in_repository("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = pages.chain(["README.md", "CONTRIBUTING.md"].map(|name| in_repository(name).into()));
    for page in pages.filter(|page| page.extension().is_some_and(|extension| extension == "md")) {
        for found in link.captures_iter(&std::fs::read_to_string(&page).unwrap()) {
            let target = if found[1].is_empty() { page.clone() } else { page.with_file_name(&found[1]) };
            assert!(target.exists(), "{page:?}: {}", &found[0]);
            let Some(anchor) = found.get(2) else { continue };
            let slug = |heading: &str| {
                heading
                    .trim_start_matches(['#', ' '])
                    .to_lowercase()
                    .replace(['`', ',', '\'', '.', ':'], "")
                    .replace(' ', "-")
            };
            let text = std::fs::read_to_string(target).unwrap();
            assert!(
                text.lines().any(|line| line.starts_with('#') && slug(line) == anchor.as_str()),
                "{page:?}: {}",
                &found[0]
            );
        }
    }
}
