"""The daemon on a real broker, with transactions on."""

import json
import re
import socket
import subprocess
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from itertools import count
from statistics import median, quantiles
from urllib.error import HTTPError
from urllib.request import ProxyHandler, build_opener

from confluent_kafka import OFFSET_END, Consumer, Producer, TopicPartition

from harness import ROOT, Bench, print_table, timed

PORT = 19092
BROKER = f"127.0.0.1:{PORT}"
RATE = 1000
LATENCY_SECONDS = 40
READS = 100


def wait_until(holds: Callable[[], object], pause: float = 0.05) -> None:
    deadline = time.monotonic() + 600
    while time.monotonic() < deadline:
        with suppress(OSError):
            if holds():
                return
        time.sleep(pause)
    raise SystemExit("gave up waiting")


@contextmanager
def running(*command: object) -> Iterator[None]:
    with subprocess.Popen(
        list(map(str, command)), stderr=subprocess.DEVNULL, stdout=subprocess.DEVNULL
    ) as process:
        try:
            yield
        finally:
            process.terminate()


@dataclass
class Daemon:
    port: int

    def get(self, path: str) -> str:
        with build_opener(ProxyHandler({})).open(f"http://127.0.0.1:{self.port}{path}") as reply:
            return str(reply.read().decode())

    def metric(self, name: str) -> float:
        return sum(
            map(
                float, re.findall(rf"^outbreakd_{name}(?:{{.*}})? (\S+)$", self.get("/metrics"), re.MULTILINE)
            )
        )


@dataclass
class Deployment:
    bench: Bench
    name: str
    topic: str
    shards: int = 1

    def settings(self, **more: object) -> list[str]:
        kafka = {
            "brokers": BROKER,
            "group": self.name,
            "input_topic": self.topic,
            "events_topic": f"{self.name}-events",
        }
        pairs = {f"kafka.{key}": value for key, value in {**kafka, "shards": self.shards}.items()}
        pairs |= {key.replace("__", "."): value for key, value in more.items()}
        return [word for key, value in pairs.items() for word in ("--set", f"{key}={value}")]

    @contextmanager
    def start(self, port: int = PORT + 10, **more: object) -> Iterator[Daemon]:
        with running(self.bench.binary, "run", *self.settings(http__listen=f"127.0.0.1:{port}", **more)):
            yield Daemon(port)

    def work_off(self, processes: int, messages: int) -> float:
        """Seconds from the start of the processes until the group has committed every message."""
        watcher = Consumer({"bootstrap.servers": BROKER, "group.id": self.name})
        partitions = [TopicPartition(self.topic, shard) for shard in range(self.shards)]
        with ExitStack() as daemons:
            for process in range(processes):
                daemons.enter_context(self.start(PORT + 10 + process))
            _, seconds = timed(
                lambda: wait_until(
                    lambda: sum(it.offset for it in watcher.committed(partitions)) == messages, 0.1
                )
            )
        watcher.close()
        return seconds


def latencies(deployment: Deployment) -> list[tuple[float, float]]:
    """When each probe was produced, and how long its event took to be readable."""
    producer = Producer({"bootstrap.servers": BROKER, "linger.ms": 1})
    reader = Consumer(
        {
            "bootstrap.servers": BROKER,
            "group.id": "probe",
            "fetch.wait.max.ms": 10,
            "fetch.queue.backoff.ms": 10,
        }
    )
    reader.assign([TopicPartition(f"{deployment.name}-events", 0, OFFSET_END)])
    reader.poll(2)
    sent: dict[str, float] = {}

    def produce() -> None:
        start = time.monotonic()
        for number in range(RATE * LATENCY_SECONDS):
            time.sleep(max(0, start + number / RATE - time.monotonic()))
            sent[f"probe{number}"] = time.monotonic()
            known = f"P{deployment.bench.cases - 1 - number * 7 % (deployment.bench.cases // 5):07}"
            producer.produce(
                deployment.topic, json.dumps({"source": known, "target": f"probe{number}"}), partition=0
            )
        producer.flush()

    threading.Thread(target=produce, daemon=True).start()
    found: dict[str, tuple[float, float]] = {}
    while len(found) < RATE * LATENCY_SECONDS:
        message = reader.poll(60)
        if message is None:
            raise SystemExit("an event never came")
        for case in json.loads(message.value() or "{}").get("added", ()):
            if case in sent:
                found.setdefault(case, (sent[case], time.monotonic() - sent[case]))
    reader.close()
    return list(found.values())


def read_times(deployment: Deployment, daemon: Daemon) -> Iterator[tuple[str, str]]:
    """While records keep coming, so that each answer is of a new commit."""
    largest = json.loads(daemon.get("/v1/clusters"))["clusters"][0]["id"]
    paths = {
        "The work list": "/v1/alerts?state=open&limit=8",
        "The largest cluster": f"/v1/clusters/{largest}",
        "A search": "/v1/search?q=PROBE1",
        "The table of clusters": "/v1/clusters?limit=15",
        "Metrics": "/metrics",
    }
    is_over = threading.Event()

    def produce() -> None:
        producer = Producer({"bootstrap.servers": BROKER})
        for number in count():
            if is_over.wait(1 / RATE):
                break
            link = {"source": f"probe{number % 1000}", "target": f"later{number}"}
            producer.produce(deployment.topic, json.dumps(link), partition=0)
            producer.poll(0)
        producer.flush()

    def millis(path: str) -> float:
        time.sleep(0.05)
        return timed(partial(daemon.get, path))[1] * 1000

    threading.Thread(target=produce, daemon=True).start()
    for name, path in paths.items():
        # An older version, given with --bin, lacks some routes.
        with suppress(HTTPError):
            times = [millis(path) for _ in range(READS)]
            yield (
                f"{name}, median / 95th percentile, ms",
                f"{median(times):.0f} / {quantiles(times, n=20)[18]:.0f}",
            )
    is_over.set()


def latency_rows(deployment: Deployment) -> Iterator[tuple[object, ...]]:
    # The first pass after a restore goes over every cluster.
    with deployment.start(detect__global_interval="15s") as daemon:
        wait_until(partial(daemon.get, "/readyz"))
        pass_begins = time.monotonic() + 15
        yield "Restore, s", daemon.metric("restore_duration_seconds")
        probes = latencies(deployment)
        yield "Resident memory, MiB", round(daemon.metric("process_resident_memory_bytes") / 2**20)
        pass_seconds = daemon.metric("global_pass_duration_seconds_sum")
        yield "Time in global passes, s", pass_seconds
        during = [probe for probe in probes if 0 <= probe[0] - pass_begins <= pass_seconds]
        for name, part in (("overall", probes), ("during the first pass", during)):
            millis = [took * 1000 for _, took in part]
            yield (
                f"Latency {name}, median / 99th percentile, ms",
                f"{median(millis):.0f} / {quantiles(millis, n=100)[98]:.0f}",
            )
        yield from read_times(deployment, daemon)


def daemon(bench: Bench) -> None:
    """a backlog beside kcat, restore, latency, and two processes (needs kcat, Java and Maven)"""
    with running(ROOT / "scripts/kafka", "--port", PORT, "--dir", bench.scratch / "kafka"):
        wait_until(lambda: socket.create_connection(("127.0.0.1", PORT)))
        records = bench.simulate("dense", bench.cases).records
        messages = records.read_bytes().count(b"\n")
        single = Deployment(bench, "single", "whole")
        bench.call("send", records, *single.settings())
        kcat = ["kcat", "-C", "-b", BROKER, "-t", "whole", "-e", "-q", "-X", "queued.min.messages=1000000"]
        read = partial(subprocess.run, kcat, stdout=subprocess.DEVNULL, check=True)
        alone = min(timed(read)[1] for _ in range(2))
        ours = single.work_off(1, messages)
        rates = [
            ("kcat -C", alone, messages / alone, 1.0),
            ("outbreakd", ours, messages / ours, alone / ours),
        ]
        print_table(
            f"A backlog of {messages:,} records", ("", "Seconds", "Records a second", "Of kcat's rate"), rates
        )
        print_table(
            f"On those {bench.cases:,} cases, at {RATE:,} records a second", ("", ""), latency_rows(single)
        )

        half = bench.simulate("dense", bench.cases // 4).records
        messages = 2 * half.read_bytes().count(b"\n")
        for shard in (0, 1):
            bench.call("send", half, "--shard", shard, *Deployment(bench, "sender", "halves", 2).settings())
        rows = (
            (
                processes,
                messages / Deployment(bench, f"by{processes}", "halves", 2).work_off(processes, messages),
            )
            for processes in (1, 2)
        )
        print_table(f"Two shards, {messages:,} records", ("Processes", "Records a second"), rows)
